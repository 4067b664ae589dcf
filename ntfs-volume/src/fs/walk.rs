//! Lists a directory and what is below it.

use crate::fs::file::{Facts, File};
use crate::fs::file_id::FileId;
use crate::fs::list::{Child, Children, ListEntry};
use crate::fs::paths::Resolver;
use crate::fs::read_ahead::ReadAhead;
use crate::fs::read_buffer::ReadBuffer;
use crate::limits::MAX_PATH_DEPTH;
use crate::{Error, ErrorKind, Result, Volume};
use foldhash::HashSet;
use ntfs_structs::SystemRecord;
use std::io;

/// What a listing covers.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub is_recursive: bool,
    pub has_deleted: bool,
}

struct Walk<'v> {
    volume: &'v Volume,
    reach: Reach,
    has_warned: bool,
    /// How often a directory could not be listed in full.
    losses: usize,
    entered: HashSet<FileId>,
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
        self.walk(top, Reach { is_recursive: recursive, has_deleted: false }, visit).map(drop)
    }

    /// Like [`list`](Self::list), with each directory's deleted files behind its live ones. All that
    /// is below the root ends with those whose directory is lost, under `/$OrphanFiles`.
    pub fn list_with_deleted(
        &self,
        top: &File,
        recursive: bool,
        visit: impl FnMut(&ListEntry) -> io::Result<()>,
    ) -> Result<()> {
        self.walk(top, Reach { is_recursive: recursive, has_deleted: true }, visit).map(drop)
    }

    /// Says whether nothing was out of reach.
    pub(crate) fn walk(
        &self,
        top: &File,
        reach: Reach,
        mut visit: impl FnMut(&ListEntry) -> io::Result<()>,
    ) -> Result<bool> {
        let mut walk =
            Walk { volume: self, reach, has_warned: false, losses: 0, entered: HashSet::default() };
        let is_of_all = reach.is_recursive && top.number() == SystemRecord::ROOT.0;
        ReadAhead::during(self, is_of_all, |ahead| walk.run(top, ahead, &mut visit))?;
        let is_whole =
            walk.losses == 0 && !(reach.has_deleted && self.mft.stream.missing_end().is_some());
        if !is_of_all || !reach.has_deleted {
            return Ok(is_whole);
        }
        let mut resolver = Resolver::new(self);
        for parent in self.parents_of_deleted().filter(|parent| !walk.entered.contains(parent)) {
            let folder = resolver.directory(parent);
            for child in self.deleted_children(parent) {
                visit(&self.entry(&child, &format!("{folder}/{}", child.name)).0)
                    .map_err(Error::output)?;
            }
        }
        Ok(is_whole)
    }

    /// The entry, and whether its record is that of the file which the name stands for.
    fn entry<'a>(&self, child: &'a Child, path: &'a str) -> (ListEntry<'a>, bool) {
        match self.facts(child.file.record).and_then(|file| still_named(file, child)) {
            Ok(file) => (described(child.entry(path), file), true),
            Err(error) => {
                (ListEntry { damage: Some(error.to_string()), ..child.entry(path) }, false)
            }
        }
    }
}

impl File<'_> {
    /// Its own entry, under this path.
    pub(crate) fn entry<'a>(&self, path: &'a str) -> ListEntry<'a> {
        let Facts {
            number: record,
            sequence,
            in_use,
            is_directory,
            size,
            standard: standard_information,
            damage,
            ..
        } = self.facts(&self.parse_attributes());
        let name = path.rsplit('/').next().unwrap_or_default();
        ListEntry {
            path,
            name,
            record,
            sequence,
            is_directory,
            size,
            standard_information,
            damage,
            in_use,
        }
    }
}

