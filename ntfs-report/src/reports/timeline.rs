//! The timeline, in the columns of log2timeline's `dynamic` output, which Timesketch and Timeline
//! Explorer know.

use super::{Progress, Report, Summary, fill, table_for};
use crate::FormatOptions;
use crate::table::cell::Word;
use crate::table::{Heading, columns};
use ntfs_volume::{
    Diagnostic, DiagnosticKind, Error, Moment, MomentSource, Result, Source, TimelineFilter,
};
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};

/// The seconds around 1970 that pandas holds, from 1677 to 2262. Timesketch drops other rows of a CSV file.
const PANDAS_SECONDS: u64 = i64::MAX as u64 / 1_000_000_000;

columns!(Moment<'_>, event, text: [datetime, timestamp_desc, parser, message], {
    /// The time.
    datetime: Time = event.time,
    /// Which time it is: the letters of MACB, or a word for an event.
    timestamp_desc: Text = event.description,
    /// Either FILE or LOG.
    source: Text = Word(if matches!(event.source, MomentSource::Mft | MomentSource::Slack) { "FILE" } else { "LOG" }),
    /// The attribute or place that it was found in.
    source_long: Text = event.place,
    /// The path, what happened, and what that rests on.
    message: Text = &[event.path, if event.path.is_empty() { "" } else { ": " }, event.what][..],
    /// One of mft, usn, logfile and slack.
    parser: Text = Word(event.source.name()),
    /// The path, or the name if no more is known.
    display_name: Text = Some(event.path).filter(|path| !path.is_empty()),
    /// Words such as deleted and damaged, a sign of timestomping, or a state of slack.
    tag: Text = Some(event.tags).filter(|tags| !tags.is_empty()),
});

/// The times of the $MFT, the journal, the log and slack, the earliest first.
pub struct Timeline<'s> {
    source: &'s Source,
    filter: TimelineFilter,
}

impl<'s> Timeline<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source, filter: TimelineFilter) -> Self {
        Self { source, filter }
    }
}

impl Report for Timeline<'_> {
    type Row<'r> = Moment<'r>;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<Moment>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(self.source.collect_timeline(&self.filter, |_| ())?.iter(map))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        let mut far_off = 0;
        fill(self, out, options, |event| far_off += u64::from(is_far_off(event)))?
            .finish()
            .map_err(Error::output)?;
        Ok(summary(self.source, far_off))
    }

    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        progress: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        let mut table = table_for(self, out, options)?;
        // Each event counts twice: when it is collected, and when it is written.
        let tell =
            |done, events: u64| progress(Progress { done, total: Some(2 * events), unit: "steps" });
        let timeline = self.source.collect_timeline(&self.filter, |events| tell(events, events))?;
        let events = timeline.event_count();
        let far_off = AtomicU64::new(0);
        let (encoder, mut write) = table.split();
        let encode = |event: &Moment, out: &mut Vec<u8>| {
            if is_far_off(event) {
                far_off.fetch_add(1, Ordering::Relaxed);
            }
            encoder.encode_in_bulk(event, out);
        };
        timeline.export(encode, move |rows, done| {
            tell(events + done, events);
            write(rows)
        })?;
        table.finish().map_err(Error::output)?;
        Ok(summary(self.source, far_off.into_inner()))
    }
}

#[inline]
fn is_far_off(event: &Moment) -> bool {
    event.time.unix_seconds().unsigned_abs() >= PANDAS_SECONDS
}

fn summary(source: &Source, far_off: u64) -> Summary {
    let mut summary = Summary::default();
    if far_off > 0 {
        let message = format!(
            "{far_off} rows have times outside 1677 to 2262, which Timesketch drops from CSV"
        );
        summary.add(source, Diagnostic::warning(DiagnosticKind::Output, message));
    }
    summary
}
