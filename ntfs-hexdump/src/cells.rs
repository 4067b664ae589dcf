//! Reads the groups of hex digits that a line starts with.

use crate::token::{hex_bytes, indent, split_hex, strip_0x};

pub(crate) struct Group<'a> {
    /// The width of the spaces and dividers before it.
    pub(crate) gap: usize,
    /// How many bytes it holds.
    pub(crate) len: usize,
    /// The line from its gap on.
    pub(crate) onward: &'a str,
}

/// The last few groups may turn out to be a text column.
#[derive(Default)]
pub(crate) struct Cells<'a> {
    pub(crate) groups: Vec<Group<'a>>,
    pub(crate) bytes: Vec<u8>,
    /// What follows the groups, with its leading space.
    pub(crate) rest: &'a str,
}

impl<'a> Cells<'a> {
    pub(crate) fn new(line: &'a str) -> Self {
        let mut cells = Self { rest: line, ..Self::default() };
        loop {
            let (space, word) = (indent(cells.rest), cells.rest.trim_start());
            // A dash or bar parts bytes, unless it stands apart and opens a text column.
            let is_divider = |after: &&str| {
                (space <= 1 || after.starts_with(' '))
                    && cells.groups.len() == cells.bytes.len()
                    && split_hex(after.trim_start()).0.len() == 2
            };
            let divided = word.strip_prefix(['-', '–', '|', '│', '┊']).filter(is_divider);
            let group = split_group(divided.unwrap_or(word).trim_start());
            let Some((digits, rest)) = group else { return cells };
            let gap = space + divided.map_or(0, |after| 1 + indent(after));
            cells.groups.push(Group { gap, len: digits.len() / 2, onward: cells.rest });
            cells.bytes.extend(hex_bytes(digits));
            cells.rest = rest;
        }
    }

    /// The bytes in the first group.
    pub(crate) fn group_len(&self) -> usize {
        self.groups.first().map_or(0, |group| group.len)
    }

    /// The bytes with each group reversed.
    pub(crate) fn swapped(&self) -> Vec<u8> {
        let mut rest = &self.bytes[..];
        let groups = self.groups.iter().filter_map(|group| rest.split_off(..group.len));
        groups.flat_map(|group| group.iter().rev().copied()).collect()
    }
}

fn split_group(word: &str) -> Option<(&str, &str)> {
    let byte = strip_0x(word).filter(|digits| split_hex(digits).0.len() == 2);
    let (digits, after) = split_hex(byte.unwrap_or(word));
    let rest = match after.chars().next() {
        None | Some(' ' | '\t' | '|' | '#') => after,
        Some(',') => &after[1..],
        // Only pairs, so that a date or a GUID, whose fields are swapped, is not read as bytes.
        Some('-' | ':') if digits.len() == 2 && split_hex(&after[1..]).0.len() <= 2 => &after[1..],
        _ => return None,
    };
    (!digits.is_empty() && digits.len() % 2 == 0).then_some((digits, rest))
}
