//! Encodes a row as CSV, JSON, lines of a bodyfile, or tab-separated text for the aligner.

use super::bodyfile::Bodyfile;
use super::json::{push_json_list, push_json_value};
use super::number::push_number;
use super::{Cell, CellSink, Heading, Row};
use crate::escape::{has_byte, printable, push_json_string};
use crate::{Format, FormatOptions};
use ntfs_volume::Warnings;
use ntfs_volume::structs::{FileTime, Value};
use std::cell::RefCell;
use std::io::Write;

/// The length of a time up to the year 9999.
const TIME_LENGTH: usize = 28;

pub(crate) struct Encoder {
    options: FormatOptions,
    /// What goes before each column's value in JSON.
    keys: Vec<Vec<u8>>,
    /// A bit for each column that text does not show.
    hidden: u64,
    warnings: Warnings,
}

/// One row, while its cells are added. No function that is not inlined gets to see it, so that it
/// stays in registers.
struct Line<'l> {
    encoder: &'l Encoder,
    out: &'l mut Vec<u8>,
    is_json: bool,
    separator: u8,
    /// A heading may leave out the last columns of its rows.
    columns: usize,
    hidden: u64,
    /// The first and the last time that were written, and where. Most of a file's eight times
    /// equal one of these.
    known_times: [(FileTime, usize); 2],
}

impl Encoder {
    pub(super) fn new(heading: &Heading, options: &FormatOptions, warnings: &Warnings) -> Self {
        let mut keys = Vec::new();
        let mut hidden = 0;
        for (index, column) in (0..).zip(&heading.columns) {
            let opening = if index == 0 { '{' } else { ',' };
            keys.push(format!("{opening}\"{}\":", column.name).into_bytes());
            if !heading.is_in_text(column) {
                hidden |= 1_u64.unbounded_shl(index);
            }
        }
        Self { options: *options, keys, hidden, warnings: warnings.clone() }
    }

    #[inline(always)]
    pub(crate) fn encode(&self, row: &impl Row, out: &mut Vec<u8>) {
        let format = self.options.format;
        match format {
            Format::Body => {
                return row.bodyfile_lines(&mut Bodyfile { out, warnings: &self.warnings });
            }
            Format::Json => out.extend_from_slice(b",\n"),
            _ => {}
        }
        row.cells(&mut Line::new(self, out, format));
        match format {
            Format::Json => out.push(b'}'),
            Format::Jsonl => out.extend_from_slice(b"}\n"),
            _ => end_line(out),
        }
    }

    /// Encodes a row with a second copy of the code for CSV, which asks nothing about the format.
    #[inline(always)]
    pub(crate) fn encode_in_bulk(&self, row: &impl Row, out: &mut Vec<u8>) {
        if self.options.format != Format::Csv {
            return self.encode(row, out);
        }
        row.cells(&mut Line::new(self, out, Format::Csv));
        end_line(out);
    }

    /// Encodes the kinds of cell that are too rare or too slow to be worth inlining.
    fn other_cell(&self, cell: Cell, out: &mut Vec<u8>) {
        thread_local!(static TEXT: RefCell<String> = RefCell::default());
        let mut built_text = |build: &dyn Fn(&mut String)| {
            TEXT.with_borrow_mut(|text| {
                text.clear();
                build(text);
                self.text(text, out);
            });
        };
        match cell {
            Cell::Stored(stored) => built_text(&|text| stored.append_to(text)),
            Cell::Joined(pieces) => built_text(&|text| text.extend(pieces.iter().copied())),
            Cell::Guid(guid) => self.text(&guid.to_string(), out),
            Cell::Enum(value) => self.text(&value.name(), out),
            Cell::Value(Value::Text(text)) if text.is_empty() => self.empty_text(out),
            Cell::Value(Value::Text(text)) => self.text(text, out),
            Cell::Value(value) if self.options.format.is_json() => push_json_value(value, out),
            Cell::Value(value) => _ = write!(out, "{value}"),
            _ => {}
        }
    }

