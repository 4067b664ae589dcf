//! Paths, from a table of directories and the rule for sequence numbers.

mod history;
mod resolver;

pub use history::PathBasis;
pub(crate) use history::{History, Link};
pub(crate) use resolver::Resolver;

use crate::fs::file::ParsedAttributes;
use crate::fs::file_id::FileId;
use crate::fs::mft::RecordState;
use crate::fs::name::push_name;
use crate::limits::MAX_PATH_DEPTH;
use foldhash::{HashMap, HashSet};
use ntfs_structs::{FileAttributes, FileName, FileRecord, Namespace, SystemRecord};
use smallvec::SmallVec;
use std::ops::Range;

const ORPHANS: &str = "/$OrphanFiles";
/// Room for most paths, so that a string need not grow step by step.
pub(crate) const USUAL_PATH: usize = 128;

/// How far the directories above a name can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PathState {
    /// All of them exist.
    Live,
    /// One or more were deleted, but their records still describe them.
    DeletedParent,
    /// The chain breaks before the root, so the path begins with `/$OrphanFiles`.
    Orphaned,
}

impl PathState {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Live => "live",
            Self::DeletedParent => "deleted_parent",
            Self::Orphaned => "orphaned",
        }
    }
}

struct Directory {
    own: FileId,
    parent: FileId,
    /// The place of the parent, once it has been looked up.
    parent_place: Option<u32>,
    /// In [`Directories::names`].
    name: Range<usize>,
    is_deleted: bool,
    is_short_name: bool,
}

/// The name and parent of each directory: all that paths need, and far less than the $MFT.
#[derive(Default)]
pub(crate) struct Directories {
    /// In the order of their records, which keeps those of one path close together in memory.
    entries: Vec<Directory>,
    places: HashMap<FileId, u32>,
    names: String,
    /// Unknown while record 5 is unreadable; any reference to it is then taken for the root.
    root_sequence: Option<u16>,
}

impl Directories {
    /// Notes what a record says of a directory. A file's own base record says nothing.
    #[inline]
    pub(crate) fn add_record(&mut self, number: u64, record: &FileRecord) {
        if record.is_directory() || record.is_extension() {
            self.add_names(number, record);
        }
    }

    fn add_names(&mut self, number: u64, record: &FileRecord) {
        let mut parsed = ParsedAttributes::default();
        parsed.add(number, record, Vec::new());
        let own = if record.is_extension() {
            FileId::from(record.base)
        } else {
            FileId::of_record(number, record)
        };
        if own.record == SystemRecord::ROOT.0 && !record.is_extension() {
            self.root_sequence = Some(own.sequence);
        }
        // A freed extension may be all that is left of a directory whose base record was reused.
        let is_of_directory = |name: &&FileName| {
            !record.is_extension()
                || !record.in_use()
                || name.attributes.contains(FileAttributes::HAS_NAME_INDEX)
        };
        if let Some(name) = parsed.links().find(is_of_directory) {
            let start = self.names.len();
            push_name(name.name, &mut self.names);
            let parent = FileId::from(name.parent);
            let is_short_name = name.namespace == Namespace::DOS;
            self.insert(Directory {
                own,
                parent,
                parent_place: None,
                name: start..self.names.len(),
                is_deleted: !record.in_use(),
                is_short_name,
            });
        }
    }

    /// A live record wins over a freed one, then a long name over an 8.3 one, then the earlier.
    fn insert(&mut self, new: Directory) {
        let rank = |directory: &Directory| (directory.is_deleted, directory.is_short_name);
        let place = *self.places.entry(new.own).or_insert(self.entries.len() as u32);
        match self.entries.get_mut(place as usize) {
            Some(known) if rank(&new) < rank(known) => *known = new,
            Some(_) => {}
            None => self.entries.push(new),
        }
    }

    fn get(&self, directory: FileId) -> Option<&Directory> {
        self.entries.get(*self.places.get(&directory)? as usize)
    }

    /// Where a directory is. Files tend to follow their directories in the $MFT, so the places
    /// about the last one that was found are tried before the table, which is seldom in the cache.
    fn place_near(&self, directory: FileId, last: u32) -> Option<u32> {
        const BEFORE: usize = 2;
        const TRIED: usize = 8;
        let first = (last as usize).saturating_sub(BEFORE);
        let mut near = self.entries.iter().enumerate().skip(first).take(TRIED);
        let found = near.find(|(_, entry)| entry.own == directory).map(|(place, _)| place as u32);
        found.or_else(|| self.places.get(&directory).copied())
    }

    /// Saves each path the search for the directories above its first.
    pub(crate) fn look_up_parents(&mut self) {
        let mut last = 0;
        for place in 0..self.entries.len() {
            let found = self.place_near(self.entries[place].parent, last);
            self.entries[place].parent_place = found;
            last = found.unwrap_or(last);
        }
    }

    /// Moves in a table made from later records, and leaves it empty.
    pub(crate) fn absorb(&mut self, later: &mut Self) {
        let shift = self.names.len();
        self.names.push_str(&later.names);
        later.names.clear();
        self.root_sequence = self.root_sequence.or(later.root_sequence);
        later.places.clear();
        for directory in later.entries.drain(..) {
            let name = directory.name.start + shift..directory.name.end + shift;
            self.insert(Directory { name, ..directory });
        }
    }

    #[inline]
    fn is_root(&self, FileId { record, sequence }: FileId) -> bool {
        record == SystemRecord::ROOT.0 && self.root_sequence.is_none_or(|root| root == sequence)
    }

    /// Appends the path of a directory: nothing for the root, and no `/` at the end.
    /// The second value says why a chain that loops or is too long was cut. `last` is kept from
    /// one call to the next, only for speed.
    pub(crate) fn push_path(
        &self,
        directory: FileId,
        last: &mut u32,
        out: &mut String,
    ) -> (PathState, Option<String>) {
        /// No real path is this deep, so only from here on is it worth looking for a loop.
        const USUAL_DEPTH: usize = 64;
        let mut chain: SmallVec<[&Directory; 16]> = SmallVec::new();
        let mut current = directory;
        let mut problem = None;
        let mut place = self.place_near(directory, *last).inspect(|place| *last = *place);
        while !self.is_root(current) && problem.is_none() {
            let known = place.and_then(|place| self.entries.get(place as usize));
            let Some(entry) = known.or_else(|| self.get(current)) else { break };
            chain.push(entry);
            current = entry.parent;
            place = entry.parent_place;
            if chain.len() >= USUAL_DEPTH && chain.len().is_power_of_two()
                || chain.len() > MAX_PATH_DEPTH
            {
                let mut seen = HashSet::default();
                if let Some(again) = chain.iter().position(|entry| !seen.insert(entry.own)) {
                    problem = Some(format!(
                        "its parents form a loop through record {}",
                        chain[again].own.record
                    ));
                    chain.truncate(again);
                } else if chain.len() > MAX_PATH_DEPTH {
                    problem = Some(format!(
                        "its path is deeper than the limit of {MAX_PATH_DEPTH} directories"
                    ));
                    chain.pop();
                }
            }
        }
        let mut state = PathState::Live;
        if problem.is_some() || !self.is_root(current) {
            state = PathState::Orphaned;
            out.push_str(ORPHANS);
        }
        for entry in chain.iter().rev() {
            state = state.max(if entry.is_deleted {
                PathState::DeletedParent
            } else {
                PathState::Live
            });
            out.push('/');
            out.push_str(&self.names[entry.name.clone()]);
        }
        (state, problem)
    }
}
