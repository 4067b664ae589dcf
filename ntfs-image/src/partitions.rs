//! MBR and GUID partition tables.

use super::Boot;
use crate::limits::MAX_PARTITIONS;
use crate::{Error, ErrorKind, Image, Result, Warnings};
use ntfs_structs::{
    GPT_BASIC_DATA, GptHeader, GptPartition, Layout, MBR_BOOTABLE, MasterBootRecord, MbrPartition,
    MbrPartitionType,
};
use std::ops::Range;

const SECTOR_SIZES: [u64; 2] = [512, 4096];

pub(super) struct Partition {
    pub place: Range<u64>,
    /// Whether the table gives it a type that NTFS volumes have.
    pub is_for_windows: bool,
}

type Places = Vec<Partition>;

impl Partition {
    fn of_mbr(ty: MbrPartitionType, place: Range<u64>) -> Self {
        let types =
            [MbrPartitionType::NTFS, MbrPartitionType::HIDDEN_NTFS, MbrPartitionType::RECOVERY];
        Self { place, is_for_windows: types.contains(&ty) }
    }
}

/// Whether a sector has a partition table, and not boot code or its messages in that place.
pub(super) fn is_table(sector: &[u8]) -> bool {
    let has_status = |entry: &MbrPartition| [0, MBR_BOOTABLE].contains(&entry.status.into());
    let is_used = |entry: &MbrPartition| entry.first_sector > 0 && entry.sectors > 0;
    let entries = MasterBootRecord::decode(sector)
        .and_then(|table| table.partitions.iter().collect::<Result<Vec<_>, _>>());
    entries.is_ok_and(|entries| entries.iter().all(has_status) && entries.iter().any(is_used))
}

/// The partitions, in the order in which they lie on the disk.
pub(super) fn find(image: &Image, warnings: &Warnings) -> Result<Places> {
    let primary = mbr_entries(image, 0).unwrap_or_default();
    // A disk that was given an MBR later may still carry the backup of its old GPT.
    let is_plain_mbr = !primary.is_empty()
        && primary.iter().all(|(ty, _)| *ty != MbrPartitionType::GPT_PROTECTIVE);
    let mut places =
        if is_plain_mbr { mbr(image, &primary, warnings)? } else { gpt(image, warnings)? };
    places.sort_by_key(|found| found.place.start);
    places.dedup_by_key(|found| found.place.start);
    Ok(places)
}

fn gpt(image: &Image, warnings: &Warnings) -> Result<Places> {
    let first = SECTOR_SIZES.map(|size| (size, size, false));
    let last =
        SECTOR_SIZES.map(|size| (size, (image.size() / size).saturating_sub(1) * size, true));
    for (sector_size, offset, is_backup) in first.into_iter().chain(last) {
        let bytes = image.read_up_to(offset, GptHeader::FIXED_SIZE).unwrap_or_default();
        match GptHeader::decode(&bytes) {
            Ok(header) => {
                if is_backup {
                    warnings.warn(
                        "the first GPT header is unusable; using the backup in the last sector",
                    );
                }
                return gpt_entries(image, &header, sector_size, warnings);
            }
            Err(damage) if GptHeader::TYPE.recognizes(&bytes) => warnings.warn(damage),
            Err(_) => {}
        }
    }
    Ok(Vec::new())
}

