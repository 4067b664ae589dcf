//! The GUID partition table and its backup.

use super::{Claim, Partition, SECTOR_SIZES, Tables, scaled};
use crate::limits::{MAX_PARTITIONS, MAX_TABLE_SIZE};
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Image, Result, Warnings};
use ntfs_structs::{Checksum, GPT_BASIC_DATA, GPT_DYNAMIC_DATA, GptHeader, GptPartition, Layout};

/// One of the two copies.
struct Copy {
    sector_size: u64,
    /// Where its header says that the other one lies.
    other_offset: u64,
    partitions: Vec<Partition>,
    fault: Option<Error>,
}

/// `None` if the disk has no GPT. `needs_first` keeps a lone backup from counting as one.
pub(super) fn read(
    image: &Image,
    needs_first: bool,
    warnings: &Warnings,
) -> Result<Option<Tables>> {
    let first = SECTOR_SIZES.into_iter().find_map(|size| Copy::read(image, size, size));
    if first.is_none() && needs_first {
        return Ok(None);
    }
    let stated = first.iter().map(|first| (first.other_offset, first.sector_size));
    let last = SECTOR_SIZES.map(|size| ((image.size() / size).saturating_sub(1) * size, size));
    // An intact header knows where its backup is; at the end of a larger disk may lie an older one.
    let is_intact = |copy: &Copy| copy.fault.is_none();
    let fallbacks = if first.as_ref().is_some_and(is_intact) { &[][..] } else { &last };
    let places = stated.chain(fallbacks.iter().copied());
    let backups = places
        .filter(|(offset, size)| offset > size)
        .filter_map(|(offset, size)| Copy::read(image, offset, size));
    let backup = backups.min_by_key(|copy| !is_intact(copy));

    let fault = |copy: &Option<Copy>| match copy {
        Some(copy) => copy.fault.as_ref().map(Error::to_string),
        None => Some("its header is missing".to_owned()),
    };
    let doubt = match (fault(&first), fault(&backup)) {
        _ if first.is_none() && backup.is_none() => return Ok(None),
        (None, None)
            if first.as_ref().map(|own| &own.partitions)
                != backup.as_ref().map(|own| &own.partitions) =>
        {
            Some("the GPT and its backup are both sound, but list different partitions".to_owned())
        }
        (None, Some(fault)) if backup.is_some() => {
            warnings.report(Diagnostic::warning(
                DiagnosticKind::Damaged,
                format_args!("the backup GPT is damaged: {fault}"),
            ));
            None
        }
        (None, _) => None,
        (Some(fault), None) => {
            warnings.report(Diagnostic::warning(
                DiagnosticKind::Recovered,
                format_args!(
                    "the first GPT is unusable ({fault}); using the backup at the end of the disk"
                ),
            ));
            None
        }
        (Some(first), Some(backup)) => {
            Some(format!("the GPT is damaged ({first}), and so is its backup ({backup})"))
        }
    };
    let mut copies: Vec<Copy> = first.into_iter().chain(backup).collect();
    if copies.iter().any(is_intact) {
        copies.retain(is_intact);
    }
    if let Some(limit) = copies
        .iter()
        .find_map(|copy| copy.fault.clone().filter(|fault| fault.kind() == ErrorKind::Limit))
    {
        return Err(limit);
    }
    let partitions = copies.into_iter().flat_map(|copy| copy.partitions).collect();
    Ok(Some(Tables { partitions, doubts: doubt.into_iter().collect() }))
}

impl Copy {
    fn read(image: &Image, offset: u64, sector_size: u64) -> Option<Self> {
        let bytes = image.read_up_to(offset, sector_size as usize).ok()?;
        let header = Some(GptHeader::salvage(&bytes).0).filter(GptHeader::is_recognized)?;
        let tree = GptHeader::inspect(&bytes).root;
        let faults =
            tree.walk().filter_map(|(_, node)| node.damage.as_ref().or(node.warning.as_ref()));
        let mut fault = faults.map(Error::damaged).next();
        if (header.header_size as usize) < GptHeader::FIXED_SIZE {
            fault = fault.or(Some(Error::damaged("its header's checksum does not cover it")));
        }
        let slots = slots(image, &header, sector_size).unwrap_or_else(|error| {
            fault = Some(error);
            Vec::new()
        });
        if Checksum::Crc32.of(&slots) != header.table_crc {
            fault = fault.or(Some(Error::damaged("its entries fail their checksum")));
        }
        let entries = slots
            .chunks(header.entry_size.max(1) as usize)
            .filter_map(GptPartition::decode_if_sound);
        let partitions = entries.filter(|entry| entry.first_sector > 0).map(|entry| Partition {
            place: scaled(&(entry.first_sector..entry.last_sector.saturating_add(1)), sector_size),
            claim: match entry.r#type.to_string().as_str() {
                GPT_BASIC_DATA => Claim::Windows,
                GPT_DYNAMIC_DATA => Claim::Dynamic,
                _ if entry.r#type.is_zero() => Claim::Nothing,
                _ => Claim::Other,
            },
            is_trusted: fault.is_none(),
        });
        let partitions = partitions.collect();
        let other_offset = header.other_sector.saturating_mul(sector_size);
        Some(Self { sector_size, other_offset, partitions, fault })
    }
}

fn slots(image: &Image, header: &GptHeader, sector_size: u64) -> Result<Vec<u8>> {
    let count = header.entry_count;
    let size = u64::from(header.entry_count) * u64::from(header.entry_size);
    let limit = |message| Err(Error::new(ErrorKind::Limit, message));
    match count as usize {
        ..=MAX_PARTITIONS if size <= MAX_TABLE_SIZE => {
            image.read_up_to(header.table_sector.saturating_mul(sector_size), size as usize)
        }
        ..=MAX_PARTITIONS => {
            limit(format!("the GPT has {size} bytes; the limit is {MAX_TABLE_SIZE}"))
        }
        _ => limit(format!("the GPT has {count} slots; the limit is {MAX_PARTITIONS}")),
    }
}
