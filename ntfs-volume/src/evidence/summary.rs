//! A file with all its names, for judging an entry that names it.
//!
//! A file with many hard links is asked about once for each, so its answers are kept.

use crate::fs::file::{Facts, File};
use crate::fs::file_id::FileId;
use crate::fs::name::name_hash;
use crate::{Result, Volume};
use foldhash::HashMap;
use ntfs_structs::{FileTime, Text};
use smallvec::SmallVec;
use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;

/// Stands for one name of one file in one directory.
pub(super) fn link_hash(file: u64, parent: FileId, name: Text) -> u64 {
    name_hash(
        file ^ (parent.record << 32)
            ^ u64::from(parent.sequence).wrapping_mul(0x9E37_79B9_7F4A_7C15),
        name,
    )
}

pub(super) struct Summary {
    facts: Facts,
    /// In the order of their hashes.
    links: SmallVec<[Link; 2]>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    hash: u64,
    created: FileTime,
}

impl Deref for Summary {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.facts
    }
}

impl Summary {
    fn of(file: &File) -> Self {
        let parsed = file.parse_attributes();
        let links = parsed.names.iter().map(|name| Link {
            hash: link_hash(file.number(), name.parent.into(), name.name),
            created: name.created,
        });
        let mut links: SmallVec<[_; 2]> = links.collect();
        links.sort_unstable();
        Self { facts: file.facts(&parsed), links }
    }

    /// When the file got this name, if it has it.
    pub(super) fn named(&self, parent: FileId, name: Text) -> Option<FileTime> {
        let hash = link_hash(self.number, parent, name);
        let found = self.links.binary_search_by_key(&hash, |link| link.hash);
        found.ok().map(|position| self.links[position].created)
    }
}

pub(super) struct Summaries<'v> {
    pub volume: &'v Volume,
    kept: RefCell<HashMap<u64, Rc<Summary>>>,
}

impl<'v> Summaries<'v> {
    pub(super) fn new(volume: &'v Volume) -> Self {
        Self { volume, kept: RefCell::default() }
    }

    pub(super) fn get(&self, number: u64) -> Result<Rc<Summary>> {
        if let Some(summary) = self.kept.borrow().get(&number) {
            return Ok(summary.clone());
        }
        let file = self.volume.file(number)?;
        let summary = Rc::new(Summary::of(&file));
        if file.is_worth_keeping() {
            self.kept.borrow_mut().insert(number, summary.clone());
        }
        Ok(summary)
    }

    /// The files, live or deleted, that have exactly this name in this directory.
    pub(super) fn files_named(&self, directory: FileId, name: Text) -> Vec<Rc<Summary>> {
        let candidates = self.volume.records_maybe_named(directory.record, name);
        let files = candidates.into_iter().filter_map(|number| self.get(number).ok());
        files.filter(|file| file.named(directory, name).is_some()).collect()
    }
}
