//! Finds files whose times were set by a program, where the journal or the log bears witness to it.
//!
//! Windows itself gives a file the creation time of one that has just lost the same name. That is
//! called tunneling, and is not reported.

use crate::fs::file::link_hash;
use crate::fs::file_id::FileId;
use crate::{EventKind, JournalEntry, LogEvent, Volume};
use foldhash::{HashMap, HashSet};
use ntfs_structs::{FileTime, UsnReasons};

const SECOND: u64 = 10_000_000;
/// A witness may be this late, and FAT rounds times by as much.
const TOLERANCE: u64 = 2 * SECOND;
const TUNNEL: u64 = 15 * SECOND;
/// A file that was made this shortly before gets its source's modification time, as every copy does.
const COPYING: u64 = 600 * SECOND;

/// When a file was created.
#[derive(Clone, Copy)]
struct Creation {
    witnessed: FileTime,
    /// The earliest time that it may have inherited by tunneling.
    earliest: FileTime,
}

impl Creation {
    fn at(time: FileTime) -> Self {
        Self { witnessed: time, earliest: time }
    }

    /// Gives both times, if the file's record has one that this does not explain.
    fn contradiction(self, volume: &Volume, file: FileId, witness: &str) -> Option<String> {
        let Self { witnessed, earliest } = self;
        let found = volume.file(file.record).ok()?;
        let stated = found.parse_attributes().standard?.created;
        let is_same_file = FileId::of_record(file.record, &found.record()) == file;
        let explained =
            earliest.0.saturating_sub(TOLERANCE)..=witnessed.0.saturating_add(TOLERANCE);
        (is_same_file && !explained.contains(&stated.0)).then(|| {
            format!(
                "{witness} shows it created at {witnessed}, but $STANDARD_INFORMATION says {stated}"
            )
        })
    }
}

/// The record of a journal that has changed the basic information of a new file.
pub(crate) struct TimesSet {
    pub file: FileId,
    pub usn: u64,
    pub time: FileTime,
    pub path: String,
}

/// Follows the records of a journal.
#[derive(Default)]
pub(crate) struct JournalWitness {
    /// The files whose creation it has seen, each with the first change that may have set times.
    created: HashMap<FileId, (Creation, Option<TimesSet>)>,
    /// For the last few names that were lost: when, and the creation of their files if it is known.
    vacated: HashMap<u64, (FileTime, Option<Creation>)>,
    vacated_limit: usize,
}

impl JournalWitness {
    /// `new_reasons` are those that the record adds.
    pub(crate) fn add(&mut self, entry: &JournalEntry, new_reasons: UsnReasons) {
        let record = &entry.record;
        // An entry has a path only if there is a $MFT, and that is of the journal's volume.
        let (Some(path), Some(time), Some(name)) = (&entry.path, record.time, record.name) else {
            return;
        };
        let file = FileId::from(record.file);
        let name = link_hash(0, record.parent.into(), name);
        let is_recent = |then: FileTime| then.0.abs_diff(time.0) <= TUNNEL;
        let has = |reason| new_reasons.contains(reason);
        if has(UsnReasons::FILE_CREATE) {
            self.created.insert(file, (Creation::at(time), None));
        }
        if (has(UsnReasons::FILE_CREATE) || has(UsnReasons::RENAME_NEW_NAME))
            && let Some((_, before)) = self.vacated.get(&name).filter(|(then, _)| is_recent(*then))
        {
            match (before, self.created.get_mut(&file)) {
                (Some(before), Some((own, _))) => own.earliest = own.earliest.min(before.earliest),
                _ => _ = self.created.remove(&file),
            }
        }
        if has(UsnReasons::FILE_DELETE) || has(UsnReasons::RENAME_OLD_NAME) {
            if self.vacated.len() >= self.vacated_limit {
                self.vacated.retain(|_, (then, _)| is_recent(*then));
                self.vacated_limit = 2 * self.vacated.len() + 64;
            }
            let creation = self.created.get(&file).map(|(creation, _)| *creation);
            self.vacated.insert(name, (time, creation));
        }
        if has(UsnReasons::FILE_DELETE) {
            self.created.remove(&file);
        }
        if has(UsnReasons::BASIC_INFO_CHANGE)
            && let Some((_, change @ None)) = self.created.get_mut(&file)
        {
            let path = entry.path_at_time.as_ref().map_or(path, |(path, _)| path).clone();
            *change = Some(TimesSet { file, usn: record.usn, time, path });
        }
    }

    /// The changes that have left another creation time, each with both times.
    pub(crate) fn finish(self, volume: Option<&Volume>) -> Vec<(TimesSet, String)> {
        let with_times = |(creation, change): (Creation, Option<TimesSet>)| {
            let change = change?;
            let both = creation.contradiction(volume?, change.file, "the journal")?;
            Some((change, both))
        };
        let mut changes = Vec::from_iter(self.created.into_values().filter_map(with_times));
        changes.sort_by_key(|(change, _)| change.usn);
        changes
    }
}

/// For each event that bears witness, by its index: both times.
pub(crate) fn in_log(events: &[LogEvent], volume: Option<&Volume>) -> HashMap<usize, String> {
    let mut found = HashMap::default();
    let mut vacated = HashSet::default();
    // By record: the index of its creation, while nothing else explains its creation time.
    let mut unexplained = HashMap::default();
    let mut created = HashMap::default();
    for (index, event) in events.iter().enumerate() {
        match event.kind {
            EventKind::Created => {
                created.insert(event.record, event.time);
                if !vacated.contains(&event.name) {
                    unexplained.insert(event.record, index);
                }
            }
            EventKind::Deleted => _ = vacated.insert(&event.name),
            EventKind::Renamed => _ = vacated.insert(&event.old_name),
            EventKind::TimesChanged => {
                let near = &events[index.saturating_sub(1)..events.len().min(index + 2)];
                let is_rename = |other: &LogEvent| {
                    other.kind == EventKind::Renamed && other.record == event.record
                };
                let born = created.get(&event.record).copied().flatten();
                let is_copy =
                    |old: FileTime| born.is_some_and(|(born, _)| born.0.abs_diff(old.0) <= COPYING);
                match event.times {
                    [Some((old, new)), ..] => {
                        unexplained.remove(&event.record);
                        if !near.iter().any(is_rename) && old.0.abs_diff(new.0) > TOLERANCE {
                            found.insert(
                                index,
                                format!("$LogFile shows its creation time set from {old} to {new}"),
                            );
                        }
                    }
                    [_, Some((old, new)), ..]
                        if old.0.saturating_sub(new.0) > TOLERANCE && !is_copy(old) =>
                    {
                        found.insert(
                            index,
                            format!(
                                "$LogFile shows its modification time set back from {old} to {new}"
                            ),
                        );
                    }
                    _ => {}
                }
            }
        }
    }
    for (record, index) in unexplained {
        if let (Some(volume), Some(sequence), Some((time, _))) =
            (volume, events[index].sequence, events[index].time)
        {
            let both =
                Creation::at(time).contradiction(volume, FileId { record, sequence }, "$LogFile");
            found.extend(both.map(|both| (index, both)));
        }
    }
    found
}
