//! Rows, in any format. A row is first encoded to bytes, which any thread can do, and then handed
//! to the table, which adds what goes around and between rows.

mod align;
mod background;
pub(crate) mod bodyfile;
pub(crate) mod cell;
mod column;
mod encoder;
mod json;
mod number;
mod sink;

#[doc(hidden)]
pub use bodyfile::Bodyfile;
pub use cell::{Cell, OwnedCell};
pub(crate) use column::columns;
pub use column::{CellSink, Column, ColumnType, Columns, Heading, Row};
pub(crate) use encoder::Encoder;
pub(crate) use json::push_json_value;

use crate::{Format, FormatOptions};
use ntfs_volume::Warnings;
use sink::Sink;
use std::io::{self, Write};

/// Rows are gathered until they have this many bytes, so the writer needs no buffer of its own.
const BATCH_SIZE: usize = 96 << 10;

/// Writes rows of one kind.
///
/// If it is dropped without [`finish`](Self::finish), as after an error, the rows so far are still
/// written, and without any not even a header is. Text is the exception: its first 1,000 rows are
/// held back to choose the widths of the columns.
pub struct Table<W: Write> {
    encoder: Encoder,
    sink: Sink<W>,
    /// Whole rows that have not been written.
    rows: Vec<u8>,
}

impl<W: Write> Table<W> {
    /// `warnings` is told of a name that the format's readers are known to drop.
    pub fn new(
        out: W,
        heading: &Heading,
        options: &FormatOptions,
        warnings: &Warnings,
    ) -> io::Result<Self> {
        if options.format == Format::Html || options.format == Format::Body && !heading.has_bodyfile
        {
            return Err(options.format.unsupported_for("this table"));
        }
        let encoder = Encoder::new(heading, options, warnings);
        Ok(Self { encoder, sink: Sink::new(out, heading, options), rows: Vec::new() })
    }

    /// Adds a row, whose columns must be those of the heading.
    #[inline(never)]
    pub fn push(&mut self, row: &impl Row) -> io::Result<()> {
        self.encoder.encode(row, &mut self.rows);
        if self.rows.len() < BATCH_SIZE { Ok(()) } else { self.write_rows() }
    }

    /// Ends the table, and flushes the writer.
    pub fn finish(self) -> io::Result<()> {
        self.finish_with("")
    }

    /// In text, `footer` follows the rows.
    pub(crate) fn finish_with(mut self, footer: &str) -> io::Result<()> {
        self.write_rows()?;
        self.sink.finish(footer)
    }

    /// Gives the encoder and the writer of its bytes apart, so that several threads can encode rows.
    pub(crate) fn split(&mut self) -> (&Encoder, impl FnMut(&[u8]) -> io::Result<()>) {
        (&self.encoder, |rows: &[u8]| self.sink.write(rows))
    }

    fn write_rows(&mut self) -> io::Result<()> {
        let written = self.sink.write(&self.rows);
        self.rows.clear();
        written
    }
}

impl<W: Write> Drop for Table<W> {
    fn drop(&mut self) {
        _ = self.write_rows();
    }
}
