//! A type for each table of a source, with its columns.

mod bitmap;
mod carve;
mod check;
mod extract;
mod index;
mod info;
mod journal;
mod listing;
mod logfile;
mod mft;
mod slack;
mod system;
mod timeline;

pub use bitmap::{Cluster, ClusterRow, Extents};
pub use carve::Carve;
pub use check::Check;
pub use extract::Extract;
pub use index::{IndexEntries, IndexRow};
pub use info::VolumeInfo;
pub use journal::Journal;
pub use listing::Listing;
pub use logfile::{LogEvents, LogRecords};
pub use mft::Mft;
pub use slack::Slack;
pub use system::{AttributeDefinitions, ObjectIds, SecurityDescriptors, ShadowCopies};
pub use timeline::Timeline;

use crate::FormatOptions;
use crate::table::{Column, Columns, Heading, OwnedCell, Row, Table};
use ntfs_volume::{self as volume, Diagnostic, Error, Result, Source};
use std::io::Write;

/// The tables whose columns are the same for every source, by the `ntfs` commands that write them.
pub const TABLES: &[(&str, &[Column])] = &[
    ("info", volume::Info::COLUMNS),
    ("ls", volume::ListEntry::COLUMNS),
    ("extract", volume::Extracted::COLUMNS),
    ("shadows", volume::ShadowCopy::COLUMNS),
    ("attrdef", volume::structs::AttrDefEntry::COLUMNS),
    ("objid", volume::ObjectIdRow::COLUMNS),
    ("secure", volume::Descriptor::COLUMNS),
    ("bitmap", volume::Extent::COLUMNS),
    ("bitmap CLUSTER", ClusterRow::COLUMNS),
    ("mft", volume::FileRow::COLUMNS),
    ("slack", volume::LeftOver::COLUMNS),
    ("usn", volume::JournalEntry::COLUMNS),
    ("logfile", volume::LogEntry::COLUMNS),
    ("logfile --events", volume::LogEvent::COLUMNS),
    ("timeline", volume::Moment::COLUMNS),
    ("carve", volume::Carved::COLUMNS),
    ("check", volume::Finding::COLUMNS),
];

/// One table of a source. What it gets past goes to the source's warnings and into its
/// [account](Source::account), which afterwards says what the table lacks.
pub trait Report {
    /// Its rows, which may borrow from the buffers that they were decoded in.
    type Row<'r>: Row;

    /// The source that it is about.
    fn source(&self) -> &Source;

    /// Its columns.
    fn heading(&self) -> Heading;

    /// What `map` makes of each row. Rows are made a few at a time on the calling thread, and an
    /// error is the last item.
    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>>;

    /// The rows, each with a cell for each column.
    fn rows(&self) -> Result<impl Iterator<Item = Result<Vec<OwnedCell>>>> {
        self.map_rows(|row| OwnedCell::all_of(row))
    }

    /// Writes the table from the calling thread.
    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        fill(self, out, options, |_| ())?.finish().map_err(Error::output)?;
        Ok(Summary::default())
    }

    /// Writes the same bytes, with all the source's threads if the table is one that can be large.
    /// The slow ones tell `progress` how far they are.
    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        _progress: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        self.write(out, options)
    }
}

/// How far a report has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// How many units are done.
    pub done: u64,
    /// How many there are, if that is known. It may grow.
    pub total: Option<u64>,
    /// What is counted, in the plural.
    pub unit: &'static str,
}

/// What a front end shows behind a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Totals, in one line or a few.
    pub totals: Option<String>,
    /// What the rows add up to. These are in the account, but its receiver has not been told.
    pub diagnostics: Vec<Diagnostic>,
}

impl Summary {
    fn of_totals(totals: String) -> Self {
        Self { totals: Some(totals), diagnostics: Vec::new() }
    }

    fn add(&mut self, source: &Source, diagnostic: Diagnostic) {
        source.warnings().enter(diagnostic.clone());
        self.diagnostics.push(diagnostic);
    }
}

fn table_for<W: Write>(
    report: &(impl Report + ?Sized),
    out: W,
    options: &FormatOptions,
) -> Result<Table<W>> {
    Table::new(out, &report.heading(), options, report.source().warnings()).map_err(Error::output)
}

/// A table with all rows of the report, each of which `observe` has seen. It is yet to be finished.
fn fill<R: Report + ?Sized, W: Write>(
    report: &R,
    out: W,
    options: &FormatOptions,
    mut observe: impl FnMut(&R::Row<'_>),
) -> Result<Table<W>> {
    let mut table = table_for(report, out, options)?;
    push_all(report, |row| {
        observe(row);
        table.push(row)
    })?;
    Ok(table)
}

fn push_all<R: Report + ?Sized>(
    report: &R,
    push: impl FnMut(&R::Row<'_>) -> std::io::Result<()>,
) -> Result<()> {
    report.map_rows(push)?.try_for_each(|pushed| pushed?.map_err(Error::output))
}

/// Makes the rows on this thread, and aligns and writes them on another if there may be one.
fn write_in_background(
    report: &impl Report,
    out: impl Write + Send,
    options: &FormatOptions,
) -> Result<Summary> {
    let mut table = table_for(report, out, options)?;
    let mut filled = None;
    if report.source().threads().get() > 1 {
        filled = table.fill_in_background(|sender| push_all(report, |row| sender.push(row)));
    }
    filled.unwrap_or_else(|| push_all(report, |row| table.push(row)))?;
    table.finish().map_err(Error::output)?;
    Ok(Summary::default())
}

/// Applies `map` to rows that own their values.
fn map_owned<R, T>(
    rows: impl Iterator<Item = Result<R>>,
    mut map: impl FnMut(&R) -> T,
) -> impl Iterator<Item = Result<T>> {
    rows.map(move |row| Ok(map(&row?)))
}
