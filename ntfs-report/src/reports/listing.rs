//! The names in a directory.

use super::{Progress, Report, Summary, write_in_background};
use crate::FormatOptions;
use crate::table::cell::Word;
use crate::table::{Heading, columns};
use ntfs_volume::{ListEntry, ListOptions, Result, Source};
use std::io::Write;

columns!(ListEntry<'_>, entry, text: [record, kind, size, modified, path, damage], {
    /// The whole path.
    path: Text = entry.path,
    /// The last step of the path.
    name: Text = entry.name,
    /// The number of the file's base record, or MFT entry.
    record: Integer = entry.record,
    /// The sequence number by which the directory refers to it.
    sequence: Integer = entry.sequence,
    /// Whether it is a directory.
    is_directory: Bool = entry.is_directory,
    /// The bytes of its content; null if its record cannot be read.
    size: Integer = entry.size,
    /// One of file, directory and reparse_point.
    kind: Text = Word(entry.kind()),
    /// The creation time in $STANDARD_INFORMATION.
    created: Time = entry.standard_information.map(|standard| standard.created),
    /// The last change of the content.
    modified: Time = entry.standard_information.map(|standard| standard.modified),
    /// The last change of the record.
    changed: Time = entry.standard_information.map(|standard| standard.changed),
    /// The last access.
    accessed: Time = entry.standard_information.map(|standard| standard.accessed),
    /// What is wrong with its record.
    damage: Text = entry.damage.as_ref(),
    /// False for a deleted file.
    in_use: Bool = entry.in_use,
});

/// The names in a directory, and those below it.
pub struct Listing<'s> {
    source: &'s Source,
    what: ListOptions,
}

impl<'s> Listing<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source, what: ListOptions) -> Self {
        Self { source, what }
    }
}

impl Report for Listing<'_> {
    type Row<'r> = ListEntry<'r>;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        let mut heading = Heading::of::<ListEntry>();
        if self.what.with_deleted {
            heading.for_text.insert(0, "in_use");
        }
        heading
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        self.source.iter_list(&self.what, map)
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
