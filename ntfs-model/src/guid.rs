//! GUIDs as a schema writes them.

use std::fmt;

/// The 32 hex digits, in the order in which they are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guid(pub [u8; 16]);

const GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

impl Guid {
    /// Takes the usual five groups, with or without braces.
    pub fn parse(text: &str) -> Option<Self> {
        let bare = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
        let digits = bare.replace('-', "");
        let is_guid = bare.split('-').map(str::len).eq(GROUPS)
            && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let number = u128::from_str_radix(&digits, 16).ok().filter(|_| is_guid)?;
        Some(Self(number.to_be_bytes()))
    }

    /// As Windows stores it, with the first three groups little-endian.
    pub fn little_endian(self) -> [u8; 16] {
        Self::LITTLE_ENDIAN.map(|at| self.0[at])
    }

    /// Where each byte of one order lies in the other.
    pub const LITTLE_ENDIAN: [usize; 16] = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];
}

impl fmt::Display for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = format!("{:032x}", u128::from_be_bytes(self.0));
        [20, 16, 12, 8].into_iter().for_each(|at| digits.insert(at, '-'));
        f.write_str(&digits)
    }
}
