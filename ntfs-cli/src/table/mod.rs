//! Rows, in any format. A row is first encoded to bytes, which any thread can do, and then handed
//! to the table, which adds what goes around and between rows.

mod align;
mod batches;
pub(crate) mod bodyfile;
mod cell;
mod encoder;
mod number;
mod sink;

pub(crate) use cell::Cell;
pub(crate) use encoder::{Encoder, Row, push_json_value};

use crate::args::{Format, OutputArgs};
use crate::failure::Result;
use crate::output::Destination;
use batches::Batches;
use sink::Sink;
use std::io;
use std::path::PathBuf;

/// A kind of row.
pub(crate) trait Columns {
    const NAMES: &'static [&'static str];
    /// Those that fit a screen, in the order for it; empty for all.
    const FOR_PEOPLE: &'static [&'static str];

    fn cells(&self, row: &mut Row);
}

/// Implements [`Columns`], with each name beside its value.
macro_rules! columns {
    ($ty:ty, $own:ident, text: [$($shown:ident),*], { $($name:ident: $value:expr,)* }) => {
        impl $crate::table::Columns for $ty {
            const NAMES: &'static [&'static str] = &[$(stringify!($name)),*];
            const FOR_PEOPLE: &'static [&'static str] = &[$(stringify!($shown)),*];

            #[inline(always)]
            fn cells(&self, row: &mut $crate::table::Row) {
                let $own = self;
                $(row.cell($value);)*
            }
        }
    };
}
pub(crate) use columns;

/// The names of a table's columns.
#[derive(Clone, Copy)]
pub(crate) struct Heading<'h> {
    pub names: &'h [&'h str],
    /// See [`Columns::FOR_PEOPLE`].
    pub shown: &'h [&'h str],
}

impl Heading<'_> {
    fn shows(&self, name: &str) -> bool {
        self.shown.is_empty() || self.shown.contains(&name)
    }
}

pub(crate) struct Table {
    pub encoder: Encoder,
    batches: Batches,
}

impl Table {
    pub(crate) fn of<R: Columns>(
        format: Format,
        args: &OutputArgs,
        sources: &[PathBuf],
    ) -> Result<Self> {
        Self::new(Heading { names: R::NAMES, shown: R::FOR_PEOPLE }, format, args, sources)
    }

    pub(crate) fn new(
        heading: Heading,
        format: Format,
        args: &OutputArgs,
        sources: &[PathBuf],
    ) -> Result<Self> {
        let out = Destination::open(&args.destination, sources)?;
        let encoder = Encoder::new(format, heading, !args.cells.raw_cells, out.is_terminal());
        Ok(Self { encoder, batches: Batches::new(Sink::new(out, heading, format, args.cells.bom)) })
    }

    pub(crate) fn is_on_terminal(&self) -> bool {
        self.encoder.is_terminal
    }

    #[inline(never)]
    pub(crate) fn push(&mut self, row: &impl Columns) -> io::Result<()> {
        self.push_with(|encoder, line| encoder.row(line, |cells| row.cells(cells)))
    }

    pub(crate) fn push_with(
        &mut self,
        encode: impl FnOnce(&Encoder, &mut Vec<u8>),
    ) -> io::Result<()> {
        encode(&self.encoder, &mut self.batches.rows);
        self.batches.hand_on_if_full()
    }

    /// Takes many whole rows from the encoder.
    pub(crate) fn write_encoded(&mut self, rows: &[u8]) -> io::Result<()> {
        self.batches.write_now(rows)
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.finish_with("")
    }

    /// `footer` follows the rows in text.
    pub(crate) fn finish_with(self, footer: &str) -> Result<()> {
        self.batches.finish()?.map_or(Ok(()), |sink| sink.finish(footer))
    }
}
