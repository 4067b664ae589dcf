//! Why values cannot be written.

use std::fmt;

/// A field that cannot be written, and the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodeError {
    path: String,
    reason: String,
}

impl EncodeError {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self { path: String::new(), reason: reason.into() }
    }

    pub(super) fn too_much_work() -> Self {
        Self::new("this takes far more bytes or steps than the given values account for")
    }

    /// The same, seen from the struct that holds the field `name`.
    pub(crate) fn below(self, name: &str) -> Self {
        let dot = if self.path.is_empty() || name.is_empty() || self.path.starts_with('[') {
            ""
        } else {
            "."
        };
        Self { path: format!("{name}{dot}{}", self.path), ..self }
    }

    pub(super) fn below_element(self, index: usize) -> Self {
        self.below(&format!("[{index}]"))
    }

    /// The field, as in `attributes[1].value.name`; empty when the whole structure is meant.
    pub fn path(&self) -> &str {
        &self.path
    }
}

impl fmt::Display for EncodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path.as_str() {
            "" => f.write_str(&self.reason),
            path => write!(f, "{path}: {}", self.reason),
        }
    }
}

impl std::error::Error for EncodeError {}
