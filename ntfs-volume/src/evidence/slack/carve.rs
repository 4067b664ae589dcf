//! Finds $FILE_NAME structures in unused bytes.
//!
//! A node is always written from its start, so an old entry loses its head before its tail: first
//! the file reference, then the lengths, the parent and the times. The name goes last. Every field
//! that is left is weighed, since no single one tells a name from other bytes.
//!
//! Windows also moves attributes about in a record, which can leave one over the end of a name.

use super::{FoundIn, overlays};
use crate::fs::file_id::FileId;
use ntfs_structs::{
    Bytes, DirectoryEntry, EntryFlags, FILE_NAME_ALIGNMENT, FileName, FileReference, FileTime,
    Layout, Namespace, Text,
};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

const STEP: usize = FILE_NAME_ALIGNMENT as usize;
/// Where the schema puts the fields of a $FILE_NAME.
static PLACES: LazyLock<Places> = LazyLock::new(|| {
    let tree = FileName::inspect(&[0; FileName::FIXED_SIZE]).root;
    let place = |name| tree.find(name).expect("these are fields of FileName").range.start;
    Places {
        times: ["created", "modified", "changed", "accessed"].map(place),
        size: place("data_size"),
    }
});

struct Places {
    times: [usize; 4],
    size: usize,
}

/// The years 1900 to 9999. Below lie references and Latin text; there is no end that could expire.
const PLAUSIBLE_TICKS: RangeInclusive<u64> = 94_354_848_000_000_000..=2_650_467_743_999_999_999;
/// No file is larger, while any plausible time is.
const MAX_SIZE: u64 = 1 << 53;

/// Bytes to search, and what is known of their place.
pub(super) struct Area<'a> {
    /// The whole record, since an entry may begin before the slack does.
    pub record: &'a [u8],
    pub unused: Bytes<'a>,
    pub found_in: FoundIn,
    /// Where the record lies in its stream.
    pub base: u64,
    pub holder: Option<u64>,
    /// The directory that the entries most likely belong to.
    pub directory: Option<FileId>,
}

/// One name, with those of its fields that can be believed.
#[derive(Clone, Copy)]
pub(super) struct Carved<'a> {
    pub name: FileName<'a>,
    /// Where the $FILE_NAME begins in the record.
    pub start: usize,
    pub file: Option<FileReference>,
    pub parent: Option<FileId>,
    pub times: [FileTime; 4],
    pub size: Option<u64>,
    /// How many units at the end of the name are known to be overwritten.
    pub lost_units: usize,
    /// How many share their bytes with something else, so that either may be the later.
    contested_units: usize,
    is_file_contested: bool,
    score: usize,
}

impl Carved<'_> {
    fn end(&self) -> usize {
        self.start + FileName::FIXED_SIZE + self.name.name.as_bytes().len()
    }

    /// The units of the name from `offset` in the record on.
    fn units_from(&self, offset: usize) -> usize {
        (self.end().saturating_sub(offset) / size_of::<u16>()).min(self.name.name_length.into())
    }

    /// This entry without what may belong to something else; `None` if there is no such part.
    pub(super) fn without_contested(&self) -> Option<Self> {
        let file = if self.is_file_contested { None } else { self.file };
        let lost_units = self.contested_units;
        (self.is_file_contested || lost_units > 0).then_some(Self { file, lost_units, ..*self })
    }

    /// The part of the name that is not overwritten.
    pub(super) fn surviving_name(&self) -> Text<'_> {
        let bytes = self.name.name.as_bytes();
        Text::from_utf16(&bytes[..bytes.len() - self.lost_units * size_of::<u16>()])
    }

    /// Whether this may be `other`, going by what is left of it.
    pub(super) fn may_be(&self, other: &FileName) -> bool {
        Some(other.parent.into()) == self.parent && self.fits(other)
    }

    /// Whether what is left of the name fits `other`, in whatever directory.
    pub(super) fn fits(&self, other: &FileName) -> bool {
        other.name_length == self.name.name_length
            && other.name.as_bytes().starts_with(self.surviving_name().as_bytes())
    }
}

/// The names in an area, by offset. Of two that overlap, the better is kept.
pub(super) fn names<'a>(area: &Area<'a>, records: u64) -> Vec<Carved<'a>> {
    let start = area.unused.offset();
    let mut found = Vec::<Carved>::new();
    let Some(last_used) = area.unused.iter().rposition(|byte| *byte != 0) else { return found };
    // The parent and all times but the last may lie under the live entries.
    let [.., last_time] = PLACES.times;
    let first = start.saturating_sub(last_time).next_multiple_of(STEP);
    for at in (first..(start + last_used + 1).saturating_sub(FileName::FIXED_SIZE)).step_by(STEP) {
        let Some(new) = candidate(area, at, records) else { continue };
        // Only the part from the last time on is sure to be the entry's own.
        match found.last_mut().filter(|last| at + last_time < last.end()) {
            Some(last) if new.score > last.score => *last = new,
            Some(_) => {}
            None => found.push(new),
        }
    }
    // Padding keeps what was there before, so the end of a name can complete a false reference.
    for index in 1..found.len() {
        let reference = found[index].start.saturating_sub(DirectoryEntry::FIXED_SIZE);
        let shared = found[index - 1].units_from(reference);
        if shared > 0 && found[index].file.is_some() {
            found[index].is_file_contested = true;
            found[index - 1].contested_units = found[index - 1].contested_units.max(shared);
        }
    }
    found
}

fn candidate<'a>(area: &Area<'a>, at: usize, records: u64) -> Option<Carved<'a>> {
    let start = area.unused.offset();
    let end = area.unused.offset() + area.unused.len();
    let name = FileName::decode_if_sound(area.record.get(at..end)?)?;
    if !could_be_name(&name) {
        return None;
    }
    // Whatever wrote over a field of the head wrote over all before it too.
    let own_from = overlays::last_end(area.record, at..at + PLACES.size + STEP)
        .map_or(start, |end| end.max(start));
    let is_reference =
        |reference: &FileReference| reference.sequence != 0 && reference.record < records;
    let parent =
        Some(name.parent).filter(|parent| at >= own_from && is_reference(parent)).map(FileId::from);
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
    for (time, offset) in times.iter_mut().zip(PLACES.times.map(|offset| at + offset)) {
        let is_plausible = offset >= start && PLAUSIBLE_TICKS.contains(&time.0);
        plausible += usize::from(is_plausible);
        // Behind an intact head, an odd time is the file's own.
        if !is_plausible && !is_at_home && !has_header || offset < own_from {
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
    let found = is_believed.then(|| Carved {
        name,
        start: at,
        file: file.map(|(_, entry)| entry.file),
        parent,
        times,
        size: (at + PLACES.size >= own_from).then_some(name.data_size),
        lost_units: 0,
        contested_units: 0,
        is_file_contested: false,
        score,
    })?;
    let overlay = overlays::first_start(area.record, at + FileName::FIXED_SIZE..found.end());
    Some(Carved { contested_units: overlay.map_or(0, |start| found.units_from(start)), ..found })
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
        && name.name.units().all(|unit| unit != 0 && unit != u16::from(b'/'))
}
