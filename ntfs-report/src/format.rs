//! The output formats, and what else decides how output looks.

use crate::style::Look;
use std::io;

/// A form of output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned text for people. It shows a choice of columns, and its layout may change.
    #[default]
    Text,
    /// One JSON list of rows, or a nested field tree.
    Json,
    /// A JSON object on each line.
    Jsonl,
    /// CSV with a header, quoted as RFC 4180 says.
    Csv,
    /// The Sleuth Kit's bodyfile, for the $MFT and for slack.
    Body,
    /// A page in which to explore a field tree.
    Html,
}

impl Format {
    /// All formats.
    pub const ALL: &[Self] =
        &[Self::Text, Self::Json, Self::Jsonl, Self::Csv, Self::Body, Self::Html];

    /// Its name, as `--format` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Json => "json",
            Self::Jsonl => "jsonl",
            Self::Csv => "csv",
            Self::Body => "body",
            Self::Html => "html",
        }
    }

    /// The format with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn is_json(self) -> bool {
        matches!(self, Self::Json | Self::Jsonl)
    }

    pub(crate) fn unsupported_for(self, what: &str) -> io::Error {
        io::Error::new(io::ErrorKind::Unsupported, format!("{what} has no format {}", self.name()))
    }
}

/// A format with its settings.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FormatOptions {
    /// The format.
    pub format: Format,
    /// In CSV, puts no `'` before a cell that a spreadsheet would take for a formula.
    pub raw_cells: bool,
    /// Begins CSV with a byte-order mark, without which Excel does not take it for UTF-8.
    pub bom: bool,
    /// Escapes control characters in CSV too, since a terminal would obey them.
    pub is_terminal: bool,
    /// The width and colour of text.
    pub look: Look,
}

impl From<Format> for FormatOptions {
    fn from(format: Format) -> Self {
        Self { format, ..Self::default() }
    }
}
