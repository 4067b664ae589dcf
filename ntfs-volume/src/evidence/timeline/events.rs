//! The timeline events of each kind of evidence.

use super::packing::{self, TIMES, TimeSet};
use super::sorter::Sorter;
use super::{Moment, MomentSource, TimelineFilter};
use crate::evidence::timestomping::TimesSet;
use crate::fs::file_id::FileId;
use crate::fs::mft::sequence_in_life;
use crate::{EventKind, FileRow, JournalEntry, LeftOver, LogEvent};
use ntfs_structs::{FileTime, UsnReasons};
use std::io;
use std::ops::RangeInclusive;

/// The order of an event has its source in the highest bits, then its record, then a count.
const SOURCE_SHIFT: u32 = 62;
const RECORD_SHIFT: u32 = 30;
const TIMESTOMPED: &str = "timestomped";

/// Makes events, and puts those that pass the filter into a sorter.
pub(super) struct Events<'h> {
    times: RangeInclusive<FileTime>,
    /// The filter's path in upper case, without a `/` at its end.
    under: Option<String>,
    file: Option<FileId>,
    /// Events of one time are ordered by their source, and within that as they were found.
    position: u64,
    pub sorter: Sorter<'h>,
}

pub(super) fn normal_path(path: &str) -> String {
    let path = path.replace('\\', "/").to_uppercase();
    let path = match path.split_once(":/") {
        Some((drive, rest)) if drive.len() == 1 => rest,
        _ => &path,
    };
    path.split('/').filter(|step| !step.is_empty()).flat_map(|step| ["/", step]).collect()
}

impl<'h> Events<'h> {
    pub(super) fn new(filter: &TimelineFilter, file: Option<FileId>, sorter: Sorter<'h>) -> Self {
        let first = filter.from.unwrap_or_default().max(FileTime(1));
        let last = filter.to.unwrap_or(FileTime(u64::MAX));
        Self {
            times: first..=last,
            under: filter.under.as_deref().map(normal_path),
            file,
            position: 0,
            sorter,
        }
    }

    /// Orders the events that follow by this record, whichever thread has the ones before.
    #[inline]
    pub(super) fn start_record(&mut self, number: u64) {
        self.position = number << RECORD_SHIFT;
    }

    #[inline]
    fn follows(&self, file: impl FnOnce() -> Option<FileId>) -> bool {
        self.file.is_none() || self.file == file()
    }

