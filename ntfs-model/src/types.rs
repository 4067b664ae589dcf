//! The types of fields, and the names of those that need no declaration.

use std::fmt;
use std::ops::RangeInclusive;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Integer(Integer),
    Bool,
    Bytes,
    Padding,
    Slack,
    Text {
        charset: Charset,
        ends_at_nul: bool,
    },
    /// A time or a float: an integer that stands for something else.
    Coded {
        code: Code,
        big_endian: bool,
    },
    Guid {
        big_endian: bool,
    },
    Fixups,
    Runs,
    /// An enum, flag set or set of bit fields.
    Scalar(String),
    Struct(String),
    Choice(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Charset {
    Utf16,
    Utf8,
    Utf16Be,
    Latin1,
}

impl Charset {
    /// The bytes of one code unit.
    pub fn unit(self) -> usize {
        if matches!(self, Self::Utf16 | Self::Utf16Be) { 2 } else { 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Code {
    FileTime,
    UnixTime32,
    UnixTime64,
    DosTime,
    DosTimeSwapped,
    F32,
    F64,
}

impl Code {
    const NAMES: [(Self, &str); 7] = [
        (Self::FileTime, "filetime"),
        (Self::UnixTime32, "unixtime32"),
        (Self::UnixTime64, "unixtime64"),
        (Self::DosTime, "dostime"),
        (Self::DosTimeSwapped, "dosdatetime"),
        (Self::F32, "f32"),
        (Self::F64, "f64"),
    ];

    pub fn integer(self) -> Integer {
        match self {
            Self::FileTime | Self::F64 => Integer::unsigned(8),
            Self::UnixTime64 => Integer { signed: true, ..Integer::unsigned(8) },
            _ => Integer::unsigned(4),
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

impl Type {
    /// The type of a parameter that is `text`.
    pub const TEXT: Self = Self::Text { charset: Charset::Utf16, ends_at_nul: false };

    const NAMED: [(&str, Self); 16] = [
        ("bytes", Self::Bytes),
        ("utf16", Self::TEXT),
        ("utf8", Self::Text { charset: Charset::Utf8, ends_at_nul: false }),
        ("utf16z", Self::Text { charset: Charset::Utf16, ends_at_nul: true }),
        ("utf8z", Self::Text { charset: Charset::Utf8, ends_at_nul: true }),
        ("guid", Self::Guid { big_endian: false }),
        ("padding", Self::Padding),
        ("slack", Self::Slack),
        ("fixups", Self::Fixups),
        ("runs", Self::Runs),
        ("bool", Self::Bool),
        ("latin1", Self::Text { charset: Charset::Latin1, ends_at_nul: false }),
        ("latin1z", Self::Text { charset: Charset::Latin1, ends_at_nul: true }),
        ("utf16be", Self::Text { charset: Charset::Utf16Be, ends_at_nul: false }),
        ("utf16bez", Self::Text { charset: Charset::Utf16Be, ends_at_nul: true }),
        ("guidbe", Self::Guid { big_endian: true }),
    ];

    /// The type of this name, if it needs no declaration. A number is little-endian unless it
    /// ends in `be`.
    pub fn built_in(name: &str) -> Option<Self> {
        let plain = match name {
            "utf16le" | "guidle" => name.trim_end_matches("le"),
            "utf16lez" => "utf16z",
            _ => name,
        };
        if let Some((_, ty)) = Self::NAMED.into_iter().find(|(known, _)| *known == plain) {
            return Some(ty);
        }
        let (stem, big_endian) = match name.strip_suffix("be") {
            Some(stem) => (stem, true),
            None => (name.strip_suffix("le").unwrap_or(name), false),
        };
        if let Some((code, _)) = Code::NAMES.into_iter().find(|(_, known)| *known == stem) {
            return Some(Self::Coded { code, big_endian });
        }
        let (sign, bits) =
            stem.split_at_checked(1).filter(|(sign, _)| ["u", "i"].contains(sign))?;
        let size = (1..=8).find(|size| (8 * size).to_string() == bits)?;
        let big_endian = big_endian && size > 1;
        Some(Self::Integer(Integer { size, signed: sign == "i", big_endian }))
    }

    /// The names that are not those of integers, without the endings of numbers.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        Self::NAMED.map(|(name, _)| name).into_iter().chain(Code::NAMES.map(|(_, name)| name))
    }

    /// The declaration that it stands for.
    pub fn declared_name(&self) -> Option<&str> {
        match self {
            Self::Scalar(name) | Self::Struct(name) | Self::Choice(name) => Some(name),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(f),
            Self::Coded { code, big_endian } => {
                let name = Code::NAMES.into_iter().find(|(known, _)| known == code);
                write!(f, "{}{}", name.map_or("", |name| name.1), order(*big_endian))
            }
            _ => {
                let named = Self::NAMED.into_iter().find(|(_, ty)| ty == self);
                f.write_str(named.map(|named| named.0).or(self.declared_name()).unwrap_or_default())
            }
        }
    }
}

fn order(big_endian: bool) -> &'static str {
    if big_endian { "be" } else { "" }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integer {
    /// In bytes, 1 to 8.
    pub size: usize,
    pub signed: bool,
    pub big_endian: bool,
}

impl Integer {
    pub const fn unsigned(size: usize) -> Self {
        Self { size, signed: false, big_endian: false }
    }

    pub fn range(self) -> RangeInclusive<i128> {
        let bits = 8 * self.size;
        if self.signed { -(1 << (bits - 1))..=(1 << (bits - 1)) - 1 } else { 0..=(1 << bits) - 1 }
    }

    /// The Rust integer that holds it.
    pub fn native(self) -> Self {
        Self { size: self.size.next_power_of_two(), big_endian: false, ..self }
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.signed { 'i' } else { 'u' };
        write!(f, "{sign}{}{}", 8 * self.size, order(self.big_endian))
    }
}
