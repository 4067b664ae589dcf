//! Why a dump is refused, and on which line.

use crate::token::{is_hex, strip_0x, words};

pub(crate) const NO_BYTES: &str = "no hex bytes found; if this is not a dump, use `--input raw`";
pub(crate) const TOO_LARGE: &str = "the dump stands for more than the limit of 16 MiB";
pub(crate) const SECOND_DUMP: &str = "a second dump starts here; pass one at a time";
pub(crate) const REDUMP: &str = "dump single bytes with `xxd -g1`, `hexdump -C` or `od -A x -t x1`";

/// A refused dump. Displays as `line N: cause`, with the fix where there is one.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct Error {
    pub(crate) line: Option<usize>,
    pub(crate) cause: String,
}

impl Error {
    /// The line at fault, counted from 1, or `None` if the input has no line of data.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }
}

pub(crate) fn unpaired(sign: char) -> String {
    format!("`{sign}` has no partner; the dump is cut short")
}

/// Says why the first word of `text` is not hex bytes.
pub(crate) fn bad_word(text: &str) -> String {
    let word = words(text).next().unwrap_or(text);
    let digits = strip_0x(word).or(word.strip_prefix("\\x")).unwrap_or(word);
    let fault = match is_hex(digits) {
        true if digits.len() % 2 == 1 => "has an odd number of hex digits; each byte needs two",
        true if digits != word => "is wider than a byte, so it may be swapped; list single bytes",
        _ => "is not hex; correct it, or start a remark with `#`",
    };
    // The excerpt is short and safe to print on a terminal.
    format!("`{:.24}` {fault}", word.replace(char::is_control, "\u{fffd}"))
}
