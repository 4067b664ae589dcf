//! Splits a line into its groups of hex digits and whatever follows them.

use crate::shape::{split_hex, strip_0x};

#[derive(Clone, Copy)]
pub(crate) struct Group {
    /// Where the group, or the divider before it, starts in the line.
    pub(crate) start: usize,
    /// The width of the space before it.
    pub(crate) gap: usize,
    /// How many bytes it holds.
    pub(crate) len: usize,
}

/// The leading run of hex groups on a line. The last few may belong to a text column.
pub(crate) struct Cells<'a> {
    pub(crate) line: &'a str,
    pub(crate) groups: Vec<Group>,
    pub(crate) bytes: Vec<u8>,
    /// Marks where the run stops, and holds no bytes.
    pub(crate) end: Group,
    /// Each byte has a cell of its own between bars.
    pub(crate) is_table: bool,
}

/// A place where the bytes could end and a text column start.
#[derive(Clone, Copy)]
pub(crate) struct Cut<'a> {
    pub(crate) groups: usize,
    pub(crate) bytes: usize,
    pub(crate) gap: usize,
    pub(crate) widest_inner_gap: usize,
    pub(crate) text: &'a str,
}

impl<'a> Cells<'a> {
    pub(crate) fn new(line: &'a str) -> Self {
        let line = line.trim_end();
        let (mut groups, mut bytes) = (Vec::new(), Vec::new());
        let (mut rest, mut is_table) = (line, false);
        loop {
            let word = rest.trim_start_matches([' ', '\t']);
            let space = &rest[..rest.len() - word.len()];
            let gap = space.len() + space.matches('\t').count();
            let start = line.len() - word.len();
            // A dash or a bar may part the halves or quarters of a line of single bytes.
            let is_quarter = bytes.len() % 4 == 0
                && (!word.starts_with('|') || word.starts_with("| ") || gap == 0);
            let is_cell = word.starts_with('|') && (is_table || bytes.len() == 1 && gap <= 1);
            let divided = word
                .strip_prefix(['-', '–', '|', '│', '┊'])
                .filter(|_| groups.len() == bytes.len() && start > gap && (is_quarter || is_cell))
                .and_then(|after| split_group(after.trim_start()))
                .filter(|(digits, _)| digits.len() == 2);
            is_table |= is_cell && divided.is_some();
            let Some((digits, after)) = divided.or_else(|| split_group(word)) else {
                let is_empty_cells = is_cell && word.chars().all(|c| matches!(c, '|' | ' '));
                let line = if is_empty_cells { &line[..start] } else { line };
                return Self { line, groups, bytes, end: Group { start, gap, len: 0 }, is_table };
            };
            groups.push(Group { start, gap, len: digits.len() / 2 });
            bytes.extend(hex_bytes(digits));
            rest = after;
        }
    }

    /// What follows the run.
    pub(crate) fn rest(&self) -> &'a str {
        &self.line[self.end.start..]
    }

    /// One cut after each group, from left to right.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = Cut<'a>> {
        let followers = self.groups.iter().skip(1).chain([&self.end]);
        let mut cut = Cut { groups: 0, bytes: 0, gap: 0, widest_inner_gap: 0, text: "" };
        self.groups.iter().zip(followers).map(move |(group, next)| {
            cut = Cut {
                groups: cut.groups + 1,
                bytes: cut.bytes + group.len,
                gap: next.gap,
                widest_inner_gap: cut.widest_inner_gap.max(cut.gap),
                text: &self.line[next.start..],
            };
            cut
        })
    }
}

/// Splits off one group and the punctuation that joins it to the next.
fn split_group(word: &str) -> Option<(&str, &str)> {
    let byte = strip_0x(word).filter(|digits| split_hex(digits).0.len() == 2);
    let (digits, after) = split_hex(byte.unwrap_or(word));
    if digits.is_empty() || digits.len() % 2 == 1 {
        return None;
    }
    match after.chars().next() {
        None | Some(' ' | '\t' | '|' | '#') => Some((digits, after)),
        Some(',') => Some((digits, if after == ",\\" { "" } else { &after[1..] })),
        // Only pairs, so that a date or a GUID, whose fields are swapped, is not read as bytes.
        Some('-' | ':') if digits.len() == 2 && matches!(split_hex(&after[1..]).0.len(), 0 | 2) => {
            Some((digits, &after[1..]))
        }
        _ => None,
    }
}

/// The bytes of a run of hex digits. A lone last digit is a byte of its own.
pub(crate) fn hex_bytes(digits: &str) -> impl Iterator<Item = u8> {
    digits.as_bytes().chunks(2).map(|pair| {
        let values = pair.iter().filter_map(|&digit| char::from(digit).to_digit(16));
        values.fold(0, |byte, value| byte << 4 | value as u8)
    })
}