fn gpt_entries(
    image: &Image,
    header: &GptHeader,
    sector_size: u64,
    warnings: &Warnings,
) -> Result<Places> {
    if header.entry_count as usize > MAX_PARTITIONS {
        let message =
            format!("the GPT has {} slots; the limit is {MAX_PARTITIONS}", header.entry_count);
        return Err(Error::new(ErrorKind::Limit, message));
    }
    let (table, mut places) = (header.table_sector.saturating_mul(sector_size), Vec::new());
    for slot in 0..u64::from(header.entry_count) {
        let offset = table.saturating_add(slot * u64::from(header.entry_size));
        match GptPartition::decode(&image.read_up_to(offset, GptPartition::FIXED_SIZE)?) {
            Ok(entry) if entry.r#type.is_zero() => {}
            Ok(entry) => places.push(Partition {
                place: scaled(
                    &(entry.first_sector..entry.last_sector.saturating_add(1)),
                    sector_size,
                ),
                is_for_windows: entry.r#type.to_string() == GPT_BASIC_DATA,
            }),
            Err(damage) => {
                warnings.warn(format_args!("GPT slot {slot}: {damage}"));
                break;
            }
        }
    }
    Ok(places)
}

fn scaled(sectors: &Range<u64>, sector_size: u64) -> Range<u64> {
    sectors.start.saturating_mul(sector_size)..sectors.end.saturating_mul(sector_size)
}

type MbrEntry = (MbrPartitionType, Range<u64>);

/// The used entries of the table at `offset`, in sectors.
fn mbr_entries(image: &Image, offset: u64) -> Option<Vec<MbrEntry>> {
    let bytes = image.read_up_to(offset, MasterBootRecord::FIXED_SIZE).ok()?;
    let entries = MasterBootRecord::decode(&bytes).ok()?.partitions.iter().flatten();
    let used = |entry: &MbrPartition| entry.r#type != MbrPartitionType::EMPTY && entry.sectors > 0;
    let place = |first: u64, count: u64| first..first + count;
    Some(
        entries
            .filter(used)
            .map(|entry| (entry.r#type, place(entry.first_sector.into(), entry.sectors.into())))
            .collect(),
    )
}

fn is_link(ty: MbrPartitionType) -> bool {
    [MbrPartitionType::EXTENDED, MbrPartitionType::EXTENDED_LBA, MbrPartitionType::LINUX_EXTENDED]
        .contains(&ty)
}

fn mbr(image: &Image, primary: &[MbrEntry], warnings: &Warnings) -> Result<Places> {
    // The table does not state its sector size, so take the one by which it leads somewhere.
    let leads_somewhere = |size: &u64| {
        primary.iter().any(|(ty, sectors)| match is_link(*ty) {
            true => mbr_entries(image, sectors.start * size).is_some(),
            false => !matches!(Boot::find(image, scaled(sectors, *size)), Ok(None)),
        })
    };
    let sector_size = SECTOR_SIZES.into_iter().find(leads_somewhere).unwrap_or(SECTOR_SIZES[0]);
    let mut places = Vec::new();
    for (ty, sectors) in primary {
        match is_link(*ty) {
            true => places.extend(logical(image, sectors.start, sector_size, warnings)?),
            false => places.push(Partition::of_mbr(*ty, scaled(sectors, sector_size))),
        }
    }
    Ok(places)
}

/// The partitions in the chain of an extended partition that begins at sector `first`.
fn logical(image: &Image, first: u64, sector_size: u64, warnings: &Warnings) -> Result<Places> {
    let (mut places, mut visited, mut next) = (Vec::new(), Vec::new(), Some(first));
    while let Some(sector) = next.take() {
        if visited.contains(&sector) {
            warnings.warn(format_args!(
                "the chain of the extended partition loops back to sector {sector}"
            ));
            break;
        }
        if visited.len() == MAX_PARTITIONS {
            let message =
                format!("the extended partition has more links than the limit of {MAX_PARTITIONS}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        visited.push(sector);
        let Some(entries) = mbr_entries(image, sector * sector_size) else {
            warnings.warn(format_args!(
                "the chain of the extended partition breaks at sector {sector}"
            ));
            break;
        };
        for (ty, sectors) in entries {
            match is_link(ty) {
                true => next = Some(first + sectors.start),
                false => places.push(Partition::of_mbr(
                    ty,
                    scaled(&(sector + sectors.start..sector + sectors.end), sector_size),
                )),
            }
        }
    }
    Ok(places)
}
