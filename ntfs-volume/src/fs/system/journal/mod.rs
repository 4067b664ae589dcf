//! $UsnJrnl:$J: the change journal.

mod records;

pub(crate) use records::is_plausible;

use crate::fs::paths::{History, Link, PathBasis, Resolver};
use crate::fs::source::SystemFile;
use crate::{Error, ErrorKind, Result, Source, Volume};
use ntfs_structs::{AttributeType, FileAttributes, JOURNAL_PATH, JOURNAL_STREAM, UsnRecord};
use std::io;
use std::mem::take;

/// One record of the change journal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JournalEntry<'a> {
    /// The record.
    pub record: UsnRecord<'a>,
    /// Its name under the path that its directory has now, if the volume is at hand.
    pub path: Option<String>,
    /// The path that was true when the record was written, and what it rests on.
    pub path_at_time: Option<(String, PathBasis)>,
}

fn journal_of(volume: &Volume) -> Result<crate::Stream> {
    let file = volume.find(JOURNAL_PATH).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::not_found("this volume has no change journal"),
        _ => error,
    })?;
    file.warn_of_damage();
    file.stream(AttributeType::DATA, JOURNAL_STREAM)
}

impl Source {
    /// Visits the records of a volume's change journal, or of an extracted $J, oldest first.
    /// The hole at its start is skipped without being read.
    pub fn journal(&self, mut visit: impl FnMut(&JournalEntry) -> io::Result<()>) -> Result<()> {
        let stream = self.system_stream(SystemFile::Journal, journal_of)?;
        let volume = self.volume_for_paths();
        let mut resolver = volume.map(Resolver::new);
        let mut history = History::new(volume);
        let blank = records::scan(&stream.without_warnings(), 0, |record| {
            if let Some(name) = record.name.filter(|_| {
                record.attributes.is_some_and(|own| own.contains(FileAttributes::DIRECTORY))
            }) {
                history.add(record.file.into(), record.usn, Link::new(record.parent, name));
            }
            Ok(())
        })?;
        let mut link = Link::default();
        let mut spare = [String::new(), String::new()];
        records::scan(&stream, blank, |record| {
            let mut entry = JournalEntry { record: *record, path: None, path_at_time: None };
            if let Some(name) = record.name {
                link.set(record.parent, name);
                let [now, then] = &mut spare;
                entry.path = resolver.as_mut().map(|resolver| {
                    resolver.write_path(&link, now);
                    take(now)
                });
                entry.path_at_time =
                    history.write_path(&link, record.usn, then).map(|basis| (take(then), basis));
            }
            visit(&entry).map_err(Error::output)?;
            spare = [entry.path, entry.path_at_time.map(|(path, _)| path)]
                .map(Option::unwrap_or_default);
            Ok(())
        })
        .map(drop)
    }
}
