//! Encodes cells as CSV, JSON, or tab-separated text for the aligner.

use super::{Cell, Heading};
use crate::args::Format;
use crate::output::{printable, push_json_string};
use ntfs_volume::structs::{DosTime, FileTime, Value};
use std::io::Write;

#[derive(Clone)]
pub(crate) struct Encoder {
    pub format: Format,
    /// For JSON: what goes before each column's value.
    keys: Vec<Vec<u8>>,
    /// Whether a CSV cell that looks like a formula gets a `'`.
    guards_formulas: bool,
    is_terminal: bool,
    /// For text: the columns that are not shown, and so need not be written.
    is_hidden: Vec<bool>,
}

/// One row, while its cells are added.
pub(crate) struct Row<'r> {
    encoder: &'r Encoder,
    out: &'r mut Vec<u8>,
    is_json: bool,
    separator: u8,
    column: usize,
    /// The first and the last time that were written, and where. Most of a file's eight times
    /// equal one of these.
    known_times: [(FileTime, usize, usize); 2],
}

impl Encoder {
    pub(super) fn new(
        format: Format,
        Heading { names, shown }: Heading,
        guards_formulas: bool,
        is_terminal: bool,
    ) -> Self {
        let key = |(column, name)| {
            format!("{}\"{name}\":", if column == 0 { '{' } else { ',' }).into_bytes()
        };
        Self {
            format,
            keys: names.iter().enumerate().map(key).collect(),
            guards_formulas,
            is_terminal,
            is_hidden: (names.iter().filter(|_| format == Format::Text && !shown.is_empty()))
                .map(|name| !shown.contains(name))
                .collect(),
        }
    }

    #[inline(always)]
    pub(crate) fn row(&self, out: &mut Vec<u8>, cells: impl FnOnce(&mut Row)) {
        if self.format == Format::Json {
            out.extend_from_slice(b",\n");
        }
        let is_json = matches!(self.format, Format::Json | Format::Jsonl);
        let separator = if self.format == Format::Csv { b',' } else { b'\t' };
        cells(&mut Row {
            encoder: self,
            out,
            is_json,
            separator,
            column: 0,
            known_times: Default::default(),
        });
        match self.format {
            Format::Json => out.push(b'}'),
            Format::Jsonl => out.extend_from_slice(b"}\n"),
            _ => out.push(b'\n'),
        }
    }
}

impl Row<'_> {
    #[inline(always)]
    pub(crate) fn cell<'c>(&mut self, cell: impl Into<Cell<'c>>) {
        if self.is_json {
            self.out.extend_from_slice(&self.encoder.keys[self.column]);
        } else if self.column > 0 {
            self.out.push(self.separator);
        }
        self.column += 1;
        if self.encoder.is_hidden.get(self.column - 1) == Some(&true) {
            return;
        }
        match cell.into() {
            Cell::Null if self.is_json => self.out.extend_from_slice(b"null"),
            Cell::Null => {}
            Cell::Bool(true) => self.out.extend_from_slice(b"true"),
            Cell::Bool(false) => self.out.extend_from_slice(b"false"),
            Cell::Number(number) => push_number(number, self.out),
            // Quotes set empty text apart from null. They also show a reader that guesses the
            // dialect from the first rows, as DuckDB does, that later cells may be quoted.
            Cell::Text("") if self.encoder.format != Format::Text => {
                self.out.extend_from_slice(b"\"\"")
            }
            Cell::Text(text) => self.text(text),
            Cell::Time(time) => self.time(time),
            Cell::Flags(flags) => self.list(flags.names()),
            Cell::Words(words) => self.list(words),
            other => self.rare(other),
        }
    }

    fn rare(&mut self, cell: Cell) {
        match cell {
            Cell::Stored(text) => self.text(&text.to_string()),
            Cell::Guid(guid) => self.text(&guid.to_string()),
            Cell::Enum(value) => self.text(&value.name()),
            Cell::Value(value) if self.is_json => push_json_value(value, self.out),
            Cell::Value(value) => _ = write!(self.out, "{value}"),
            _ => {}
        }
    }

    #[inline]
    fn time(&mut self, time: FileTime) {
        if let Some(&(_, start, end)) = self.known_times.iter().find(|(known, ..)| *known == time) {
            return self.out.extend_from_within(start..end);
        }
        let (start, quote) = (self.out.len(), self.is_json.then_some(b'"'));
        self.out.extend(quote);
        time.append_to(self.out);
        self.out.extend(quote);
        self.known_times[usize::from(self.known_times[0].0.is_set())] =
            (time, start, self.out.len());
    }

    #[inline]
    fn list(&mut self, names: impl Iterator<Item = impl AsRef<str>>) {
        if self.is_json {
            return push_json_list(names, self.out);
        }
        for (index, name) in names.enumerate() {
            self.out.extend((index > 0).then_some(b'|'));
            self.out.extend_from_slice(name.as_ref().as_bytes());
        }
    }

    #[inline]
    fn text(&mut self, text: &str) {
        match self.encoder.format {
            Format::Csv if self.encoder.is_terminal => self.csv_text(&printable(text)),
            Format::Csv => self.csv_text(text),
            Format::Json | Format::Jsonl => push_json_string(text, self.out),
            _ => self.out.extend_from_slice(printable(text).as_bytes()),
        }
    }

    #[inline]
    fn csv_text(&mut self, text: &str) {
        let is_formula =
            self.encoder.guards_formulas && text.starts_with(['=', '+', '-', '@', '\t', '\r']);
        let needs_quotes = text
            .bytes()
            .fold(false, |found, byte| found | matches!(byte, b',' | b'"' | b'\n' | b'\r'));
        if !is_formula && !needs_quotes {
            return self.out.extend_from_slice(text.as_bytes());
        }
        let (quote, guard) =
            (if needs_quotes { "\"" } else { "" }, if is_formula { "'" } else { "" });
        _ = write!(self.out, "{quote}{guard}{}{quote}", text.replace('"', "\"\""));
    }
}

#[inline(always)]
pub(super) fn push_number(number: u64, out: &mut Vec<u8>) {
    match u8::try_from(number) {
        Ok(digit @ 0..10) => out.push(b'0' + digit),
        _ => out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes()),
    }
}

/// The names come from schemas, so they need no escapes.
#[inline]
fn push_json_list(names: impl Iterator<Item = impl AsRef<str>>, out: &mut Vec<u8>) {
    out.push(b'[');
    for (index, name) in names.enumerate() {
        out.extend_from_slice(if index > 0 { b",\"" } else { b"\"" });
        out.extend_from_slice(name.as_ref().as_bytes());
        out.push(b'"');
    }
    out.push(b']');
}

pub(crate) fn push_json_value(value: &Value, out: &mut Vec<u8>) {
    match value {
        Value::None | Value::Time(FileTime(0)) | Value::DosTime(DosTime(0)) => {
            out.extend_from_slice(b"null")
        }
        Value::Bool(_) | Value::Unsigned(_) | Value::Signed(_) => _ = write!(out, "{value}"),
        Value::Float(number) if number.get().is_finite() => _ = write!(out, "{number}"),
        Value::Flags(flags) => push_json_list(flags.names(), out),
        Value::Parts(parts) => {
            for (index, (name, part)) in parts.iter().enumerate() {
                _ = write!(out, "{}\"{name}\":", if index == 0 { '{' } else { ',' });
                push_json_value(part, out);
            }
            out.push(b'}');
        }
        _ => push_json_string(&value.to_string(), out),
    }
}
