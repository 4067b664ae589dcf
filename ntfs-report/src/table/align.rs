//! Turns tab-separated rows into aligned text, without holding more than the first of them.

use super::Heading;
use crate::style::{Look, STRONG};
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// The rows by which the widths of the columns are chosen.
const SAMPLE: usize = 1000;
/// One long path must not push all other rows apart.
const MAX_WIDTH: usize = 48;

struct Column {
    /// Its place in an encoded row.
    source: usize,
    name: String,
    width: usize,
    is_numeric: bool,
}

pub(super) struct Aligner {
    columns: Vec<Column>,
    look: Look,
    /// `None` once the widths are fixed.
    sample: Option<Vec<String>>,
    line: Vec<u8>,
    /// Where each cell of the current row ends.
    ends: Vec<usize>,
}

impl Aligner {
    pub(super) fn new(heading: &Heading, look: Look) -> Self {
        let shown = heading.columns.iter().filter(|column| heading.is_in_text(column));
        let mut columns = Vec::from_iter(shown.enumerate().map(|(source, column)| Column {
            source,
            name: column.name.to_string(),
            width: column.name.len(),
            is_numeric: true,
        }));
        columns.sort_by_key(|column| heading.for_text.iter().position(|name| *name == column.name));
        Self { columns, look, sample: Some(Vec::new()), line: Vec::new(), ends: Vec::new() }
    }

    pub(super) fn write(&mut self, rows: &[u8], out: &mut impl Write) -> io::Result<()> {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', rows) {
            let row = &rows[std::mem::replace(&mut start, end + 1)..end];
            match &mut self.sample {
                Some(sample) if sample.len() < SAMPLE => sample.push(as_text(row).into_owned()),
                Some(_) => self.flush(out).and_then(|()| self.write_row(row, out))?,
                None => self.write_row(row, out)?,
            }
        }
        Ok(())
    }

    /// Fixes the widths and writes the rows held so far. A table without rows stays empty.
    pub(super) fn flush(&mut self, out: &mut impl Write) -> io::Result<()> {
        let Some(sample) = self.sample.take().filter(|sample| !sample.is_empty()) else {
            return Ok(());
        };
        let mut last_used = 0;
        for (index, column) in self.columns.iter_mut().enumerate() {
            let cells: Vec<&str> = sample
                .iter()
                .filter_map(|row| row.split('\t').nth(column.source))
                .filter(|cell| !cell.is_empty())
                .collect();
            column.width =
                cells.iter().map(|cell| cell.width().min(MAX_WIDTH)).fold(column.width, usize::max);
            column.is_numeric = !cells.is_empty()
                && cells.iter().all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()));
            last_used = if cells.is_empty() { last_used } else { index };
        }
        // Empty columns at the end, as `damage` mostly is, get no heading.
        let names: Vec<String> =
            self.columns[..=last_used].iter().map(|column| column.name.clone()).collect();
        self.lay_out(|index, _| names.get(index).map_or(&[], String::as_bytes));
        writeln!(out, "{}", self.look.styled(STRONG, &as_text(&self.line)))?;
        sample.iter().try_for_each(|row| self.write_row(row.as_bytes(), out))
    }

    fn write_row(&mut self, row: &[u8], out: &mut impl Write) -> io::Result<()> {
        let mut ends = std::mem::take(&mut self.ends);
        ends.clear();
        ends.extend(memchr::memchr_iter(b'\t', row).chain([row.len()]));
        self.lay_out(|_, source| {
            &row[source.checked_sub(1).map_or(0, |before| ends[before] + 1)..ends[source]]
        });
        self.ends = ends;
        self.line.push(b'\n');
        out.write_all(&self.line)
    }

    fn lay_out<'c>(&mut self, cell: impl Fn(usize, usize) -> &'c [u8]) {
        self.line.clear();
        // Spaces are owed until text follows, so that no line ends in them.
        let mut owed = 0;
        let last = self
            .columns
            .iter()
            .enumerate()
            .rposition(|(index, column)| !cell(index, column.source).is_empty());
        for (index, column) in self.columns.iter().enumerate() {
            let text = cell(index, column.source);
            // Measuring other scripts is slow, and nothing follows the last cell.
            let width = if Some(index) == last || text.is_ascii() {
                text.len()
            } else {
                as_text(text).width()
            };
            let spare = column.width.saturating_sub(width);
            let (before, after) = if column.is_numeric { (spare, 0) } else { (0, spare) };
            owed += before;
            if !text.is_empty() {
                self.line.resize(self.line.len() + std::mem::take(&mut owed), b' ');
                self.line.extend_from_slice(text);
            }
            owed += after + 2;
        }
    }
}

/// The encoder writes only UTF-8, so nothing is lost.
fn as_text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}
