//! Splits a line into its offset, its groups of hex digits and whatever follows them.

use crate::shape::{is_hex, split_hex, strip_0x};

/// The first word of a line, taken as an offset.
#[derive(Clone, Copy)]
pub(crate) struct Offset<'a> {
    pub(crate) digits: &'a str,
    /// Punctuation, as in `0010:`, `0010h` or `0x0010`, shows that this is no data.
    pub(crate) is_marked: bool,
    /// The line after the offset, with its leading space.
    pub(crate) rest: &'a str,
}

pub(crate) fn offset(line: &str) -> Option<Offset<'_>> {
    let unprefixed = strip_0x(line);
    let (digits, after) = split_hex(unprefixed.unwrap_or(line));
    let rest = after.strip_prefix(['h', 'H']).unwrap_or(after);
    let rest = rest.trim_start().strip_prefix([':', '|']).unwrap_or(rest);
    let has_suffix = rest.len() < after.len();
    let ends_word = rest.is_empty() || rest.starts_with([' ', '\t']);
    let first_word = rest.split_whitespace().next().unwrap_or_default();
    let is_offset = (1..=20).contains(&digits.len())
        // `46:49:4c` is data, and so are `0x46 0x49` and `46h 49h`.
        && (ends_word || has_suffix && digits.len() >= 4 && !first_word.contains(':'))
        && (digits.len() > 2 || !after.starts_with(['h', 'H']) || after.get(1..2) == Some(":"))
        && (unprefixed.is_none() || has_suffix || digits.len() > 2 && is_hex(first_word));
    is_offset.then_some(Offset { digits, is_marked: has_suffix || unprefixed.is_some(), rest })
}

#[derive(Clone, Copy)]
pub(crate) struct Group {
    /// Where the group starts in the line.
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
        let mut rest = line;
        loop {
            let word = rest.trim_start_matches([' ', '\t']);
            let space = &rest[..rest.len() - word.len()];
            let gap = space.len() + space.matches('\t').count();
            let start = line.len() - word.len();
            let Some((digits, after)) = split_group(word) else {
                return Self { line, groups, bytes, end: Group { start, gap, len: 0 } };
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
    let (digits, after) = split_hex(word);
    if digits.is_empty() || digits.len() % 2 == 1 {
        return None;
    }
    match after.chars().next() {
        None | Some(' ' | '\t' | '|' | '#') => Some((digits, after)),
        Some(',') => Some((digits, &after[1..])),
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
