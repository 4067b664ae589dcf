//! The entries in the slack of indexes and records, and the rules of their bodyfile.

use super::{Progress, Report, Summary, map_owned, write_in_background};
use crate::FormatOptions;
use crate::table::bodyfile::{Bodyfile, Line};
use crate::table::cell::Word;
use crate::table::{Heading, columns};
use ntfs_volume::{LeftOver, LeftOverState, Result, Source};
use std::io::Write;

columns!(LeftOver, entry, text: [state, found_in, record, size, modified, directory, name], bodyfile: push_bodyfile_line, {
    /// The path of the directory that the name was in.
    directory: Text = entry.directory.as_ref(),
    /// The name. A character that was overwritten is U+FFFD.
    name: Text = &entry.name,
    /// The MFT entry of the file that it named; null if overwritten.
    record: Integer = entry.file.map(|file| file.record),
    /// One of index_slack, free_index_record and record_slack.
    found_in: Text = Word(entry.found_in.name()),
    /// Where its $FILE_NAME begins: in the $MFT, or in the holder's $INDEX_ALLOCATION.
    offset: Integer = entry.offset,
    /// What became of the file: live_copy, renamed, deleted or unknown.
    state: Text = Word(entry.state.name()),
    /// The file's size as the entry last had it; null if overwritten.
    size: Integer = (!entry.is_size_lost).then_some(entry.size),
    /// The creation time in the entry.
    created: Time = entry.times[0],
    /// The last change of the content, as the entry has it.
    modified: Time = entry.times[1],
    /// The last change of the record, as the entry has it.
    changed: Time = entry.times[2],
    /// The last access, as the entry has it.
    accessed: Time = entry.times[3],
    /// The sequence number of the file that it named.
    sequence: Integer = entry.file.map(|file| file.sequence),
    /// The MFT entry of its directory.
    parent_record: Integer = entry.parent_record,
    /// The record in whose slack or index it lies.
    holder_record: Integer = entry.holder,
    /// The kind of name; dos marks an 8.3 alias.
    namespace: Text = entry.namespace.named(),
    /// Whether it was the name of a directory.
    is_directory: Bool = entry.is_directory,
    /// What the state rests on.
    reason: Text = &entry.reason,
    /// How many UTF-16 units at the end of the name are overwritten.
    lost_units: Integer = entry.lost_units,
});

fn push_bodyfile_line(entry: &LeftOver, out: &mut Bodyfile) {
    let directory = entry.directory.as_deref().unwrap_or_default().trim_end_matches('/');
    out.push(&Line {
        path: &format!("{directory}/{}", entry.name),
        stream: "",
        remarks: [&format!(" ({})", entry.found_in.name()), &format!(" ({})", entry.state.name())],
        record: entry.file.map_or(0, |file| file.record),
        is_directory: entry.is_directory,
        in_use: entry.state != LeftOverState::Deleted,
        size: entry.size,
        times: entry.times,
    });
}

/// The names that are left behind in index records and file records.
pub struct Slack<'s> {
    source: &'s Source,
    file: Option<String>,
}

impl<'s> Slack<'s> {
    /// With a `file`, only its records and its index are searched.
    pub fn new(source: &'s Source, file: Option<String>) -> Self {
        Self { source, file }
    }
}

impl Report for Slack<'_> {
    type Row<'r> = LeftOver;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<LeftOver>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.source.iter_slack(self.file.as_deref())?, map))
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
