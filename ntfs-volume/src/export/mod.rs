//! Exports every file of a $MFT, live and deleted.
//!
//! A light first pass collects the directories and extension records. The second decodes and
//! formats chunks of records on all threads, and writes them in order.

mod census;
mod hints;
mod in_order;
mod rows;

pub use census::Census;
pub use hints::TimeHints;
pub use rows::FileRow;

use crate::file::Extensions;
use crate::mft::{RecordState, Slot};
use crate::paths::Directories;
use crate::{Error, Result, Volume};
use ntfs_structs::FileRecord;
use std::io;
use std::num::NonZeroUsize;

/// A chunk's output is handed on early when it passes this, as hostile records could make it.
const MAX_PENDING: usize = 4 << 20;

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
        let (directories, extensions) = self.first_pass(threads)?;
        let mut census = Census::default();
        let record_size = self.mft.record_size as u64;
        in_order::run(
            (self.mft.chunks(), threads),
            || (Vec::new(), rows::Rows::new(self, &directories, &extensions)),
            |(buffer, rows), chunk, output: &mut (Vec<u8>, Census, u64), flush| {
                output.2 = chunk.end / record_size;
                self.mft.visit_chunk((chunk, true), buffer, |number, slot| {
                    let Slot::Record(restored) = slot else {
                        output.1.count_other(&slot);
                        return Ok(());
                    };
                    let kind = rows.of_record(number, &restored, |row| {
                        format(row, &mut output.0);
                        output.1.rows += 1;
                        if output.0.len() > MAX_PENDING { flush(output) } else { Ok(()) }
                    })?;
                    output.1.count_record(kind);
                    Ok(())
                })
            },
            |(bytes, counted, done)| {
                census.add(&std::mem::take(counted));
                write(bytes, *done).map_err(Error::output)?;
                bytes.clear();
                Ok(())
            },
        )?;
        census.count_unvisited(&self.mft);
        Ok(census)
    }

    fn first_pass(&self, threads: NonZeroUsize) -> Result<(Directories, Extensions)> {
        let (mut directories, mut extensions) = (Directories::default(), Vec::new());
        in_order::run(
            (self.mft.chunks(), threads),
            Vec::new,
            |buffer, chunk, found: &mut (Directories, Vec<(u64, u64)>), _| {
                self.mft.visit_chunk((chunk, false), buffer, |number, slot| {
                    if let Slot::Record(restored) = slot {
                        let record: FileRecord = restored.salvage().0;
                        found.0.add_record(number, &record);
                        found
                            .1
                            .extend(record.is_extension().then_some((record.base.record, number)));
                    }
                    Ok(())
                })
            },
            |found| {
                directories.absorb(&mut found.0);
                extensions.append(&mut found.1);
                Ok(())
            },
        )?;
        Ok((directories, extensions.into_iter().collect()))
    }
}
