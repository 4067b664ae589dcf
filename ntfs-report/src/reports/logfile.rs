//! The records of $LogFile, and the events that they show.

use super::{Progress, Report, Summary, map_owned, write_in_background};
use crate::FormatOptions;
use crate::table::cell::Word;
use crate::table::{Heading, columns};
use ntfs_volume::structs::{Inspect, Node, Role, Value};
use ntfs_volume::{LogEntry, LogEvent, Result, Source};
use std::fmt::Write as _;
use std::io::Write;

/// A row shows this many bytes of a value without a layout.
const SHOWN_BYTES: usize = 64;

columns!(LogEntry<'_>, entry, text: [lsn, redo, undo, record, attribute, stream, path, damage], {
    /// The log sequence number of this record.
    lsn: Integer = entry.record.header.lsn,
    /// The record before it in its transaction.
    previous_lsn: Integer = Some(entry.record.header.previous_lsn).filter(|lsn| *lsn != 0),
    /// The operation that does the change.
    redo: Text = entry.operation.map(|operation| operation.redo.named()),
    /// The operation that takes it back.
    undo: Text = entry.operation.map(|operation| operation.undo.named()),
    /// The number of the redo operation.
    redo_code: Integer = entry.operation.map(|operation| operation.redo.0),
    /// The number of the undo operation.
    undo_code: Integer = entry.operation.map(|operation| operation.undo.0),
    /// The MFT entry that it changes, or whose attribute it changes.
    record: Integer = entry.file,
    /// That file's path at the time.
    path: Text = entry.path.as_ref().map(|(path, _)| path),
    /// Where the name in that path is from: event or mft.
    path_source: Text = entry.path.as_ref().map(|(_, source)| Word(source.name())),
    /// Either operation or checkpoint.
    kind: Text = entry.record.header.kind.named(),
    /// The type of the non-resident attribute that it changes.
    attribute: Text = entry.attribute.map(|(kind, _)| kind.named()),
    /// The name of that attribute.
    stream: Text = entry.attribute.map(|(_, name)| name),
    /// The payload of the redo operation or the checkpoint, as field=value.
    redo_data: Text = redo_data(entry).as_ref(),
    /// The payload of the undo operation, as field=value.
    undo_data: Text = entry.operation.and_then(|operation| payload(operation.undo_data)).as_ref(),
    /// Where its header lies in the log.
    offset: Integer = entry.offset,
    /// Either ring, or copy for a tail page or a fast page.
    found_in: Text = Word(if entry.is_in_copy { "copy" } else { "ring" }),
    /// What is wrong with it, or that its later pages are overwritten.
    damage: Text = entry.damage.as_ref(),
});

fn redo_data(entry: &LogEntry) -> Option<String> {
    match entry.operation {
        Some(operation) => payload(operation.redo_data),
        None => payload(entry.record.checkpoint),
    }
}

/// The stored values of a payload in the order of their bytes, as `path=value` and joined by `; `.
/// This is the only decode of the payload that its row needs.
fn payload(data: Option<impl Inspect>) -> Option<String> {
    let mut tree = data?.tree();
    sort_by_offset(&mut tree);
    let mut text = String::new();
    for (path, node) in tree.walk() {
        if node.role != Role::Data || node.value == Value::None {
            continue;
        }
        let between = if text.is_empty() { "" } else { "; " };
        let equals = if path.is_empty() { "" } else { "=" };
        _ = match &node.value {
            Value::Bytes(bytes) if bytes.len() > SHOWN_BYTES => {
                let start = Value::Bytes(bytes[..SHOWN_BYTES].to_vec());
                write!(text, "{between}{path}{equals}{start}… ({} bytes)", bytes.len())
            }
            value => write!(text, "{between}{path}{equals}{value}"),
        };
    }
    Some(text)
}

fn sort_by_offset(node: &mut Node) {
    node.children.sort_by_key(|child| child.range.start);
    node.children.iter_mut().for_each(sort_by_offset);
}

/// The records of $LogFile, in the order of their LSNs.
pub struct LogRecords<'s> {
    source: &'s Source,
}

impl<'s> LogRecords<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source) -> Self {
        Self { source }
    }
}

impl Report for LogRecords<'_> {
    type Row<'r> = LogEntry<'r>;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<LogEntry>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        self.source.iter_log_records(map)
    }

    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        _: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        write_in_background(self, out, options)
    }
}

columns!(LogEvent, event, text: [lsn, time, event, record, name, old_name, path], {
    /// The log record that does it.
    lsn: Integer = event.lsn,
    /// One of created, deleted, renamed and times_changed.
    event: Text = Word(event.kind.name()),
    /// The file's MFT entry.
    record: Integer = event.record,
    /// Its name; for a rename, the new one.
    name: Text = event.name.as_ref(),
    /// Its name before a rename.
    old_name: Text = event.old_name.as_ref(),
    /// Its path at the time.
    path: Text = event.path.as_ref(),
    /// When it happened, if its transaction shows that.
    time: Time = event.time.map(|(time, _)| time),
    /// Where the time is from: journal_record, or si_changed, which a program can choose.
    time_source: Text = event.time.map(|(_, source)| Word(source.name())),
    /// The file's sequence number, if the transaction shows it.
    sequence: Integer = event.sequence,
    /// Its path before a rename.
    old_path: Text = event.old_path.as_ref(),
    /// Where the name is from: transaction, event or mft.
    name_source: Text = event.name_source.map(|source| Word(source.name())),
    /// False if the end of its transaction is not in the log.
    is_complete: Bool = event.is_complete,
    /// The creation time before, if it changed.
    old_created: Time = event.times[0].map(|times| times.0),
    /// The creation time afterwards.
    new_created: Time = event.times[0].map(|times| times.1),
    /// The modification time before, if it changed.
    old_modified: Time = event.times[1].map(|times| times.0),
    /// The modification time afterwards.
    new_modified: Time = event.times[1].map(|times| times.1),
    /// The time of the last change to the record before, if it changed.
    old_changed: Time = event.times[2].map(|times| times.0),
    /// The time of the last change to the record afterwards.
    new_changed: Time = event.times[2].map(|times| times.1),
    /// The access time before, if it changed.
    old_accessed: Time = event.times[3].map(|times| times.0),
    /// The access time afterwards.
    new_accessed: Time = event.times[3].map(|times| times.1),
    /// If it has no time: that of the last dated event before it.
    not_before: Time = event.not_before,
    /// If it has no time: that of the first dated event behind it.
    not_after: Time = event.not_after,
});

/// The creations, deletions, renames and changed times that the transactions in $LogFile show.
pub struct LogEvents<'s> {
    source: &'s Source,
}

impl<'s> LogEvents<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source) -> Self {
        Self { source }
    }
}

impl Report for LogEvents<'_> {
    type Row<'r> = LogEvent;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<LogEvent>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.source.iter_log_events()?, map))
    }

    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        _: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        write_in_background(self, out, options)
    }
}
