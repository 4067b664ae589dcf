//! The calls that list directories: of a volume, or from an extracted index.

use crate::cursor::{Cursor, Progress};
use crate::fs::file::File;
use crate::fs::list::{Children, ListEntry, indexed_children};
use crate::fs::source::{Content, SystemFile};
use crate::fs::walk::{Reach, Walk};
use crate::{Result, Source, Volume, Warnings};
use ntfs_structs::IndexKind;
use std::io;

/// What [`Source::iter_list`] lists.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ListOptions {
    /// A directory or a file, as [`Volume::find`] takes it. The default is the root.
    pub file: Option<String>,
    /// Whether each directory is followed by all that is below it.
    pub recursive: bool,
    /// Whether deleted files are added, as in [`Volume::list_with_deleted`].
    pub with_deleted: bool,
}

impl Volume {
    /// Visits the names in a directory in the order of its index, without 8.3 aliases; with
    /// `recursive`, each directory is followed by all that is below it. A file lists itself.
    pub fn list(
        &self,
        top: &File,
        recursive: bool,
        visit: impl FnMut(&ListEntry) -> io::Result<()>,
    ) -> Result<()> {
        Walk::new(self, top, Reach { is_recursive: recursive, has_deleted: false })?
            .visit_all(visit)
    }

    /// Like [`list`](Self::list), with each directory's deleted files behind its live ones. All that
    /// is below the root ends with those whose directory is lost, under `/$OrphanFiles`.
    pub fn list_with_deleted(
        &self,
        top: &File,
        recursive: bool,
        visit: impl FnMut(&ListEntry) -> io::Result<()>,
    ) -> Result<()> {
        Walk::new(self, top, Reach { is_recursive: recursive, has_deleted: true })?.visit_all(visit)
    }
}

impl Source {
    /// [`Volume::list`] for the directory `file`, by default the root; or the names in an
    /// extracted $I30, whose paths then begin at that directory.
    pub fn list(
        &self,
        file: Option<&str>,
        recursive: bool,
        visit: impl FnMut(&ListEntry) -> io::Result<()>,
    ) -> Result<()> {
        let options = ListOptions { file: file.map(str::to_owned), recursive, with_deleted: false };
        self.listing(&options)?.visit_all(visit)
    }

    /// What `map` makes of each entry that [`list`](Self::list) would visit.
    pub fn iter_list<T, F: FnMut(&ListEntry) -> T>(
        &self,
        options: &ListOptions,
        map: F,
    ) -> Result<impl Iterator<Item = Result<T>> + use<'_, T, F>> {
        Ok(self.listing(options)?.into_rows(map))
    }

    fn listing(&self, options: &ListOptions) -> Result<Listing<'_>> {
        let file = options.file.as_deref();
        if let Content::SystemFile(SystemFile::Index(IndexKind::DIRECTORY), _) = &self.content
            && !options.with_deleted
        {
            return Ok(Listing::Index(indexed_children(self.index(file, None)?), self.warnings()));
        }
        let volume = self.volume()?;
        let top = volume.locate_listed(file.unwrap_or("/"), options.with_deleted)?;
        let reach = Reach { is_recursive: options.recursive, has_deleted: options.with_deleted };
        Ok(Listing::Volume(Box::new(Walk::of_target(volume, top, reach)?)))
    }
}

enum Listing<'s> {
    Volume(Box<Walk<'s>>),
    Index(Children<'s>, &'s Warnings),
}

impl Cursor for Listing<'_> {
    type Row<'r> = ListEntry<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&ListEntry) -> Result<()>) -> Result<Progress> {
        let (children, warnings) = match self {
            Self::Volume(walk) => return walk.step(visit),
            Self::Index(children, warnings) => (children, warnings),
        };
        let Some(child) = children.next() else { return Ok(Progress::Done) };
        if let Some(child) = warnings.ok(child)
            && !child.is_short_name
        {
            let path = format!("/{}", child.name);
            visit(&ListEntry { size: Some(child.size), ..child.entry(&path) })?;
        }
        Ok(Progress::More)
    }
}
