//! Why a dump is refused, and on which line.

use std::fmt;

use crate::MAX_BYTES;
use crate::shape::{is_hex, strip_0x};

const REDUMP: &str = "dump single bytes with `xxd -g1`, `hexdump -C` or `od -A x -t x1`";
const EXCERPT_CHARS: usize = 24;

/// A refused dump. Displays as `line N: cause`, with the fix where there is one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    line: Option<usize>,
    cause: Cause,
}

impl Error {
    /// The line at fault, counted from 1, or `None` if the input has no line of data.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.cause),
            None => self.cause.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("no hex bytes found; if the input is not a dump, use `--input raw`")]
    NoBytes,
    #[error("`{0}` is not hex; correct it, or start a remark with `#`")]
    NotHex(String),
    #[error("`{0}` has an odd number of hex digits; each byte needs two")]
    OddDigits(String),
    #[error("the text column disagrees with the bytes before it; correct the line or remove it")]
    TextDisagrees,
    #[error("ambiguous: the end of the line may be bytes or a text column; {REDUMP}")]
    AmbiguousText,
    #[error(
        "ambiguous: `{0}` may be an offset or data; add `:` to an offset, or space data evenly"
    )]
    AmbiguousOffset(String),
    #[error("ambiguous: the line may be a ruler or data; remove a ruler, or join data to the next")]
    AmbiguousRuler,
    #[error(
        "ambiguous: `...` may stand for repeated or omitted lines; write `*` for repeated ones"
    )]
    AmbiguousDots,
    #[error("ambiguous: the length of the `*` run depends on the offsets' base; dump without `*`")]
    AmbiguousBase,
    #[error("ambiguous: the text column does not show whether words are byte-swapped; {REDUMP}")]
    AmbiguousOrder,
    #[error("ambiguous: the literal holds only hex digits; remove `b` and the quotes if it is hex")]
    AmbiguousLiteral,
    #[error("the words are byte-swapped, as `xxd -e` prints them; {REDUMP}")]
    Swapped,
    #[error("these are byte-swapped words or octal, as plain `hexdump` and `od` print; {REDUMP}")]
    Words,
    #[error("these look like decimal or binary numbers, not hex; {REDUMP}")]
    OtherBase,
    #[error("`{0}` is wider than a byte, so it may be byte-swapped; list single bytes")]
    WideItem(String),
    #[error("the line has no offset, unlike others; correct it, or start a remark with `#`")]
    NoOffset,
    #[error("expected offset {expected}, found {found}; a line or a byte is missing before it")]
    Gap { expected: String, found: String },
    #[error("expected offset {expected}, found {found}; data is repeated or out of order")]
    Overlap { expected: String, found: String },
    #[error("the line has blanks in place of its first bytes; only the first line may")]
    Blanks,
    #[error("the line holds more bytes than the lines above; two lines may have been joined")]
    LongRow,
    #[error("`*` needs a line of bytes above and an offset below; copy it all, or use `od -v`")]
    LooseStar,
    #[error("the offset after `*` is not a whole number of repeated lines further on")]
    UnevenRun,
    #[error("the dump stands for more than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("a second dump starts here; pass one at a time")]
    SecondDump,
    #[error("`{0}` has no partner; the dump is cut short")]
    Unpaired(char),
    #[error("{declared} bytes are declared but {found} are listed; a line is missing or repeated")]
    WrongLength { declared: usize, found: usize },
}

impl Cause {
    pub(crate) fn at(self, line: usize) -> Error {
        Error { line: Some(line), cause: self }
    }

    /// Blames the first word of `text` for not being hex bytes.
    pub(crate) fn bad_word(text: &str) -> Self {
        let word = text.split([' ', '\t', ',']).find(|word| !word.is_empty()).unwrap_or(text);
        if strip_0x(word).is_some_and(|digits| digits.len() > 2 && is_hex(digits)) {
            Self::WideItem(excerpt(word))
        } else if !is_hex(word) {
            Self::NotHex(excerpt(word))
        } else if word.len() % 2 == 1 {
            Self::OddDigits(excerpt(word))
        } else {
            Self::TextDisagrees
        }
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self { line: None, cause }
    }
}

/// A piece of the input that is short and safe to print on a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let start: String = chars.by_ref().take(EXCERPT_CHARS).collect();
    if chars.next().is_some() { start + "..." } else { start }
}
