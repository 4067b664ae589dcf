//! Tells text from raw bytes, and decodes text to a string with plain spaces and `\n`.

use crate::shape;

/// How much of the input decides its encoding and whether it starts like a dump.
const SAMPLE_BYTES: usize = 16 << 10;
/// `$VOLUME_NAME` holds up to 256 bytes.
const MAX_LABEL_CHARS: usize = 128;

#[derive(Clone, Copy)]
enum Encoding {
    /// UTF-8, or a code page where that is invalid.
    Narrow,
    Utf16(fn([u8; 2]) -> u16),
}

/// Whether the input is text, which [`read`](crate::read) parses, rather than raw bytes.
pub fn is_text(input: &[u8]) -> bool {
    let (encoding, content) = sniff(input);
    let has_bom = content.len() < input.len();
    let sample = to_string(encoding, &content[..content.len().min(SAMPLE_BYTES)]);
    // NTFS structures reach a control byte within their header, before any text they embed.
    let head = sample.split(is_binary).next().unwrap_or_default();
    let is_clean = !input.is_empty() && head.len() == sample.len();
    let is_mostly_ascii = head.chars().filter(char::is_ascii).count() * 2 > head.chars().count();
    let head = normalize(head);
    if head.lines().any(shape::has_byte_run) {
        return true;
    }
    match encoding {
        Encoding::Narrow => {
            is_clean && str::from_utf8(content).is_ok()
                || is_mostly_ascii && head.lines().any(shape::starts_with_bytes)
        }
        Encoding::Utf16(_) => {
            let is_list = head.matches("0x").chain(head.matches("\\x")).count() > 1;
            let could_be_label = !has_bom
                && !is_list
                && !head.contains('\n')
                && content.len() / 2 <= MAX_LABEL_CHARS;
            is_clean && is_mostly_ascii && !could_be_label
        }
    }
}

pub(crate) fn decode(input: &[u8]) -> String {
    let (encoding, content) = sniff(input);
    normalize(&to_string(encoding, content))
}

fn is_binary(c: char) -> bool {
    c < ' ' && !matches!(c, '\t' | '\n' | '\r')
}

/// The encoding, and the input without its byte-order mark.
fn sniff(input: &[u8]) -> (Encoding, &[u8]) {
    let little = Encoding::Utf16(u16::from_le_bytes);
    let big = Encoding::Utf16(u16::from_be_bytes);
    match input {
        [0xEF, 0xBB, 0xBF, content @ ..] => return (Encoding::Narrow, content),
        [0xFF, 0xFE, content @ ..] => return (little, content),
        [0xFE, 0xFF, content @ ..] => return (big, content),
        _ => {}
    }
    let units = input[..input.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let is_mostly_zero = |at: usize| units.iter().filter(|u| u[at] == 0).count() * 2 > units.len();
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (_, true) => (little, input),
        (true, _) => (big, input),
        _ => (Encoding::Narrow, input),
    }
}

fn to_string(encoding: Encoding, content: &[u8]) -> String {
    let mut text = String::with_capacity(content.len());
    match encoding {
        Encoding::Narrow => {
            for chunk in content.utf8_chunks() {
                text.push_str(chunk.valid());
                // Only ASCII carries data, so Latin-1 can stand in for any code page.
                text.extend(chunk.invalid().iter().copied().map(char::from));
            }
        }
        Encoding::Utf16(to_unit) => {
            let (units, half_unit) = content.as_chunks::<2>();
            let chars = char::decode_utf16(units.iter().copied().map(to_unit));
            text.extend(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
            if half_unit.iter().any(|byte| !byte.is_ascii_whitespace()) {
                text.push(char::REPLACEMENT_CHARACTER);
            }
        }
    }
    without_colours(text)
}

/// Drops the escape sequences of `xxd -R always` and of terminal logs.
fn without_colours(text: String) -> String {
    let Some((start, coloured)) = text.split_once("\x1b[") else { return text };
    let mut plain = start.to_owned();
    for piece in coloured.split("\x1b[") {
        let after_codes = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        match after_codes.strip_prefix('m') {
            Some(rest) => plain.push_str(rest),
            None => plain.extend(["\x1b[", piece]),
        }
    }
    plain
}

fn normalize(text: &str) -> String {
    // DOS ends a file with Ctrl-Z, and the clipboard ends a string with NUL.
    let text = text.strip_suffix(['\x1a', '\0']).unwrap_or(text).replace("\r\n", "\n");
    text.chars()
        .filter_map(|c| match c {
            '\r' | '\n' => Some('\n'),
            '\t' => Some(c),
            '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => None,
            _ if c.is_whitespace() => Some(' '),
            _ => Some(c),
        })
        .collect()
}
