//! $UsnJrnl:$J: the change journal.

mod records;

pub(crate) use records::is_plausible;

use crate::fs::paths::Resolver;
use crate::fs::source::Loose;
use crate::{Error, ErrorKind, Result, Source, Volume};
use ntfs_structs::{AttributeType, JOURNAL_PATH, JOURNAL_STREAM, UsnRecord};
use std::io;

/// One record of the change journal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JournalEntry<'a> {
    /// The record.
    pub record: UsnRecord<'a>,
    /// Its name under the path that its directory has now, if the volume is at hand.
    pub path: Option<String>,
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
        let mut resolver = self.volume().ok().map(Resolver::new);
        records::scan(&stream, |record| {
            let path = resolver
                .as_mut()
                .zip(record.name)
                .map(|(resolver, name)| resolver.path(record.parent, name));
            visit(&JournalEntry { record, path }).map_err(Error::output)
        })
    }
}
