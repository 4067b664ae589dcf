//! The master boot record, and the chains of its extended partitions.

use super::{Claim, Partition, SECTOR_SIZES, Tables, scaled};
use crate::limits::MAX_PARTITIONS;
use crate::{Boot, Error, ErrorKind, Image, Result};
use ntfs_structs::{
    Layout, MBR_BOOTABLE, MasterBootRecord, MbrPartition, MbrPartitionType as Type,
};
use std::ops::Range;

/// Whether a sector has a partition table, and not boot code or its messages in that place.
pub(crate) fn is_table(sector: &[u8]) -> bool {
    let has_status = |entry: &MbrPartition| [0, MBR_BOOTABLE].contains(&entry.status.into());
    let is_used = |entry: &MbrPartition| entry.first_sector > 0 && entry.sectors > 0;
    let entries = MasterBootRecord::decode(sector)
        .and_then(|table| table.partitions.iter().collect::<Result<Vec<_>, _>>());
    entries.is_ok_and(|entries| entries.iter().all(has_status) && entries.iter().any(is_used))
}

struct Entry {
    ty: Type,
    sectors: Range<u64>,
}

impl Entry {
    fn is_link(&self) -> bool {
        [Type::EXTENDED, Type::EXTENDED_LBA, Type::LINUX_EXTENDED].contains(&self.ty)
    }

    /// `base` is the sector from which it counts.
    fn partition(&self, base: u64, sector_size: u64) -> Partition {
        let claim = match self.ty {
            Type::EMPTY | Type::GPT_PROTECTIVE => Claim::Nothing,
            _ if self.is_link() || self.sectors.is_empty() => Claim::Nothing,
            Type::NTFS | Type::HIDDEN_NTFS | Type::RECOVERY => Claim::Windows,
            Type::DYNAMIC => Claim::Dynamic,
            _ => Claim::Other,
        };
        let place = scaled(&(base + self.sectors.start..base + self.sectors.end), sector_size);
        Partition { is_trusted: !place.is_empty(), place, claim }
    }
}

/// The entries of the table at `offset` that are not blank.
fn entries(image: &Image, offset: u64) -> Option<Vec<Entry>> {
    let bytes = image.read_up_to(offset, MasterBootRecord::FIXED_SIZE).ok()?;
    let all = MasterBootRecord::decode(&bytes).ok()?.partitions.iter().flatten();
    let used = all.filter(|entry| entry.first_sector > 0 || entry.sectors > 0).map(|entry| {
        let first = u64::from(entry.first_sector);
        Entry { ty: entry.r#type, sectors: first..first + u64::from(entry.sectors) }
    });
    Some(used.collect())
}

/// Adds what the MBR lists, and says whether it announces a GPT.
pub(super) fn read(image: &Image, tables: &mut Tables) -> Result<bool> {
    let primary = entries(image, 0).unwrap_or_default();
    // The table does not state its sector size, so take the one by which it leads somewhere.
    let leads_somewhere = |size: &u64| {
        primary.iter().filter(|entry| entry.ty != Type::GPT_PROTECTIVE).any(|entry| {
            if entry.is_link() {
                entries(image, entry.sectors.start * size).is_some()
            } else {
                !matches!(Boot::find(image, scaled(&entry.sectors, *size)), Ok(None))
            }
        })
    };
    let sector_size = SECTOR_SIZES.into_iter().find(leads_somewhere).unwrap_or(SECTOR_SIZES[0]);
    for entry in &primary {
        let partition = entry.partition(0, sector_size);
        let is_volume = || {
            let start = image.read_up_to(partition.place.start, MasterBootRecord::FIXED_SIZE);
            start.is_ok_and(|start| Boot::is_volume_start(&start) && !is_table(&start))
        };
        if entry.is_link() && !is_volume() {
            follow_chain(image, entry.sectors.start, sector_size, tables)?
        } else {
            tables.partitions.push(partition)
        }
    }
    Ok(primary.iter().any(|entry| entry.ty == Type::GPT_PROTECTIVE))
}

/// Adds the partitions in the chain of an extended partition that begins at sector `first`.
fn follow_chain(image: &Image, first: u64, sector_size: u64, tables: &mut Tables) -> Result<()> {
    let mut visited = Vec::new();
    let mut next = Some(first);
    while let Some(sector) = next.take() {
        if visited.contains(&sector) {
            tables
                .doubts
                .push(format!("the chain of the extended partition loops back to sector {sector}"));
            break;
        }
        if visited.len() == MAX_PARTITIONS {
            let message =
                format!("the extended partition has more links than the limit of {MAX_PARTITIONS}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        visited.push(sector);
        let Some(entries) = entries(image, sector * sector_size) else {
            tables
                .doubts
                .push(format!("the chain of the extended partition breaks at sector {sector}"));
            break;
        };
        for entry in entries {
            if entry.is_link() {
                next = Some(first + entry.sectors.start)
            } else {
                tables.partitions.push(entry.partition(sector, sector_size))
            }
        }
    }
    Ok(())
}
