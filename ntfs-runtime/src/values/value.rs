//! The value of a leaf of the field tree.

use super::clocks::{DosTime, UnixTime};
use super::float::Float;
use super::guid::Guid;
use super::names::{EnumValue, FlagSet};
use super::time::FileTime;
use std::fmt;

/// What a [`Node`](crate::Node) holds, whatever its Rust type was.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Nothing: the node has children instead, or could not be read.
    #[default]
    None,
    /// A derived yes or no.
    Bool(bool),
    /// An integer without a sign.
    Unsigned(u64),
    /// An integer with a sign.
    Signed(i64),
    /// Text, escaped as [`Text`](crate::Text) describes.
    Text(String),
    /// Bytes that the schema does not take apart.
    Bytes(Vec<u8>),
    /// A time.
    Time(FileTime),
    /// A GUID.
    Guid(Guid),
    /// A value of an enum.
    Enum(EnumValue),
    /// A set of flags.
    Flags(FlagSet),
    /// Named values that share the same bytes: bit fields, or the numbers of a data run.
    Parts(Vec<(&'static str, Value)>),
    /// A floating-point number.
    Float(Float),
    /// A time in seconds since 1970.
    UnixTime(UnixTime),
    /// A local time as FAT and zip store it.
    DosTime(DosTime),
}

/// The form for machines: bytes in lower-case hex, flags joined by `|`, parts as `name=value`
/// joined by spaces, and nothing for [`Value::None`] or a time that is not set.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None | Self::Time(FileTime(0)) | Self::DosTime(DosTime(0)) => Ok(()),
            Self::Bool(value) => value.fmt(f),
            Self::Unsigned(value) => value.fmt(f),
            Self::Signed(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
            Self::Bytes(bytes) => {
                let (words, rest) = bytes.as_chunks();
                words
                    .iter()
                    .try_for_each(|word| write!(f, "{:016x}", u64::from_be_bytes(*word)))?;
                rest.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
            Self::Time(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::UnixTime(value) => value.fmt(f),
            Self::DosTime(value) => value.fmt(f),
            Self::Guid(value) => value.fmt(f),
            Self::Enum(value) => value.fmt(f),
            Self::Flags(value) => value.fmt(f),
            Self::Parts(parts) => {
                let parts = parts.iter().map(|(name, value)| format!("{name}={value}"));
                f.write_str(&parts.collect::<Vec<_>>().join(" "))
            }
        }
    }
}
