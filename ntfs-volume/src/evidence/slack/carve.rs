//! Finds $FILE_NAME structures in unused bytes.
//!
//! A node is always written from its start, so an old entry loses its head before its tail: first
//! the file reference, then the lengths, the parent and the times. The name goes last. Every field
//! that is left is weighed, since no single one tells a name from other bytes.

use super::Area;
use crate::fs::key::Key;
use ntfs_structs::{
    DirectoryEntry, EntryFlags, FILE_NAME_ALIGNMENT, FileName, FileReference, FileTime, Layout,
    Namespace,
};
use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

const STEP: usize = FILE_NAME_ALIGNMENT as usize;
/// Where the schema puts the four times of a $FILE_NAME.
static TIME_OFFSETS: LazyLock<[usize; 4]> = LazyLock::new(|| {
    let tree = FileName::inspect(&[0; FileName::FIXED_SIZE]).root;
    ["created", "modified", "changed", "accessed"]
        .map(|name| tree.find(name).expect("these are fields of FileName").range.start)
});
/// The years 1900 to 9999. Below lie references and Latin text; there is no end that could expire.
const PLAUSIBLE_TICKS: RangeInclusive<u64> = 94_354_848_000_000_000..=2_650_467_743_999_999_999;
/// No file is larger, while any plausible time is.
const MAX_SIZE: u64 = 1 << 53;

/// One name, with those of its fields that can be believed.
pub(super) struct Carved<'a> {
    pub name: FileName<'a>,
    pub range: Range<usize>,
    pub file: Option<FileReference>,
    pub parent: Option<Key>,
    pub times: [FileTime; 4],
    score: usize,
}

/// The names in an area, by offset. Of two that overlap, the better is kept.
pub(super) fn names<'a>(area: &Area<'a>, records: u64) -> Vec<Carved<'a>> {
    let (start, mut found) = (area.unused.offset(), Vec::<Carved>::new());
    let Some(last_used) = area.unused.iter().rposition(|byte| *byte != 0) else { return found };
    // The parent and all times but the last may lie under the live entries.
    let [.., last_time] = *TIME_OFFSETS;
    let first = start.saturating_sub(last_time).next_multiple_of(STEP);
    for at in (first..(start + last_used + 1).saturating_sub(FileName::FIXED_SIZE)).step_by(STEP) {
        let Some(new) = candidate(area, at, records) else { continue };
        // Only the part from the last time on is sure to be the entry's own.
        match found.last_mut().filter(|last| at + last_time < last.range.end) {
            Some(last) if new.score > last.score => *last = new,
            Some(_) => {}
            None => found.push(new),
        }
    }
    found
}

fn candidate<'a>(area: &Area<'a>, at: usize, records: u64) -> Option<Carved<'a>> {
    let (start, end) = (area.unused.offset(), area.unused.offset() + area.unused.len());
    let name = FileName::decode_if_sound(area.record.get(at..end)?)?;
    if !could_be_name(&name) {
        return None;
    }
    let is_reference =
        |reference: &FileReference| reference.sequence != 0 && reference.record < records;
    let parent =
        Some(name.parent).filter(|parent| at >= start && is_reference(parent)).map(Key::from);
    let is_at_home = parent.is_some() && parent == area.directory;

    let entry = at
        .checked_sub(DirectoryEntry::FIXED_SIZE)
        .map(|at| (at, DirectoryEntry::salvage(&area.record[at..]).0));
    let length = FileName::FIXED_SIZE + name.name.as_bytes().len();
    let entry = entry.filter(|(_, entry)| {
        usize::from(entry.key_length) == length && !entry.flags.contains(EntryFlags::LAST)
    });
    let has_header = entry
        .is_some_and(|(_, entry)| usize::from(entry.length) >= DirectoryEntry::FIXED_SIZE + length);
    let file = entry.filter(|(at, entry)| {
        has_header && *at >= start && parent.is_some() && is_reference(&entry.file)
    });

    let mut times = [name.created, name.modified, name.changed, name.accessed];
    let mut plausible = 0;
    for (time, offset) in times.iter_mut().zip(TIME_OFFSETS.map(|offset| at + offset)) {
        let is_plausible = offset >= start && PLAUSIBLE_TICKS.contains(&time.0);
        plausible += usize::from(is_plausible);
        // Behind a sound head, an odd time is the file's own.
        if !is_plausible && !is_at_home && !has_header || offset < start {
            *time = FileTime(0);
        }
    }
    let known_flags =
        name.attributes.named().names().filter(|name| name.starts_with("0x")).count() <= 1;
    let is_tidy = known_flags
        && name.allocated_size % STEP as u64 == 0
        && name.name.units().all(|unit| unit >= 0x20);
    let anchors = usize::from(is_at_home) + usize::from(has_header && parent.is_some());
    let is_believed = anchors == 2
        || anchors == 1 && (is_tidy || plausible >= 2)
        || is_tidy && PLAUSIBLE_TICKS.contains(&name.accessed.0);
    let score = 3 * anchors + plausible + usize::from(is_tidy) + usize::from(parent.is_some());
    // In a directory's own space, a parent that differs is believed only from a whole entry.
    let parent = if has_header || area.directory.is_none() && plausible == 4 {
        parent.or(area.directory)
    } else {
        area.directory
    };
    is_believed.then(|| Carved {
        name,
        range: at..at + length,
        file: file.map(|(_, entry)| entry.file),
        parent,
        times,
        score,
    })
}

/// What holds for every name that a driver has written.
fn could_be_name(name: &FileName) -> bool {
    const LONGEST_SHORT_NAME: u8 = "12345678.123".len() as u8;
    let is_short = [Namespace::DOS, Namespace::WIN32_AND_DOS].contains(&name.namespace);
    name.name_length > 0
        && name.allocated_size < MAX_SIZE
        && name.data_size < MAX_SIZE
        && (!is_short
            || name.name_length <= LONGEST_SHORT_NAME
            || name.name.units().next() == Some(b'$'.into()))
        && name.name.units().all(|unit| unit != 0 && unit != b'/'.into())
}