impl<'v> Walk<'v> {
    fn run(
        &mut self,
        top: &File,
        ahead: &ReadAhead,
        visit: &mut dyn FnMut(&ListEntry) -> io::Result<()>,
    ) -> Result<()> {
        let mut buffer = ReadBuffer::default();
        let volume = self.volume;
        let mut path = top.path().unwrap_or_default();
        if let Some(link) = top.link() {
            volume.warnings.warn(format_args!("{path} is {link}"));
        }
        if !top.is_directory() {
            return visit(&top.entry(&path)).map_err(Error::output);
        }
        if !top.in_use() && !self.reach.has_deleted {
            volume.warnings.warn(format_args!(
                "record {} is deleted; its index may be empty or overwritten",
                top.number()
            ));
        }
        path.truncate(path.trim_end_matches('/').len());
        let mut open = vec![(self.enter(top, 0)?, path.len())];
        while let Some((children, length)) = open.last_mut() {
            path.truncate(*length);
            let child = match children.next() {
                Some(Ok(child))
                    if child.is_short_name
                        || child.file.record == SystemRecord::ROOT.0 && child.name == "." =>
                {
                    continue;
                }
                Some(Ok(child)) => child,
                Some(Err(error)) => {
                    volume.warnings.warn(format_args!("{path}/: {error}"));
                    self.losses += 1;
                    continue;
                }
                None => {
                    open.pop();
                    continue;
                }
            };
            path.push('/');
            path.push_str(&child.name);
            let (entry, is_sound) = match ahead.file(child.file.record, &mut buffer) {
                Some(known) if known.sequence == child.file.sequence => {
                    let size = Some(known.size);
                    let standard_information = Some(known.standard);
                    let is_directory = known.is_directory;
                    (
                        ListEntry {
                            is_directory,
                            size,
                            standard_information,
                            ..child.entry(&path)
                        },
                        true,
                    )
                }
                _ => volume.entry(&child, &path),
            };
            visit(&entry).map_err(Error::output)?;
            if is_sound && self.reach.is_recursive && entry.is_directory {
                let below = match ahead.take_children(child.file.record, &mut buffer) {
                    Some(live) => self.enter_with(child.file, open.len(), |_| {
                        Ok(Box::new(live.into_iter().map(Ok)))
                    }),
                    None => volume
                        .file(child.file.record)
                        .and_then(|file| self.enter(&file, open.len())),
                };
                self.losses += usize::from(below.is_err());
                open.extend(
                    volume
                        .warnings
                        .ok(below.map_err(|error| error.within(&path)))
                        .map(|below| (below, path.len())),
                );
            }
        }
        Ok(())
    }

    fn enter(&mut self, directory: &File, depth: usize) -> Result<Children<'v>> {
        let key = FileId::of_record(directory.number(), &directory.record());
        self.enter_with(key, depth, |walk| {
            if directory.in_use() || !walk.reach.has_deleted {
                walk.volume.children(directory, &mut walk.has_warned)
            } else {
                Ok(Box::new(std::iter::empty()))
            }
        })
    }

    fn enter_with(
        &mut self,
        key: FileId,
        depth: usize,
        live: impl FnOnce(&mut Self) -> Result<Children<'v>>,
    ) -> Result<Children<'v>> {
        if !self.entered.insert(key) {
            return Err(Error::damaged(
                "this directory was listed before, so the tree has a loop or a second link",
            ));
        }
        if depth > MAX_PATH_DEPTH {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!("deeper than the limit of {MAX_PATH_DEPTH} directories"),
            ));
        }
        if !self.reach.has_deleted {
            return live(self);
        }
        // A lost index does not hide the deleted files.
        let live = live(self).unwrap_or_else(|error| Box::new(std::iter::once(Err(error))));
        Ok(Box::new(live.chain(self.volume.deleted_children(key).into_iter().map(Ok))))
    }
}

fn still_named(file: Facts, child: &Child) -> Result<Facts> {
    match (file.in_use, file.sequence) {
        (false, _) if child.is_deleted => Ok(file),
        (true, sequence) if sequence == child.file.sequence => Ok(file),
        (true, sequence) => Err(Error::damaged(format_args!(
            "the record now has sequence {sequence} and belongs to another file"
        ))),
        (false, _) => Err(Error::damaged("the record is free")),
    }
}

fn described(entry: ListEntry<'_>, file: Facts) -> ListEntry<'_> {
    let Facts { is_directory, size, standard: standard_information, damage, .. } = file;
    ListEntry { is_directory, size, standard_information, damage, ..entry }
}
