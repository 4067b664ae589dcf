//! Gathers rows, and has another thread align and write them while the next are made.

use super::sink::Sink;
use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

const BATCH_SIZE: usize = 96 << 10;

pub(super) struct Batches {
    /// Empty once it has been taken.
    sink: Arc<Mutex<Option<Sink>>>,
    /// Whole rows that have not been handed on.
    pub rows: Vec<u8>,
    writer: Option<Writer>,
}

struct Writer {
    batches: SyncSender<Vec<u8>>,
    thread: JoinHandle<io::Result<()>>,
}

fn write(sink: &Mutex<Option<Sink>>, rows: &[u8]) -> io::Result<()> {
    sink.lock()
        .unwrap_or_else(PoisonError::into_inner)
        .iter_mut()
        .try_for_each(|sink| sink.write(rows))
}

impl Batches {
    pub(super) fn new(sink: Sink) -> Self {
        Self { sink: Arc::new(Some(sink).into()), rows: Vec::new(), writer: None }
    }

    #[inline]
    pub(super) fn hand_on_if_full(&mut self) -> io::Result<()> {
        if self.rows.len() < BATCH_SIZE { Ok(()) } else { self.hand_on() }
    }

    fn hand_on(&mut self) -> io::Result<()> {
        self.writer = self.writer.take().or_else(|| self.start());
        let Some(writer) = &self.writer else { return self.flush() };
        let rows = std::mem::replace(&mut self.rows, Vec::with_capacity(BATCH_SIZE * 9 / 8));
        // The writer only stops for an error, which `flush` gives.
        writer.batches.send(rows).or_else(|_| self.flush())
    }

    fn start(&self) -> Option<Writer> {
        let sink = self.sink.clone();
        let (batches, received) = sync_channel::<Vec<u8>>(8);
        let write_all = move || received.into_iter().try_for_each(|rows| write(&sink, &rows));
        Some(Writer { batches, thread: std::thread::Builder::new().spawn(write_all).ok()? })
    }

    fn flush(&mut self) -> io::Result<()> {
        let rows = std::mem::take(&mut self.rows);
        if let Some(Writer { batches, thread }) = self.writer.take() {
            drop(batches);
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        write(&self.sink, &rows)
    }

    /// Writes `rows` behind all others, on this thread.
    pub(super) fn write_now(&mut self, rows: &[u8]) -> io::Result<()> {
        self.flush()?;
        write(&self.sink, rows)
    }

    pub(super) fn finish(mut self) -> io::Result<Option<Sink>> {
        self.flush()?;
        Ok(self.sink.lock().unwrap_or_else(PoisonError::into_inner).take())
    }
}

/// A command that fails still gives the rows that it has made.
impl Drop for Batches {
    fn drop(&mut self) {
        _ = self.flush();
    }
}
