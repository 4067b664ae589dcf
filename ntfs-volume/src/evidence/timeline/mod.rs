//! All times that a source holds, in one order.

mod collect;
mod events;
mod one_file;
mod packing;
mod sorter;
mod typed_time;

pub use typed_time::TypedTime;

use crate::cursor::{Cursor, Progress};
use crate::{Error, Outcome, Result, Source, in_order};
use ntfs_structs::FileTime;
use sorter::Merge;
use std::io;
use std::num::NonZeroUsize;

/// Events leave the merge in batches of this many bytes, which stay in a core's cache.
const BATCH_SIZE: usize = 96 << 10;

/// Where a [`Moment`] is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "TimelineSource")]
pub enum MomentSource {
    /// A file record.
    Mft,
    /// The change journal.
    Usn,
    /// An event of $LogFile.
    LogFile,
    /// A name that was left behind.
    Slack,
}

impl MomentSource {
    const ALL: [Self; 4] = [Self::Mft, Self::Usn, Self::LogFile, Self::Slack];

    /// Its name in output.
    pub fn name(self) -> &'static str {
        ["mft", "usn", "logfile", "slack"][self as usize]
    }
}

/// One event of a timeline.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[doc(alias = "TimelineEvent", alias = "MACB")]
pub struct Moment<'a> {
    /// The time.
    pub time: FileTime,
    /// Which time it is: letters as in `M.CB`, or a word for an event.
    pub description: &'a str,
    /// What kind of evidence it is from.
    pub source: MomentSource,
    /// The attribute or place that it was found in.
    pub place: &'a str,
    /// The file's path, or its name if that is all that is known.
    pub path: &'a str,
    /// What happened, in words that follow the path.
    pub what: &'a str,
    /// Words that mark it, joined by spaces: `deleted`, a hint at altered times, a state of slack.
    pub tags: &'a str,
}

/// Which events [`Source::timeline`] gives.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TimelineFilter {
    /// The earliest time.
    pub from: Option<FileTime>,
    /// The latest time.
    pub to: Option<FileTime>,
    /// A path, in any letter case, at or below which the file must lie.
    pub under: Option<String>,
    /// One file, under all its names: a path that it has or had, its record, or `RECORD-SEQUENCE`.
    pub file: Option<String>,
}

/// The events that [`Source::collect_timeline`] has gathered, ready to be read from the earliest on.
pub struct Timeline {
    merge: Merge,
    event_count: u64,
    outcome: Outcome,
    threads: NonZeroUsize,
}

impl Timeline {
    /// How many events there are.
    pub fn event_count(&self) -> u64 {
        self.event_count
    }

    /// It is incomplete if the journal or the log is there, but cannot be read.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// What `map` makes of each event.
    pub fn iter<T>(self, map: impl FnMut(&Moment) -> T) -> impl Iterator<Item = Result<T>> {
        self.into_rows(map)
    }

    /// Calls `format` for each event, on all threads, and hands the bytes to `write` in order. Its
    /// second argument says how many events are done.
    pub fn export(
        mut self,
        format: impl Fn(&Moment, &mut Vec<u8>) + Sync,
        mut write: impl FnMut(&[u8], u64) -> io::Result<()> + Send,
    ) -> Result<()> {
        let batches = std::iter::from_fn(|| match self.merge.next_batch(BATCH_SIZE) {
            Ok(batch) if batch.is_empty() => None,
            batch => Some(batch),
        });
        let mut done = 0;
        in_order::run(
            batches,
            self.threads,
            || (),
            |(), batch, (bytes, count): &mut (Vec<u8>, u64), _| {
                visit_batch(&batch.map_err(Error::output)?, &mut |event| {
                    format(event, bytes);
                    *count += 1;
                    Ok(())
                })
            },
            |(bytes, count)| {
                done += std::mem::take(count);
                write(bytes, done).map_err(Error::output)?;
                bytes.clear();
                Ok(())
            },
        )
    }
}

impl Cursor for Timeline {
    type Row<'r> = Moment<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&Moment) -> Result<()>) -> Result<Progress> {
        let batch = self.merge.next_batch(BATCH_SIZE).map_err(Error::output)?;
        visit_batch(&batch, visit)?;
        Ok(if batch.is_empty() { Progress::Done } else { Progress::More })
    }
}

fn visit_batch(mut batch: &[u8], visit: &mut impl FnMut(&Moment) -> Result<()>) -> Result<()> {
    let mut what = String::new();
    while let Some(((time, _), bytes)) = sorter::take_item(&mut batch) {
        visit(&packing::unpack(FileTime(time), bytes, &mut what))?;
    }
    Ok(())
}

impl Source {
    /// Visits the events of [`collect_timeline`](Self::collect_timeline), the earliest first.
    ///
    /// A part that cannot be read is warned of, and the result is then false.
    pub fn timeline(
        &self,
        filter: &TimelineFilter,
        progress: impl Fn(u64) + Sync,
        visit: impl FnMut(&Moment) -> io::Result<()>,
    ) -> Result<bool> {
        let timeline = self.collect_timeline(filter, progress)?;
        let outcome = timeline.outcome();
        timeline.visit_all(visit)?;
        Ok(outcome == Outcome::Complete)
    }
}
