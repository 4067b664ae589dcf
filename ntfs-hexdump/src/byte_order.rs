//! Tells groups of bytes from little-endian words, which look the same but for the text column.

use std::cmp::Ordering;

use crate::cells::{Cells, Cut};
use crate::text_column::{shown, spells};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// Swapping would change nothing.
    Irrelevant,
    Unknown,
    AsWritten,
    Swapped,
}

/// What the text column and the padding of one line say about its groups.
pub(crate) fn of(cells: &Cells, cut: &Cut) -> Order {
    if cut.groups == cut.bytes {
        return Order::Irrelevant;
    }
    let (written, swapped) = (&cells.bytes[..cut.bytes], swapped(cells, cut));
    let (first, last) = (cells.groups[0], cells.groups[cut.groups - 1]);
    // `xxd -e` aligns a short last word to the right.
    let is_short = last.len < first.len;
    match agreement(cut.text, written).cmp(&agreement(cut.text, &swapped)) {
        Ordering::Greater => Order::AsWritten,
        Ordering::Less => Order::Swapped,
        Ordering::Equal if is_short && last.gap == 1 => Order::AsWritten,
        Ordering::Equal if is_short && last.gap >= 3 => Order::Swapped,
        Ordering::Equal if written == swapped => Order::Irrelevant,
        Ordering::Equal if cut.groups == 1 && last.gap >= 3 => Order::Swapped,
        Ordering::Equal => Order::Unknown,
    }
}

/// The bytes before the cut, with each group reversed.
pub(crate) fn swapped(cells: &Cells, cut: &Cut) -> Vec<u8> {
    let mut bytes = cells.bytes[..cut.bytes].to_vec();
    let mut start = 0;
    for group in &cells.groups[..cut.groups] {
        bytes[start..start + group.len].reverse();
        start += group.len;
    }
    bytes
}

/// Ranks the right characters in the right places above the right characters alone.
fn agreement(text: &str, bytes: &[u8]) -> (bool, bool) {
    (spells(text, bytes), shown(bytes).trim() == text.trim())
}
