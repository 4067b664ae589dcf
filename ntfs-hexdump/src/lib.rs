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

mod byte_order;
mod cells;
mod encoding;
mod error;
mod frame;
mod layout;
mod list;
mod offsets;
mod rows;
mod shape;
mod text_column;

use std::borrow::Cow;

use error::Cause;
pub use error::Error;
use layout::Layout;

/// The most bytes a dump may stand for: 16 MiB.
pub const MAX_BYTES: usize = 16 << 20;

/// Returns raw input borrowed, and parses input that is text as a hex dump.
///
/// # Errors
///
/// Fails on text that [`parse`] refuses: a broken dump is never taken as raw bytes.
pub fn read(input: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    if encoding::is_text(input) { parse(input).map(Cow::Owned) } else { Ok(Cow::Borrowed(input)) }
}

/// Parses the input as a hex dump, whatever it looks like.
///
/// # Errors
///
/// Fails if the dump is empty, broken or ambiguous, or stands for more than [`MAX_BYTES`].
pub fn parse(input: &[u8]) -> Result<Vec<u8>, Error> {
    let text = encoding::decode(input);
    let body = frame::body(&text)?;
    let bytes = match layout::detect(&body)? {
        Layout::List => list::read(&body.lines),
        Layout::Plain => rows::read_plain(&body.lines),
        Layout::WithOffsets => rows::read_with_offsets(&body),
    }?;
    if bytes.is_empty() { Err(Cause::NoBytes.into()) } else { Ok(bytes) }
}
