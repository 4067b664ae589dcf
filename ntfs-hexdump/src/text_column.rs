//! Finds where the bytes of a line end, by checking the text after them against the bytes.

use crate::byte_order::{self, Order};
use crate::cells::{Cells, Cut};
use crate::error::Cause;
use crate::lines::is_comment;
use crate::shape;

/// What stands after the bytes. Other lines have a say in what the hex-like kinds are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Text {
    Absent,
    /// It spells the bytes.
    Matching,
    /// It stands where a text column does but spells something else, as after an edit.
    Stale,
    StaleHex,
    /// It spells the bytes in hex digits alone.
    PossibleHex,
    /// The same, and spacing or length makes a coincidence unlikely.
    LikelyHex,
}

pub(crate) struct Columns {
    pub(crate) bytes: Vec<u8>,
    pub(crate) text: Text,
    /// Bytes in the first group.
    pub(crate) group_len: usize,
    pub(crate) order: Order,
}

impl Columns {
    fn new(cells: &Cells, len: usize, text: Text) -> Self {
        let group_len = cells.groups.first().map_or(0, |group| group.len);
        let order = if group_len > 1 { Order::Unknown } else { Order::Irrelevant };
        Self { bytes: cells.bytes[..len].to_vec(), text, group_len, order }
    }
}

pub(crate) fn split(line: &str) -> Result<Columns, Cause> {
    let cells = Cells::new(line);
    if let Some(columns) = matching(&cells) {
        return Ok(columns);
    }
    // A remark starts only where it is no part of a matching text column.
    let comments = [line.rfind(" #"), line.find(" #"), line.find('#'), line.find("//")];
    let gaps = line.rmatch_indices("  ").take(16).map(|(at, _)| at).chain(line.rfind(" <-"));
    let remarks = gaps.filter(|&at| at > cells.end.start && is_remark(&line[at..]));
    let mut shortened = comments.into_iter().flatten().chain(remarks);
    if let Some(columns) = shortened.find_map(|at| matching(&Cells::new(&line[..at]))) {
        return Ok(columns);
    }
    let rest = cells.rest();
    if is_comment(rest)
        || (rest.starts_with("<-") || rest.starts_with("; ")) && is_remark(&rest[2..])
    {
        return unmatched(&Cells::new(&line[..cells.end.start]));
    }
    unmatched(&cells)
}

/// Reads a line as having no text column.
pub(crate) fn only_bytes(cells: &Cells) -> Result<Columns, Cause> {
    match cells.rest() {
        rest if rest.is_empty() || is_comment(rest) => {
            Ok(Columns::new(cells, cells.bytes.len(), Text::Absent))
        }
        rest if rest.starts_with(['.', '|', '>']) && cells.end.gap >= 2 => {
            Err(Cause::TextDisagrees)
        }
        rest => Err(Cause::bad_word(rest)),
    }
}

/// Whether the line is bytes and a text column that spells them.
pub(crate) fn confirms(line: &str) -> bool {
    matching(&Cells::new(line)).is_some_and(|columns| columns.text != Text::PossibleHex)
}

pub(crate) fn shown(bytes: &[u8]) -> String {
    bytes.iter().map(|&b| if matches!(b, b' '..=b'~') { char::from(b) } else { '.' }).collect()
}

/// Characters that stand for themselves in every tool. `.` and `?` also stand for other bytes.
fn is_telling(byte: &u8) -> bool {
    byte.is_ascii_graphic() && !matches!(byte, b'.' | b'?')
}

/// Whether `text` could be the text column of `bytes`, in any code page and spacing.
pub(crate) fn spells(text: &str, bytes: &[u8]) -> bool {
    text.bytes().filter(u8::is_ascii_graphic).count() <= bytes.len()
        && text.bytes().filter(is_telling).eq(bytes.iter().copied().filter(is_telling))
}

fn is_remark(text: &str) -> bool {
    !shape::words(text).next().is_some_and(shape::is_hex) && !shape::has_byte_run(text)
}

/// The text without a frame around it, then without a sign before it.
pub(crate) fn unframed(text: &str) -> impl Iterator<Item = &str> {
    let mut frames = "|>[*\"'│".chars().zip("|<]*\"'│".chars());
    let between = frames.find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    let opened = text.strip_prefix(['|', ';']).map(|text| text.strip_prefix(' ').unwrap_or(text));
    between.into_iter().chain(opened)
}

