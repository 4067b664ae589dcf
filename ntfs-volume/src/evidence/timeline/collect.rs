//! Gathers the events of all that a source holds.
//!
//! The $MFT is read twice: one scan builds every table, and one pass then takes both the times and
//! the slack of each record, on all threads.

use super::events::Events;
use super::one_file::fill_in_sequences;
use super::sorter::{Merge, Run, Sorter};
use super::{Timeline, TimelineFilter};
use crate::evidence::export::FileRows;
use crate::evidence::slack::{CreationTimes, Search, warn_of_missing_indexes};
use crate::evidence::timestomping::{self, JournalWitness};
use crate::fs::mft::{Losses, Slot};
use crate::fs::pass::Batch;
use crate::fs::paths::Directories;
use crate::fs::scan::NameTable;
use crate::fs::source::{Content, SystemFile};
use crate::fs::system::OpenFiles;
use crate::{
    Diagnostic, DiagnosticKind, Error, ErrorKind, Outcome, Result, Source, Volume, in_order,
};
use ntfs_structs::IndexKind;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The sorters of all threads together hold this many bytes.
const MEMORY: usize = 48 << 20;
/// More threads would make the sorted runs short, and their merge slow.
const MAX_THREADS: NonZeroUsize = NonZeroUsize::new(8).unwrap();

impl Source {
    /// Gathers the times of file records, the journal, dated events of the log and slack entries,
    /// as far as the source has those. What does not fit in memory is sorted in the host's scratch
    /// space. `progress` is told how many events there are so far.
    pub fn collect_timeline(
        &self,
        filter: &TimelineFilter,
        progress: impl Fn(u64) + Sync,
    ) -> Result<Timeline> {
        if let (Some(from), Some(to)) = (filter.from, filter.to)
            && from > to
        {
            return Err(Error::not_found(format_args!(
                "no time is both from {from} and up to {to}"
            )));
        }
        let file = filter.file.as_deref().map(|file| self.file_to_follow(file)).transpose()?;
        let volume = self.volume().ok();
        let threads = self.threads().min(MAX_THREADS);
        let new_events =
            || Events::new(filter, file, Sorter::new(&*self.environment.host, MEMORY / threads));
        let mut all_events = Vec::from_iter(std::iter::repeat_with(new_events).take(threads.get()));
        let mut count = 0;
        if let Some(volume) = volume {
            count = add_records(volume, &mut all_events, threads, &progress)?;
        }

        let events = &mut all_events[0];
        events.start_record(0);
        let of_other_threads = count - events.sorter.count();
        let tell = |events: &Events| progress(of_other_threads + events.sorter.count());
        let mut outcomes = Vec::new();
        if self.may_have(SystemFile::Journal) {
            let read = self.add_journal(events, tell);
            outcomes.push(self.outcome_of("$UsnJrnl:$J", read)?);
        }
        if self.may_have(SystemFile::LogFile) {
            let read = self.add_log(events).map(|()| tell(events));
            outcomes.push(self.outcome_of("$LogFile", read)?);
        }
        if let Content::SystemFile(SystemFile::Index(IndexKind::DIRECTORY), _) = self.content {
            let read =
                self.slack(None, |entry| events.add_slack_entry(entry).map(|()| tell(events)));
            outcomes.push(self.outcome_of("$I30", read)?);
        }
        if volume.is_some() || outcomes.is_empty() {
            warn_of_missing_indexes(self.volume()?);
        }

        let is_complete = !outcomes.contains(&Outcome::Incomplete);
        let event_count = all_events.iter().map(|events| events.sorter.count()).sum();
        if event_count == 0 {
            self.warn_of_filter(filter);
        }
        Ok(Timeline {
            event_count,
            merge: merge(all_events, threads)?,
            outcome: if is_complete { Outcome::Complete } else { Outcome::Incomplete },
            threads: self.threads(),
        })
    }

    fn add_journal(&self, events: &mut Events, tell: impl Fn(&Events)) -> Result<()> {
        let mut open = OpenFiles::default();
        let mut witness = JournalWitness::default();
        self.journal(|entry| {
            let new_reasons = open.new_reasons(&entry.record);
            witness.add(entry, new_reasons);
            events.add_journal_entry(entry, new_reasons).map(|()| tell(events))
        })?;
        for (change, both) in witness.finish(self.volume_for_paths()) {
            events.add_times_set(&change, &both).map_err(Error::output)?;
        }
        Ok(())
    }

