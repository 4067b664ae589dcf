//! Text as it lies on disk, which need not be valid Unicode.

use std::fmt::{self, Write};

/// Text in the encoding that its schema names, borrowed from the input.
///
/// It is displayed without loss. What is not Unicode becomes `%u` and four hex digits: a lone
/// surrogate as itself (`%uD800`), a stray UTF-8 byte as `%uDC` and the byte. A `%` that would
/// look like such an escape becomes `%u0025`. [`Text::unescape`] is the way back.
#[derive(Clone, Copy, Default)]
pub struct Text<'a> {
    bytes: &'a [u8],
    charset: Charset,
}

/// How the characters of a text are stored.
#[derive(Clone, Copy, Default, PartialEq)]
#[allow(missing_docs)]
pub enum Charset {
    #[default]
    Utf8,
    Utf16,
    Utf16Be,
    Latin1,
}

impl Charset {
    pub(crate) const ALL: [Self; 4] = [Self::Utf16, Self::Utf8, Self::Utf16Be, Self::Latin1];

    /// The bytes that [`Text::units`] turns into these, if there are any.
    pub fn encode(self, units: &[u16]) -> Option<Vec<u8>> {
        match self {
            Self::Utf16 => Some(units.iter().flat_map(|unit| unit.to_le_bytes()).collect()),
            Self::Utf16Be => Some(units.iter().flat_map(|unit| unit.to_be_bytes()).collect()),
            Self::Latin1 => units.iter().map(|unit| u8::try_from(*unit).ok()).collect(),
            Self::Utf8 => {
                char::decode_utf16(units.iter().copied()).try_fold(Vec::new(), |mut bytes, next| {
                    match next.map_err(|lone| lone.unpaired_surrogate()) {
                        Ok(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                        Err(stray @ 0xDC80..=0xDCFF) => bytes.push(stray as u8),
                        Err(_) => return None,
                    }
                    Some(bytes)
                })
            }
        }
    }

    /// The bytes of one code unit.
    #[inline(always)]
    pub fn unit(self) -> usize {
        if matches!(self, Self::Utf16 | Self::Utf16Be) { 2 } else { 1 }
    }
}

/// How a text field is stored.
#[derive(Clone, Copy, Default)]
#[allow(missing_docs)]
pub struct Encoding {
    pub charset: Charset,
    pub ends_at_nul: bool,
}

macro_rules! encodings {
    ($($charset:ident: $plain:ident, $ended:ident;)*) => {$(
        /// The schema type of this name.
        pub const $plain: Encoding = Encoding { charset: Charset::$charset, ends_at_nul: false };
        /// The schema type of this name.
        pub const $ended: Encoding = Encoding { charset: Charset::$charset, ends_at_nul: true };
    )*};
}

encodings! {
    Utf8: UTF8, UTF8Z;
    Utf16: UTF16, UTF16Z;
    Utf16Be: UTF16BE, UTF16BEZ;
    Latin1: LATIN1, LATIN1Z;
}

impl<'a> Text<'a> {
    /// Wraps a string.
    pub const fn new(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), charset: Charset::Utf8 }
    }

    /// Wraps UTF-16LE bytes. An odd last byte is left out.
    pub fn from_utf16(bytes: &'a [u8]) -> Self {
        Self::stored(bytes, Charset::Utf16)
    }

    /// Wraps bytes that should be UTF-8.
    pub fn from_utf8(bytes: &'a [u8]) -> Self {
        Self::stored(bytes, Charset::Utf8)
    }

    #[inline(always)]
    pub(crate) fn stored(bytes: &'a [u8], charset: Charset) -> Self {
        Self { bytes: &bytes[..bytes.len() & !(charset.unit() - 1)], charset }
    }

    #[inline(always)]
    pub(crate) fn charset(self) -> Charset {
        self.charset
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
        let (charset, none) = (self.charset, &[][..]);
        let (fixed, varying) =
            if charset == Charset::Utf8 { (none, self.bytes) } else { (self.bytes, none) };
        let converted = varying.utf8_chunks().flat_map(|chunk| {
            let stray = chunk.invalid().iter().map(|byte| 0xDC00 | u16::from(*byte));
            chunk.valid().encode_utf16().chain(stray)
        });
        let units = fixed.chunks_exact(charset.unit()).map(move |unit| match *unit {
            [high, low] if charset == Charset::Utf16Be => u16::from_be_bytes([high, low]),
            [low, high] => u16::from_le_bytes([low, high]),
            _ => unit[0].into(),
        });
        units.chain(converted)
    }

    /// Appends what `Display` would.
    #[inline]
    pub fn append_to(&self, out: &mut String) {
        let (mut rest, start) = (self.bytes, out.len());
        if self.charset != Charset::Utf16 {
            return self.append_escaped(out);
        }
        // Eight ASCII characters at a time; the last eight may overlap those before.
        let mut ascii = [0; 64];
        while let size @ 16.. = rest.len().min(2 * ascii.len()) {
            let (mut others, count) = (0, size / 2);
            for step in 0..count.div_ceil(8) {
                let at = (8 * step).min(count - 8);
                let pairs = rest[2 * at..][..16].as_chunks().0;
                let units: [u16; 8] = std::array::from_fn(|at| u16::from_le_bytes(pairs[at]));
                others |= units
                    .iter()
                    .fold(0, |all, unit| all | unit >> 7 | u16::from(*unit == b'%'.into()));
                ascii[at..][..8].copy_from_slice(&units.map(|unit| unit as u8));
            }
            let (0, Ok(text)) = (others, str::from_utf8(&ascii)) else { break };
            out.push_str(&text[..count]);
            rest = &rest[size..];
        }
        for pair in rest.as_chunks().0 {
            match char::from_u32(u16::from_le_bytes(*pair).into()) {
                Some('%') | None => {
                    out.truncate(start);
                    return self.append_escaped(out);
                }
                Some(character) => out.push(character),
            }
        }
    }

    #[inline(never)]
    fn has_units_of(&self, other: &Self) -> bool {
        self.units().eq(other.units())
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
        if self.charset == other.charset || self.is_empty() || other.is_empty() {
            return self.bytes == other.bytes;
        }
        self.has_units_of(other)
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
