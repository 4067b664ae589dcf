//! All times that a source holds, in one order.

mod moments;
mod sorter;

use crate::fs::source::{Content, SystemFile};
use crate::{Error, ErrorKind, Result, Source, in_order};
use moments::Collector;
use ntfs_structs::{FileTime, IndexKind};
use sorter::Sorter;
use std::io;

/// Where a [`Moment`] is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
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

/// One time of one thing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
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

/// Which moments [`Source::timeline`] gives.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TimelineFilter {
    /// The earliest time.
    pub from: Option<FileTime>,
    /// The latest time.
    pub to: Option<FileTime>,
    /// A path, in any letter case, at or below which the file must lie.
    pub under: Option<String>,
}

impl Source {
    /// Visits the times of file records, the journal, dated events of the log and left-over names,
    /// as far as the source has those, the earliest first. What does not fit in memory is sorted in
    /// a temporary file. `progress` is told how many have been collected.
    ///
    /// A part that cannot be read is warned of, and the result is then false.
    pub fn timeline(
        &self,
        filter: &TimelineFilter,
        progress: impl Fn(u64) + Sync,
        mut visit: impl FnMut(&Moment) -> io::Result<()>,
    ) -> Result<bool> {
        let collector = Collector::new(filter);
        let mut sorter = Sorter::default();
        let mut is_whole = true;
        let mut add = |bytes: &mut Vec<u8>| {
            progress(sorter.add(bytes)?);
            bytes.clear();
            Ok(())
        };
        let mut settle = |part: Option<Result<()>>| match part {
            Some(Err(error)) if error.kind() == ErrorKind::Output => Err(error),
            Some(Err(error)) if error.kind() != ErrorKind::NotFound => {
                is_whole = false;
                self.warnings.warn(error);
                Ok(true)
            }
            part => Ok(part.is_some()),
        };
        let volume = self.volume().ok();
        let out = &mut Vec::new();
        let has_slack = volume.is_some()
            || matches!(
                self.content,
                Content::SystemFile(SystemFile::Index(IndexKind::DIRECTORY), _)
            );
        let parts = [
            settle(volume.map(|volume| {
                let rows = |rows: &[u8], _| {
                    out.extend(rows);
                    add(out)
                };
                volume
                    .export(in_order::all_cores(), |row, out| collector.file(row, out), rows)
                    .map(drop)
            }))?,
            settle(
                self.may_have(SystemFile::Journal)
                    .then(|| self.journal(|entry| add(collector.journal(entry, out)))),
            )?,
            settle(
                self.may_have(SystemFile::LogFile)
                    .then(|| self.log_events(|event| add(collector.event(event, out)))),
            )?,
            settle(
                has_slack.then(|| self.slack(None, |found| add(collector.left_over(found, out)))),
            )?,
        ];
        if !parts.contains(&true) {
            self.volume()?;
        }
        sorter.finish(|time, bytes| visit(&moments::decode(time, bytes))).map_err(Error::output)?;
        Ok(is_whole)
    }
}
