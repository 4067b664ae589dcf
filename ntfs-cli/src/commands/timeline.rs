//! `timeline`.

use crate::args::Timeline;
use crate::failure::{Outcome, Result};
use crate::output;
use crate::table::{Table, columns};
use ntfs_volume::{Moment, MomentSource, Source, TimelineFilter};

/// The seconds around 1970 that pandas holds, from 1677 to 2262. Timesketch drops other rows of a CSV file.
const PANDAS_SECONDS: u64 = i64::MAX as u64 / 1_000_000_000;

// These are the columns of log2timeline's `dynamic` output, which Timesketch and Timeline Explorer know.
columns!(Moment<'_>, moment, text: [datetime, timestamp_desc, parser, message], {
    datetime: moment.time,
    timestamp_desc: moment.description,
    source: if matches!(moment.source, MomentSource::Mft | MomentSource::Slack) { "FILE" } else { "LOG" },
    source_long: moment.place,
    message: &[moment.path, if moment.path.is_empty() { "" } else { ": " }, moment.what].concat(),
    parser: moment.source.name(),
    display_name: Some(moment.path).filter(|path| !path.is_empty()),
    tag: Some(moment.tags).filter(|tags| !tags.is_empty()),
});

pub(super) fn run(source: &Source, args: &Timeline) -> Result {
    let mut table = Table::of::<Moment>(args.format, &args.output, source.files())?;
    let mut filter = TimelineFilter::default();
    filter.from = args.from;
    filter.to = args.to;
    filter.under = args.under.clone();
    // Each row counts twice: when it is collected, and when it is written.
    let bar = (!table.is_on_terminal()).then(|| output::progress_bar(Some(0), "steps"));
    let collected = |rows| output::show_progress(bar, rows, 2 * rows);
    let mut far_off = 0;
    let is_whole = source.timeline(&filter, collected, |moment| {
        bar.inspect(|bar| bar.inc(1));
        far_off += u64::from(moment.time.unix_seconds().unsigned_abs() >= PANDAS_SECONDS);
        table.push(moment)
    });
    bar.inspect(|bar| bar.finish_and_clear());
    let is_whole = is_whole?;
    table.finish()?;
    if far_off > 0 {
        output::warning(&format!(
            "{far_off} rows have times outside 1677 to 2262, which Timesketch drops from CSV"
        ));
    }
    Ok(if is_whole { Outcome::Done } else { Outcome::Damaged })
}
