//! A large file with a few changes, which the input lists.

use ntfs_image::ReadAt;

const SECTOR: usize = 512;

/// Its bytes, and the offsets of the sectors that hold structures rather than filler.
pub(crate) struct Seed(Vec<u8>, Vec<usize>);

pub(crate) struct Changed {
    bytes: &'static [u8],
    changes: Vec<(usize, Vec<u8>)>,
}

impl Seed {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        let is_used =
            |at: &usize| bytes[*at..].iter().take(SECTOR).any(|byte| !matches!(byte, 0 | 0xFF));
        let used = Vec::from_iter((0..bytes.len()).step_by(SECTOR).filter(is_used));
        // Headers and tables come before the content, or at the very end.
        let sectors = used.iter().take(24).chain(used.iter().rev().take(3)).copied().collect();
        Self(bytes, sectors)
    }

    /// The first byte may cut the end off, and each eleven after it are one change.
    pub(crate) fn changed(&'static self, input: &[u8]) -> Changed {
        let (cut, input) = input
            .split_first()
            .map_or((0, input), |(cut, rest)| (cut.saturating_sub(128).into(), rest));
        let changes =
            input.as_chunks::<11>().0.iter().take(24).map(|&[sector, at, form, ref value @ ..]| {
                let at = self.1[usize::from(sector) % self.1.len()]
                    + 2 * usize::from(at)
                    + usize::from(form & 1);
                (at, value[..1 << (form >> 1 & 3)].to_vec())
            });
        Changed {
            bytes: &self.0[..self.0.len() - self.0.len() / 128 * cut],
            changes: changes.collect(),
        }
    }
}

impl ReadAt for Changed {
    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<usize> {
        let read = std::io::Read::read(
            &mut self.bytes.get(offset as usize..).unwrap_or_default(),
            buffer,
        )?;
        for (at, byte) in self.changes.iter().flat_map(|(at, value)| (*at..).zip(value)) {
            at.checked_sub(offset as usize)
                .and_then(|at| buffer[..read].get_mut(at))
                .into_iter()
                .for_each(|old| *old = *byte);
        }
        Ok(read)
    }
}