fn is_hex_like(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_hexdigit() || matches!(c, ' ' | '\t' | ',' | '-' | ':'))
}

fn matching(cells: &Cells) -> Option<Columns> {
    let count_telling = |bytes: &[u8]| bytes.iter().filter(|byte| is_telling(byte)).count();
    let line = cells.line.as_bytes();
    let (mut in_bytes, mut in_text) = (0, count_telling(line));
    let (mut byte_at, mut line_at) = (0, 0);
    // Only a few cuts have as many telling characters after them, but for a frame, as before.
    let balanced = cells.cuts().filter(|cut| {
        let text_start = line.len() - cut.text.len();
        in_bytes += count_telling(&cells.bytes[byte_at..cut.bytes]);
        in_text -= count_telling(&line[line_at..text_start]);
        (byte_at, line_at) = (cut.bytes, text_start);
        (in_bytes..=in_bytes + 2).contains(&in_text) && !cut.text.is_empty()
    });
    let mut texts = balanced.flat_map(|cut| {
        let framed = unframed(cut.text).map(move |text| (Cut { text, ..cut }, true));
        framed.chain((cut.gap > 0).then_some((cut, false)))
    });
    let (cut, is_framed) = texts.find(|(cut, _)| {
        spells(cut.text, &cells.bytes[..cut.bytes])
            || spells(cut.text, &byte_order::swapped(cells, cut))
    })?;
    let could_be_data = cells.rest().is_empty() || !is_framed && is_hex_like(cut.text);
    let is_complete = cells.bytes[..cut.bytes].iter().all(|byte| is_telling(byte) || *byte == b' ');
    let text = if !could_be_data || is_padded(&cut) && is_complete {
        Text::Matching
    } else if is_padded(&cut) || is_complete && (cut.gap >= 2 || cut.bytes >= 4) {
        Text::LikelyHex
    } else {
        Text::PossibleHex
    };
    Some(Columns { order: byte_order::of(cells, &cut), ..Columns::new(cells, cut.bytes, text) })
}

/// Two spaces also part the halves of a line, so padding takes three.
fn is_padded(cut: &Cut) -> bool {
    cut.gap >= 3 && cut.gap > cut.widest_inner_gap
}

fn unmatched(cells: &Cells) -> Result<Columns, Cause> {
    let rest = cells.rest();
    if unframed(rest).any(|text| text.chars().count() == cells.bytes.len()) {
        return Ok(Columns::new(cells, cells.bytes.len(), Text::Stale));
    }
    let multibyte_excess = rest.len() - rest.chars().count();
    // Some tools part the text in halves too.
    let fits = |cut: &Cut| {
        let text = cut.text.strip_prefix("| ").filter(|_| cut.text == rest).unwrap_or(cut.text);
        let is_halved = cut.bytes == 16 && text.get(8..9) == Some(" ");
        (cut.gap >= 2 || cut.bytes == 16 && text.len() < cut.text.len())
            && text.len() - multibyte_excess <= cut.bytes + usize::from(is_halved)
    };
    let group_len = cells.groups.first().map_or(0, |group| group.len);
    let is_mistyped_group =
        |word: &str| word.len() <= group_len * 2 + 1 && word.chars().all(|c| c.is_alphanumeric());
    // The second half of a line also stands two spaces apart.
    let is_garbled_half = |cut: &Cut| {
        let word = shape::words(cut.text).next().unwrap_or_default();
        let digits = word.matches(|c: char| c.is_ascii_hexdigit()).count();
        cut.bytes >= 8 && word.chars().count() <= (digits * 2).min(5)
    };
    let is_text = |cut: &Cut| {
        is_padded(cut)
            || !cut.text.split_whitespace().all(is_mistyped_group) && !is_garbled_half(cut)
    };
    match cells.cuts().find(fits).filter(is_text).map(|cut| (cut.bytes, is_hex_like(cut.text))) {
        Some((len, true)) if rest.is_empty() => Ok(Columns::new(cells, len, Text::StaleHex)),
        Some((len, false)) if !rest.is_empty() => Ok(Columns::new(cells, len, Text::Stale)),
        _ => only_bytes(cells),
    }
}
