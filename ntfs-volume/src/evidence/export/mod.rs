//! Exports every file of a $MFT, live and deleted.
//!
//! A light first pass collects the directories and extension records. The second decodes and
//! formats chunks of records on all threads, and writes them in order.

mod census;
mod hints;
mod rows;

pub use census::Census;
pub use hints::TimeHints;
pub use rows::FileRow;

use crate::fs::file::{Extension, Extensions};
use crate::fs::mft::{Losses, RecordState, Slot};
use crate::fs::paths::Directories;
use crate::fs::read_buffer::ReadBuffer;
use crate::{Error, Result, Volume, in_order};
use ntfs_structs::{FileRecord, Restored};
use std::io;
use std::num::NonZeroUsize;

/// The rows of this many chunks are written together, since each write may wake a pipe's reader.
const JOB_CHUNKS: usize = 3;
/// A job's output is handed on early when it passes this, as hostile records could make it.
const MAX_PENDING: usize = 4 << 20;

/// What the first pass takes from a chunk.
#[derive(Default)]
struct Collected {
    directories: Directories,
    extensions: Vec<Extension>,
}

/// What the second pass makes of a job.
#[derive(Default)]
struct Formatted {
    bytes: Vec<u8>,
    census: Census,
    records_done: u64,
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
        let (directories, extensions) = self.first_pass(threads)?;
        let mut census = Census::default();
        let record_size = self.mft.record_size as u64;
        let mut chunks = self.mft.chunks();
        in_order::run(
            std::iter::from_fn(|| {
                Some(Vec::from_iter(chunks.by_ref().take(JOB_CHUNKS))).filter(|job| !job.is_empty())
            }),
            threads,
            || (ReadBuffer::default(), rows::Rows::new(self, &directories, &extensions)),
            |(buffer, rows), job, output: &mut Formatted, flush| {
                job.into_iter().try_for_each(|chunk| {
                    output.records_done = chunk.end / record_size;
                    self.mft.visit_chunk(chunk, Losses::Warned, buffer, |number, slot| {
                        let Slot::Record(restored) = slot else {
                            output.census.count_other(&slot);
                            return Ok(());
                        };
                        let kind = rows.of_record(number, &restored, |row| {
                            format(row, &mut output.bytes);
                            output.census.rows += 1;
                            if output.bytes.len() > MAX_PENDING { flush(output) } else { Ok(()) }
                        })?;
                        output.census.count_record(kind);
                        Ok(())
                    })
                })
            },
            |Formatted { bytes, census: counted, records_done: done }| {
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
        let mut directories = Directories::default();
        let mut extensions = Vec::new();
        in_order::run(
            self.mft.chunks(),
            threads,
            ReadBuffer::default,
            |buffer, chunk, found: &mut Collected, _| {
                self.mft.visit_stored(chunk, Losses::Silent, buffer, |number, bytes| {
                    if let Some(Slot::Record(restored)) =
                        bytes.filter(|bytes| is_of_interest(bytes)).map(Slot::new)
                    {
                        let (record, _) = &restored.salvage::<FileRecord>();
                        found.directories.add_record(number, record);
                        found.extensions.extend(Extension::of(number, record));
                    }
                    Ok(())
                })
            },
            |found| {
                directories.absorb(&mut found.directories);
                extensions.append(&mut found.extensions);
                Ok(())
            },
        )?;
        directories.look_up_parents();
        Ok((directories, extensions.into_iter().collect()))
    }
}

/// Whether the first pass has anything to take from a record.
#[inline(never)]
fn is_of_interest(stored: &[u8]) -> bool {
    Restored::peek(stored, |record: &FileRecord| record.is_directory() || record.is_extension())
        != Some(false)
}
