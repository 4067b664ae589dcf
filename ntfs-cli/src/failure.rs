//! How a command ends.

use crate::output;
use ntfs_volume::ErrorKind;
use std::io;
use std::process::ExitCode;

const NOT_TEXT: &str =
    "a Windows console shows only UTF-8 text; write these bytes to a file with -o FILE";

/// A command that wrote all it had to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Done,
    /// The structure asked for is damaged, or a check found something.
    Damaged,
}

pub(crate) enum Failure {
    /// A wrong call, or input that cannot be read or recognised.
    Refused(String),
    Library(ntfs_volume::Error),
    Output(io::Error),
}

pub(crate) type Result<T = Outcome> = std::result::Result<T, Failure>;

impl From<ntfs_volume::Error> for Failure {
    fn from(error: ntfs_volume::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        // The reader has seen enough, as `head` does.
        let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
        // Rust's standard output refuses such bytes on a console, and nothing else gives that kind.
        let is_not_text =
            |error: &io::Error| cfg!(windows) && error.kind() == io::ErrorKind::InvalidData;
        let (message, status) = match self {
            Self::Output(error) if is_closed_pipe(&error) => return ExitCode::SUCCESS,
            Self::Library(error) if error.output_error().is_some_and(is_closed_pipe) => {
                return ExitCode::SUCCESS;
            }
            Self::Output(error) if is_not_text(&error) => (NOT_TEXT.to_owned(), 2),
            Self::Library(error) if error.output_error().is_some_and(is_not_text) => {
                (NOT_TEXT.to_owned(), 2)
            }
            Self::Output(error) => (format!("cannot write the output: {error}"), 2),
            Self::Library(error) => match error.kind() {
                ErrorKind::Damaged => (error.to_string(), 1),
                ErrorKind::Unavailable => (format!("{error}; --raw gives the stored bytes"), 2),
                _ => (error.to_string(), 2),
            },
            Self::Refused(message) => (message, 2),
        };
        output::error(&message);
        ExitCode::from(status)
    }
}
