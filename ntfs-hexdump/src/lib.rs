//! Turns raw bytes or a pasted hex dump into the bytes it stands for.
//!
//! ```
//! let dump = b"00000400: 4649 4c45 3000  FILE0.\n";
//! assert_eq!(*ntfs_hexdump::read(dump)?, *b"FILE0\0");
//! assert_eq!(*ntfs_hexdump::read(b"FILE0\0")?, *b"FILE0\0");
//! # Ok::<(), ntfs_hexdump::Error>(())
//! ```
//!
//! `docs/hex-dumps.md` lists the forms that are read and those that are refused.

mod bases;
mod cells;
mod encoding;
mod error;
mod first_column;
mod frame;
mod lines;
mod list;
mod margin;
mod markup;
mod numbers;
mod offset;
mod reading;
mod rows;
mod ruler;
mod sequence;
mod shape;
mod text_column;
mod token;

use std::borrow::Cow;
use std::ops::RangeInclusive;

pub use encoding::is_text;
pub use error::Error;

/// The most bytes a dump may stand for: 16 MiB.
pub const MAX_BYTES: usize = 16 << 20;

/// The bytes of a hex dump, and what else its text says.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dump {
    /// The bytes the dump stands for.
    pub bytes: Vec<u8>,
    /// The address of the first byte, if the dump has offsets and their base is certain.
    pub start: Option<u64>,
    /// Lines that were not read, counted from 1, other than blanks, `#` comments and decoration.
    pub skipped: Vec<RangeInclusive<usize>>,
    comments: Vec<String>,
}

impl Dump {
    /// Parses the input as a hex dump, whatever it looks like.
    ///
    /// # Errors
    ///
    /// Fails if the dump is empty, broken or ambiguous, or stands for more than [`MAX_BYTES`].
    pub fn parse(input: &[u8]) -> Result<Self, Error> {
        let text = encoding::decode(input);
        let (mut lines, mut skipped) = lines::split(&text)?;
        margin::remove(&mut lines);
        let (rows, ruler) = frame::take_dump(&mut lines)?;
        let (bytes, start) = reading::read(&rows, ruler)?;
        skipped.extend(lines.iter().map(|line| line.number));
        let comments: Vec<_> = text.lines().map(|line| line.trim().strip_prefix('#')).collect();
        skipped.retain(|number| comments[number - 1].is_none());
        skipped.sort_unstable();
        let runs = skipped.chunk_by(|a, b| b - a <= 1).map(|run| run[0]..=run[run.len() - 1]);
        let comments = comments.into_iter().flatten().map(String::from).collect();
        Ok(Self { bytes, start, skipped: runs.collect(), comments })
    }

    /// The value of each `# key: value` line with this key, in order.
    pub fn comments(&self, key: &str) -> impl Iterator<Item = &str> {
        let pairs = self.comments.iter().filter_map(|comment| comment.split_once(':'));
        pairs.filter(move |(name, _)| name.trim() == key).map(|(_, value)| value.trim())
    }
}

/// Returns raw input borrowed, and parses input that is text as a hex dump.
///
/// # Errors
///
/// Fails on text that [`parse`] refuses: a broken dump is never taken as raw bytes.
pub fn read(input: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    if is_text(input) { parse(input).map(Cow::Owned) } else { Ok(Cow::Borrowed(input)) }
}

/// The bytes of [`Dump::parse`].
///
/// # Errors
///
/// Fails where [`Dump::parse`] does.
pub fn parse(input: &[u8]) -> Result<Vec<u8>, Error> {
    Dump::parse(input).map(|dump| dump.bytes)
}

/// Writes what `xxd` does. [`parse`] reads it back, for 1 to [`MAX_BYTES`] bytes.
pub fn write(bytes: &[u8]) -> String {
    let line = |(index, row): (usize, &[u8])| {
        let groups: Vec<_> = row.chunks(2).map(token::hex).collect();
        format!("{:08x}: {:39}  {}\n", index * 16, groups.join(" "), text_column::shown(row))
    };
    bytes.chunks(16).enumerate().map(line).collect()
}