    #[inline]
    fn covers(&self, path: &str) -> bool {
        let Some(under) = &self.under else { return true };
        let path = path.to_uppercase();
        path.strip_prefix(under).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    #[inline]
    fn push_packed(
        &mut self,
        time: FileTime,
        source: MomentSource,
        pack: impl FnOnce(&mut Vec<u8>),
    ) -> io::Result<()> {
        if !self.times.contains(&time) {
            return Ok(());
        }
        self.position += 1;
        self.sorter.push((time.0, (source as u64) << SOURCE_SHIFT | self.position), pack)
    }

    fn push(&mut self, event: Moment) -> io::Result<()> {
        self.push_packed(event.time, event.source, |out| packing::pack(&event, out))
    }

    #[inline]
    pub(super) fn add_file(&mut self, file: &FileRow) -> io::Result<()> {
        let id = || {
            Some(FileId {
                record: file.record,
                sequence: sequence_in_life(file.in_use, file.sequence),
            })
        };
        if !file.stream.is_empty()
            || !self.follows(id)
            || !self.covers(file.path.map_or("", |(path, _)| path))
        {
            return Ok(());
        }
        let attributes = [
            file.standard_information
                .map(|own| [own.created, own.modified, own.changed, own.accessed]),
            file.file_name.map(|own| [own.created, own.modified, own.changed, own.accessed]),
        ];
        for (attribute, times) in (0..).zip(attributes) {
            let Some(times) = times else { continue };
            for (time, set) in TimeSet::group(times) {
                let pack = |out: &mut Vec<u8>| packing::pack_file(file, attribute, set, out);
                self.push_packed(time, MomentSource::Mft, pack)?;
            }
        }
        Ok(())
    }

    /// Only `new_reasons` name the event.
    pub(super) fn add_journal_entry(
        &mut self,
        entry: &JournalEntry,
        new_reasons: UsnReasons,
    ) -> io::Result<()> {
        const DESCRIPTIONS: [(UsnReasons, &str); 4] = [
            (UsnReasons::FILE_DELETE, "deleted"),
            (UsnReasons::RENAME_OLD_NAME, "renamed from"),
            (UsnReasons::RENAME_NEW_NAME, "renamed to"),
            (UsnReasons::FILE_CREATE, "created"),
        ];
        let record = &entry.record;
        let Some(time) = record.time else { return Ok(()) };
        let path = match &entry.path_at_time {
            Some((path, _)) => path,
            None => &record.name.unwrap_or_default().to_string(),
        };
        if !self.covers(path) || !self.follows(|| Some(record.file.into())) {
            return Ok(());
        }
        let description =
            DESCRIPTIONS.into_iter().find(|(reason, _)| new_reasons.contains(*reason));
        let otherwise = if new_reasons == UsnReasons::CLOSE { "closed" } else { "changed" };
        let reasons = Vec::from_iter(record.reasons.named().names()).join(", ").replace('_', " ");
        self.push(Moment {
            time,
            description: description.map_or(otherwise, |(_, word)| word),
            source: MomentSource::Usn,
            place: "$UsnJrnl:$J",
            path,
            what: &format!("{reasons} (USN {} for record {})", record.usn, record.file.record),
            tags: "",
        })
    }

    /// `both` has the witnessed time and the stated one.
    pub(super) fn add_times_set(&mut self, change: &TimesSet, both: &str) -> io::Result<()> {
        if !self.covers(&change.path) || !self.follows(|| Some(change.file)) {
            return Ok(());
        }
        self.push(Moment {
            time: change.time,
            description: "times set",
            source: MomentSource::Usn,
            place: "$UsnJrnl:$J",
            path: &change.path,
            what: &format!("{both} (USN {} for record {})", change.usn, change.file.record),
            tags: TIMESTOMPED,
        })
    }

    /// An event without a time is placed at the latest that it can have had, if there is one.
    pub(super) fn add_log_event(
        &mut self,
        event: &LogEvent,
        timestomping: Option<&str>,
    ) -> io::Result<()> {
        let (time, basis) = match (event.time, event.not_before, event.not_after) {
            (Some((time, dated_by)), ..) => (time, format!("dated by {}", dated_by.name())),
            // Most of these only move the time of the last access.
            _ if event.kind == EventKind::TimesChanged && timestomping.is_none() => return Ok(()),
            (_, Some(first), Some(last)) => (last, format!("undated: between {first} and {last}")),
            (_, None, Some(last)) => (last, format!("undated: not after {last}")),
            (_, Some(first), None) => (first, format!("undated: not before {first}")),
            (_, None, None) => return Ok(()),
        };
        if !self.follows(|| Some(FileId { record: event.record, sequence: event.sequence? })) {
            return Ok(());
        }
        let path = event.path.as_deref().or(event.name.as_deref()).unwrap_or_default();
        let old_path = event.old_path.as_deref().or(event.old_name.as_deref()).unwrap_or_default();
        if !self.covers(path) && !self.covers(old_path) {
            return Ok(());
        }
        let changes = TIMES.iter().zip(event.times).filter_map(|((verb, ..), change)| {
            change.map(|(old, new)| format!("{verb} from {old} to {new}"))
        });
        let what = match event.kind {
            EventKind::Renamed => format!("renamed from {old_path}"),
            EventKind::TimesChanged => {
                format!("times changed: {}", Vec::from_iter(changes).join(", "))
            }
            kind => kind.name().to_owned(),
        };
        let LogEvent { lsn, record, .. } = event;
        let witness = timestomping.map(|both| format!("; {both}")).unwrap_or_default();
        let tags = [
            (!event.is_complete).then_some("incomplete"),
            event.time.is_none().then_some("estimated"),
            timestomping.and(Some(TIMESTOMPED)),
        ];
        self.push(Moment {
            time,
            description: event.kind.name(),
            source: MomentSource::LogFile,
            place: "$LogFile",
            path,
            what: &format!("{what} (LSN {lsn} for record {record}, {basis}){witness}"),
            tags: &Vec::from_iter(tags.into_iter().flatten()).join(" "),
        })
    }

    pub(super) fn add_slack_entry(&mut self, entry: &LeftOver) -> io::Result<()> {
        let path = match &entry.directory {
            Some(directory) => &format!("{}/{}", directory.trim_end_matches('/'), entry.name),
            None => &entry.name,
        };
        if !self.covers(path) || !self.follows(|| entry.file.map(FileId::from)) {
            return Ok(());
        }
        let place = entry.found_in.name();
        let basis = format!("a name left in {}; {}", place.replace('_', " "), entry.reason);
        for (time, set) in TimeSet::group(entry.times) {
            let (description, verbs) = set.words();
            self.push(Moment {
                time,
                description,
                source: MomentSource::Slack,
                place,
                path,
                what: &format!("{verbs} ({basis})"),
                tags: entry.state.name(),
            })?;
        }
        Ok(())
    }
}
