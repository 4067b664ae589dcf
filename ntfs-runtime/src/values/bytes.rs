//! A piece of the input that knows where it lies.

use std::ops::Deref;

/// Bytes borrowed from the input, with their offset in it.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Bytes<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Bytes<'a> {
    /// A copy that stands in for the bytes at `offset` of the input.
    pub(crate) fn at(offset: usize, bytes: &'a [u8]) -> Self {
        Self { bytes, offset }
    }

    /// The bytes, for as long as the input lives.
    #[inline(always)]
    pub fn as_slice(&self) -> &'a [u8] {
        self.bytes
    }

    /// Where the first byte lies in the input.
    #[inline(always)]
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// As much of `size` bytes from `start` as there is.
    #[inline(always)]
    pub(crate) fn slice(&self, start: usize, size: usize) -> Self {
        let start = start.min(self.bytes.len());
        let rest = &self.bytes[start..];
        Self { bytes: &rest[..size.min(rest.len())], offset: self.offset + start }
    }
}

impl<'a> From<&'a [u8]> for Bytes<'a> {
    #[inline(always)]
    fn from(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0 }
    }
}

/// The same bytes are equal wherever they lie.
impl PartialEq for Bytes<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        self.bytes
    }
}
