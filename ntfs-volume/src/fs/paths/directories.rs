//! The name and parent of each directory: all that paths need, and far less than the $MFT.

use super::chain::{Chain, ChainEnd, Root};
use super::{ORPHANS, PathState};
use crate::fs::file_id::FileId;
use crate::fs::mft::RecordState;
use crate::fs::name::push_name;
use crate::fs::scan::{Collector, ScannedRecord};
use foldhash::HashMap;
use ntfs_structs::{FileAttributes, FileName, FileRecord, Namespace};
use std::ops::Range;

struct Directory {
    id: FileId,
    parent: FileId,
    /// The index of the parent's entry, once it has been looked up.
    parent_index: Option<u32>,
    /// Where its name lies in [`Directories::names`].
    name: Range<usize>,
    is_deleted: bool,
    is_short_name: bool,
}

#[derive(Default)]
pub(crate) struct Directories {
    /// They are in the order of their records, which keeps those of one path close in memory.
    entries: Vec<Directory>,
    indexes: HashMap<FileId, u32>,
    names: String,
}

/// How far a directory's path can be trusted.
pub(crate) struct PathDetails {
    pub state: PathState,
    /// Why a chain that loops or is too long was cut.
    pub damage: Option<String>,
}

impl Default for PathDetails {
    fn default() -> Self {
        Self { state: PathState::Live, damage: None }
    }
}

impl Collector for Directories {
    /// The name of a directory may lie in an extension record.
    #[inline]
    fn wants(header: &FileRecord) -> bool {
        header.is_directory() || header.is_extension()
    }

    fn add(&mut self, ScannedRecord { number, header, parsed }: &ScannedRecord) {
        if !Self::wants(header) {
            return;
        }
        // A freed extension may be all that is left of a directory whose base record was reused.
        let is_of_directory = |name: &&FileName| {
            !header.is_extension()
                || !header.in_use()
                || name.attributes.contains(FileAttributes::HAS_NAME_INDEX)
        };
        let Some(name) = parsed.links().find(is_of_directory) else { return };
        let start = self.names.len();
        push_name(name.name, &mut self.names);
        self.insert(Directory {
            id: if header.is_extension() {
                header.base.into()
            } else {
                FileId::of_record(*number, header)
            },
            parent: name.parent.into(),
            parent_index: None,
            name: start..self.names.len(),
            is_deleted: !header.in_use(),
            is_short_name: name.namespace == Namespace::DOS,
        });
    }

    fn append(&mut self, later: &mut Self) {
        let shift = self.names.len();
        self.names.push_str(&later.names);
        later.names.clear();
        later.indexes.clear();
        for directory in later.entries.drain(..) {
            let name = directory.name.start + shift..directory.name.end + shift;
            self.insert(Directory { name, ..directory });
        }
    }

    /// Saves each path the search for the directories above its first.
    fn finish(&mut self) {
        let mut last = 0;
        for index in 0..self.entries.len() {
            self.entries[index].parent_index =
                self.index_near(self.entries[index].parent, &mut last);
        }
    }
}

impl Directories {
    /// A live record wins over a freed one, then a long name over an 8.3 one, then the earlier.
    fn insert(&mut self, new: Directory) {
        let rank = |directory: &Directory| (directory.is_deleted, directory.is_short_name);
        let index = *self.indexes.entry(new.id).or_insert(self.entries.len() as u32);
        match self.entries.get_mut(index as usize) {
            Some(known) if rank(&new) < rank(known) => *known = new,
            Some(_) => {}
            None => self.entries.push(new),
        }
    }

    /// The parent of a directory, and the index of its own entry.
    pub(super) fn look_up(&self, directory: FileId) -> Option<(FileId, u32)> {
        let index = *self.indexes.get(&directory)?;
        Some((self.entries[index as usize].parent, index))
    }

    pub(super) fn name(&self, index: u32) -> &str {
        &self.names[self.entries[index as usize].name.clone()]
    }

    /// The index of a directory's entry. Files tend to follow their directories in the $MFT, so the
    /// entries around the `last` one found are tried before the hash table, which is seldom in the
    /// processor's cache.
    fn index_near(&self, directory: FileId, last: &mut u32) -> Option<u32> {
        const BEFORE: usize = 2;
        const TRIED: usize = 8;
        let first = (*last as usize).saturating_sub(BEFORE);
        let mut near = self.entries.iter().enumerate().skip(first).take(TRIED);
        let found = near.find(|(_, entry)| entry.id == directory).map(|(index, _)| index as u32);
        *last = found.or_else(|| self.indexes.get(&directory).copied())?;
        Some(*last)
    }

    /// Appends the path of a directory from a finished table. The caller keeps `last` from one call
    /// to the next, only for speed.
    pub(crate) fn push_path(
        &self,
        directory: FileId,
        root: Root,
        last: &mut u32,
        out: &mut String,
    ) -> PathDetails {
        let mut next = self.index_near(directory, last);
        let chain = Chain::follow(directory, root, |_| {
            let index = next?;
            let entry = &self.entries[index as usize];
            next = entry.parent_index;
            Some((entry.parent, index))
        });
        self.push_chain(&chain, out)
    }

    /// Appends the names of a chain: nothing for the root, and no `/` at the end.
    pub(super) fn push_chain(&self, chain: &Chain<u32>, out: &mut String) -> PathDetails {
        let mut state = PathState::Live;
        if chain.end != ChainEnd::Root {
            state = PathState::Orphaned;
            out.push_str(ORPHANS);
        }
        for (_, index) in chain.steps.iter().rev() {
            if self.entries[*index as usize].is_deleted {
                state = state.max(PathState::DeletedParent);
            }
            out.push('/');
            out.push_str(self.name(*index));
        }
        PathDetails { state, damage: chain.end.damage() }
    }
}
