//! Why a call failed.

use crate::{Diagnostic, DiagnosticKind, Location};
use ntfs_structs::Damage;
use std::fmt;
use std::ops::Range;

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message says where, and what to do if anything can be done.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    length: u64,
    /// It is boxed to keep a `Result` small.
    location: Box<Location>,
    damage: Option<Damage>,
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The image cannot be opened, or holds something else.
    Source,
    /// The bytes make no sense, or lie past the end of the image.
    Damaged,
    /// The bytes are part of the image, but its medium or its container cannot give them.
    Unreadable,
    /// One of the [`limits`](crate::limits) was passed.
    Limit,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
            length: 0,
            location: Box::default(),
            damage: None,
        }
    }

    pub(crate) fn source(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Source, message)
    }

    pub(crate) fn damaged(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    /// `length` bytes from the offset that was asked for are lost for this reason.
    pub(crate) fn unreadable(message: impl fmt::Display, length: u64) -> Self {
        Self { length, ..Self::new(ErrorKind::Unreadable, message) }
    }

    /// Says where it happened.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Says in which file it happened.
    pub(crate) fn within_file(mut self, name: String) -> Self {
        self.location.file.get_or_insert_with(|| name.clone());
        self.within(name)
    }

    pub(crate) fn in_image_bytes(mut self, bytes: Option<Range<u64>>) -> Self {
        self.location.image_bytes = bytes;
        self
    }

    /// Where it happened, as far as that is known.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The field that could not be decoded, if that is the cause.
    pub fn damage(&self) -> Option<&Damage> {
        self.damage.as_ref()
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// How many bytes from the offset of a failed read are known to fail alike; often 0.
    pub fn unreadable_length(&self) -> u64 {
        self.length
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Self { damage: Some(damage.clone()), ..Self::damaged(damage) }
    }
}

impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        let kind = match error.kind {
            ErrorKind::Source | ErrorKind::Damaged => DiagnosticKind::Damaged,
            ErrorKind::Unreadable => DiagnosticKind::Unreadable,
            ErrorKind::Limit => DiagnosticKind::Limit,
        };
        let mut diagnostic = Self::warning(kind, error.message);
        diagnostic.location = *error.location;
        diagnostic.damage = error.damage;
        diagnostic
    }
}
