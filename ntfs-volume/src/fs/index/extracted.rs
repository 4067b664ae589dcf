//! An extracted or carved index: records without their root and bitmap.

use super::{Index, Placing};
use crate::fs::stream::LostRanges;
use crate::{Diagnostic, DiagnosticKind, Stream};
use foldhash::{HashMap, HashSet};
use ntfs_structs::{
    CollationRule, DIRECTORY_INDEX, INDEX_SIGNATURE, IndexKind, IndexRecord, MAX_RECORD_SIZE,
    Restored, UPDATE_SEQUENCE_STRIDE,
};

use std::cmp::Ordering;

const SEARCH_WINDOW: usize = 1 << 20;

/// Where the records lie.
#[derive(Default)]
pub(super) struct Map {
    pub offsets: Vec<u64>,
    pub by_vcn: HashMap<u64, u64>,
    /// All offsets: those that no entry points to in the order of their keys, then the rest.
    pub tops_first: Vec<u64>,
}

pub(super) fn open(stream: &Stream, kind: IndexKind) -> Index<'static> {
    let (name, rule) = match kind {
        IndexKind::SECURITY_IDS => ("$SII", CollationRule::U32),
        IndexKind::SECURITY_HASHES => ("$SDH", CollationRule::SECURITY_HASH),
        IndexKind::OBJECT_IDS => ("$O", CollationRule::U32_SEQUENCE),
        IndexKind::REPARSE_POINTS => ("$R", CollationRule::U32_SEQUENCE),
        IndexKind::QUOTAS => ("$Q", CollationRule::U32),
        IndexKind::QUOTA_OWNERS => ("$O", CollationRule::SID),
        _ => (DIRECTORY_INDEX, CollationRule::FILE_NAME),
    };
    stream.warnings.report(
        Diagnostic::warning(
            DiagnosticKind::Unavailable,
            format_args!(
                "an extracted {name} lacks its root and bitmap, which are in the $MFT: \
         entries in the root are missing, and freed records cannot be told from live ones",
            ),
        )
        .in_file(name),
    );
    let (offsets, record_size) = find_records(stream);
    let mut index = Index {
        volume: None,
        record: None,
        name: name.to_owned(),
        rule,
        record_size,
        root: None,
        allocation: Some(stream.clone()),
        bitmap: None,
        placing: Placing::Extracted(Map::default()),
        warnings: stream.warnings.clone(),
    };
    let mut by_vcn = HashMap::default();
    let mut children = HashSet::default();
    let mut first_keys = Vec::new();
    for &offset in &offsets {
        let Ok(node) = index.read_node(offset, 1) else { continue };
        if let rest @ 1.. = node.bytes_behind_end {
            let message = format!(
                "{name}: in the record at byte {offset}, {rest} used bytes follow the last entry"
            );
            stream
                .warnings
                .report(Diagnostic::warning(DiagnosticKind::Damaged, message).in_file(name));
        }
        by_vcn.extend(node.vcn.filter(|vcn| !by_vcn.contains_key(vcn)).map(|vcn| (vcn, offset)));
        children.extend(node.entries.iter().filter_map(|item| item.child));
        let key = node.entries.first().map(|item| item.key().to_vec()).unwrap_or_default();
        first_keys.push((node.vcn, key, offset));
    }
    let vcns = first_keys.iter().filter_map(|(vcn, ..)| *vcn);
    if !is_complete(&Vec::from_iter(vcns), record_size) {
        let message = format!(
            "{name}: the VCNs of its records have gaps or are out of order, so some records are missing"
        );
        stream.warnings.report(Diagnostic::warning(DiagnosticKind::Missing, message).in_file(name));
    }
    let is_child = |vcn: &Option<u64>| vcn.is_some_and(|vcn| children.contains(&vcn));
    first_keys.sort_by(|(vcn, key, _), (other_vcn, other_key, _)| {
        let by_key = || index.compare(key, other_key).unwrap_or(Ordering::Equal);
        is_child(vcn).cmp(&is_child(other_vcn)).then_with(by_key)
    });
    let tops_first = first_keys.into_iter().map(|(.., offset)| offset).collect();
    index.placing = Placing::Extracted(Map { offsets, by_vcn, tops_first });
    index
}

/// Whether these VCNs count up from 0 by the size of a record, in some unit.
fn is_complete(vcns: &[u64], record_size: u64) -> bool {
    let steps = (0..).map(|exponent| 1 << exponent);
    steps
        .take_while(|step| step * UPDATE_SEQUENCE_STRIDE <= record_size)
        .any(|step| vcns.iter().zip(0..).all(|(vcn, index)| *vcn == index * step))
}

/// The offsets of all records, aligned or not, and the size of the largest. Gaps are warned of.
fn find_records(stream: &Stream) -> (Vec<u64>, u64) {
    let mut offsets = Vec::new();
    let mut largest = UPDATE_SEQUENCE_STRIDE;
    // The end of the last record, and whether anything but zeros has come since.
    let mut covered = 0;
    let mut has_foreign = false;
    let gap = |from: u64, to: u64| {
        let warning = Diagnostic::of_range(DiagnosticKind::Damaged, "", " hold no index record");
        stream.warnings.report(warning.in_file(DIRECTORY_INDEX).in_bytes(from..to));
    };
    let mut lost = LostRanges::of_file(DIRECTORY_INDEX, &stream.warnings);
    for chunk in stream.stored_chunks(1, SEARCH_WINDOW as u64) {
        let length = (chunk.end - chunk.start) as usize;
        let overlap = (stream.size() - chunk.end).min(UPDATE_SEQUENCE_STRIDE) as usize;
        let mut bytes = vec![0; length + overlap];
        stream.read_or_report(chunk.start, &mut bytes[..length], &mut lost);
        stream.read_lossy(chunk.end, &mut bytes[length..]);
        let is_foreign = |from: u64, to: usize| {
            bytes
                .get(from.saturating_sub(chunk.start) as usize..to)
                .is_some_and(|gap| gap.iter().any(|byte| *byte != 0))
        };
        for at in memchr::memmem::find_iter(&bytes, INDEX_SIGNATURE).filter(|at| *at < length) {
            let offset = chunk.start + at as u64;
            if offset < covered {
                continue;
            }
            let Some(size) = record_size(&bytes[at..]) else {
                continue;
            };
            if std::mem::take(&mut has_foreign)
                || is_foreign(covered, at)
                || !(offset - covered).is_multiple_of(size)
            {
                gap(covered, offset);
            }
            offsets.push(offset);
            covered = offset + size;
            largest = largest.max(size);
        }
        has_foreign |= is_foreign(covered, length);
    }
    if has_foreign {
        gap(covered, stream.size());
    }
    (offsets, largest)
}

/// The size of the record that begins here, if its header could be that of one.
fn record_size(bytes: &[u8]) -> Option<u64> {
    let first_block = Restored::new::<IndexRecord>(
        bytes[..bytes.len().min(UPDATE_SEQUENCE_STRIDE as usize)].to_vec(),
    );
    let record = first_block.salvage::<IndexRecord>().0;
    let size = u64::from(record.update_sequence_count).checked_sub(1)? * UPDATE_SEQUENCE_STRIDE;
    let is_placed = (IndexRecord::FIXED_SIZE..UPDATE_SEQUENCE_STRIDE as usize)
        .contains(&record.update_sequence_offset.into());
    (is_placed && size.is_power_of_two() && size <= MAX_RECORD_SIZE).then_some(size)
}
