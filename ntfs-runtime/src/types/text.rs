//! Text as it lies on disk, which need not be valid Unicode.

use crate::read::field::{Site, Stored};
use crate::read::trace::Trace;
use crate::{Inspect, Node, Value};
use std::fmt::{self, Write};
use std::io::{Read, Seek};

/// UTF-16LE or UTF-8 text, borrowed from the input.
///
/// It is displayed without loss. What is not Unicode becomes `%u` and four hex digits: a lone
/// surrogate as itself (`%uD800`), a stray UTF-8 byte as `%uDC` and the byte. A `%` that would
/// look like such an escape becomes `%u0025`. [`Text::unescape`] is the way back.
#[derive(Clone, Copy, Default)]
pub struct Text<'a> {
    bytes: &'a [u8],
    utf16: bool,
}

/// How a text field is stored.
#[derive(Clone, Copy)]
pub struct Encoding {
    utf16: bool,
    ends_at_nul: bool,
}

/// The schema type `utf16`.
pub const UTF16: Encoding = Encoding { utf16: true, ends_at_nul: false };
/// The schema type `utf16z`.
pub const UTF16Z: Encoding = Encoding { utf16: true, ends_at_nul: true };
/// The schema type `utf8`.
pub const UTF8: Encoding = Encoding { utf16: false, ends_at_nul: false };
/// The schema type `utf8z`.
pub const UTF8Z: Encoding = Encoding { utf16: false, ends_at_nul: true };

impl<'a> Text<'a> {
    /// Wraps a string.
    pub const fn new(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), utf16: false }
    }

    /// Wraps UTF-16LE bytes. An odd last byte is left out.
    pub fn from_utf16(bytes: &'a [u8]) -> Self {
        Self { bytes: &bytes[..bytes.len() & !1], utf16: true }
    }

    /// Wraps bytes that should be UTF-8.
    pub fn from_utf8(bytes: &'a [u8]) -> Self {
        Self { bytes, utf16: false }
    }

    /// The stored bytes, without a terminator.
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Whether it has no characters.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Its UTF-16 code units.
    pub fn units(&self) -> impl Iterator<Item = u16> + Clone + use<'a> {
        let (wide, narrow) = if self.utf16 { (self.bytes, &[][..]) } else { (&[][..], self.bytes) };
        let converted = narrow.utf8_chunks().flat_map(|chunk| {
            let stray = chunk.invalid().iter().map(|byte| 0xDC00 | u16::from(*byte));
            chunk.valid().encode_utf16().chain(stray)
        });
        wide.as_chunks().0.iter().map(|pair| u16::from_le_bytes(*pair)).chain(converted)
    }

    /// Appends what `Display` would.
    #[inline]
    pub fn append_to(&self, out: &mut String) {
        let pairs = self.bytes.as_chunks::<2>().0;
        let units = pairs.iter().map(|pair| u16::from_le_bytes(*pair));
        let is_simple = |unit: u16| (unit != b'%'.into()) & !(0xD800..0xE000).contains(&unit);
        match units
            .clone()
            .fold((0, true), |(bits, simple), unit| (bits | unit, simple & is_simple(unit)))
        {
            (..0x80, true) if self.utf16 => {
                out.extend(pairs.iter().map(|[low, _]| char::from(low & 0x7F)))
            }
            (_, true) if self.utf16 => {
                out.extend(units.filter_map(|unit| char::from_u32(unit.into())))
            }
            _ => self.append_escaped(out),
        }
    }

    fn append_escaped(&self, out: &mut String) {
        let units: Vec<u16> = self.units().collect();
        let mut at = 0;
        for character in char::decode_utf16(units.iter().copied()) {
            match character {
                Ok('%') if escape_at(&units[at..]).is_some() => Self::escape(b'%'.into(), out),
                Ok(character) => out.push(character),
                Err(ref lone) => Self::escape(lone.unpaired_surrogate(), out),
            }
            at += character.map_or(1, char::len_utf16);
        }
    }

    /// Appends the escape that stands for `unit`.
    pub fn escape(unit: u16, out: &mut String) {
        _ = write!(out, "%u{unit:04X}");
    }

    /// The code units that displayed text stands for.
    pub fn unescape(text: &str) -> Vec<u16> {
        let units: Vec<u16> = text.encode_utf16().collect();
        let (mut rest, mut plain) = (units.as_slice(), Vec::new());
        while let Some(&first) = rest.first() {
            let escaped = escape_at(rest);
            plain.push(escaped.unwrap_or(first));
            rest = &rest[if escaped.is_some() { ESCAPE_LENGTH } else { 1 }..];
        }
        plain
    }
}

const ESCAPE_LENGTH: usize = "%uD800".len();

/// The unit that an escape at the start of `units` stands for.
fn escape_at(units: &[u16]) -> Option<u16> {
    let digits = units.get(..ESCAPE_LENGTH)?.strip_prefix(&[b'%'.into(), b'u'.into()])?;
    digits.iter().try_fold(0, |unit, &digit| {
        Some(unit << 4 | char::from_u32(digit.into())?.to_digit(16)? as u16)
    })
}

impl PartialEq for Text<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if self.utf16 == other.utf16 || self.is_empty() || other.is_empty() {
            return self.bytes == other.bytes;
        }
        self.units().eq(other.units())
    }
}

impl Eq for Text<'_> {}

impl PartialEq<&str> for Text<'_> {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        *self == Text::new(other)
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.append_to(&mut text);
        f.pad(&text)
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_string(), f)
    }
}

impl<'a> Stored<'a> for Text<'a> {
    type Args = Encoding;

    #[inline(always)]
    fn load<R: Read + Seek>(site: &mut Site<'a, '_, R>, encoding: Encoding) -> Option<Self> {
        let Encoding { utf16, ends_at_nul } = encoding;
        let unit = if utf16 { 2 } else { 1 };
        let mut bytes = site.window()?.as_slice();
        if ends_at_nul {
            let nul = bytes.chunks_exact(unit).position(|unit| unit.iter().all(|byte| *byte == 0));
            let length = nul.map_or(bytes.len(), |units| units * unit);
            if site.size.is_none() {
                site.up_to(length + unit)?;
            }
            bytes = &bytes[..length];
        }
        if bytes.len() % unit != 0 {
            site.invalid(|| format!("UTF-16 text cannot have an odd size, {}", bytes.len()));
            site.taken = bytes.len() - 1;
        }
        Some(if utf16 { Self::from_utf16(bytes) } else { Self::from_utf8(bytes) })
    }
}

impl Inspect for Text<'_> {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(Value::Text(self.to_string()), self.bytes.len(), trace);
    }
}
