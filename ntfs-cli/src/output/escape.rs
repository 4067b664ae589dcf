//! Names are chosen by whoever used the disk; these keep them mere text.

use ntfs_volume::structs::Text;
use std::borrow::Cow;
use std::io::Write;

/// Whether a character could move the cursor, break a line or reorder the text around it.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text for a screen. The escapes are those that paths may hold, so a name can be pasted back.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    // These are the only bytes with which an unsafe character can begin.
    let is_suspect = |byte: u8| (byte < b' ') | (byte == 0x7F) | (byte == 0xC2) | (byte == 0xE2);
    if !text.bytes().fold(false, |found, byte| found | is_suspect(byte))
        || !text.contains(is_unsafe)
    {
        return text.into();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        match is_unsafe(character) {
            true => Text::escape(character as u16, &mut escaped),
            false => escaped.push(character),
        }
    }
    escaped.into()
}

#[inline]
pub(crate) fn push_json_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    if text.bytes().fold(true, |plain, byte| {
        plain & (b' '..=b'~').contains(&byte) & (byte != b'"') & (byte != b'\\')
    }) {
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
