//! What the records of $LogFile are about, and what happened to files.

mod events;
mod files;
mod geometry;
mod open_attributes;
mod transaction;

pub use events::{EventKind, LogEvent, NameSource, TimeSource};

use crate::{Error, Result, Source, with_sddl};
use files::Files;
use geometry::Geometry;
use ntfs_structs::{AttributeType, Inspection, Layout, LogRecord, LogTarget};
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
}

impl Source {
    /// Visits the records of a volume's $LogFile, or of an extracted one, in the order of their LSNs.
    pub fn log_records(&self, mut visit: impl FnMut(&LogEntry) -> io::Result<()>) -> Result<()> {
        let log = self.log()?;
        let geometry = Geometry::of(self, &log);
        let mut files = Files::new(self.volume_for_paths(), &log, events::find(&log, geometry));
        let mut open = OpenAttributes::default();
        for (index, found) in log.records.iter().enumerate() {
            if index > 0 && !log.are_neighbours(log.records[index - 1], *found) {
                open = OpenAttributes::default();
            }
            let joined = log.read(*found);
            let (record, mut damage) = LogRecord::salvage(&joined.bytes);
            let operation = record.operation.map(|operation| {
                let (operation, own) = operation.salvage();
                damage.extend(own);
                open.follow(&operation);
                operation
            });
            let attribute = operation
                .filter(|own| own.target == LogTarget::ATTRIBUTE)
                .and_then(|own| open.get(own.slot));
            let file = attribute
                .map(|own| own.file.record)
                .or_else(|| geometry.record_of(operation.as_ref()?));
            let entry = LogEntry {
                record,
                bytes: &joined.bytes,
                offset: joined.offset,
                is_in_copy: joined.is_in_copy,
                file,
                attribute: attribute.map(|own| (own.kind, own.name.as_str())),
                path: file.and_then(|number| {
                    files.path(number, attribute.map(|own| own.file.sequence), found.lsn)
                }),
                damage: joined.loss.clone().or(damage.first().map(ToString::to_string)),
            };
            visit(&entry).map_err(Error::output)?;
        }
        Ok(())
    }

    /// The field tree of the record with this LSN.
    pub fn inspect_log_record(&self, lsn: u64) -> Result<Inspection> {
        let log = self.log()?;
        Ok(with_sddl(LogRecord::inspect(&log.read(log.find(lsn)?).bytes)))
    }

    /// Visits the creations, deletions, renames and changes of times that the log's transactions
    /// show, in the order of their LSNs.
    pub fn log_events(&self, mut visit: impl FnMut(&LogEvent) -> io::Result<()>) -> Result<()> {
        let log = self.log()?;
        let geometry = Geometry::of(self, &log);
        Files::new(self.volume_for_paths(), &log, events::find(&log, geometry))
            .describe(|event| visit(event).map_err(Error::output))
    }
}