    fn add_log(&self, events: &mut Events) -> Result<()> {
        let (mut logged, volume) = self.all_log_events()?;
        let timestomping = timestomping::in_log(&logged, volume);
        fill_in_sequences(&mut logged, volume);
        for (index, event) in logged.iter().enumerate() {
            let both = timestomping.get(&index).map(String::as_str);
            events.add_log_event(event, both).map_err(Error::output)?;
        }
        if !logged.is_empty() && logged.iter().all(|event| event.time.is_none()) {
            let message = format!(
                "none of the {} events in $LogFile has a time, so only `logfile --events` lists them",
                logged.len()
            );
            self.warnings().report(
                Diagnostic::warning(DiagnosticKind::Unavailable, message).in_file("$LogFile"),
            );
        }
        Ok(())
    }

    fn warn_of_filter(&self, filter: &TimelineFilter) {
        let message = match filter {
            TimelineFilter { from: None, to: None, under: None, file: None } => return,
            TimelineFilter { under: Some(_), .. } if self.volume_for_paths().is_none() => {
                "no event matches the filter; without a $MFT, few paths are known, so give one with --mft"
            }
            _ => "no event matches the filter",
        };
        self.warnings().report(Diagnostic::warning(DiagnosticKind::Hint, message));
    }

    /// A system file that cannot be read leaves the timeline incomplete, but does not end it.
    fn outcome_of(&self, file: &str, read: Result<()>) -> Result<Outcome> {
        match read {
            Err(error) if error.kind() == ErrorKind::Output => Err(error),
            Err(error) if error.kind() != ErrorKind::NotFound => {
                let loss = format!("the timeline lacks the events of {file}");
                self.warnings().report(&error);
                self.warnings()
                    .enter(Diagnostic::error(error.diagnostic_kind(), loss).in_file(file));
                Ok(Outcome::Incomplete)
            }
            _ => Ok(Outcome::Complete),
        }
    }
}

/// Adds the events of the file records and of all slack, and says how many there are. Each thread
/// fills one of `all_events`.
fn add_records(
    volume: &Volume,
    all_events: &mut [Events],
    threads: NonZeroUsize,
    progress: &(impl Fn(u64) + Sync),
) -> Result<u64> {
    let (directories, (names, creation_times)) =
        volume.scan::<(Directories, (NameTable, CreationTimes))>(threads, Losses::Silent);
    _ = volume.names.set(names);
    let creation_times = Arc::new(OnceLock::from(creation_times));
    let unused = Mutex::new(all_events.iter_mut());
    let mut count = 0;
    volume.pass_in_parallel(
        threads,
        Losses::Warned,
        || {
            let events = unused.lock().unwrap_or_else(PoisonError::into_inner).next();
            let search = Search::of_volume(volume, creation_times.clone());
            (events.expect("there is one for each thread"), FileRows::new(volume), search)
        },
        |(events, rows, search), number, stored, batch: &mut Batch<u64>, _| {
            let Slot::Record(restored) = Slot::of_stored(stored) else { return Ok(()) };
            let before = events.sorter.count();
            events.start_record(number);
            rows.of_record(&directories, number, &restored, |row| {
                events.add_file(row).map_err(Error::output)
            })?;
            search.record_and_index(volume, number, &restored, &mut |entry| {
                events.add_slack_entry(entry).map_err(Error::output)
            })?;
            batch.output += events.sorter.count() - before;
            Ok(())
        },
        |batch| {
            count += std::mem::take(&mut batch.output);
            progress(count);
            Ok(())
        },
    )?;
    Ok(count)
}

fn merge(all_events: Vec<Events>, threads: NonZeroUsize) -> Result<Merge> {
    let mut runs = Vec::new();
    in_order::run(
        all_events.into_iter(),
        threads,
        || (),
        |(), events, finished: &mut Vec<Run>, _| {
            finished.extend(events.sorter.finish().map_err(Error::output)?);
            Ok(())
        },
        |finished| {
            runs.append(finished);
            Ok(())
        },
    )?;
    Merge::new(runs).map_err(Error::output)
}
