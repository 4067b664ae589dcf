//! The backups near a disk's end, whose places its start foretells.

use crate::{Image, Survey, Warnings, partitions};
use ntfs_structs::GptHeader;
use ntfs_structs::Layout;

/// How far before the end of the image a misplaced landmark is looked for.
const TAIL: u64 = 4 << 20;

pub(super) struct Landmarks(Vec<Landmark>);

struct Landmark {
    offset: u64,
    /// What begins there.
    bytes: Vec<u8>,
    /// Behind the original, which has the same bytes.
    earliest: u64,
}

impl Landmarks {
    pub(super) fn of(image: &Image) -> Self {
        let survey = Survey::of(image, &Warnings::ignored()).unwrap_or_default();
        let volumes = survey.volumes.into_iter().filter_map(|found| found.boot.ok());
        let volumes = volumes.filter(|boot| boot.replaces.is_none()).map(|boot| Landmark {
            offset: boot.offset.saturating_add(boot.size()),
            earliest: boot.offset + 1,
            bytes: boot.bytes,
        });
        let table = partitions::SECTOR_SIZES.into_iter().find_map(|size| {
            let bytes = image.read_up_to(size, size as usize).ok()?;
            let header = GptHeader::decode_if_sound(&bytes)?;
            let (offset, bytes) =
                (header.other_sector.saturating_mul(size), header.signature.as_bytes().to_vec());
            Some(Landmark { offset, bytes, earliest: size + 1 })
        });
        Self(volumes.chain(table).collect())
    }

    /// Whether one that lies at `from` or later is where it should be.
    pub(super) fn is_one_in_place(&self, image: &Image, from: u64) -> bool {
        self.0.iter().filter(|mark| mark.offset >= from).any(|mark| {
            image.read_up_to(mark.offset, mark.bytes.len()).is_ok_and(|found| found == mark.bytes)
        })
    }

    /// By how many bytes one comes too early at the end of the image.
    pub(super) fn shortfall(&self, image: &Image) -> Option<u64> {
        let start = image.size().saturating_sub(TAIL);
        let tail = image.read_up_to(start, TAIL as usize).ok()?;
        self.0.iter().rev().find_map(|mark| {
            let found = start + memchr::memmem::rfind(&tail, &mark.bytes)? as u64;
            (mark.earliest..mark.offset).contains(&found).then(|| mark.offset - found)
        })
    }
}
