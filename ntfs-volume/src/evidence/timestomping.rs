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

/// Says so if the file's record has another creation time than the witness.
fn other_creation(
    volume: &Volume,
    file: FileId,
    witnessed: FileTime,
    witness: &str,
) -> Option<String> {
    let found = volume.file(file.record).ok()?;
    let stated = found.parse_attributes().standard?.created;
    let is_same_file = FileId::of_record(file.record, &found.record()) == file;
    (is_same_file && stated.0.abs_diff(witnessed.0) > TOLERANCE).then(|| {
        format!(
            "{witness} shows it created at {witnessed}, but $STANDARD_INFORMATION says {stated}"
        )
    })
}

/// The record of a journal that has changed the basic information of a new file.
pub(crate) struct TimesSet {
    pub file: FileId,
    pub usn: u64,
    pub time: FileTime,
    pub path: String,
    created: FileTime,
}

/// Follows the records of a journal.
#[derive(Default)]
pub(crate) struct JournalWitness {
    /// The files whose creation it has seen, and not yet a change of their times.
    created: HashMap<FileId, FileTime>,
    changed: HashMap<FileId, TimesSet>,
    /// When each name was lost, for the last few.
    vacated: HashMap<u64, FileTime>,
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
        let is_recent = |then: &FileTime| then.0.abs_diff(time.0) <= TUNNEL;
        let has = |reason| new_reasons.contains(reason);
        if has(UsnReasons::FILE_CREATE) {
            self.created.insert(file, time);
        }
        let gets_name = has(UsnReasons::FILE_CREATE) || has(UsnReasons::RENAME_NEW_NAME);
        let may_tunnel = gets_name && self.vacated.get(&name).is_some_and(is_recent);
        if has(UsnReasons::FILE_DELETE) || may_tunnel {
            self.created.remove(&file);
            self.changed.remove(&file);
        }
        if has(UsnReasons::FILE_DELETE) || has(UsnReasons::RENAME_OLD_NAME) {
            if self.vacated.len() >= self.vacated_limit {
                self.vacated.retain(|_, then| is_recent(then));
                self.vacated_limit = 2 * self.vacated.len() + 64;
            }
            self.vacated.insert(name, time);
        }
        if has(UsnReasons::BASIC_INFO_CHANGE)
            && let Some(created) = self.created.remove(&file)
        {
            let path = entry.path_at_time.as_ref().map_or(path, |(path, _)| path).clone();
            self.changed.insert(file, TimesSet { file, usn: record.usn, time, path, created });
        }
    }

    /// The changes that have left another creation time, each with both times.
    pub(crate) fn finish(self, volume: Option<&Volume>) -> Vec<(TimesSet, String)> {
        let mut changes = Vec::from_iter(self.changed.into_values());
        changes.sort_by_key(|change| change.usn);
        let with_times = |change: TimesSet| {
            let both = other_creation(volume?, change.file, change.created, "the journal")?;
            Some((change, both))
        };
        changes.into_iter().filter_map(with_times).collect()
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
            let both = other_creation(volume, FileId { record, sequence }, time, "$LogFile");
            found.extend(both.map(|both| (index, both)));
        }
    }
    found
}
