//! Follows the pointers between the structures of NTFS: from a disk image to its volume, and from
//! there to files, streams, indexes and what deleted files left behind.
//!
//! ```no_run
//! use ntfs_volume::{Select, Source};
//!
//! let source = Source::open("disk.E01", Select::Only, |warning| eprintln!("{warning}"))?;
//! let volume = source.volume()?;
//! let users = volume.find("/Users")?;
//! volume.list(&users, false, |entry| Ok(println!("{} {:?}", entry.path, entry.size)))?;
//! volume.find("/boot.ini")?.content("")?.copy_to(&mut std::io::stdout())?;
//! # Ok::<(), ntfs_volume::Error>(())
//! ```
//!
//! Sources are only read. Damage that a call can get past becomes a [`Diagnostic`], and the call goes
//! on; an [`Error`] means that it could not. Diagnostics go to the function given to
//! [`Source::open`], and into the source's [`Account`]. [`Source::open_in`] takes an [`Environment`],
//! which has typed diagnostics and says where files and threads come from.
//!
//! No table is held in memory. Each can be visited with a closure, whose error ends the call with
//! [`ErrorKind::Output`], or pulled through a method whose name begins with `iter`. Where rows borrow
//! from buffers, that method takes a function that makes the items.
//!
//! Names and paths are escaped as [`structs::Text`] describes, and a `/` within a name becomes
//! `%u002F`. An escaped path can be handed to [`Volume::find`].

mod cursor;
mod error;
mod evidence;
mod fs;
mod in_order;
pub mod limits;

pub use error::{Error, ErrorKind, Result};
pub use evidence::carve::{CarveOptions, Carved, Carving};
pub use evidence::check::{Finding, Rule, Severity};
pub use evidence::export::{Census, FileRow, TimeHints};
pub use evidence::extract::{Extracted, Extraction, Extractor, HashKind};
pub use evidence::log::{EventKind, LogEntry, LogEvent, NameSource, TimeSource};
pub use evidence::owners::ClusterOwner;
pub use evidence::slack::{FoundIn, LeftOver, LeftOverState};
pub use evidence::timeline::{Moment, MomentSource, Timeline, TimelineFilter, TypedTime};
pub use fs::file::File;
pub use fs::index::{Index, IndexItem, IndexNode};
pub use fs::inspect::{Part, inspect, with_sddl};
pub use fs::list::ListEntry;
pub use fs::listing::ListOptions;
pub use fs::paths::{PathBasis, PathState};
pub use fs::source::{Options, Select, Source};
pub use fs::stream::{Stream, StreamReader};
pub use fs::system::{ClusterBit, ClusterMap, Descriptor, Extent, Info, JournalEntry, ObjectIdRow};
pub use fs::volume::Volume;
pub use ntfs_image::{
    Account, Diagnostic, DiagnosticKind, Environment, Host, Image, Level, Location, MemoryHost,
    NewFile, OsHost, Outcome, PathKind, ReadAt, Scratch, ShadowCopy, ShadowState, Warnings,
};
pub use ntfs_structs as structs;

#[cfg(doctest)]
#[doc = include_str!("../../docs/libraries.md")]
struct ManualExamples;
