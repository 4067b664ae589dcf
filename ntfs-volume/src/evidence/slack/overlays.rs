//! Recognises the structures that a driver may have written over an old entry.

use ntfs_structs::{
    ATTRIBUTE_END_MARKER, Attribute, EntryFlags, FILE_NAME_ALIGNMENT, Layout, RawIndexEntry,
};
use std::ops::Range;

/// Attributes, end markers and entries all begin at multiples of this.
const STEP: usize = FILE_NAME_ALIGNMENT as usize;

/// The size of the end marker, end entry or attribute at the start of `bytes`, if one is there.
fn size_of_overlay(bytes: &[u8]) -> Option<usize> {
    if u64::from(u32::from_le_bytes(*bytes.first_chunk()?)) == ATTRIBUTE_END_MARKER {
        return Some(STEP);
    }
    let attribute =
        Attribute::decode_if_sound(bytes).filter(|found| found.r#type.named().doc().is_some());
    let end_entry = || {
        let entry = RawIndexEntry::decode_if_sound(bytes)?;
        let known = EntryFlags::LAST.0 | EntryFlags::HAS_CHILD.0;
        let is_end = entry.flags.contains(EntryFlags::LAST) && entry.flags.0 & !known == 0;
        (is_end && entry.key_length == 0 && entry.data.is_empty()).then_some(entry.length.into())
    };
    attribute.map(|found| found.length as usize).or_else(end_entry)
}

fn within(record: &[u8], range: Range<usize>) -> impl DoubleEndedIterator<Item = Range<usize>> {
    let starts = (range.start.next_multiple_of(STEP)..range.end).step_by(STEP);
    starts.filter_map(|start| Some(start..start + size_of_overlay(record.get(start..)?)?))
}

/// Where the first overlay that begins in `range` does so.
pub(super) fn first_start(record: &[u8], range: Range<usize>) -> Option<usize> {
    within(record, range).next().map(|found| found.start)
}

/// Where the last overlay that lies within `range` ends.
pub(super) fn last_end(record: &[u8], range: Range<usize>) -> Option<usize> {
    within(record, range.clone()).map(|found| found.end).rfind(|end| *end <= range.end)
}
