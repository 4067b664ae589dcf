//! Encodes cells as CSV, JSON, or tab-separated text for the aligner.

use super::number::push_number;
use super::{Cell, Columns, Heading};
use crate::args::Format;
use crate::output::{has_byte, printable, push_json_string};
use ntfs_volume::structs::{DosTime, FileTime, Value};
use std::cell::RefCell;
use std::io::Write;

/// The length of a time up to the year 9999.
const TIME_LENGTH: usize = 28;

#[derive(Clone)]
pub(crate) struct Encoder {
    pub format: Format,
    /// For JSON: what goes before each column's value.
    keys: Vec<Vec<u8>>,
    /// Whether a CSV cell that looks like a formula gets a `'`.
    guards_formulas: bool,
    pub(super) is_terminal: bool,
    /// For text: a bit for each column that is not shown, and so is left out.
    hidden: u64,
}

/// One row, while its cells are added. No function that is not inlined gets to see it, so that it
/// stays in registers.
pub(crate) struct Row<'r> {
    encoder: &'r Encoder,
    out: &'r mut Vec<u8>,
    is_json: bool,
    separator: u8,
    hidden: u64,
    column: usize,
    /// The first and the last time that were written, and where. Most of a file's eight times
    /// equal one of these.
    known_times: [(FileTime, usize); 2],
}

impl Encoder {
    pub(super) fn new(
        format: Format,
        heading @ Heading { names, .. }: Heading,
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
            hidden: (names.iter().zip(0..u64::BITS))
                .filter(|(name, _)| !heading.shows(name))
                .fold(0, |bits, (_, column)| bits | 1 << column),
        }
    }

    #[inline(always)]
    pub(crate) fn row(&self, out: &mut Vec<u8>, cells: impl FnOnce(&mut Row)) {
        if self.format == Format::Json {
            out.extend_from_slice(b",\n");
        }
        cells(&mut Row::new(self, out, self.format));
        match self.format {
            Format::Json => out.push(b'}'),
            Format::Jsonl => out.extend_from_slice(b"}\n"),
            _ => end_line(out),
        }
    }

    /// The same with a second copy of the code, which asks nothing about the format.
    #[inline(always)]
    pub(crate) fn row_for_bulk(&self, out: &mut Vec<u8>, row: &impl Columns) {
        if self.format != Format::Csv {
            return self.row(out, |cells| row.cells(cells));
        }
        row.cells(&mut Row::new(self, out, Format::Csv));
        end_line(out);
    }

    fn is_json(&self) -> bool {
        matches!(self.format, Format::Json | Format::Jsonl)
    }

    fn rare(&self, cell: Cell, out: &mut Vec<u8>) {
        thread_local!(static TEXT: RefCell<String> = RefCell::default());
        match cell {
            Cell::Stored(stored) => TEXT.with_borrow_mut(|text| {
                text.clear();
                stored.append_to(text);
                self.text(text, out)
            }),
            Cell::Guid(guid) => self.text(&guid.to_string(), out),
            Cell::Enum(value) => self.text(&value.name(), out),
            Cell::Value(value) if self.is_json() => push_json_value(value, out),
            Cell::Value(value) => _ = write!(out, "{value}"),
            _ => {}
        }
    }

    #[inline]
    fn list(&self, names: impl Iterator<Item = impl AsRef<str>>, out: &mut Vec<u8>) {
        if self.is_json() {
            return push_json_list(names, out);
        }
        for (index, name) in names.enumerate() {
            if index > 0 {
                out.push(b'|');
            }
            out.extend_from_slice(name.as_ref().as_bytes());
        }
    }

    fn text(&self, text: &str, out: &mut Vec<u8>) {
        match self.format {
            Format::Csv if self.is_terminal => self.csv_text(&printable(text), out),
            Format::Csv => self.csv_text(text, out),
            Format::Json | Format::Jsonl => push_json_string(text, out),
            _ => out.extend_from_slice(printable(text).as_bytes()),
        }
    }

    #[inline(always)]
    fn csv_text(&self, text: &str, out: &mut Vec<u8>) {
        let is_formula = self.guards_formulas
            && matches!(text.as_bytes(), [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..]);
        let needs_quotes = has_byte(text, |byte| {
            (byte == b',') | (byte == b'"') | (byte == b'\n') | (byte == b'\r')
        });
        if !is_formula && !needs_quotes {
            return out.extend_from_slice(text.as_bytes());
        }
        let quote = if needs_quotes { "\"" } else { "" };
        let guard = if is_formula { "'" } else { "" };
        _ = write!(out, "{quote}{guard}{}{quote}", text.replace('"', "\"\""));
    }
}

/// In place of the last separator.
#[inline(always)]
fn end_line(out: &mut [u8]) {
    out.last_mut().into_iter().for_each(|last| *last = b'\n');
}

impl<'r> Row<'r> {
    #[inline(always)]
    fn new(encoder: &'r Encoder, out: &'r mut Vec<u8>, format: Format) -> Self {
        Self {
            encoder,
            out,
            is_json: matches!(format, Format::Json | Format::Jsonl),
            separator: if format == Format::Csv { b',' } else { b'\t' },
            hidden: if format == Format::Text { encoder.hidden } else { 0 },
            column: 0,
            known_times: Default::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn cell<'c>(&mut self, cell: impl Into<Cell<'c>>) {
        let encoder = self.encoder;
        let column = self.column;
        let is_hidden = self.hidden & 1 == 1;
        self.column = column + 1;
        self.hidden = self.hidden >> 1;
        if is_hidden {
            return;
        }
        if self.is_json {
            self.out.extend_from_slice(&encoder.keys[column]);
        }
        match cell.into() {
            Cell::Null if self.is_json => self.out.extend_from_slice(b"null"),
            Cell::Null => {}
            Cell::Bool(true) => self.out.extend_from_slice(b"true"),
            Cell::Bool(false) => self.out.extend_from_slice(b"false"),
            Cell::Number(number) => push_number(number, self.out),
            // Quotes set empty text apart from null. They also show a reader that guesses the
            // dialect from the first rows, as DuckDB does, that later cells may be quoted.
            Cell::Text("") if encoder.format != Format::Text => self.out.extend_from_slice(b"\"\""),
            Cell::Word(word) if !self.is_json => self.out.extend_from_slice(word.as_bytes()),
            Cell::Text(text) | Cell::Word(text) => encoder.text(text, self.out),
            Cell::Time(time) => self.time(time),
            Cell::Flags(flags) => encoder.list(flags.names(), self.out),
            Cell::Words(words) => encoder.list(words, self.out),
            other => encoder.rare(other, self.out),
        }
        if !self.is_json {
            self.out.push(self.separator);
        }
    }

    #[inline(always)]
    fn time(&mut self, time: FileTime) {
        if self.is_json {
            self.out.push(b'"');
        }
        let [first, last] = self.known_times;
        let start = self.out.len();
        if time == first.0 || time == last.0 {
            let known = if time == first.0 { first.1 } else { last.1 };
            // As an array, which needs no call to copy.
            let text: [u8; TIME_LENGTH] =
                self.out[known..].first_chunk().copied().unwrap_or_default();
            self.out.extend_from_slice(&text);
        } else {
            push_time(time, self.out);
            if self.out.len() == start + TIME_LENGTH {
                self.known_times =
                    [if first.0.is_set() { first } else { (time, start) }, (time, start)];
            }
        }
        if self.is_json {
            self.out.push(b'"');
        }
    }
}

#[inline(never)]
fn push_time(time: FileTime, out: &mut Vec<u8>) {
    time.append_to(out);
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
