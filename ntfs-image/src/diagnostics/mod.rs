//! Typed warnings and errors, and the account that a source keeps of them.

mod account;
mod warnings;

pub use account::{Account, Outcome};
pub use warnings::Warnings;

use ntfs_structs::Damage;
use std::fmt;
use std::ops::Range;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Nothing is wrong.
    Note,
    /// Something was skipped, replaced or doubted, and the call went on.
    Warning,
    /// What was asked for is damaged or incomplete. The `ntfs` command then ends with status 1.
    Error,
}

impl Level {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// What a [`Diagnostic`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// A structure is damaged. What could be read of it is used, and the rest is skipped.
    Damaged,
    /// The source lacks something that it should have, such as its end or a segment.
    Missing,
    /// Something is skipped because the medium or the container cannot give its bytes.
    Unreadable,
    /// A read of bytes that a call needed has failed. Other diagnostics, or a row's `damage`, say
    /// what was lost by that.
    ReadError,
    /// A backup or a log stands in for a damaged or stale structure.
    Recovered,
    /// What is given may be wrong.
    Doubtful,
    /// This kind of source or file does not hold what is needed, though it is intact.
    Unavailable,
    /// A limit of this library was passed.
    Limit,
    /// The output could not be written, or not in a form that all its readers take.
    Output,
    /// A fact that helps to read the result, or to choose the next step.
    Hint,
}

impl DiagnosticKind {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Damaged => "damaged",
            Self::Missing => "missing",
            Self::Unreadable => "unreadable",
            Self::ReadError => "read_error",
            Self::Recovered => "recovered",
            Self::Doubtful => "doubtful",
            Self::Unavailable => "unavailable",
            Self::Limit => "limit",
            Self::Output => "output",
            Self::Hint => "hint",
        }
    }
}

/// Where a diagnostic or an error applies. What is not known, or does not apply, is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// A file of the image, a path in the volume, or the name of a system file such as `$MFT`.
    pub file: Option<String>,
    /// The number of an MFT entry.
    pub record: Option<u64>,
    /// Offsets in the content of that file, or in the stream that was being read.
    pub bytes: Option<Range<u64>>,
    /// Offsets in the disk or volume that the image holds.
    pub image_bytes: Option<Range<u64>>,
}

/// A note, a warning or an error that did not end a call. `Display` gives its message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub level: Level,
    /// What it is about.
    pub kind: DiagnosticKind,
    /// Where it applies.
    pub location: Location,
    /// The field that could not be decoded, if that is the cause.
    pub damage: Option<Damage>,
    message: String,
    /// The place in the message at which the range is named. The range is filled in only when the
    /// message is shown, so that the account can widen it.
    range_at: Option<usize>,
}

impl Diagnostic {
    /// A warning without a location.
    pub fn warning(kind: DiagnosticKind, message: impl fmt::Display) -> Self {
        Self {
            level: Level::Warning,
            kind,
            location: Location::default(),
            damage: None,
            message: message.to_string(),
            range_at: None,
        }
    }

    /// An error without a location.
    pub fn error(kind: DiagnosticKind, message: impl fmt::Display) -> Self {
        Self::warning(kind, message).at_level(Level::Error)
    }

    /// A note of the kind [`Hint`](DiagnosticKind::Hint).
    pub fn note(message: impl fmt::Display) -> Self {
        Self::warning(DiagnosticKind::Hint, message).at_level(Level::Note)
    }

    /// A warning that reads `before`, "bytes 0-511" and `after`. The account merges it with its
    /// neighbours. Its range must be set with [`in_bytes`](Self::in_bytes) or
    /// [`in_image_bytes`](Self::in_image_bytes).
    pub fn of_range(kind: DiagnosticKind, before: &str, after: impl fmt::Display) -> Self {
        Self {
            range_at: Some(before.len()),
            ..Self::warning(kind, format_args!("{before}{after}"))
        }
    }

    /// Sets its level.
    pub fn at_level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Sets [`Location::file`].
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.location.file = Some(file.to_string());
        self
    }

    /// Sets [`Location::record`].
    pub fn in_record(mut self, record: u64) -> Self {
        self.location.record = Some(record);
        self
    }

    /// Sets [`Location::bytes`].
    pub fn in_bytes(mut self, bytes: Range<u64>) -> Self {
        self.location.bytes = Some(bytes);
        self
    }

    /// Sets [`Location::image_bytes`].
    pub fn in_image_bytes(mut self, bytes: Range<u64>) -> Self {
        self.location.image_bytes = Some(bytes);
        self
    }

    fn text_size(&self) -> usize {
        self.message.len() + self.location.file.as_ref().map_or(0, String::len)
    }

    /// The range that the message names, if the account may widen it.
    fn named_range(&self) -> Option<&Range<u64>> {
        self.range_at?;
        self.location.bytes.as_ref().or(self.location.image_bytes.as_ref())
    }

    fn set_named_range(&mut self, range: Range<u64>) {
        if self.location.bytes.is_some() {
            // Neighbours in a file need not be neighbours in the image.
            self.location.image_bytes = None;
            self.location.bytes = Some(range);
        } else {
            self.location.image_bytes = Some(range);
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Some(at), Some(range)) = (self.range_at, self.named_range()) else {
            return f.write_str(&self.message);
        };
        let (before, after) = self.message.split_at(at);
        write!(f, "{before}bytes {}-{}{after}", range.start, range.end.saturating_sub(1))
    }
}
