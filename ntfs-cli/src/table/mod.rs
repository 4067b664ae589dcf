//! Rows, in any format. A row is first encoded to bytes, which any thread can do, and then handed
//! to the table, which adds what goes around and between rows.

mod align;
pub(crate) mod bodyfile;
mod cell;
mod encoder;

pub(crate) use cell::Cell;
pub(crate) use encoder::{Encoder, Row, push_json_value};

use crate::args::{Format, OutputArgs};
use crate::failure::Result;
use crate::output::Destination;
use align::Aligner;
use std::io::{self, Write};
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

            #[inline]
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

pub(crate) struct Table {
    out: Destination,
    pub encoder: Encoder,
    aligner: Option<Aligner>,
    /// Held back until there is a row or the end, so that a command that fails writes nothing.
    header: Option<Vec<u8>>,
    line: Vec<u8>,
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
        let aligner = (format == Format::Text).then(|| Aligner::new(heading.names, heading.shown));
        let header = match format {
            Format::Csv => {
                format!(
                    "{}{}\n",
                    if args.cells.bom { "\u{FEFF}" } else { "" },
                    heading.names.join(",")
                )
            }
            Format::Json => "[".to_owned(),
            _ => String::new(),
        };
        Ok(Self { out, encoder, aligner, header: Some(header.into_bytes()), line: Vec::new() })
    }

    pub(crate) fn is_on_terminal(&self) -> bool {
        self.out.is_terminal()
    }

    pub(crate) fn push(&mut self, row: &impl Columns) -> io::Result<()> {
        self.push_with(|encoder, line| encoder.row(line, |cells| row.cells(cells)))
    }

    pub(crate) fn push_with(
        &mut self,
        encode: impl FnOnce(&Encoder, &mut Vec<u8>),
    ) -> io::Result<()> {
        let mut line = std::mem::take(&mut self.line);
        line.clear();
        encode(&self.encoder, &mut line);
        let written = self.write_encoded(&line);
        self.line = line;
        written
    }

    /// Takes whole rows from the encoder.
    pub(crate) fn write_encoded(&mut self, mut rows: &[u8]) -> io::Result<()> {
        if let Some(header) = self.header.take_if(|_| !rows.is_empty()) {
            self.out.write_all(&header)?;
            // In a JSON list, every row begins with the comma that the first must not have.
            rows = &rows[usize::from(self.encoder.format == Format::Json)..];
        }
        match &mut self.aligner {
            Some(aligner) => aligner.write(rows, &mut self.out),
            None => self.out.write_all(rows),
        }
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.finish_with("")
    }

    /// `footer` follows the rows in text.
    pub(crate) fn finish_with(mut self, footer: &str) -> Result<()> {
        self.out.write_all(self.header.as_deref().unwrap_or_default())?;
        if self.encoder.format == Format::Json {
            self.out.write_all(if self.header.is_some() { b"]\n" } else { b"\n]\n" })?;
        }
        if let Some(aligner) = &mut self.aligner {
            aligner.flush(&mut self.out)?;
            self.out.write_all(footer.as_bytes())?;
        }
        self.out.finish()
    }
}
