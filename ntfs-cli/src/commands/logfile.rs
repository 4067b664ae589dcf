//! `logfile`.

use crate::args::{Format, Logfile};
use crate::failure::{Failure, Outcome, Result};
use crate::table::{Table, columns};
use crate::tree::{self, Section};
use ntfs_volume::structs::{Layout, LogOperation, LogRecord, Node, Role, Value};
use ntfs_volume::{LogEntry, LogEvent, Source};
use std::fmt::Write;

/// A row shows this many bytes of a value without a layout.
const SHOWN_BYTES: usize = 64;

struct Row<'r, 'e> {
    entry: &'e LogEntry<'r>,
    operation: Option<LogOperation<'r>>,
    tree: Option<Node>,
}

columns!(Row<'_, '_>, row, text: [lsn, redo, undo, record, attribute, stream, path, damage], {
    lsn: row.entry.record.header.lsn,
    previous_lsn: Some(row.entry.record.header.previous_lsn).filter(|lsn| *lsn != 0),
    redo: row.operation.map(|own| own.redo.named()),
    undo: row.operation.map(|own| own.undo.named()),
    redo_code: row.operation.map(|own| own.redo.0),
    undo_code: row.operation.map(|own| own.undo.0),
    record: row.entry.file,
    path: row.entry.path.as_ref().map(|(path, _)| path),
    path_source: row.entry.path.as_ref().map(|(_, source)| source.name()),
    kind: row.entry.record.header.kind.named(),
    attribute: row.entry.attribute.map(|(kind, _)| kind.named()),
    stream: row.entry.attribute.map(|(_, name)| name),
    redo_data: row.payload(&["operation.redo_data", "checkpoint"]).as_ref(),
    undo_data: row.payload(&["operation.undo_data"]).as_ref(),
    offset: row.entry.offset,
    found_in: if row.entry.is_in_copy { "copy" } else { "ring" },
    damage: row.entry.damage.as_ref(),
});

impl Row<'_, '_> {
    /// The values below the first of these paths, as `path=value` and joined by `; `.
    fn payload(&self, paths: &[&str]) -> Option<String> {
        let tree = self.tree.as_ref()?;
        let mut text = String::new();
        let leaves = paths.iter().find_map(|path| tree.find(path))?.walk();
        for (path, node) in
            leaves.filter(|(_, node)| node.role == Role::Data && node.value != Value::None)
        {
            let between = if text.is_empty() { "" } else { "; " };
            let equals = if path.is_empty() { "" } else { "=" };
            _ = match &node.value {
                Value::Bytes(bytes) if bytes.len() > SHOWN_BYTES => {
                    write!(
                        text,
                        "{between}{path}{equals}{}… ({} bytes)",
                        Value::Bytes(bytes[..SHOWN_BYTES].to_vec()),
                        bytes.len()
                    )
                }
                value => write!(text, "{between}{path}{equals}{value}"),
            };
        }
        Some(text)
    }
}

columns!(LogEvent, event, text: [lsn, time, event, record, name, old_name, path], {
    lsn: event.lsn,
    event: event.kind.name(),
    record: event.record,
    name: event.name.as_ref(),
    old_name: event.old_name.as_ref(),
    path: event.path.as_ref(),
    time: event.time.map(|(time, _)| time),
    time_source: event.time.map(|(_, source)| source.name()),
    sequence: event.sequence,
    old_path: event.old_path.as_ref(),
    name_source: event.name_source.map(|source| source.name()),
    is_complete: event.is_complete,
    old_created: event.times[0].map(|times| times.0),
    new_created: event.times[0].map(|times| times.1),
    old_modified: event.times[1].map(|times| times.0),
    new_modified: event.times[1].map(|times| times.1),
    old_changed: event.times[2].map(|times| times.0),
    new_changed: event.times[2].map(|times| times.1),
    old_accessed: event.times[3].map(|times| times.0),
    new_accessed: event.times[3].map(|times| times.1),
});

pub(super) fn run(source: &Source, Logfile { lsn, events, view, .. }: &Logfile) -> Result {
    if let Some(lsn) = lsn {
        let section = Section {
            title: format!("log record {lsn}"),
            ..source.inspect_log_record(*lsn)?.into()
        };
        return tree::show(std::iter::once(section), view, source.files());
    }
    if view.format == Format::Html || view.hex || view.hex_offsets || view.essential {
        return Err(Failure::Refused(
            "--format html, --hex, --hex-offsets and --essential are for one record; give its LSN"
                .to_owned(),
        ));
    }
    let open = if *events { Table::of::<LogEvent> } else { Table::of::<Row> };
    let mut table = open(view.format, &view.output, source.files())?;
    if *events {
        source.log_events(|event| table.push(event))?
    } else {
        source.log_records(|entry| {
            let operation = entry.record.operation.map(|operation| operation.salvage().0);
            let has_payload = operation.is_none_or(|own| own.redo_data.or(own.undo_data).is_some());
            let tree = (has_payload && view.format != Format::Text)
                .then(|| LogRecord::inspect(entry.bytes).root);
            table.push(&Row { entry, operation, tree })
        })?
    }
    table.finish().map(|()| Outcome::Done)
}
