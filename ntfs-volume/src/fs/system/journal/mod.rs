//! $UsnJrnl:$J: the change journal.

mod reasons;
mod records;

pub(crate) use reasons::OpenFiles;
pub(crate) use records::is_plausible;

use super::pairing::JournalPairing;
use crate::cursor::{Cursor, Progress};
use crate::fs::paths::{History, Link, PathBasis, Resolver};
use crate::fs::source::SystemFile;
use crate::{Error, ErrorKind, Result, Source, Volume};
use ntfs_structs::{AttributeType, FileAttributes, JOURNAL_PATH, JOURNAL_STREAM, UsnRecord};
use records::Scan;
use std::io;
use std::mem::take;

/// One record of the change journal.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "UsnJrnl")]
pub struct JournalEntry<'a> {
    /// The record.
    pub record: UsnRecord<'a>,
    /// Its name under the path that its directory has now, if the volume is at hand.
    pub path: Option<String>,
    /// The path that was true when the record was written, and what it rests on.
    pub path_at_time: Option<(String, PathBasis)>,
    /// If that path is not known: its end, from below the first directory that is not known.
    pub partial_path: Option<String>,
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
    pub fn journal(&self, visit: impl FnMut(&JournalEntry) -> io::Result<()>) -> Result<()> {
        self.journal_cursor()?.visit_all(visit)
    }

    /// What `map` makes of each entry that [`journal`](Self::journal) would visit.
    pub fn iter_journal<T>(
        &self,
        map: impl FnMut(&JournalEntry) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(self.journal_cursor()?.into_rows(map))
    }

    /// A first scan finds the names that directories have had.
    fn journal_cursor(&self) -> Result<Journal<'_>> {
        let stream = self.system_stream(SystemFile::Journal, journal_of)?;
        let mut pairing = self.volume_to_confirm().map(JournalPairing::new);
        let mut history = History::default();
        let mut first_scan = Scan::new(stream.without_warnings(), 0);
        let mut note_directory = |record: &UsnRecord| {
            if let Some(pairing) = &mut pairing {
                pairing.add(record);
            }
            if record.attributes.is_some_and(|flags| flags.contains(FileAttributes::DIRECTORY))
                && let Some(name) = record.name
            {
                history.add(record.file.into(), record.usn, Link::new(record.parent, name));
            }
            Ok(())
        };
        while first_scan.step(&mut note_directory)? == Progress::More {}
        let is_own = pairing.is_none_or(JournalPairing::confirms);
        let volume = if is_own { self.volume_for_paths() } else { None };
        history.use_present(volume);
        Ok(Journal {
            scan: Scan::new(stream, first_scan.blank),
            resolver: volume.map(Resolver::new),
            history,
            link: Link::default(),
            spare_paths: Default::default(),
        })
    }
}

struct Journal<'s> {
    scan: Scan,
    resolver: Option<Resolver<'s>>,
    history: History<'s>,
    /// These strings are used again for each entry.
    link: Link,
    spare_paths: [String; 2],
}

impl Cursor for Journal<'_> {
    type Row<'r> = JournalEntry<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&JournalEntry) -> Result<()>) -> Result<Progress> {
        let copy_into = |spare: &mut String, path: &str| {
            path.clone_into(spare);
            take(spare)
        };
        self.scan.step(&mut |record| {
            let mut entry = JournalEntry {
                record: *record,
                path: None,
                path_at_time: None,
                partial_path: None,
            };
            if let Some(name) = record.name {
                self.link.set(record.parent, name);
                let [now, then] = &mut self.spare_paths;
                entry.path = self
                    .resolver
                    .as_mut()
                    .map(|resolver| copy_into(now, resolver.path(&self.link)));
                match self.history.known_path(&self.link, record.usn) {
                    (path, Some(basis)) => {
                        entry.path_at_time = Some((copy_into(then, path), basis))
                    }
                    (path, None) => entry.partial_path = Some(copy_into(then, path)),
                }
            }
            visit(&entry)?;
            let then = entry.path_at_time.map(|(path, _)| path).or(entry.partial_path);
            self.spare_paths = [entry.path, then].map(Option::unwrap_or_default);
            Ok(())
        })
    }
}
