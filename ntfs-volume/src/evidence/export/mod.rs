//! Exports every file of a $MFT, live and deleted.
//!
//! A light scan collects the directories and extension records. A second pass decodes and formats
//! chunks of records on all threads, and writes them in order.

mod hints;
mod rows;
mod statistics;

pub use hints::TimeHints;
pub use rows::FileRow;
pub(crate) use rows::FileRows;
pub use statistics::Census;

use crate::cursor::{Cursor, Progress};
use crate::fs::mft::{Losses, Slot};
use crate::fs::pass::{Batch, Pass};
use crate::fs::paths::Directories;
use crate::{Error, Result, Volume};
use std::io;
use std::num::NonZeroUsize;

/// A job's output is handed on early when it passes this, as hostile records could make it.
const MAX_PENDING: usize = 4 << 20;

#[derive(Default)]
struct Formatted {
    bytes: Vec<u8>,
    statistics: Census,
}

impl Volume {
    /// Calls `format` for each row, on up to `threads` threads, and hands the bytes to `write`.
    ///
    /// `write` gets them in record order and in whole rows, whatever the number of threads; its
    /// second argument says how many records are done.
    pub fn export(
        &self,
        threads: NonZeroUsize,
        format: impl Fn(&FileRow, &mut Vec<u8>) + Sync,
        mut write: impl FnMut(&[u8], u64) -> io::Result<()> + Send,
    ) -> Result<Census> {
        let directories: Directories = self.scan(threads, Losses::Silent);
        let mut statistics = Census::default();
        self.pass_in_parallel(
            threads,
            Losses::Warned,
            || FileRows::new(self),
            |rows, number, stored, batch: &mut Batch<Formatted>, flush| {
                let slot = Slot::of_stored(stored);
                let Slot::Record(restored) = &slot else {
                    batch.output.statistics.count_other(&slot);
                    return Ok(());
                };
                let kind = rows.of_record(&directories, number, restored, |row| {
                    format(row, &mut batch.output.bytes);
                    batch.output.statistics.rows += 1;
                    if batch.output.bytes.len() > MAX_PENDING { flush(batch) } else { Ok(()) }
                })?;
                batch.output.statistics.count_record(kind);
                Ok(())
            },
            |batch| {
                statistics.add(&std::mem::take(&mut batch.output.statistics));
                write(&batch.output.bytes, batch.records_done).map_err(Error::output)?;
                batch.output.bytes.clear();
                Ok(())
            },
        )?;
        statistics.count_unvisited(&self.mft);
        Ok(statistics)
    }

    /// What `map` makes of each row of an [`export`](Self::export). The call scans the $MFT for its
    /// directories, and the iterator then decodes the records on the calling thread.
    pub fn iter_files<T, F: FnMut(&FileRow) -> T>(
        &self,
        map: F,
    ) -> impl Iterator<Item = Result<T>> + use<'_, T, F> {
        let directories = self.scan(self.threads(), Losses::Silent);
        Files { directories, pass: self.pass(), rows: FileRows::new(self) }.into_rows(map)
    }
}

struct Files<'v> {
    directories: Directories,
    pass: Pass<'v>,
    rows: FileRows<'v>,
}

impl Cursor for Files<'_> {
    type Row<'r> = FileRow<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&FileRow) -> Result<()>) -> Result<Progress> {
        self.pass.step(|number, slot| {
            if let Slot::Record(restored) = &slot {
                self.rows.of_record(&self.directories, number, restored, &mut *visit)?;
            }
            Ok(())
        })
    }
}
