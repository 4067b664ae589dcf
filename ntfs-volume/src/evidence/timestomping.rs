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

/// Follows the records of a journal.
pub(crate) struct JournalWitness<'v> {
    volume: Option<&'v Volume>,
    /// The files whose creation it has seen, and not yet a change of their times.
    created: HashMap<FileId, FileTime>,
    /// When each name was lost, for the last few.
    vacated: HashMap<u64, FileTime>,
    vacated_limit: usize,
}

impl<'v> JournalWitness<'v> {
    pub(crate) fn new(volume: Option<&'v Volume>) -> Self {
        Self { volume, created: HashMap::default(), vacated: HashMap::default(), vacated_limit: 0 }
    }

    /// Gives both times, if this record is the one that has set a new file's creation time.
    /// `new_reasons` are those that the record adds.
    pub(crate) fn add(&mut self, entry: &JournalEntry, new_reasons: UsnReasons) -> Option<String> {
        // An entry has a path only if the $MFT is of the journal's volume.
        let volume = self.volume.filter(|_| entry.path.is_some())?;
        let record = &entry.record;
        let file = FileId::from(record.file);
        let time = record.time?;
        let name = link_hash(0, record.parent.into(), record.name?);
        let is_recent = |then: &FileTime| then.0.abs_diff(time.0) <= TUNNEL;
        let has = |reason| new_reasons.contains(reason);
        if has(UsnReasons::FILE_CREATE) {
            self.created.insert(file, time);
        }
        let gets_name = has(UsnReasons::FILE_CREATE) || has(UsnReasons::RENAME_NEW_NAME);
        if has(UsnReasons::FILE_DELETE)
            || gets_name && self.vacated.get(&name).is_some_and(is_recent)
        {
            self.created.remove(&file);
        }
        if has(UsnReasons::FILE_DELETE) || has(UsnReasons::RENAME_OLD_NAME) {
            if self.vacated.len() >= self.vacated_limit {
                self.vacated.retain(|_, then| is_recent(then));
                self.vacated_limit = 2 * self.vacated.len() + 64;
            }
            self.vacated.insert(name, time);
        }
        if !has(UsnReasons::BASIC_INFO_CHANGE) {
            return None;
        }
        let created = self.created.remove(&file)?;
        // A later rename may have tunneled, which only the file's present name can rule out.
        let now = volume.metadata(file.record).ok()?;
        now.named(record.parent.into(), record.name?)?;
        other_creation(volume, file, created, "the journal")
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
