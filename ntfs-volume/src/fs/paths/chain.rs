//! The one walk from a directory up to the root, with its rules for the root, loops and depth.

use crate::Volume;
use crate::fs::file_id::FileId;
use crate::fs::mft::{RecordState, Slot, header};
use crate::limits::MAX_PATH_DEPTH;
use foldhash::HashSet;
use ntfs_structs::SystemRecord;
use smallvec::SmallVec;

/// No real path is this deep, so only from here on is it worth looking for a loop.
const USUAL_DEPTH: usize = 64;

/// Tells which references mean the root directory.
#[derive(Clone, Copy, Default)]
pub(crate) struct Root {
    /// It is unknown if record 5 is not at hand. Any reference to that record then means the root.
    sequence: Option<u16>,
}

impl Root {
    #[inline]
    pub(crate) fn is(self, directory: FileId) -> bool {
        directory.record == SystemRecord::ROOT.0
            && self.sequence.is_none_or(|sequence| sequence == directory.sequence)
    }
}

impl Volume {
    pub(crate) fn root(&self) -> Root {
        *self.root.get_or_init(|| {
            let number = SystemRecord::ROOT.0;
            let Ok(Slot::Record(restored)) = self.mft.read(number).map(Slot::new) else {
                return Root::default();
            };
            let record = header(&restored).0;
            let is_usable = record.is_directory() && !record.is_extension();
            Root { sequence: is_usable.then(|| FileId::of_record(number, &record).sequence) }
        })
    }
}

/// Why a walk has ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ChainEnd {
    Root,
    /// Nothing is known of the next directory.
    Broken,
    /// This record came a second time.
    Loop(u64),
    TooDeep,
}

/// The directories from one upwards, each with what was looked up for it. The root is left out.
pub(super) struct Chain<S> {
    pub steps: SmallVec<[(FileId, S); 16]>,
    pub end: ChainEnd,
}

impl<S> Chain<S> {
    /// `look_up` gives the parent of a directory, and what the caller wants to keep of that step.
    #[inline]
    pub(super) fn follow(
        start: FileId,
        root: Root,
        mut look_up: impl FnMut(FileId) -> Option<(FileId, S)>,
    ) -> Self {
        let mut chain = Self { steps: SmallVec::new(), end: ChainEnd::Root };
        let mut current = start;
        while !root.is(current) && chain.end == ChainEnd::Root {
            let Some((parent, step)) = look_up(current) else {
                chain.end = ChainEnd::Broken;
                break;
            };
            chain.steps.push((current, step));
            current = parent;
            let depth = chain.steps.len();
            if depth >= USUAL_DEPTH && depth.is_power_of_two() || depth > MAX_PATH_DEPTH {
                chain.cut_if_endless();
            }
        }
        chain
    }

    #[cold]
    fn cut_if_endless(&mut self) {
        let mut seen = HashSet::default();
        if let Some(again) = self.steps.iter().position(|(directory, _)| !seen.insert(*directory)) {
            self.end = ChainEnd::Loop(self.steps[again].0.record);
            self.steps.truncate(again);
        } else if self.steps.len() > MAX_PATH_DEPTH {
            self.end = ChainEnd::TooDeep;
            self.steps.pop();
        }
    }
}

impl ChainEnd {
    /// What is wrong with a chain that had to be cut.
    #[inline]
    pub(super) fn damage(self) -> Option<String> {
        match self {
            Self::Root | Self::Broken => None,
            Self::Loop(record) => Some(format!("its parents form a loop through record {record}")),
            Self::TooDeep => {
                Some(format!("its path is deeper than the limit of {MAX_PATH_DEPTH} directories"))
            }
        }
    }
}