    #[inline]
    fn list(&self, names: impl Iterator<Item = impl AsRef<str>>, out: &mut Vec<u8>) {
        if self.options.format.is_json() {
            return push_json_list(names, out);
        }
        for (index, name) in names.enumerate() {
            if index > 0 {
                out.push(b'|');
            }
            out.extend_from_slice(name.as_ref().as_bytes());
        }
    }

    /// Quotes set empty text apart from null. They also show a reader that guesses the dialect from
    /// the first rows, as DuckDB does, that later cells may be quoted.
    #[inline(always)]
    fn empty_text(&self, out: &mut Vec<u8>) {
        if self.options.format != Format::Text {
            out.extend_from_slice(b"\"\"");
        }
    }

    fn text(&self, text: &str, out: &mut Vec<u8>) {
        match self.options.format {
            Format::Csv if self.options.is_terminal => self.csv_text(&printable(text), out),
            Format::Csv => self.csv_text(text, out),
            Format::Json | Format::Jsonl => push_json_string(text, out),
            _ => out.extend_from_slice(printable(text).as_bytes()),
        }
    }

    #[inline(always)]
    fn csv_text(&self, text: &str, out: &mut Vec<u8>) {
        let is_formula = !self.options.raw_cells
            && matches!(text.as_bytes(), [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..]);
        let needs_quotes = has_byte(text, |byte| {
            (byte == b',') | (byte == b'"') | (byte == b'\n') | (byte == b'\r')
        });
        if is_formula || needs_quotes {
            push_guarded(text, needs_quotes, is_formula, out);
        } else {
            out.extend_from_slice(text.as_bytes());
        }
    }
}

fn push_guarded(text: &str, needs_quotes: bool, is_formula: bool, out: &mut Vec<u8>) {
    if needs_quotes {
        out.push(b'"');
    }
    if is_formula {
        out.push(b'\'');
    }
    if has_byte(text, |byte| byte == b'"') {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
    } else {
        out.extend_from_slice(text.as_bytes());
    }
    if needs_quotes {
        out.push(b'"');
    }
}

/// Puts a line end in place of the last separator.
#[inline(always)]
fn end_line(out: &mut [u8]) {
    if let Some(last) = out.last_mut() {
        *last = b'\n';
    }
}

impl CellSink for Line<'_> {
    #[inline(always)]
    fn wants(&self, column: usize) -> bool {
        column < self.columns && self.hidden.unbounded_shr(column as u32) & 1 == 0
    }

    #[inline(always)]
    fn cell(&mut self, column: usize, cell: Cell) {
        let encoder = self.encoder;
        if self.is_json {
            self.out.extend_from_slice(&encoder.keys[column]);
        }
        match cell {
            Cell::Null if self.is_json => self.out.extend_from_slice(b"null"),
            Cell::Null => {}
            Cell::Bool(true) => self.out.extend_from_slice(b"true"),
            Cell::Bool(false) => self.out.extend_from_slice(b"false"),
            Cell::Integer(number) => push_number(number, self.out),
            Cell::Text("") => encoder.empty_text(self.out),
            Cell::Word(word) if !self.is_json => self.out.extend_from_slice(word.as_bytes()),
            Cell::Text(text) | Cell::Word(text) => encoder.text(text, self.out),
            Cell::Time(time) => self.time(time),
            Cell::Flags(flags) => encoder.list(flags.names(), self.out),
            Cell::TimeHints(hints) => encoder.list(hints.names(), self.out),
            other => encoder.other_cell(other, self.out),
        }
        if !self.is_json {
            self.out.push(self.separator);
        }
    }
}

impl<'l> Line<'l> {
    #[inline(always)]
    fn new(encoder: &'l Encoder, out: &'l mut Vec<u8>, format: Format) -> Self {
        Self {
            encoder,
            out,
            is_json: format.is_json(),
            separator: if format == Format::Csv { b',' } else { b'\t' },
            hidden: if format == Format::Text { encoder.hidden } else { 0 },
            columns: encoder.keys.len(),
            known_times: Default::default(),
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
            // An array needs no call to be copied.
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
