//! Errors, and warnings that let a call go on.

use std::fmt;
use std::sync::Arc;

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message says where, and what to do if anything can be done.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    length: u64,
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
        Self { kind, message: message.to_string(), length: 0 }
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

impl From<ntfs_structs::Damage> for Error {
    fn from(damage: ntfs_structs::Damage) -> Self {
        Self::damaged(damage)
    }
}

impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

/// Where word of damage goes that a call can get past.
#[derive(Clone)]
pub struct Warnings(Arc<dyn Fn(&str) + Send + Sync>);

impl Warnings {
    /// Hands each warning to `receiver`.
    pub fn new(receiver: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self(Arc::new(receiver))
    }

    /// For a trial whose outcome is all that counts.
    pub(crate) fn ignored() -> Self {
        Self::new(|_| ())
    }

    /// Gives a warning.
    pub fn warn(&self, message: impl fmt::Display) {
        (self.0)(&message.to_string());
    }
}
