//! Names are chosen by whoever used the disk; these keep them mere text.

use ntfs_volume::structs::Text;
use std::borrow::Cow;
use std::io::Write;

/// Whether a character could move the cursor, break a line or reorder the text around it.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Whether `test` holds for a byte. It looks at many at once, which a search that ends early cannot.
#[inline(always)]
pub(crate) fn has_byte(text: &str, test: impl Fn(u8) -> bool) -> bool {
    #[inline(always)]
    fn in_all<const N: usize>(bytes: &[u8; N], test: impl Fn(u8) -> bool) -> bool {
        bytes.iter().fold(false, |found, byte| found | test(*byte))
    }
    let bytes = text.as_bytes();
    if let Some(last) = bytes.last_chunk::<16>() {
        return in_all(last, &test)
            || bytes.as_chunks::<16>().0.iter().any(|part| in_all(part, &test));
    }
    match (bytes.first_chunk::<8>(), bytes.last_chunk::<8>()) {
        (Some(first), Some(last)) => in_all(first, &test) | in_all(last, &test),
        _ => bytes.iter().any(|byte| test(*byte)),
    }
}

/// Whether an unsafe character can begin with this byte.
#[inline(always)]
pub(crate) fn is_suspect(byte: u8) -> bool {
    (byte < b' ') | (byte == 0x7F) | (byte == 0xC2) | (byte == 0xE2)
}

/// Escapes the characters that could move the cursor or reorder text on a screen.
/// The escapes are those that paths may hold, so a name can be pasted back.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !has_byte(text, is_suspect) || !text.contains(is_unsafe) {
        return text.into();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            Text::escape(character as u16, &mut escaped)
        } else {
            escaped.push(character)
        }
    }
    escaped.into()
}

#[inline]
pub(crate) fn push_json_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    if !has_byte(text, |byte| is_suspect(byte) | (byte == b'"') | (byte == b'\\')) {
        out.extend_from_slice(text.as_bytes());
    } else {
        for character in text.chars() {
            _ = match character {
                '"' | '\\' => write!(out, "\\{character}"),
                _ if is_unsafe(character) => write!(out, "\\u{:04x}", character as u32),
                _ => write!(out, "{character}"),
            };
        }
    }
    out.push(b'"');
}

#[test]
fn a_byte_is_found_at_every_place() {
    for length in 0..50 {
        let mut bytes = vec![b'a'; length];
        let finds = |bytes: &[u8]| has_byte(str::from_utf8(bytes).unwrap(), |byte| byte == b',');
        assert!(!finds(&bytes));
        for at in 0..length {
            bytes[at] = b',';
            assert!(finds(&bytes), "at {at} of {length}");
            bytes[at] = b'a';
        }
    }
}
