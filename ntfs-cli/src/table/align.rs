//! Turns tab-separated rows into aligned text, without holding more than the first of them.

use crate::output::{Destination, STRONG};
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
    /// `None` once the widths are fixed.
    sample: Option<Vec<String>>,
    line: String,
    /// Where each cell of the current row ends.
    ends: Vec<usize>,
}

impl Aligner {
    pub(super) fn new(names: &[&str], shown: &[&str]) -> Self {
        let columns = if shown.is_empty() { names } else { shown }.iter().filter_map(|name| {
            let source = names.iter().position(|other| other == name)?;
            Some(Column { source, name: (*name).to_owned(), width: name.len(), is_numeric: true })
        });
        Self {
            columns: columns.collect(),
            sample: Some(Vec::new()),
            line: String::new(),
            ends: Vec::new(),
        }
    }

    pub(super) fn write(&mut self, rows: &[u8], out: &mut Destination) -> io::Result<()> {
        for row in str::from_utf8(rows).map_err(io::Error::other)?.split_terminator('\n') {
            match &mut self.sample {
                Some(sample) if sample.len() < SAMPLE => sample.push(row.to_owned()),
                _ => {
                    self.flush(out)?;
                    self.write_row(row, out)?;
                }
            }
        }
        Ok(())
    }

    /// Fixes the widths and writes the rows held so far. A table without rows stays empty.
    pub(super) fn flush(&mut self, out: &mut Destination) -> io::Result<()> {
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
        self.lay_out(|index, _| names.get(index).map_or("", String::as_str));
        writeln!(out, "{}", out.paint(STRONG, &self.line))?;
        sample.iter().try_for_each(|row| self.write_row(row, out))
    }

    fn write_row(&mut self, row: &str, out: &mut Destination) -> io::Result<()> {
        let mut ends = std::mem::take(&mut self.ends);
        ends.clear();
        ends.extend(memchr::memchr_iter(b'\t', row.as_bytes()).chain([row.len()]));
        self.lay_out(|_, source| {
            &row[source.checked_sub(1).map_or(0, |before| ends[before] + 1)..ends[source]]
        });
        self.ends = ends;
        self.line.push('\n');
        out.write_all(self.line.as_bytes())
    }

    fn lay_out<'c>(&mut self, cell: impl Fn(usize, usize) -> &'c str) {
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
            let width =
                if text.is_ascii() || Some(index) == last { text.len() } else { text.width() };
            let spare = column.width.saturating_sub(width);
            let (before, after) = if column.is_numeric { (spare, 0) } else { (0, spare) };
            owed += before;
            if !text.is_empty() {
                self.line.extend(std::iter::repeat_n(' ', std::mem::take(&mut owed)));
                self.line.push_str(text);
            }
            owed += after + 2;
        }
    }
}
