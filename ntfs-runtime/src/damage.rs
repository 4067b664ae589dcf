//! What is wrong with a field, and where.

use std::fmt;

/// A field that could not be read, or that holds a value which it must not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage(Box<Details>);

// Boxed so that a `Result` costs the good path nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    structure: &'static str,
    field: &'static str,
    offset: usize,
    problem: Problem,
}

/// The reason for a [`Damage`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// The input, or the structure around the field, ends too early.
    CutOff {
        /// Bytes that the field takes.
        needed: u64,
        /// Bytes that are there.
        available: usize,
    },
    /// The value breaks the schema's `valid` expression.
    Constraint {
        /// The expression.
        expected: &'static str,
        /// The value.
        found: String,
    },
    /// The field is not the checksum of the bytes that it covers.
    Checksum {
        /// What the field holds.
        stored: u64,
        /// What the bytes give; `None` if they are not all there.
        computed: Option<u64>,
    },
    /// Blocks of a record were not written together; the text names them.
    Torn(String),
    /// Anything else, in words.
    Invalid(String),
}

impl Damage {
    #[cold]
    pub(crate) fn new(
        structure: &'static str,
        field: &'static str,
        offset: usize,
        problem: Problem,
    ) -> Self {
        Self(Box::new(Details { structure, field, offset, problem }))
    }

    /// A fault of a structure as a whole.
    #[doc(hidden)]
    pub fn invalid(structure: &'static str, reason: String) -> Self {
        Self::new(structure, "", 0, Problem::Invalid(reason))
    }

    /// The same in an input that has `bytes` more in front.
    pub(crate) fn shifted(mut self, bytes: usize) -> Self {
        self.0.offset += bytes;
        self
    }

    /// The schema name of the structure that holds the field.
    pub fn structure(&self) -> &'static str {
        self.0.structure
    }

    /// The field's name; empty when the structure as a whole is meant.
    pub fn field(&self) -> &'static str {
        self.0.field
    }

    /// Where the field lies, from the start of the bytes that were handed to the decoder.
    pub fn offset(&self) -> usize {
        self.0.offset
    }

    /// What is wrong.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    #[doc(hidden)]
    pub fn is_cut_off(&self) -> bool {
        matches!(self.0.problem, Problem::CutOff { .. })
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { structure, field, offset, problem } = &*self.0;
        let dot = if field.is_empty() { "" } else { "." };
        write!(f, "{structure}{dot}{field} at offset {offset} ({offset:#x}): {problem}")
    }
}

impl std::error::Error for Damage {}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutOff { needed, available } => {
                let unit = if *needed == 1 { "byte" } else { "bytes" };
                write!(f, "cut off: needs {needed} {unit}, found {available}")
            }
            Self::Constraint { expected, found } => write!(f, "expected {expected}, found {found}"),
            Self::Checksum { stored, computed: Some(computed) } => {
                write!(f, "wrong checksum: it is {stored:#x}, but the bytes give {computed:#x}")
            }
            Self::Checksum { .. } => f.write_str("the bytes of this checksum are not all there"),
            Self::Torn(blocks) => write!(f, "torn write: {blocks}"),
            Self::Invalid(reason) => f.write_str(reason),
        }
    }
}
