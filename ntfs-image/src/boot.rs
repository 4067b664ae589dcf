//! Finds a volume's boot sector, or its backup.

use crate::{Error, Image, Result};
use ntfs_structs::{BootSector, ForeignBootSector, ForeignFormat, Layout};
use std::ops::Range;

/// How far before the end of its space a volume's backup boot sector is looked for.
const BACKUP_SEARCH: u64 = 1 << 20;

/// A usable boot sector, and where its volume begins.
#[derive(Clone)]
#[non_exhaustive]
pub struct Boot {
    /// Where the volume begins in the image.
    pub offset: u64,
    /// The boot sector.
    pub bytes: Vec<u8>,
    /// Why the backup had to stand in for the first sector.
    pub replaces: Option<String>,
}

impl Boot {
    /// The boot sector, decoded.
    pub fn sector(&self) -> BootSector<'_> {
        BootSector::salvage(&self.bytes).0
    }

    /// The bytes of the volume, which is also where the backup lies in it.
    pub fn size(&self) -> u64 {
        size(&self.sector())
    }

    /// Whether these bytes begin a volume, NTFS or not, rather than a partitioned disk.
    pub(crate) fn is_volume_start(bytes: &[u8]) -> bool {
        BootSector::TYPE.recognizes(bytes) || ForeignBootSector::TYPE.recognizes(bytes)
    }

    /// The NTFS volume at the start of `space`. Another known kind of volume is an error.
    pub fn find(image: &Image, space: Range<u64>) -> Result<Option<Self>> {
        let offset = space.start;
        let (problem, is_certain) = match image.read_up_to(offset, BootSector::FIXED_SIZE) {
            Ok(bytes) if BootSector::TYPE.recognizes(&bytes) => match BootSector::decode(&bytes) {
                Ok(_) => return Ok(Some(Self { offset, bytes, replaces: None })),
                Err(damage) => (format!("the boot sector is damaged ({damage})"), true),
            },
            Ok(bytes) => match ForeignBootSector::salvage(&bytes).0.format {
                ForeignFormat::NONE => {
                    ("the first sector is no NTFS boot sector".to_owned(), false)
                }
                format => return Err(Error::source(format.named().doc().unwrap_or_default())),
            },
            Err(error) => (format!("the boot sector cannot be read ({error})"), true),
        };
        match backup(image, space) {
            Some(bytes) => Ok(Some(Self { offset, bytes, replaces: Some(problem) })),
            None if is_certain => {
                Err(Error::source(format_args!("{problem}, and no backup was found")))
            }
            None => Ok(None),
        }
    }
}

fn size(sector: &BootSector) -> u64 {
    sector.sectors.saturating_mul(sector.bytes_per_sector.into())
}

/// A boot sector near the end of `space` that lies exactly where it says its backup does.
fn backup(image: &Image, space: Range<u64>) -> Option<Vec<u8>> {
    let step = BootSector::FIXED_SIZE as u64;
    let length = space.end.min(image.size()).checked_sub(space.start)?;
    let first = length.saturating_sub(BACKUP_SEARCH).next_multiple_of(step);
    let tail = image.read_up_to(space.start + first, length.checked_sub(first)? as usize).ok()?;
    let mut sectors = tail.chunks_exact(step as usize).enumerate().rev();
    let found = sectors.find(|(index, bytes)| {
        BootSector::decode_if_sound(bytes)
            .is_some_and(|sector| size(&sector) == first + *index as u64 * step)
    });
    found.map(|(_, bytes)| bytes.to_vec())
}
