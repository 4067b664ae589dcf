//! Refuses numbers that look like hex bytes but are little-endian words.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::cells::Cells;
use crate::error::{Error, REDUMP};
use crate::rows::Row;
use crate::text_column::{shown, spells};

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
