//! Finds the backup GPT and backup boot sectors, to tell whether a split image is complete.

use crate::{Image, Survey, Warnings, partitions};
use ntfs_structs::GptHeader;
use ntfs_structs::Layout;

/// How far before the end of the image a misplaced backup is looked for.
const TAIL: u64 = 4 << 20;

pub(super) struct Backups(Vec<Backup>);

struct Backup {
    offset: u64,
    /// The bytes that the backup begins with.
    bytes: Vec<u8>,
    /// A search starts here, behind the original, which has the same bytes.
    earliest: u64,
}

impl Backups {
    pub(super) fn of(image: &Image) -> Self {
        let survey = Survey::of(image, &Warnings::default()).unwrap_or_default();
        let volumes = survey.volumes.into_iter().filter_map(|found| found.boot.ok());
        let volumes = volumes.filter(|boot| boot.replaces.is_none()).map(|boot| Backup {
            offset: boot.offset.saturating_add(boot.size()),
            earliest: boot.offset + 1,
            bytes: boot.bytes,
        });
        let table = partitions::SECTOR_SIZES.into_iter().find_map(|size| {
            let bytes = image.read_up_to(size, size as usize).ok()?;
            let header = GptHeader::decode_if_sound(&bytes)?;
            let offset = header.other_sector.saturating_mul(size);
            let bytes = header.signature.as_bytes().to_vec();
            Some(Backup { offset, bytes, earliest: size + 1 })
        });
        Self(volumes.chain(table).collect())
    }

    /// Whether a backup that lies at `from` or later is where it should be.
    pub(super) fn is_one_in_place(&self, image: &Image, from: u64) -> bool {
        self.0.iter().filter(|backup| backup.offset >= from).any(|backup| {
            image
                .read_up_to(backup.offset, backup.bytes.len())
                .is_ok_and(|found| found == backup.bytes)
        })
    }

    /// By how many bytes a backup comes too early at the end of the image.
    pub(super) fn shortfall(&self, image: &Image) -> Option<u64> {
        let start = image.size().saturating_sub(TAIL);
        let tail = image.read_up_to(start, TAIL as usize).ok()?;
        self.0.iter().rev().find_map(|backup| {
            let found = start + memchr::memmem::rfind(&tail, &backup.bytes)? as u64;
            (backup.earliest..backup.offset).contains(&found).then(|| backup.offset - found)
        })
    }
}
