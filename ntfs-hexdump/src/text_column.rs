//! Finds where the bytes of a line end, by checking the text after them against the bytes.

use crate::byte_order::{self, Order};
use crate::cells::{Cells, Cut};
use crate::error::Cause;

#[derive(Clone, PartialEq)]
pub(crate) enum Text {
    Absent,
    /// It spells the bytes.
    Matching,
    /// It stands where a text column does but spells something else, as after an edit.
    Stale,
    /// It spells the bytes in hex digits alone, so other lines have a say in what it is.
    HexLike(HexLike),
}

#[derive(Clone, PartialEq)]
pub(crate) struct HexLike {
    /// The line's bytes if this is no text column.
    pub(crate) as_data: Result<Vec<u8>, Cause>,
    /// Spacing or length makes a coincidence unlikely.
    pub(crate) is_likely: bool,
    /// It is padded apart and accounts for every byte.
    pub(crate) is_certain: bool,
}

pub(crate) struct Columns {
    pub(crate) bytes: Vec<u8>,
    pub(crate) text: Text,
    /// Bytes in the first group.
    pub(crate) group_len: usize,
    pub(crate) order: Order,
}

pub(crate) fn split(line: &str) -> Result<Columns, Cause> {
    let cells = Cells::new(line);
    // `#` starts a comment only where it is no part of a matching text column.
    let comment_starts = [line.rfind(" #"), line.find(" #"), line.find('#'), line.find("//")];
    let mut uncommented = comment_starts.into_iter().flatten().map(|at| Cells::new(&line[..at]));
    if let Some(columns) = matching(&cells).or_else(|| uncommented.find_map(|c| matching(&c))) {
        return Ok(columns);
    }
    if cells.rest().starts_with('#') || cells.rest().starts_with("//") {
        return unmatched(&Cells::new(&line[..cells.end.start]));
    }
    unmatched(&cells)
}

/// Characters that stand for themselves in every tool. `.` and `?` also stand for other bytes.
fn is_telling(byte: &u8) -> bool {
    byte.is_ascii_graphic() && !matches!(byte, b'.' | b'?')
}

fn count_telling(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| is_telling(byte)).count()
}

/// Whether `text` could be the text column of `bytes`, in any code page and spacing.
pub(crate) fn spells(text: &str, bytes: &[u8]) -> bool {
    text.bytes().filter(u8::is_ascii_graphic).count() <= bytes.len()
        && text.bytes().filter(is_telling).eq(bytes.iter().copied().filter(is_telling))
}

fn unframed(text: &str) -> Option<&str> {
    let between = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    between('|', '|').or(between('>', '<')).or(text.strip_prefix(['|', ';']).map(str::trim_start))
}

fn is_hex_like(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_hexdigit() || matches!(c, ' ' | '\t' | ',' | '-' | ':'))
}

/// The one cut with as many telling characters after it as telling bytes before it.
fn balanced_cut<'a>(cells: &Cells<'a>) -> Option<Cut<'a>> {
    let line = cells.line.as_bytes();
    let (mut in_bytes, mut in_text) = (0, count_telling(line));
    let (mut byte_at, mut line_at) = (0, 0);
    cells.cuts().find(|cut| {
        let text_start = line.len() - cut.text.len();
        in_bytes += count_telling(&cells.bytes[byte_at..cut.bytes]);
        in_text -= count_telling(&line[line_at..text_start]);
        (byte_at, line_at) = (cut.bytes, text_start);
        in_bytes == in_text && cut.gap > 0 && !cut.text.is_empty()
    })
}

fn matching(cells: &Cells) -> Option<Columns> {
    let inner = unframed(cells.rest());
    let framed = inner.and_then(|text| Some(Cut { text, ..cells.cuts().last()? }));
    [framed, balanced_cut(cells)].into_iter().flatten().find_map(|cut| {
        let bytes = &cells.bytes[..cut.bytes];
        let order = byte_order::of(cells, &cut);
        if !spells(cut.text, bytes) && !spells(cut.text, &byte_order::swapped(cells, &cut)) {
            return None;
        }
        let could_be_data = inner.is_none() && (is_hex_like(cut.text) || cells.rest().is_empty());
        let text = if could_be_data { Text::HexLike(weigh(cells, &cut)) } else { Text::Matching };
        Some(Columns { bytes: bytes.to_vec(), text, group_len: cells.groups[0].len, order })
    })
}

fn weigh(cells: &Cells, cut: &Cut) -> HexLike {
    let is_complete = cells.bytes[..cut.bytes].iter().all(|byte| is_telling(byte) || *byte == b' ');
    let is_padded = is_padded(cut);
    HexLike {
        as_data: only_bytes(cells),
        is_likely: is_padded || is_complete && (cut.gap >= 2 || cut.bytes >= 4),
        is_certain: is_padded && is_complete,
    }
}

/// Two spaces also part the halves of a line, so padding takes three.
fn is_padded(cut: &Cut) -> bool {
    cut.gap >= 3 && cut.gap > cut.widest_inner_gap
}

fn only_bytes(cells: &Cells) -> Result<Vec<u8>, Cause> {
    match cells.rest() {
        "" => Ok(cells.bytes.clone()),
        rest if rest.starts_with(['.', '|', '>']) && cells.end.gap >= 2 => {
            Err(Cause::TextDisagrees)
        }
        rest => Err(Cause::bad_word(rest)),
    }
}

fn unmatched(cells: &Cells) -> Result<Columns, Cause> {
    let group_len = cells.groups.first().map_or(0, |group| group.len);
    let columns = |len: usize, text| {
        let bytes = cells.bytes[..len].to_vec();
        let order = if group_len > 1 { Order::Unknown } else { Order::Irrelevant };
        Ok(Columns { bytes, text, group_len, order })
    };
    let rest = cells.rest();
    if unframed(rest).is_some_and(|text| text.chars().count() == cells.bytes.len()) {
        return columns(cells.bytes.len(), Text::Stale);
    }
    let multibyte_excess = rest.len() - rest.chars().count();
    let width = |cut: &Cut| cut.text.len() - multibyte_excess;
    let is_mistyped_group =
        |word: &str| word.len() <= group_len * 2 + 1 && word.chars().all(|c| c.is_alphanumeric());
    if let Some(cut) = cells.cuts().find(|cut| cut.gap >= 2 && width(cut) <= cut.bytes)
        && (is_padded(&cut) || !cut.text.split_whitespace().all(is_mistyped_group))
    {
        if !is_hex_like(cut.text) {
            return columns(cut.bytes, Text::Stale);
        }
        if rest.is_empty() {
            // Lines without offsets may be spaced anyhow, so the caller decides.
            let as_data = only_bytes(cells);
            let unlikely = HexLike { as_data, is_likely: false, is_certain: false };
            return columns(cut.bytes, Text::HexLike(unlikely));
        }
    }
    columns(only_bytes(cells)?.len(), Text::Absent)
}
