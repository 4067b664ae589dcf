//! Refuses numbers that look like hex bytes but are in another base.

use crate::error::{Error, REDUMP};
use crate::lines::Line;
use crate::offset::Offset;

/// Recognises `od`, `od -b`, `od -t u1` and `xxd -b` by the width and digits of their numbers.
pub(crate) fn refuse_other_bases(lines: &[Line], has_offsets: bool) -> Result<(), Error> {
    let offset = |line| Offset::new(line).filter(|_| has_offsets);
    let rows = || lines.iter().map(|line| offset(&line.text).map_or(&*line.text, |o| o.rest));
    let fits = |word: &str, len, base| word.len() == len && u16::from_str_radix(word, base).is_ok();
    let numbers = || rows().flat_map(str::split_whitespace).filter(|word| *word != "*");
    let is_octal = numbers().all(|word| fits(word, 6, 8) || fits(word, 3, 8) && has_offsets)
        && numbers().count() > usize::from(!has_offsets);
    let is_decimal_cell = |cell: &[u8]| matches!(cell, [b' ', b' ', b'1'..=b'9', b'0'..=b'9']);
    let is_decimal = offset(&lines[0].text).is_some_and(|o| matches!(o.digits.len(), 6 | 7))
        && rows().all(|row| row.as_bytes().chunks(4).all(is_decimal_cell));
    let is_bits = |(bits, text): (&str, &str)| {
        bits.split_whitespace().all(|word| fits(word, 8, 2)) && bits.len() == 9 * text.trim().len()
    };
    let is_binary = has_offsets && rows().all(|row| row.split_once("  ").is_some_and(is_bits));
    let cause = || format!("these look like octal, decimal or binary numbers, not hex; {REDUMP}");
    let is_other = is_octal || is_decimal || is_binary;
    if is_other { Err(Error::at(lines[0].number, cause())) } else { Ok(()) }
}
