//! Everything between [`ntfs_volume`] and a front end: the rows and columns of each table, and every
//! output format, over any `Write`.
//!
//! ```no_run
//! use ntfs_report::Format;
//! use ntfs_report::reports::{Journal, Report};
//! use ntfs_volume::{Select, Source};
//!
//! let source = Source::open("disk.E01", Select::Only, |warning| eprintln!("{warning}"))?;
//! let journal = Journal::new(&source);
//! for column in journal.heading().columns() {
//!     println!("{} ({}): {}", column.name, column.kind.name(), column.doc);
//! }
//! journal.write(std::io::stdout(), &Format::Jsonl.into())?;
//! # Ok::<(), ntfs_volume::Error>(())
//! ```
//!
//! - [`reports`] has a type for each table of a source. It can be written, or pulled as an iterator.
//! - [`tree`] writes field trees, and [`reference`](mod@reference) the docs of types and fields.
//! - [`table`] has the columns, and writes rows of any kind.
//!
//! Names are chosen by whoever used the disk, so every format keeps them mere text.

mod escape;
mod format;
pub mod reference;
pub mod reports;
pub mod style;
pub mod table;
pub mod tree;

pub use escape::printable;
pub use format::{Format, FormatOptions};

#[cfg(doctest)]
#[doc = include_str!("../../docs/reports.md")]
struct ManualExamples;
