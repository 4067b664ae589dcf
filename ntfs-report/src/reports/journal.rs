//! The records of the change journal.

use super::{Progress, Report, Summary, write_in_background};
use crate::FormatOptions;
use crate::table::cell::Word;
use crate::table::{Heading, columns};
use ntfs_volume::structs::UsnRecord;
use ntfs_volume::{JournalEntry, Result, Source};
use std::io::Write;

columns!(JournalEntry<'_>, entry, text: [usn, time, record, reasons, name, path_at_time, ranges], {
    /// The update sequence number, which is the record's offset in $J.
    usn: Integer = entry.record.usn,
    /// When the change was logged.
    time: Time = entry.record.time,
    /// The MFT entry of the file that changed.
    record: Integer = entry.record.file.record,
    /// Its sequence number at the time.
    sequence: Integer = entry.record.file.sequence,
    /// The MFT entry of its directory at the time.
    parent_record: Integer = entry.record.parent.record,
    /// Its name at the time.
    name: Text = entry.record.name,
    /// All kinds of change since the file was opened.
    reasons: Names = entry.record.reasons.named(),
    /// The sequence number of its directory.
    parent_sequence: Integer = entry.record.parent.sequence,
    /// Its name under the path that its directory has now.
    path: Text = entry.path.as_ref(),
    /// The file's flags at the time.
    attributes: Names = entry.record.attributes.map(|attributes| attributes.named()),
    /// The kinds of service that made the change, if no user's program did.
    sources: Names = entry.record.sources.named(),
    /// The version of the record: 2, 3 or 4.
    version: Integer = entry.record.major_version,
    /// Its path when the record was written; null if a directory in it is not known.
    path_at_time: Text = entry.path_at_time.as_ref().map(|(path, _)| path),
    /// What that path rests on: records, or records_and_mft.
    path_basis: Text = entry.path_at_time.as_ref().map(|(_, basis)| Word(basis.name())),
    /// The changed bytes that a record of version 4 lists, as OFFSET+LENGTH joined by |.
    ranges: Text = ranges(&entry.record).as_ref(),
    /// As much of path_at_time as is known. It begins with / only if that is all.
    known_path: Text = entry.path_at_time.as_ref().map(|(path, _)| path).or(entry.partial_path.as_ref()),
});

fn ranges(record: &UsnRecord) -> Option<String> {
    let ranges = record.ranges?.iter().flatten();
    Some(Vec::from_iter(ranges.map(|range| format!("{}+{}", range.offset, range.length))).join("|"))
}

/// The records of $UsnJrnl:$J, the oldest first.
pub struct Journal<'s> {
    source: &'s Source,
}

impl<'s> Journal<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source) -> Self {
        Self { source }
    }
}

impl Report for Journal<'_> {
    type Row<'r> = JournalEntry<'r>;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<JournalEntry>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        self.source.iter_journal(map)
    }

    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        _: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        write_in_background(self, out, options)
    }
}
