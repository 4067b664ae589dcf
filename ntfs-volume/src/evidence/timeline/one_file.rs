//! Tells which file a timeline is to follow, and which events of the log are that file's.

use super::events::normal_path;
use crate::fs::file_id::FileId;
use crate::fs::source::SystemFile;
use crate::{
    Diagnostic, DiagnosticKind, Error, EventKind, LogEvent, NameSource, Result, Source, Volume,
};
use foldhash::HashMap;
use std::collections::BTreeSet;

const NAMED_FILES: usize = 10;

impl Source {
    /// `file` is `RECORD-SEQUENCE`, a record, or any path that the file has had.
    pub(super) fn file_to_follow(&self, file: &str) -> Result<FileId> {
        if let Some((record, sequence)) = file.split_once('-')
            && let (Ok(record), Ok(sequence)) = (record.parse(), sequence.parse())
        {
            return Ok(FileId { record, sequence });
        }
        let in_mft = self.volume_for_paths().map(|volume| volume.find_with_deleted(file));
        if let Some(Ok(found)) = &in_mft {
            let id = FileId::of_record(found.number(), &found.record());
            let mut others = self.files_once_named(file);
            others.remove(&id);
            if !others.is_empty() {
                let message = format!(
                    "this follows {}; other files have been {file} too: {}",
                    names(&[id].into()),
                    names(&others)
                );
                self.warnings().report(Diagnostic::warning(DiagnosticKind::Hint, message));
            }
            return Ok(id);
        }
        let ids = self.files_once_named(file);
        match (ids.first(), ids.len(), in_mft) {
            (Some(only), 1, _) => Ok(*only),
            (None, _, Some(Err(error))) => Err(error),
            (None, ..) => {
                Err(Error::not_found(format_args!("no record of the source names {file}")))
            }
            (_, count, _) => Err(Error::not_found(format_args!(
                "{count} files have been {file}; give one by its record and sequence number: {}",
                names(&ids)
            ))),
        }
    }

    /// What keeps the journal or the log from being read is reported when its events are collected.
    fn files_once_named(&self, file: &str) -> BTreeSet<FileId> {
        let number = file.parse::<u64>().ok();
        let wanted = normal_path(file);
        let is_named = |path: Option<&String>| path.is_some_and(|path| normal_path(path) == wanted);
        let mut ids = BTreeSet::new();
        if self.may_have(SystemFile::Journal) {
            _ = self.journal(|entry| {
                let path = entry.path_at_time.as_ref().map(|(path, _)| path);
                // Without its path, a file goes by its name.
                let name =
                    entry.record.name.filter(|_| path.is_none()).map(|name| name.to_string());
                let paths = [path, entry.partial_path.as_ref(), name.as_ref()];
                if number == Some(entry.record.file.record) || paths.into_iter().any(is_named) {
                    ids.insert(entry.record.file.into());
                }
                Ok(())
            });
        }
        if self.may_have(SystemFile::LogFile) {
            _ = self.log_events(|event| {
                let path = event.path.as_ref().or(event.name.as_ref());
                let old_path = event.old_path.as_ref().or(event.old_name.as_ref());
                if number == Some(event.record) || is_named(path) || is_named(old_path) {
                    ids.extend(
                        event.sequence.map(|sequence| FileId { record: event.record, sequence }),
                    );
                }
                Ok(())
            });
        }
        ids
    }
}

/// The first few, as `RECORD-SEQUENCE`.
fn names(ids: &BTreeSet<FileId>) -> String {
    let names = ids.iter().take(NAMED_FILES).map(|id| format!("{}-{}", id.record, id.sequence));
    Vec::from_iter(names).join(", ")
}

/// A change of times names only a record. Its file is that of the events around it, or else the
/// one that has given it its name.
pub(super) fn fill_in_sequences(events: &mut [LogEvent], volume: Option<&Volume>) {
    let mut known = HashMap::default();
    let carry = |event: &mut LogEvent, end: EventKind, known: &mut HashMap<u64, u16>| {
        event.sequence = event.sequence.or(known.get(&event.record).copied());
        match event.sequence {
            Some(sequence) if event.kind != end => _ = known.insert(event.record, sequence),
            _ => _ = known.remove(&event.record),
        }
    };
    events.iter_mut().for_each(|event| carry(event, EventKind::Deleted, &mut known));
    known.clear();
    events.iter_mut().rev().for_each(|event| carry(event, EventKind::Created, &mut known));
    for event in events.iter_mut().filter(|event| event.sequence.is_none()) {
        if event.name_source == Some(NameSource::Mft)
            && let Some(Ok(file)) = volume.map(|volume| volume.file(event.record))
        {
            event.sequence = Some(FileId::of_record(event.record, &file.record()).sequence);
        }
    }
}
