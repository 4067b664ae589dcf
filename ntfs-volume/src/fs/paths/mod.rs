//! Paths, from the parent references of directories and the rule for sequence numbers.

mod cache;
mod chain;
mod directories;
mod history;
mod resolver;
mod table;

pub(crate) use cache::{CachedPath, PathCache};
pub(crate) use chain::Root;
pub(crate) use directories::{Directories, PathDetails};
pub use history::PathBasis;
pub(crate) use history::{History, Link};
pub(crate) use resolver::Resolver;
pub(crate) use table::PathTable;

/// The directory that stands for all those that are lost.
pub(crate) const ORPHANS: &str = "/$OrphanFiles";

/// What a file without a name is called in [`ORPHANS`], as The Sleuth Kit has it.
pub(crate) fn nameless_name(record: u64) -> String {
    format!("OrphanFile-{record}")
}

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
