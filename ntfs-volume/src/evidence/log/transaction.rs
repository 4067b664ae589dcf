//! What the operations of one transaction do to file records, without their bytes.

use super::geometry::Geometry;
use crate::fs::file::ParsedAttributes;
use crate::fs::file_id::FileId;
use crate::fs::mft::RecordState;
use crate::fs::paths::Link;
use crate::fs::system::is_plausible;
use ntfs_structs::{
    AttributeValue, FileAttributes, FileName, FileTime, Lazy, LogCode, LogOperation, LogPayload,
    LoggedEntry, LoggedTimes, Namespace, RecordFlags, UsnReasons,
};

/// No transaction of Windows comes near this; what lies behind it in a hostile one is left out.
const MAX_STEPS: usize = 4096;

#[derive(Clone)]
pub(super) struct Name {
    pub link: Link,
    pub is_short: bool,
    pub is_directory: bool,
}

/// Created, modified, changed and accessed.
pub(super) type Times = [Option<FileTime>; 4];

pub(super) enum Change {
    /// The record is taken; its image follows.
    Reserved,
    Written {
        sequence: u16,
        is_base: bool,
        is_directory: bool,
        names: Vec<Name>,
        changed: Option<FileTime>,
    },
    Freed {
        sequence: Option<u16>,
        is_directory: bool,
    },
    NameAdded(Name),
    NameRemoved(Name),
    /// These two are about the file that the entry names.
    EntryAdded(Name, u16),
    EntryRemoved(Name, u16),
    Times {
        old: Times,
        new: Times,
    },
    Journal(UsnReasons, FileTime),
}

pub(super) struct Step {
    pub lsn: u64,
    pub record: u64,
    pub change: Change,
}

#[derive(Default)]
pub(super) struct Transaction {
    pub first_lsn: u64,
    pub steps: Vec<Step>,
    pub is_undone: bool,
    pub has_end: bool,
}

impl From<&FileName<'_>> for Name {
    fn from(name: &FileName) -> Self {
        let is_directory = name.attributes.contains(FileAttributes::HAS_NAME_INDEX);
        Self {
            link: Link::new(name.parent, name.name),
            is_short: name.namespace == Namespace::DOS,
            is_directory,
        }
    }
}

fn payload<'a>(data: Option<Lazy<'a, LogPayload<'a>>>) -> Option<LogPayload<'a>> {
    data?.get().ok()
}

fn name_in(payload: Option<LogPayload>) -> Option<Name> {
    let LogPayload::Attribute(attribute) = payload? else { return None };
    let AttributeValue::FileName(name) = attribute.value?.get().ok()? else { return None };
    Some((&name).into())
}

fn entry_in(payload: Option<LogPayload>) -> Option<(FileId, Name)> {
    let LogPayload::LoggedIndexEntry(logged) = payload? else { return None };
    let LoggedEntry::DirectoryEntry(entry) = logged.entry?.get().ok()? else { return None };
    Some((entry.file.into(), (&entry.key?.get().ok()?).into()))
}

fn times_in(payload: Option<LogPayload>) -> Option<Times> {
    let LogPayload::LoggedTimes(LoggedTimes { created, modified, changed, accessed, .. }) =
        payload?
    else {
        return None;
    };
    Some([created, modified, changed, accessed])
}

impl Transaction {
    pub(super) fn add(&mut self, lsn: u64, operation: &LogOperation, geometry: Geometry) {
        // Behind the growth of the $MFT comes a compensation that does nothing, and work goes on.
        self.is_undone |= operation.undo == LogCode::COMPENSATION
            && operation.redo != LogCode::NOOP
            && operation.target != ntfs_structs::LogTarget::NONE;
        self.has_end |= operation.redo == LogCode::FORGET_TRANSACTION;
        let redo = || payload(operation.redo_data);
        let undo = || payload(operation.undo_data);
        let mut push = |record: Option<u64>, change: Option<Change>| {
            if let (Some(record), Some(change)) = (record, change)
                && self.steps.len() < MAX_STEPS
            {
                self.steps.push(Step { lsn, record, change });
            }
        };
        let mut push_entry = |entry: Option<(FileId, Name)>, change: fn(Name, u16) -> Change| {
            entry.into_iter().for_each(|(file, name)| {
                push(Some(file.record), Some(change(name, file.sequence)))
            });
        };
        let change = match (operation.redo, operation.undo) {
            (LogCode::ADD_INDEX_ENTRY_ROOT | LogCode::ADD_INDEX_ENTRY_ALLOCATION, _) => {
                return push_entry(entry_in(redo()), Change::EntryAdded);
            }
            (LogCode::DELETE_INDEX_ENTRY_ROOT | LogCode::DELETE_INDEX_ENTRY_ALLOCATION, _) => {
                return push_entry(entry_in(undo()), Change::EntryRemoved);
            }
            (LogCode::UPDATE_NONRESIDENT_VALUE, _) => {
                let Some(LogPayload::LoggedContent(content)) = redo() else { return };
                for record in content
                    .journal
                    .iter()
                    .flat_map(|list| list.iter())
                    .flatten()
                    .filter(is_plausible)
                {
                    push(
                        Some(record.file.record),
                        record.time.map(|time| Change::Journal(record.reasons, time)),
                    );
                }
                return;
            }
            (LogCode::NOOP, LogCode::DEALLOCATE_FILE_RECORD) => Some(Change::Reserved),
            (LogCode::INITIALIZE_FILE_RECORD, LogCode::NOOP) => written(redo()),
            (LogCode::DEALLOCATE_FILE_RECORD, _) => Some(match undo() {
                Some(LogPayload::LoggedRecordStart(start)) => Change::Freed {
                    sequence: start.sequence,
                    is_directory: start
                        .flags
                        .is_some_and(|flags| flags.contains(RecordFlags::DIRECTORY)),
                },
                _ => Change::Freed { sequence: None, is_directory: false },
            }),
            (LogCode::CREATE_ATTRIBUTE, _) => name_in(redo()).map(Change::NameAdded),
            (LogCode::DELETE_ATTRIBUTE, _) => name_in(undo()).map(Change::NameRemoved),
            (LogCode::UPDATE_RESIDENT_VALUE, _) => {
                times_in(undo()).zip(times_in(redo())).map(|(old, new)| Change::Times { old, new })
            }
            _ => None,
        };
        push(geometry.record_of(operation), change);
    }
}

fn written(payload: Option<LogPayload>) -> Option<Change> {
    let LogPayload::LoggedFileRecord(image) = payload? else { return None };
    let record = image.record.get().ok().filter(|record| record.in_use())?;
    let mut parsed = ParsedAttributes::default();
    parsed.add(0, &record, Vec::new());
    Some(Change::Written {
        sequence: record.sequence,
        is_base: !record.is_extension(),
        is_directory: record.is_directory(),
        names: parsed.names.iter().map(Name::from).collect(),
        changed: parsed.standard.map(|standard| standard.changed),
    })
}
