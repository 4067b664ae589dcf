//! Errors, and warnings that let a call go on.

use ntfs_structs::Damage;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message says where, and what to do if anything can be done.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    cause: Option<io::Error>,
    /// For a read error: how many bytes are known to fail alike, which may be 0.
    pub(crate) unreadable: Option<u64>,
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source cannot be opened, or is not what the call needs.
    Source,
    /// The data lies in clusters, and the source is an extracted file.
    NeedsImage,
    /// There is no such file, stream, index or cluster.
    NotFound,
    /// The content is encrypted, or kept elsewhere.
    Unavailable,
    /// What was asked for is damaged, unreadable, or missing from the image.
    Damaged,
    /// One of the [`limits`](crate::limits) was passed.
    Limit,
    /// The caller's closure or writer failed.
    Output,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), cause: None, unreadable: None }
    }

    pub(crate) fn source(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Source, message)
    }

    pub(crate) fn damaged(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    pub(crate) fn not_found(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::NotFound, message)
    }

    pub(crate) fn needs_image(what: impl fmt::Display) -> Self {
        let message = format!("{what} is not in an extracted $MFT; that needs the volume's image");
        Self::new(ErrorKind::NeedsImage, message)
    }

    pub(crate) fn output(cause: io::Error) -> Self {
        let message = format!("cannot write the output: {cause}");
        Self { kind: ErrorKind::Output, message, cause: Some(cause), unreadable: None }
    }

    /// Says where it happened.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// For a read error that is known to hold for no more than `length` bytes.
    pub(crate) fn for_at_most(self, length: u64) -> Self {
        Self { unreadable: self.unreadable.map(|known| known.min(length)), ..self }
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error of the caller's closure or writer, for [`ErrorKind::Output`].
    pub fn output_error(&self) -> Option<&io::Error> {
        self.cause.as_ref()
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
        Self::damaged(damage)
    }
}

impl From<ntfs_image::Error> for Error {
    fn from(error: ntfs_image::Error) -> Self {
        let kind = match error.kind() {
            ntfs_image::ErrorKind::Source => ErrorKind::Source,
            ntfs_image::ErrorKind::Limit => ErrorKind::Limit,
            _ => ErrorKind::Damaged,
        };
        let is_read_error = error.kind() == ntfs_image::ErrorKind::Unreadable;
        Self {
            unreadable: is_read_error.then(|| error.unreadable_length()),
            ..Self::new(kind, error)
        }
    }
}

/// Where warnings go.
#[derive(Clone)]
pub(crate) struct Warnings {
    pub receiver: ntfs_image::Warnings,
    pub has_read_errors: Arc<AtomicBool>,
}

impl Warnings {
    pub(crate) fn new(receiver: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { receiver: ntfs_image::Warnings::new(receiver), has_read_errors: Arc::default() }
    }

    pub(crate) fn warn(&self, message: impl fmt::Display) {
        self.receiver.warn(message);
    }

    /// The value, or a warning in place of the error.
    pub(crate) fn ok<T>(&self, result: Result<T>) -> Option<T> {
        result.inspect_err(|error| self.warn(error)).ok()
    }
}
