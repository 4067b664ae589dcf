//! Refuses numbers that look like hex bytes but are little-endian words or in another base.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::cells::Cells;
use crate::error::{Error, REDUMP};
use crate::lines::Line;
use crate::offset::Offset;
use crate::rows::Row;
use crate::text_column::{shown, spells};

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

/// Refuses groups that are swapped, or that may be unless they are trusted to be in order.
pub(crate) fn refuse_words(rows: &[Row], is_trusted: bool) -> Result<(), Error> {
    let find = |wanted| rows.iter().find(|row| order(&row.cells) == Some(wanted));
    let unproven = find(Equal).filter(|_| !is_trusted && find(Greater).is_none());
    let (row, cause) = match (find(Less), unproven) {
        (Some(row), _) => (row, "the words are byte-swapped, as `xxd -e` prints them"),
        (_, Some(row)) if !row.offset.is_marked => (row, "these are byte-swapped words"),
        // `xxd -g4` and `xxd -e` differ in nothing else. Two-byte groups are plain `xxd`.
        (_, Some(row)) if matches!(row.cells.group_len(), 4 | 8) => {
            (row, "ambiguous: the text column does not show whether words are byte-swapped")
        }
        _ => return Ok(()),
    };
    Err(Error::at(row.line, format!("{cause}; {REDUMP}")))
}

/// How well the groups fit as written, against swapped. `None` if the order does not matter.
fn order(cells: &Cells) -> Option<Ordering> {
    let last = cells.groups.last().filter(|_| cells.groups.len() < cells.bytes.len())?;
    let swapped = cells.swapped();
    let fit = |bytes| (spells(cells.rest, bytes), shown(bytes).trim() == cells.rest.trim());
    match fit(&cells.bytes).cmp(&fit(&swapped)) {
        _ if cells.rest.is_empty() => Some(Equal),
        // `xxd -e` aligns a short last word to the right.
        Equal if last.len < cells.group_len() => Some(2.cmp(&last.gap)),
        Equal if cells.bytes == swapped => None,
        Equal if cells.groups.len() == 1 && last.gap >= 3 => Some(Less),
        order => Some(order),
    }
}
