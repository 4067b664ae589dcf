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
//! Sources are only read. Damage that a call can get past goes to the function given to
//! [`Source::open`], and the call goes on; an [`Error`] means that it could not.
//!
//! Calls that produce many rows hand each to a closure, so that memory stays flat. An error from
//! the closure ends the call with [`ErrorKind::Output`].
//!
//! Names and paths are escaped as [`structs::Text`] describes, and a `/` within a name becomes
//! `%u002F`. An escaped path can be handed to [`Volume::find`].

mod check;
mod error;
mod export;
mod file;
mod image;
mod index;
pub mod limits;
mod list;
mod lookup;
mod mft;
mod names;
mod paths;
mod slack;
mod source;
mod stream;
mod system;
mod volume;

pub use check::{Finding, Rule, Severity};
pub use error::{Error, ErrorKind, Result};
pub use export::{Census, FileRow, TimeHints};
pub use file::{File, Part, inspect};
pub use image::ReadAt;
pub use index::{Index, IndexItem, IndexNode};
pub use list::ListEntry;
pub use ntfs_structs as structs;
pub use paths::PathState;
pub use slack::{FoundIn, LeftOver, LeftOverState};
pub use source::{Select, Source};
pub use stream::Stream;
pub use system::{ClusterBit, ClusterMap, Descriptor, Extent, Info, JournalEntry, ObjectIdRow};
pub use volume::Volume;

#[cfg(doctest)]
#[doc = include_str!("../../docs/libraries.md")]
struct ManualExamples;
