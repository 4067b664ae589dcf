//! $UsnJrnl:$J: the change journal.

mod records;

pub(crate) use records::is_plausible;

use crate::fs::paths::{History, Link, PathBasis, Resolver};
use crate::fs::source::Loose;
use crate::{Error, ErrorKind, Result, Source, Volume};
use ntfs_structs::{AttributeType, FileAttributes, JOURNAL_PATH, JOURNAL_STREAM, UsnRecord};
use std::io;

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
        let stream = self.system_stream(Loose::Journal, journal_of)?;
        let volume = self.volume_for_paths();
        let (mut resolver, mut history) = (volume.map(Resolver::new), History::new(volume));
        records::scan(&stream.without_warnings(), |record| {
            if let Some(name) = record.name.filter(|_| {
                record.attributes.is_some_and(|own| own.contains(FileAttributes::DIRECTORY))
            }) {
                history.add(record.file.into(), record.usn, Link::new(record.parent, name));
            }
            Ok(())
        })?;
        records::scan(&stream, |record| {
            let path = resolver
                .as_mut()
                .zip(record.name)
                .map(|(resolver, name)| resolver.path(record.parent, name));
            let path_at_time = record
                .name
                .and_then(|name| history.path(&Link::new(record.parent, name), record.usn));
            visit(&JournalEntry { record, path, path_at_time }).map_err(Error::output)
        })
    }
}
