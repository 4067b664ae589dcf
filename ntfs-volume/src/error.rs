//! Why a call failed.

use crate::{Diagnostic, DiagnosticKind, Location};
use ntfs_structs::Damage;
use std::ops::Range;
use std::{fmt, io};

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message says where, and what to do if anything can be done.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// It is boxed to keep a `Result` small.
    location: Box<Location>,
    damage: Option<Damage>,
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
        Self {
            kind,
            message: message.to_string(),
            location: Box::default(),
            damage: None,
            cause: None,
            unreadable: None,
        }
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

    /// An error of the kind [`Output`](ErrorKind::Output), for a writer that has failed.
    pub fn output(cause: io::Error) -> Self {
        let message = format!("cannot write the output: {cause}");
        Self { cause: Some(cause), ..Self::new(ErrorKind::Output, message) }
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// Begins the message with a place.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Ends the message with what is done about the error.
    pub(crate) fn followed_by(self, consequence: &str) -> Self {
        Self { message: format!("{}; {consequence}", self.message), ..self }
    }

    /// Takes advice that does not apply off the end of the message.
    pub(crate) fn without_ending(self, ending: &str) -> Self {
        Self { message: self.message.trim_end_matches(ending).to_owned(), ..self }
    }

    /// Names the file in the message and in the location.
    pub(crate) fn within_file(self, file: impl fmt::Display) -> Self {
        self.in_file(&file).within(file)
    }

    /// Names the record in the message and in the location.
    pub(crate) fn within_record(self, record: u64) -> Self {
        self.in_record(record).within(format_args!("record {record}"))
    }

    /// Sets only the location. The innermost file is kept, since the byte range belongs to it.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.location.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn in_record(mut self, record: u64) -> Self {
        self.location.record.get_or_insert(record);
        self
    }

    pub(crate) fn in_bytes(mut self, bytes: Range<u64>) -> Self {
        self.location.bytes = Some(bytes);
        self
    }

    pub(crate) fn in_image_bytes(mut self, bytes: Range<u64>) -> Self {
        self.location.image_bytes = Some(bytes);
        self
    }

    /// Limits the bytes that a read error is known to hold for.
    pub(crate) fn for_at_most(self, length: u64) -> Self {
        Self { unreadable: self.unreadable.map(|known| known.min(length)), ..self }
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where it happened, as far as that is known.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The field that could not be decoded, if that is the cause.
    pub fn damage(&self) -> Option<&Damage> {
        self.damage.as_ref()
    }

    /// The error of the caller's closure or writer, for [`ErrorKind::Output`].
    pub fn output_error(&self) -> Option<&io::Error> {
        self.cause.as_ref()
    }

    /// A warning of another kind than the error's own, with the same message and location.
    pub(crate) fn warning(&self, kind: DiagnosticKind) -> Diagnostic {
        let mut warning = Diagnostic::warning(kind, &self.message);
        warning.location.clone_from(&self.location);
        warning.damage.clone_from(&self.damage);
        warning
    }

    pub(crate) fn diagnostic_kind(&self) -> DiagnosticKind {
        match self.kind {
            _ if self.unreadable.is_some() => DiagnosticKind::Unreadable,
            ErrorKind::Source | ErrorKind::Damaged => DiagnosticKind::Damaged,
            ErrorKind::NeedsImage | ErrorKind::Unavailable => DiagnosticKind::Unavailable,
            ErrorKind::NotFound => DiagnosticKind::Missing,
            ErrorKind::Limit => DiagnosticKind::Limit,
            ErrorKind::Output => DiagnosticKind::Output,
        }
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

impl From<ntfs_image::Error> for Error {
    fn from(error: ntfs_image::Error) -> Self {
        let kind = match error.kind() {
            ntfs_image::ErrorKind::Source => ErrorKind::Source,
            ntfs_image::ErrorKind::Limit => ErrorKind::Limit,
            _ => ErrorKind::Damaged,
        };
        let is_read_error = error.kind() == ntfs_image::ErrorKind::Unreadable;
        let mut converted = Self::new(kind, &error);
        converted.unreadable = is_read_error.then(|| error.unreadable_length());
        converted.location.as_mut().clone_from(error.location());
        converted.damage = error.damage().cloned();
        converted
    }
}

/// Makes it a warning, for a call that goes on.
impl From<&Error> for Diagnostic {
    fn from(error: &Error) -> Self {
        error.warning(error.diagnostic_kind())
    }
}

/// Makes it a warning, for a call that goes on.
impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self::from(&error)
    }
}

/// The result holds the error, which [`io::Error::downcast`] gives back.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.kind {
            ErrorKind::Damaged if error.unreadable.is_none() => io::ErrorKind::InvalidData,
            ErrorKind::NotFound => io::ErrorKind::NotFound,
            ErrorKind::NeedsImage | ErrorKind::Unavailable => io::ErrorKind::Unsupported,
            _ => error.cause.as_ref().map_or(io::ErrorKind::Other, io::Error::kind),
        };
        Self::new(kind, error)
    }
}
