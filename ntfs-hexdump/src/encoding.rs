//! Tells text from raw bytes, and decodes text to a string with plain spaces and `\n`.

use crate::shape::starts_with_bytes;
use crate::token::has_byte_run;

/// How much of the input decides its encoding and whether it starts like a dump.
const SAMPLE_BYTES: usize = 16 << 10;
/// `$VOLUME_NAME` holds up to 128 characters of UTF-16.
const MAX_LABEL_BYTES: usize = 256;

/// Whether the input is text, which [`read`](crate::read) parses, rather than raw bytes.
pub fn is_text(input: &[u8]) -> bool {
    let sample = decode(&input[..input.len().min(SAMPLE_BYTES)]);
    // NTFS structures reach a control byte within their header, before any text they embed.
    let head = sample.split(|c| c < ' ' && c != '\t' && c != '\n').next().unwrap_or_default();
    let is_clean = !head.is_empty() && head.len() == sample.len();
    let is_mostly_ascii = head.chars().filter(char::is_ascii).count() * 2 > head.chars().count();
    let could_be_label = input.len() <= MAX_LABEL_BYTES
        && !matches!(input, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
        && !head.contains('\n')
        && head.matches("0x").chain(head.matches("\\x")).count() <= 1;
    match utf16_order(input) {
        _ if head.lines().any(has_byte_run) => true,
        Some(_) => is_clean && is_mostly_ascii && !could_be_label,
        None if is_clean && str::from_utf8(input).is_ok() => true,
        None => is_mostly_ascii && head.lines().any(starts_with_bytes),
    }
}

pub(crate) fn decode(input: &[u8]) -> String {
    let mut text = String::with_capacity(input.len());
    if let Some(to_unit) = utf16_order(input) {
        let (units, half_unit) = input.as_chunks::<2>();
        let chars = char::decode_utf16(units.iter().copied().map(to_unit));
        text.extend(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
        text.extend(half_unit.trim_ascii().iter().map(|_| char::REPLACEMENT_CHARACTER));
    } else {
        for chunk in input.utf8_chunks() {
            // Only ASCII carries data, so Latin-1 can stand in for any code page.
            text.extend(chunk.valid().chars().chain(chunk.invalid().iter().map(|&b| b.into())));
        }
    }
    let plain = |c| match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => None,
        '\r' => Some('\n'),
        '\n' | '\t' => Some(c),
        _ => Some(if c.is_whitespace() && c > ' ' { ' ' } else { c }),
    };
    without_colours(&text).replace("\r\n", "\n").chars().filter_map(plain).collect()
}

/// How to read a unit, if a byte-order mark or the zero bytes show that the input is UTF-16.
fn utf16_order(input: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let units = input[..input.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let is_mostly_zero = |at: usize| units.iter().filter(|u| u[at] == 0).count() * 2 > units.len();
    match (input, is_mostly_zero(0), is_mostly_zero(1)) {
        ([0xFF, 0xFE, ..], ..) | (_, _, true) => Some(u16::from_le_bytes),
        ([0xFE, 0xFF, ..], ..) | (_, true, _) => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// Drops the escape sequences of `xxd -R always` and of terminal logs.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |plain, piece| {
        let after_codes = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        plain + after_codes.strip_prefix('m').unwrap_or(&["\x1b[", piece].concat())
    })
}
