//! Recovers the slack entries that indexes and records have left behind.

mod carve;
mod creation_times;
mod judge;
mod overlays;
mod search;

pub(crate) use creation_times::CreationTimes;
pub(crate) use search::Search;

use crate::cursor::{Cursor, Progress};
use crate::fs::file::File;
use crate::fs::file_id::FileId;
use crate::fs::mft::Slot;
use crate::fs::pass::Pass;
use crate::fs::source::{Content, SystemFile};
use crate::{Diagnostic, DiagnosticKind, Index, Result, Source, Volume};
use ntfs_structs::{FileReference, FileTime, IndexKind, Namespace};
use std::io;

/// Where a slack entry was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoundIn {
    /// In the unused part of an index record.
    IndexSlack,
    /// In an index record that is no longer in use.
    FreeIndexRecord,
    /// In the unused part of a file record.
    RecordSlack,
}

impl FoundIn {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::IndexSlack => "index_slack",
            Self::FreeIndexRecord => "free_index_record",
            Self::RecordSlack => "record_slack",
        }
    }
}

/// What became of the file that a slack entry belonged to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "SlackState")]
pub enum LeftOverState {
    /// It still exists under this name; the entry was only moved.
    LiveCopy,
    /// It lives on under another name, or in another directory.
    Renamed,
    /// The $MFT shows that it is gone.
    Deleted,
    /// What is left does not tell.
    Unknown,
}

impl LeftOverState {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::LiveCopy => "live_copy",
            Self::Renamed => "renamed",
            Self::Deleted => "deleted",
            Self::Unknown => "unknown",
        }
    }
}

/// A name found outside the live entries. What was overwritten is `None`, or a time of zero.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "SlackEntry", alias = "INDX")]
pub struct LeftOver {
    /// The path of the directory that it was in; `None` in an extracted $I30.
    pub directory: Option<String>,
    /// That directory's record.
    pub parent_record: Option<u64>,
    /// The name. Each unit that was overwritten is given as U+FFFD.
    pub name: String,
    /// Whether it is a long name or an 8.3 alias.
    pub namespace: Namespace,
    /// Whether it was the name of a directory.
    pub is_directory: bool,
    /// The file that it named.
    pub file: Option<FileReference>,
    /// The kind of space that it was found in.
    pub found_in: FoundIn,
    /// The record whose slack or index that is.
    pub holder: Option<u64>,
    /// Where its $FILE_NAME structure begins: in the $MFT for record slack, else in the
    /// directory's $INDEX_ALLOCATION.
    pub offset: u64,
    /// What became of the file.
    pub state: LeftOverState,
    /// What the state rests on.
    pub reason: String,
    /// The file's size when the entry was last updated.
    pub size: u64,
    /// Whether something lies over the size, which is then 0.
    pub is_size_lost: bool,
    /// How many UTF-16 units at the end of the name something else lies over.
    pub lost_units: usize,
    /// Its times then: created, modified, changed and accessed.
    pub times: [FileTime; 4],
}

impl Source {
    /// Visits the slack entries of a volume, an extracted $MFT or $I30, or only those in the
    /// records and index of `file`.
    pub fn slack(
        &self,
        file: Option<&str>,
        visit: impl FnMut(&LeftOver) -> io::Result<()>,
    ) -> Result<()> {
        self.slack_cursor(file)?.visit_all(visit)
    }

    /// The entries that [`slack`](Self::slack) would visit.
    pub fn iter_slack(
        &self,
        file: Option<&str>,
    ) -> Result<impl Iterator<Item = Result<LeftOver>> + use<'_>> {
        Ok(self.slack_cursor(file)?.into_rows(LeftOver::clone))
    }

    fn slack_cursor(&self, file: Option<&str>) -> Result<Slack<'_>> {
        if let Content::SystemFile(SystemFile::Index(IndexKind::DIRECTORY), _) = &self.content {
            let index = self.index(file, None)?;
            let (search, directory) = Search::of_index(&index);
            return Ok(Slack { search, scope: Scope::Index(Box::new(index), directory) });
        }
        let volume = self.volume()?;
        warn_of_missing_indexes(volume);
        let scope = match file {
            Some(file) => Scope::File(volume.find_with_deleted(file)?),
            None => Scope::Volume(volume, Box::new(volume.pass())),
        };
        Ok(Slack { search: Search::of_volume(volume, Default::default()), scope })
    }
}

pub(crate) fn warn_of_missing_indexes(volume: &Volume) {
    if !volume.has_image() {
        let message = "an extracted $MFT has only the slack of file records; that of index records needs the volume's image";
        volume.warnings().report(Diagnostic::warning(DiagnosticKind::Unavailable, message));
    }
}

struct Slack<'s> {
    search: Search<'s>,
    scope: Scope<'s>,
}

enum Scope<'s> {
    Volume(&'s Volume, Box<Pass<'s>>),
    File(File<'s>),
    /// An extracted index, with the directory that its live entries name.
    Index(Box<Index<'s>>, Option<FileId>),
}

impl Cursor for Slack<'_> {
    type Row<'r> = LeftOver;

    fn step(&mut self, visit: &mut impl FnMut(&LeftOver) -> Result<()>) -> Result<Progress> {
        match &mut self.scope {
            Scope::Volume(volume, pass) => pass.step(|number, slot| match &slot {
                Slot::Record(restored) => {
                    self.search.record_and_index(volume, number, restored, visit)
                }
                _ => Ok(()),
            }),
            Scope::File(file) => self.search.file(file, visit).map(|()| Progress::Done),
            Scope::Index(index, directory) => {
                self.search.index(index, None, *directory, false, visit).map(|()| Progress::Done)
            }
        }
    }
}
