//! Rules for one record, and for the records of one file.

use super::{Report, Rule};
use crate::fs::file::{File, NumberedRecord};
use crate::fs::mft::{RecordState, Slot, header};
use crate::{Result, Volume};
use foldhash::HashSet;
use ntfs_structs::{
    Attribute, AttributeList, AttributeType, AttributeValue, Damage, FIRST_SPARE_RECORD,
    FIRST_USER_RECORD, FileRecord, Layout, Problem, Restored,
};

/// Compares what a slot holds with its bit in the $MFT's $BITMAP.
pub(super) fn check_slot(
    number: u64,
    slot: &Slot<&mut [u8]>,
    marked: Option<bool>,
    report: &mut Report,
) -> Result<()> {
    let (in_use, state) = match slot {
        Slot::Record(restored) if header(restored).0.in_use() => (true, "in use"),
        Slot::Record(_) => (false, "free"),
        Slot::Zeroed => (false, "all zeros"),
        Slot::Foreign => (false, "no file record"),
        Slot::Bad if marked == Some(false) => return Ok(()),
        Slot::Bad => {
            return report.add(
                Rule::TornRecord,
                number,
                "it is marked BAAD: Windows found it torn",
            );
        }
        Slot::Unreadable => {
            return report.add(Rule::Unreadable, number, "the record cannot be read");
        }
    };
    match marked {
        // Drivers keep the reserved slots for themselves by setting their bits.
        Some(true) if !in_use && (FIRST_SPARE_RECORD..FIRST_USER_RECORD).contains(&number) => {
            Ok(())
        }
        Some(marked) if marked != in_use => {
            let bit = if marked { "set" } else { "clear" };
            report.add(
                Rule::MftBitmap,
                number,
                format_args!("the record is {state}, but its bit in the $MFT's $BITMAP is {bit}"),
            )
        }
        _ => Ok(()),
    }
}

pub(super) fn report_damage(
    record: u64,
    place: &str,
    damage: &Damage,
    report: &mut Report,
) -> Result<()> {
    let rule =
        if let Problem::Torn(_) = damage.problem() { Rule::TornRecord } else { Rule::DamagedField };
    report.add(rule, record, format_args!("{place}{damage}"))
}

/// How many security descriptors are remembered as intact.
const KNOWN_DESCRIPTORS: usize = 256;

/// Every constraint of the schema, on every field of a record. Files repeat a few security
/// descriptors, so `intact` keeps those that need no second look.
pub(super) fn check_fields(
    volume: &Volume,
    number: u64,
    restored: &Restored<&mut [u8]>,
    intact: &mut foldhash::HashSet<Vec<u8>>,
    report: &mut Report,
) -> Result<()> {
    let (record, mut damage) = header(restored);
    let mut needs_tree = false;
    let mut descriptor = None;
    for attribute in record.attributes {
        match attribute {
            Ok(attribute) => {
                damage.extend(attribute.runs.and_then(|runs| runs.iter().find_map(Result::err)));
                match attribute.value.map(|value| value.salvage()) {
                    // These are flat, and so common that a tree for each would dominate the time.
                    Some((
                        AttributeValue::StandardInformation(_)
                        | AttributeValue::FileName(_)
                        | AttributeValue::Data(_),
                        found,
                    )) => {
                        damage.extend(found);
                    }
                    // Its entries are checked with the rest of the index.
                    Some((AttributeValue::IndexRoot(_), _)) | None => {}
                    Some((AttributeValue::SecurityDescriptor(_), _)) => {
                        descriptor = attribute.value.map(|value| value.bytes().as_slice());
                        needs_tree |= descriptor.is_some_and(|bytes| !intact.contains(bytes));
                    }
                    Some(_) => needs_tree = true,
                }
            }
            Err(found) => damage.push(found),
        }
    }
    if needs_tree {
        let tree = FileRecord::TYPE.inspect(restored.bytes()).root;
        let values = tree
            .find("attributes")
            .into_iter()
            .flat_map(|list| &list.children)
            .filter_map(|attribute| attribute.find("value"));
        for (_, node) in values
            .filter(|value| value.type_name != Some(ntfs_structs::IndexRoot::TYPE.name()))
            .flat_map(|value| value.walk())
        {
            damage.extend(node.damage.clone().filter(|found| !damage.contains(found)));
            if node.warning.is_some() {
                descriptor = None;
            }
            node.warning
                .iter()
                .try_for_each(|warning| report.add(Rule::OddField, number, warning))?;
        }
    }
    if needs_tree && damage.is_empty() && intact.len() < KNOWN_DESCRIPTORS {
        intact.extend(descriptor.map(<[u8]>::to_vec));
    }
    damage.iter().try_for_each(|damage| report_damage(number, "", damage, report))?;

    if let Some(own) =
        record.record_number.filter(|own| u64::from(*own) != number && number >= FIRST_USER_RECORD)
    {
        report.add(Rule::OddField, number, format_args!("its header calls it record {own}"))?;
    }
    if record.is_extension() {
        let base = volume.mft.read(record.base.record).ok().map(Slot::new);
        let is_live = |base: FileRecord| {
            base.in_use() && !base.is_extension() && base.sequence == record.base.sequence
        };
        if !matches!(&base, Some(Slot::Record(base)) if is_live(header(base).0)) {
            let base = record.base.record;
            let sequence = record.base.sequence;
            report.add(
                Rule::AttributeList,
                number,
                format_args!(
                    "it extends record {base} with sequence {sequence}, but that file is gone"
                ),
            )?;
        }
    }
    Ok(())
}

