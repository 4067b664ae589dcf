//! What the records of $LogFile are about, and what happened to files.

mod clock;
mod events;
mod files;
mod geometry;
mod open_attributes;
mod pairing;
mod transaction;

pub use events::{EventKind, LogEvent, NameSource, TimeSource};

use crate::cursor::{Cursor, Progress};
use crate::fs::system::log::Log;
use crate::{Error, Result, Source, Volume, Warnings, with_sddl};
use files::Files;
use geometry::Geometry;
use ntfs_structs::{AttributeType, Inspection, Layout, LogOperation, LogRecord, LogTarget};
use open_attributes::OpenAttributes;
use std::io;

/// One record of $LogFile.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LogEntry<'a> {
    /// The record, as far as it can be read.
    pub record: LogRecord<'a>,
    /// Its pieces, joined.
    pub bytes: &'a [u8],
    /// Where its header lies in the log.
    pub offset: u64,
    /// Whether it is only in a tail page or a fast page.
    pub is_in_copy: bool,
    /// The file record that it changes, or that of the file whose attribute it changes.
    pub file: Option<u64>,
    /// The type and name of that attribute, if it is non-resident.
    pub attribute: Option<(AttributeType, &'a str)>,
    /// The path of the file at the time, and where its name is from.
    pub path: Option<(String, NameSource)>,
    /// Why it is not whole.
    pub damage: Option<String>,
    /// The record's operation, already decoded as far as it can be.
    pub operation: Option<LogOperation<'a>>,
}

impl Source {
    /// Visits the records of a volume's $LogFile, or of an extracted one, in the order of their LSNs.
    pub fn log_records(&self, visit: impl FnMut(&LogEntry) -> io::Result<()>) -> Result<()> {
        self.log_cursor()?.visit_all(visit)
    }

    /// What `map` makes of each record that [`log_records`](Self::log_records) would visit.
    pub fn iter_log_records<T>(
        &self,
        map: impl FnMut(&LogEntry) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(self.log_cursor()?.into_rows(map))
    }

    /// The field tree of the record with this LSN.
    pub fn inspect_log_record(&self, lsn: u64) -> Result<Inspection> {
        let log = self.log()?;
        Ok(with_sddl(LogRecord::inspect(&log.read(log.find(lsn)?).bytes)))
    }

    /// Visits the creations, deletions, renames and changes of times that the log's transactions
    /// show, in the order of their LSNs.
    pub fn log_events(&self, visit: impl FnMut(&LogEvent) -> io::Result<()>) -> Result<()> {
        self.log_cursor()?.files.visit_all(visit)
    }

    /// The events that [`log_events`](Self::log_events) would visit.
    pub fn iter_log_events(&self) -> Result<impl Iterator<Item = Result<LogEvent>>> {
        Ok(self.log_cursor()?.files.into_rows(LogEvent::clone))
    }

    /// All events, and the $MFT if that is at hand and of the log's volume.
    pub(crate) fn all_log_events(&self) -> Result<(Vec<LogEvent>, Option<&Volume>)> {
        let files = self.log_cursor()?.files;
        let volume = files.volume;
        Ok((files.into_rows(LogEvent::clone).collect::<Result<_>>()?, volume))
    }

    /// The events are found first, since the path of a record may follow from a later one.
    fn log_cursor(&self) -> Result<Records<'_>> {
        let log = self.log()?;
        let geometry = Geometry::of(self, &log);
        let is_own =
            self.volume_to_confirm().is_none_or(|volume| pairing::confirms(volume, &log, geometry));
        let volume = if is_own { self.volume_for_paths() } else { None };
        let files = Files::new(volume, &log, events::find(&log, geometry));
        Ok(Records {
            log,
            geometry,
            files,
            open: OpenAttributes::default(),
            next: 0,
            warnings: self.warnings(),
        })
    }
}

struct Records<'s> {
    log: Log,
    geometry: Geometry,
    files: Files<'s>,
    open: OpenAttributes,
    next: usize,
    warnings: &'s Warnings,
}

impl Cursor for Records<'_> {
    type Row<'r> = LogEntry<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&LogEntry) -> Result<()>) -> Result<Progress> {
        let log = &self.log;
        let Some(&found) = log.records.get(self.next) else { return Ok(Progress::Done) };
        if self.next > 0 && !log.are_neighbours(log.records[self.next - 1], found) {
            self.open = OpenAttributes::default();
        }
        self.next += 1;
        let joined = log.read(found);
        let (record, mut damage) = LogRecord::salvage(&joined.bytes);
        let operation = record.operation.map(|operation| {
            let (operation, own) = operation.salvage();
            damage.extend(own);
            self.open.follow(&operation);
            operation
        });
        let attribute = operation
            .filter(|own| own.target == LogTarget::ATTRIBUTE)
            .and_then(|own| self.open.get(own.slot));
        let file = attribute
            .map(|own| own.file.record)
            .or_else(|| self.geometry.record_of(operation.as_ref()?));
        let damage = joined.loss.clone().or(damage.first().map(ToString::to_string));
        if let Some(damage) = &damage {
            let error = Error::damaged(damage).within(format_args!("LSN {}", found.lsn));
            self.warnings.enter(error.within_file("$LogFile"));
        }
        let sequence = attribute.map(|own| own.file.sequence);
        visit(&LogEntry {
            record,
            bytes: &joined.bytes,
            offset: joined.offset,
            is_in_copy: joined.is_in_copy,
            file,
            attribute: attribute.map(|own| (own.kind, own.name.as_str())),
            path: file.and_then(|number| self.files.path(number, sequence, found.lsn)),
            damage,
            operation,
        })?;
        Ok(Progress::More)
    }
}
