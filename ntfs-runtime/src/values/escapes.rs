//! From the escaped strings of owned types to stored text and back, quickly where they are ASCII.

use super::text::{Charset, Text};

/// Whether each byte of the string is one code unit that stands for itself.
#[inline]
fn is_plain(text: &str) -> bool {
    // Without an early exit, the loop handles many bytes at a time.
    text.bytes().fold(true, |is_plain, byte| is_plain & byte.is_ascii() & (byte != b'%'))
}

/// UTF-16 text as a string, if it is plain.
#[inline]
fn plain_utf16(bytes: &[u8]) -> Option<String> {
    let units = bytes.as_chunks::<2>().0;
    let is_other = |unit: &[u8; 2]| (u16::from_le_bytes(*unit) > 0x7F) | (unit[0] == b'%');
    if units.iter().fold(false, |has_other, unit| has_other | is_other(unit)) {
        return None;
    }
    String::from_utf8(units.iter().map(|unit| unit[0]).collect()).ok()
}

impl Charset {
    /// Appends the bytes that an escaped string stands for; `None` if this charset lacks one.
    #[inline]
    pub(crate) fn append_unescaped(self, text: &str, bytes: &mut Vec<u8>) -> Option<()> {
        if !is_plain(text) {
            bytes.extend(self.encode(&Text::unescape(text))?);
        } else if self.unit() == 1 {
            bytes.extend_from_slice(text.as_bytes());
        } else {
            let start = bytes.len();
            bytes.resize(start + 2 * text.len(), 0);
            let low = usize::from(self == Self::Utf16Be);
            for (unit, byte) in bytes[start..].as_chunks_mut::<2>().0.iter_mut().zip(text.bytes()) {
                unit[low] = byte;
            }
        }
        Some(())
    }

    /// How many bytes that would be.
    #[inline]
    pub(crate) fn size_of_unescaped(self, text: &str) -> usize {
        if is_plain(text) {
            return text.len() * self.unit();
        }
        self.encode(&Text::unescape(text)).map_or(0, |bytes| bytes.len())
    }
}

impl Text<'_> {
    /// What `to_string` gives, without the formatter.
    #[inline]
    pub(crate) fn to_escaped(self) -> String {
        if self.is_empty() {
            return String::new();
        }
        let bytes = self.as_bytes();
        if self.charset() == Charset::Utf8
            && let Ok(text) = str::from_utf8(bytes)
            && !bytes.contains(&b'%')
        {
            return text.to_owned();
        }
        if self.charset() == Charset::Utf16
            && let Some(text) = plain_utf16(bytes)
        {
            return text;
        }
        let mut text = String::with_capacity(bytes.len() / self.charset().unit());
        self.append_to(&mut text);
        text
    }

    /// The bytes that it takes with a NUL behind it.
    pub(crate) fn size_with_nul(self) -> usize {
        self.as_bytes().len() + self.charset().unit()
    }

    /// Whether a writer would end the text in another way than `stored`, which begins with it. Only
    /// a field of constant size is filled up with NULs.
    pub(crate) fn has_unusual_end(self, stored: &[u8], is_constant: bool) -> bool {
        let end = stored.get(self.as_bytes().len()..).unwrap_or_default();
        end.iter().any(|byte| *byte != 0) || !is_constant && end.len() != self.charset().unit()
    }
}
