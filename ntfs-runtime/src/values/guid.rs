//! Globally unique identifiers.

use binrw::Endian;
use std::fmt;

/// A GUID, as its 16 bytes lie on disk: the first three groups are little-endian.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guid(pub [u8; 16]);

impl Guid {
    /// Whether all bytes are zero, which stands for "none".
    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    /// Turns the bytes of a GUID in this order into those of a little-endian one, and back.
    #[doc(hidden)]
    #[inline(always)]
    pub fn in_order(self, endian: Endian) -> Self {
        match endian {
            Endian::Little => self,
            Endian::Big => Self(uuid::Uuid::from_bytes(self.0).to_bytes_le()),
        }
    }
}

impl fmt::Display for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        uuid::Uuid::from_bytes_le(self.0).hyphenated().fmt(f)
    }
}

impl fmt::Debug for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
