//! Values with names, but without places.

use crate::values::value::Value;
use std::borrow::Cow;
use std::fmt;

/// The key under which a table has its [`Kept`](crate::Kept).
pub const KEPT: &str = "_kept";
/// The key under which a choice has the bytes of a case without a layout.
pub const UNKNOWN: &str = "Unknown";

/// Field values that are to be written. With the feature `serde`, it is read from JSON or TOML.
///
/// A value may be spelled as in machine output. A choice is a table whose one key names the case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "ValueTree")]
pub enum Draft {
    /// One value; [`Value::None`] for one that is left out.
    Value(Value),
    /// The elements of a list, or the names of flags.
    List(Vec<Draft>),
    /// The fields of a struct.
    Table(Vec<(Cow<'static, str>, Draft)>),
}

impl Draft {
    /// What stands for a value that is left out.
    pub const NONE: Self = Self::Value(Value::None);

    /// The entry of a table.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Self::Table(entries) = self else { return None };
        entries.iter().find(|(name, _)| name == key).map(|(_, entry)| entry)
    }

    /// The case and the value of a choice, if this is a table with one entry.
    #[doc(hidden)]
    pub fn case(&self) -> Option<(&str, &Self)> {
        let Self::Table(entries) = self else { return None };
        let [(name, value)] = &entries[..] else { return None };
        Some((name, value))
    }

    /// The other way round.
    #[doc(hidden)]
    pub fn of_case(name: &'static str, value: Self) -> Self {
        Self::Table(vec![(name.into(), value)])
    }

    /// Says that it is not what was `expected`.
    #[doc(hidden)]
    pub fn refusal(&self, expected: &str) -> String {
        format!("expected {expected}, found {self}")
    }
}

impl Default for Draft {
    fn default() -> Self {
        Self::NONE
    }
}

/// As a message quotes it.
impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(Value::None) => f.write_str("nothing"),
            Self::Value(Value::Text(text)) if text.len() > 80 => f.write_str("a long text"),
            Self::Value(Value::Text(text)) => write!(f, "{text:?}"),
            Self::Value(Value::Bytes(bytes)) => write!(f, "{} bytes", bytes.len()),
            Self::Value(value) => value.fmt(f),
            Self::List(_) => f.write_str("a list"),
            Self::Table(_) => f.write_str("a table"),
        }
    }
}