/// Rules that need all records of a file.
pub(super) fn check_file(file: &File, report: &mut Report) -> Result<()> {
    let number = file.number();
    let parsed = file.parse_attributes();
    let links = usize::from(file.record().link_count);
    let names = parsed.names.len();
    if links != names && parsed.damage.is_empty() {
        report.add(
            Rule::OddField,
            number,
            format_args!("its link count is {links}, but it has {names} names"),
        )?;
    }
    if parsed.has_attribute_list
        && let Some(Some(list)) = report.needed(
            number,
            "its $ATTRIBUTE_LIST",
            file.value(AttributeType::ATTRIBUTE_LIST),
        )?
    {
        check_list(file, &list, report)?;
    }
    if parsed.damage.is_empty() { check_pieces(file, report) } else { Ok(()) }
}

fn check_list(file: &File, list: &[u8], report: &mut Report) -> Result<()> {
    let mut present = HashSet::default();
    for NumberedRecord { number: holder, restored } in file.records() {
        let attributes = header(restored).0.attributes.iter().flatten();
        present.extend(
            attributes
                .filter(|found| found.r#type != AttributeType::ATTRIBUTE_LIST)
                .map(|found| (*holder, found.id, found.r#type)),
        );
    }
    for entry in AttributeList::salvage(list).0.entries {
        match entry {
            Ok(entry) if present.remove(&(entry.holder.record, entry.id, entry.r#type)) => {}
            Ok(entry) => {
                let ty = entry.r#type;
                let id = entry.id;
                let holder = entry.holder.record;
                report.add(
                    Rule::AttributeList,
                    file.number(),
                    format_args!(
                        "the list has a {ty} with id {id} in record {holder}, which is not there"
                    ),
                )?;
            }
            Err(damage) => return report.add(Rule::AttributeList, file.number(), damage),
        }
    }
    let mut unlisted = Vec::from_iter(present);
    unlisted.sort_unstable();
    unlisted.into_iter().try_for_each(|(holder, id, ty)| {
        report.add(
            Rule::AttributeList,
            file.number(),
            format_args!("the {ty} with id {id} in record {holder} is not in the list"),
        )
    })
}

/// The pieces of each stream join without a gap, and hold its whole size.
fn check_pieces(file: &File, report: &mut Report) -> Result<()> {
    let mut pieces: Vec<_> = file
        .attributes()
        .flatten()
        .filter_map(|piece| Some((piece, piece.non_resident_header?)))
        .collect();
    pieces.sort_by_key(|(piece, header)| (piece.r#type, piece.name.as_bytes(), header.first_vcn));
    let is_same = |a: &Attribute, b: &Attribute| a.r#type == b.r#type && a.name == b.name;
    for stream in pieces.chunk_by(|a, b| is_same(&a.0, &b.0)) {
        let (first, sizes) = &stream[0];
        let mut next = 0;
        let mut complain = |problem: std::fmt::Arguments| {
            let name = format!("{} {}", first.r#type, first.name);
            report.add(
                Rule::StreamSize,
                file.number(),
                format_args!("{}: {problem}", name.trim_end()),
            )
        };
        for (_, piece) in stream {
            if piece.first_vcn != next {
                complain(format_args!(
                    "a piece begins at VCN {}, but {next} comes next",
                    piece.first_vcn
                ))?;
            }
            next = piece.last_vcn.saturating_add(1).max(0) as u64;
        }
        let mapped = file.volume.disk.as_ref().map(|disk| next.saturating_mul(disk.cluster_size));
        match mapped {
            Some(mapped) if sizes.data_size > mapped => complain(format_args!(
                "its size is {}, but its runs hold {mapped} bytes",
                sizes.data_size
            ))?,
            _ if sizes.initialized_size > sizes.data_size.max(sizes.allocated_size) => {
                complain(format_args!(
                    "its initialised size is {}, but its size is {}",
                    sizes.initialized_size, sizes.data_size
                ))?;
            }
            _ => {}
        }
    }
    Ok(())
}
