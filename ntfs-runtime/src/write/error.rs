//! Why values cannot be written.

use std::fmt;

/// The result of writing.
pub type Result<T> = std::result::Result<T, EncodeError>;

/// A field that cannot be written, and the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodeError(Box<Details>);

// Boxed so that a `Result` costs the good path nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    path: String,
    reason: String,
}

impl EncodeError {
    #[doc(hidden)]
    #[cold]
    pub fn new(reason: impl Into<String>) -> Self {
        Self(Box::new(Details { path: String::new(), reason: reason.into() }))
    }

    #[doc(hidden)]
    pub fn too_much_work() -> Self {
        Self::new("this takes far more bytes or steps than the given values account for")
    }

    /// The same, seen from the struct that holds the field `name`.
    #[doc(hidden)]
    #[cold]
    pub fn below(mut self, name: &str) -> Self {
        let path = &self.0.path;
        let is_joined = path.is_empty() || name.is_empty() || path.starts_with('[');
        let dot = if is_joined { "" } else { "." };
        self.0.path = format!("{name}{dot}{path}");
        self
    }

    #[doc(hidden)]
    pub fn below_element(self, index: usize) -> Self {
        self.below(&format!("[{index}]"))
    }

    /// The field, as in `attributes[1].value.name`; empty when the whole structure is meant.
    pub fn path(&self) -> &str {
        &self.0.path
    }
}

impl fmt::Display for EncodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path() {
            "" => f.write_str(&self.0.reason),
            path => write!(f, "{path}: {}", self.0.reason),
        }
    }
}

impl std::error::Error for EncodeError {}

/// Says that a field would have to hold a number that its type cannot.
#[cold]
pub(crate) fn out_of_range(variable: &str, needed: i128, limit: i128) -> EncodeError {
    EncodeError::new(format!("`{variable}` would have to be {needed}, but its limit is {limit}"))
}

#[cold]
pub(crate) fn wrong_size(length: usize, source: &str, size: Option<i128>) -> EncodeError {
    let source = if source.is_empty() { String::new() } else { format!(", `{source}`,") };
    EncodeError::new(format!("it has {length} bytes, but its size{source} {}", is(size)))
}

#[cold]
pub(crate) fn too_long(reach: usize, source: &str, length: Option<i128>) -> EncodeError {
    let length = is(length);
    EncodeError::new(format!("its fields take {reach} bytes, but its length, `{source}`, {length}"))
}

fn is(amount: Option<i128>) -> String {
    amount.map_or("cannot be computed".to_owned(), |amount| format!("is {amount}"))
}
