//! How a command ends.

use crate::output;
use ntfs_report::reference::UnknownName;
use ntfs_volume::{ErrorKind, Outcome};
use std::process::ExitCode;
use std::{fmt, io};

pub(crate) enum Failure {
    /// A wrong call, or input that cannot be read or recognised.
    Refused(String),
    Schema(ntfs_codegen::Error),
    Library(ntfs_volume::Error),
    Output(io::Error),
}

pub(crate) type Result<T = Outcome> = std::result::Result<T, Failure>;

impl From<ntfs_volume::Error> for Failure {
    fn from(error: ntfs_volume::Error) -> Self {
        Self::Library(error)
    }
}

impl From<UnknownName> for Failure {
    fn from(error: UnknownName) -> Self {
        Self::Refused(error.to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Rust's standard output refuses such bytes on a console, and nothing else gives that kind.
        if cfg!(windows) && self.is_output(io::ErrorKind::InvalidData) {
            return f.write_str(
                "a Windows console shows only UTF-8 text; write these bytes to a file with -o FILE",
            );
        }
        match self {
            Self::Output(error) => write!(f, "cannot write the output: {error}"),
            Self::Library(error) => error.fmt(f),
            Self::Schema(error) => error.fmt(f),
            Self::Refused(message) => f.write_str(message),
        }
    }
}

impl Failure {
    fn is_output(&self, kind: io::ErrorKind) -> bool {
        match self {
            Self::Output(error) => error.kind() == kind,
            Self::Library(error) => error.output_error().is_some_and(|error| error.kind() == kind),
            _ => false,
        }
    }

    pub(crate) fn report(self) -> ExitCode {
        match &self {
            // The reader has seen enough, as `head` does.
            _ if self.is_output(io::ErrorKind::BrokenPipe) => return ExitCode::SUCCESS,
            Self::Schema(error) => error
                .to_string()
                .lines()
                .for_each(|line| output::say(&ntfs_report::printable(line))),
            _ => output::error(&self.to_string()),
        }
        let is_damage = matches!(&self, Self::Library(error) if error.kind() == ErrorKind::Damaged);
        ExitCode::from(if is_damage { 1 } else { 2 })
    }
}
