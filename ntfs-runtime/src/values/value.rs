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

/// By table, since `extract` writes a hash for each file.
fn write_hex(bytes: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    bytes.chunks(32).try_for_each(|chunk| {
        let mut pairs = [[0; 2]; 32];
        for (pair, byte) in pairs.iter_mut().zip(chunk) {
            *pair = [byte >> 4, byte & 15].map(|half| b"0123456789abcdef"[usize::from(half)]);
        }
        f.write_str(str::from_utf8(pairs[..chunk.len()].as_flattened()).map_err(|_| fmt::Error)?)
    })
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
            Self::Bytes(bytes) => write_hex(bytes, f),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_of_any_length_are_shown_in_hex() {
        for length in [0, 1, 31, 32, 33, 256] {
            let bytes = Vec::from_iter((0..length).map(|byte: u32| (255 - byte) as u8));
            let expected = String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}")));
            assert_eq!(Value::Bytes(bytes).to_string(), expected);
        }
    }
}
