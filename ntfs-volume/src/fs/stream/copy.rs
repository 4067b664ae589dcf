//! Writes a whole stream out, and accounts for every byte that is not its own.

use super::{Lost, LostRanges, Stream};
use crate::fs::read_buffer::ReadBuffer;
use crate::{Diagnostic, Error, Result, in_order};
use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::mpsc;

/// A buffer is small enough to stay in a core's cache.
const BUFFER: u64 = 256 << 10;
/// From this size on, a compressed stream is decompressed on several threads.
const PARALLEL_FROM: u64 = 8 * BUFFER;

/// The next part of a stream.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'b> {
    Bytes(&'b [u8]),
    /// This many zeros, which are not stored.
    Hole(u64),
}

/// A range of a stream with what it holds.
#[derive(Default)]
struct Read {
    range: Range<u64>,
    is_hole: bool,
    buffer: ReadBuffer,
    lost: Vec<Lost>,
}

impl Piece<'_> {
    /// Hands out its bytes, in as many parts as that takes.
    pub(crate) fn try_for_each<E>(
        self,
        mut take: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        static ZEROS: [u8; 64 << 10] = [0; _];
        match self {
            Self::Bytes(bytes) => take(bytes),
            Self::Hole(size) => (0..size)
                .step_by(ZEROS.len())
                .try_for_each(|at| take(&ZEROS[..(size - at).min(ZEROS.len() as u64) as usize])),
        }
    }
}

impl Stream {
    /// Writes the whole stream to `out`.
    ///
    /// Bytes that cannot be read become zeros, so that the rest keeps its place, and each such
    /// range is a warning; a missing end is left off. Either way the result is then an error.
    pub fn copy_to(&self, out: &mut impl Write) -> Result<()> {
        let write =
            |piece: Piece| piece.try_for_each(|bytes| out.write_all(bytes)).map_err(Error::output);
        let warn = |loss: Diagnostic| match self.owner.as_deref() {
            Some((record, file)) => self.warnings.report(loss.in_record(*record).in_file(file)),
            None => self.warnings.report(loss),
        };
        self.copy(write, warn).map_err(|error| self.loss(error))
    }

    /// Hands the stream to `write` piece by piece, and tells `warn` of each range that is lost.
    pub(crate) fn copy(
        &self,
        mut write: impl FnMut(Piece) -> Result<()>,
        mut warn: impl FnMut(Diagnostic) + Send,
    ) -> Result<()> {
        let end = self.readable_end();
        let mut lost_bytes = 0;
        let mut lost_ranges = LostRanges::new(|lost| {
            warn(lost.diagnostic("", "given as zeros").in_bytes(lost.range));
        });
        self.read_in_order(end, |Read { range, is_hole, buffer, lost }| {
            lost_bytes += lost.iter().map(|lost| lost.range.end - lost.range.start).sum::<u64>();
            lost_ranges.add(lost.drain(..), range.end);
            let size = range.end - range.start;
            write(if *is_hole {
                Piece::Hole(size)
            } else {
                Piece::Bytes(buffer.room(size as usize))
            })
        })?;
        if let Some(missing) = self.missing_end() {
            return Err(missing);
        }
        let stored = self.stored();
        match (
            lost_bytes,
            stored
                .clusters()
                .and_then(|clusters| clusters.first_past_partition(stored.readable_end())),
        ) {
            (0, None) => Ok(()),
            (0, Some(first)) => Err(Error::damaged(format_args!(
                "bytes from {first} on lie past the end of the partition, and may be another's"
            ))),
            _ => Err(Error::damaged(format_args!(
                "{lost_bytes} of {} bytes could not be read",
                self.size
            ))),
        }
    }

    fn read_in_order(&self, end: u64, mut take: impl FnMut(&mut Read) -> Result<()>) -> Result<()> {
        let mut offset = 0;
        let step = BUFFER.max(self.compression_unit().unwrap_or(0));
        let mut jobs = std::iter::from_fn(move || {
            let start = Some(offset).filter(|start| *start < end)?;
            let wanted = start..start.saturating_add(step);
            let (is_hole, stretch_end) =
                self.clusters().map_or((false, wanted.end), |clusters| clusters.stretch(wanted));
            offset = stretch_end.min(end);
            Some((start..offset, is_hole))
        });
        let read = |(range, is_hole): (Range<u64>, bool), into: &mut Read| {
            let bytes =
                into.buffer.room(if is_hole { 0 } else { (range.end - range.start) as usize });
            into.lost = self.read_lossy(range.start, bytes);
            into.range = range;
            into.is_hole = is_hole;
        };
        let threads = self.stored().clusters().map_or(NonZeroUsize::MIN, |own| own.disk.threads);
        if self.compression_unit().is_some()
            && end >= PARALLEL_FROM
            && threads.get() > 1
            && let Some(result) = read_in_parallel(&mut jobs, threads, read, &mut take)
        {
            return result;
        }
        let mut piece = Read::default();
        jobs.try_for_each(|job| {
            read(job, &mut piece);
            take(&mut piece)
        })
    }
}

/// Runs `read` on other threads, and `take` on this one, since it need not be `Send`.
/// The result is `None`, and no job has been taken, if no thread could be started.
fn read_in_parallel<J: Iterator + Send>(
    jobs: J,
    threads: NonZeroUsize,
    read: impl Fn(J::Item, &mut Read) + Sync,
    mut take: impl FnMut(&mut Read) -> Result<()>,
) -> Option<Result<()>> {
    let (full, received) = mpsc::sync_channel(4);
    let (spent, reusable) = mpsc::channel();
    let hand_over = move |piece: &mut Read| {
        let sent = full.send(std::mem::replace(piece, reusable.try_recv().unwrap_or_default()));
        sent.map_err(|_| Error::damaged("the receiver has given up"))
    };
    let work = |_: &mut (), job, piece: &mut Read, _: &dyn Fn(&mut Read) -> Result<()>| {
        read(job, piece);
        Ok(())
    };
    std::thread::scope(|scope| {
        let read_all = move || in_order::run(jobs, threads, || (), work, hand_over);
        std::thread::Builder::new().spawn_scoped(scope, read_all).ok()?;
        Some(received.into_iter().try_for_each(|mut piece| {
            take(&mut piece)?;
            _ = spent.send(piece);
            Ok(())
        }))
    })
}
