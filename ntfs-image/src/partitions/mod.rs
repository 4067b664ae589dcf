//! What the partition tables of a disk say, and how far that can be believed.

mod gpt;
mod mbr;

pub(crate) use mbr::is_table;

use crate::{Image, Result, Warnings};
use std::ops::Range;

pub(crate) const SECTOR_SIZES: [u64; 2] = [512, 4096];

#[derive(Clone, PartialEq)]
pub(crate) struct Partition {
    pub place: Range<u64>,
    pub claim: Claim,
    /// False if it is from a table that fails its checksum.
    pub is_trusted: bool,
}

/// What a table says that a partition holds. NTFS is looked for in all of them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    /// It has a type that NTFS volumes have.
    Windows,
    /// The volumes of a dynamic disk, which a database of its own lists.
    Dynamic,
    Other,
    /// The entry is marked as unused, or stands for other entries.
    Nothing,
}

#[derive(Default)]
pub(crate) struct Tables {
    /// In the order in which they lie on the disk.
    pub partitions: Vec<Partition>,
    /// Why there may be more volumes than these partitions.
    pub doubts: Vec<String>,
}

pub(crate) fn read(image: &Image, warnings: &Warnings) -> Result<Tables> {
    let mut old = Tables::default();
    let is_protective = mbr::read(image, &mut old)?;
    // A disk that was given an MBR later may still carry its old GPT, or the backup of it.
    let is_plain_mbr =
        !is_protective && old.partitions.iter().any(|found| found.claim != Claim::Nothing);
    let mut tables = match gpt::read(image, is_plain_mbr, warnings)? {
        Some(mut stale) if is_plain_mbr => {
            stale.partitions.iter_mut().for_each(|found| found.claim = Claim::Nothing);
            old.partitions.extend(stale.partitions);
            std::mem::take(&mut old)
        }
        Some(tables) => tables,
        None if is_protective => Tables {
            partitions: Vec::new(),
            doubts: vec!["the MBR announces a GPT, but there is none".to_owned()],
        },
        None => Tables::default(),
    };
    // A hybrid MBR may list what the GPT does not. Of two entries with one start, the earlier stays.
    tables.partitions.extend(old.partitions);
    tables.doubts.extend(old.doubts);
    tables.partitions.sort_by_key(|found| (found.place.start, found.claim == Claim::Nothing));
    tables.partitions.dedup_by_key(|found| found.place.start);
    if tables.partitions.iter().any(|found| found.claim == Claim::Dynamic) {
        tables
            .doubts
            .push("this is a dynamic disk, whose own list of volumes is not read".to_owned());
    }
    Ok(tables)
}

fn scaled(sectors: &Range<u64>, sector_size: u64) -> Range<u64> {
    sectors.start.saturating_mul(sector_size)..sectors.end.saturating_mul(sector_size)
}
