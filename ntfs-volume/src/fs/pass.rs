//! Visits all slots of the $MFT in order: on the calling thread, or on several.

use crate::cursor::Progress;
use crate::fs::mft::{Losses, Mft, Slot};
use crate::fs::read_buffer::ReadBuffer;
use crate::fs::slot_losses::{ChunkNotes, SlotLosses};
use crate::{Result, Volume, in_order};
use std::num::NonZeroUsize;
use std::ops::Range;

/// A thread takes this many chunks at a time, since each delivery may wake a pipe's reader.
const JOB_CHUNKS: usize = 3;

/// A pass on the calling thread, which can be left after each chunk.
pub(crate) struct Pass<'m> {
    mft: &'m Mft,
    chunks: Box<dyn Iterator<Item = Range<u64>> + Send>,
    buffer: ReadBuffer,
    losses: SlotLosses<'m>,
}

impl Pass<'_> {
    /// Visits each slot of the next chunk.
    pub(crate) fn step(
        &mut self,
        mut visit: impl FnMut(u64, Slot<&mut [u8]>) -> Result<()>,
    ) -> Result<Progress> {
        let Some(chunk) = self.chunks.next() else {
            self.losses.finish();
            return Ok(Progress::Done);
        };
        let notes = self.mft.visit_chunk(chunk, &mut self.buffer, |number, bytes| {
            visit(number, Slot::of_stored(bytes))
        })?;
        self.losses.add(notes);
        Ok(Progress::More)
    }
}

/// What one thread has made of some chunks.
#[derive(Default)]
pub(crate) struct Batch<O> {
    pub output: O,
    /// How many slots lie before the end of its last chunk.
    pub records_done: u64,
    notes: Vec<ChunkNotes>,
}

/// Delivers a batch early, so that it need not grow without bound.
pub(crate) type Flush<'f, O> = &'f dyn Fn(&mut Batch<O>) -> Result<()>;

impl Volume {
    pub(crate) fn pass(&self) -> Pass<'_> {
        Pass {
            mft: &self.mft,
            chunks: Box::new(self.mft.chunks()),
            buffer: ReadBuffer::default(),
            losses: SlotLosses::new(self, Losses::Warned),
        }
    }

    /// Calls `visit` with the stored bytes of each slot, or with `None` if they are unreadable.
    /// Each thread has its own state. `deliver` gets the batches in order, and must empty them.
    #[inline]
    pub(crate) fn pass_in_parallel<S, O: Default + Send>(
        &self,
        threads: NonZeroUsize,
        losses: Losses,
        new_state: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, u64, Option<&mut [u8]>, &mut Batch<O>, Flush<O>) -> Result<()> + Sync,
        mut deliver: impl FnMut(&mut Batch<O>) -> Result<()> + Send,
    ) -> Result<()> {
        let mut slot_losses = SlotLosses::new(self, losses);
        let mut chunks = self.mft.chunks();
        let jobs = std::iter::from_fn(|| {
            let job = Vec::from_iter(chunks.by_ref().take(JOB_CHUNKS));
            (!job.is_empty()).then_some(job)
        });
        in_order::run(
            jobs,
            threads,
            || (ReadBuffer::default(), new_state()),
            |(buffer, state), job, batch: &mut Batch<O>, flush| {
                for chunk in job {
                    batch.records_done = chunk.end / self.mft.record_size as u64;
                    let notes = self.mft.visit_chunk(chunk, buffer, |number, bytes| {
                        visit(state, number, bytes, batch, flush)
                    })?;
                    batch.notes.push(notes);
                }
                Ok(())
            },
            |batch| {
                batch.notes.drain(..).for_each(|notes| slot_losses.add(notes));
                deliver(batch)
            },
        )?;
        slot_losses.finish();
        Ok(())
    }
}
