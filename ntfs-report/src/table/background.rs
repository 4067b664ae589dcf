//! Has another thread align and write rows while the next are made.

use super::{BATCH_SIZE, Encoder, Row, Table};
use ntfs_volume::{Error, Result};
use std::io::{self, Write};
use std::sync::mpsc::{SyncSender, sync_channel};

/// The side of a table that the thread which makes the rows has.
pub(crate) struct RowSender<'t> {
    encoder: &'t Encoder,
    rows: Vec<u8>,
    batches: SyncSender<Vec<u8>>,
}

impl RowSender<'_> {
    /// It fails only if the writer has, whose own error then takes the place of this one.
    #[inline(never)]
    pub(crate) fn push(&mut self, row: &impl Row) -> io::Result<()> {
        self.encoder.encode(row, &mut self.rows);
        if self.rows.len() < BATCH_SIZE {
            return Ok(());
        }
        let rows = std::mem::replace(&mut self.rows, Vec::with_capacity(BATCH_SIZE * 9 / 8));
        self.batches.send(rows).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl<W: Write + Send> Table<W> {
    /// Runs `fill` on this thread, and writes its rows on another. The result is `None`, and `fill`
    /// has not been called, if no thread could be started.
    pub(crate) fn fill_in_background(
        &mut self,
        fill: impl FnOnce(&mut RowSender) -> Result<()>,
    ) -> Option<Result<()>> {
        let (encoder, mut write) = self.split();
        let (batches, received) = sync_channel::<Vec<u8>>(8);
        std::thread::scope(|scope| {
            let write_all = move || received.into_iter().try_for_each(|rows| write(&rows));
            let writer = std::thread::Builder::new().spawn_scoped(scope, write_all).ok()?;
            let mut sender = RowSender { encoder, rows: Vec::new(), batches };
            let filled = fill(&mut sender);
            // A call that fails still gives the rows that it has made.
            _ = sender.batches.send(sender.rows);
            drop(sender.batches);
            let written = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Some(written.map_err(Error::output).and(filled))
        })
    }
}
