//! Finds where the bytes of a row end and its text column or remark starts.

use crate::cells::Cells;
use crate::error::bad_word;
use crate::token::{has_byte_run, indent, is_bytes, is_comment, strip_closer, trim_closers, words};

/// A bound on the bytes before a text column and on the text, which keeps the time linear.
const MAX_ROW_LEN: usize = 1024;

/// The end of a row, by how much it says for a text column.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Text {
    Absent,
    /// It has the place and length of a text column but spells something else, as after an edit.
    Stale,
    /// It spells the bytes in hex digits, so it could be more bytes.
    Possible,
    /// The same, but its spacing or length makes a coincidence unlikely.
    Likely,
    Certain,
}

/// Reads a row with a text column, if it can have one. The text is the `rest` of the cells.
pub(crate) fn with_text(line: &str) -> Result<(Cells<'_>, Text), String> {
    let found = ends(line).find_map(|line| cut(line, spelled));
    let found = found.or_else(|| cut(trim_closers(line), stale));
    found.map_or_else(|| Ok((without_text(line)?, Text::Absent)), Ok)
}

/// Reads all the hex of a row as bytes.
pub(crate) fn without_text(line: &str) -> Result<Cells<'_>, String> {
    let cells = Cells::new(trim_closers(line));
    let is_text = indent(cells.rest) > 1 && cells.rest.trim_start().starts_with(['.', '|', '>']);
    match cells.rest.trim_start() {
        rest if cells.bytes.is_empty() && has_byte_run(rest) => Err(bad_word(rest)),
        rest if rest.is_empty() || is_signed_remark(rest) => Ok(Cells { rest: "", ..cells }),
        _ if is_text => Err("the text column disagrees with the bytes; correct the line".into()),
        rest => Err(bad_word(rest)),
    }
}

/// Whether the line is bytes and a text column that spells them.
pub(crate) fn confirms(line: &str) -> bool {
    with_text(line).is_ok_and(|(_, text)| text >= Text::Likely)
}

pub(crate) fn shown(bytes: &[u8]) -> String {
    bytes.iter().map(|&b| if matches!(b, b' '..=b'~') { char::from(b) } else { '.' }).collect()
}

/// Whether `text` could be the text column of `bytes`, in any code page and spacing.
pub(crate) fn spells(text: &str, bytes: &[u8]) -> bool {
    // `.` and `?` also stand for other bytes.
    let is_telling = |byte: &u8| byte.is_ascii_graphic() && !matches!(byte, b'.' | b'?');
    text.bytes().filter(is_telling).eq(bytes.iter().copied().filter(is_telling))
        && text.bytes().filter(u8::is_ascii_graphic).count() <= bytes.len()
}

fn is_signed_remark(text: &str) -> bool {
    let remark = ["<-", "; ", "= "].iter().find_map(|sign| text.strip_prefix(sign));
    is_comment(text) || remark.is_some_and(|remark| !words(remark).take(1).any(is_bytes))
}

/// The line, then the line without its closing punctuation or without a remark.
fn ends(line: &str) -> impl Iterator<Item = &str> {
    let start = line.len() - Cells::new(line).rest.len();
    let places = (start..line.len()).rev().take(MAX_ROW_LEN);
    let remarks = places.filter_map(|at| line.split_at_checked(at)).filter(move |(row, after)| {
        let is_apart = row.len() > start && after.starts_with("  ") && !row.ends_with(' ');
        is_signed_remark(after) || is_apart && !words(after).take(3).any(is_bytes)
    });
    let unclosed = std::iter::successors(Some(line), |line| strip_closer(line));
    unclosed.take(8).chain(remarks.map(|(row, _)| row).take(32))
}

/// Moves groups to the text, as it stands or without a frame, until `judge` accepts the two.
fn cut(line: &str, judge: fn(&Cells, &str) -> Option<Text>) -> Option<(Cells<'_>, Text)> {
    let mut cells = Cells::new(line);
    while (1..=MAX_ROW_LEN).contains(&cells.bytes.len()) && cells.rest.len() <= MAX_ROW_LEN {
        let text = cells.rest.trim();
        let mut frames = "|>[*\"'│".chars().zip("|<]*\"'│".chars());
        let framed = frames.find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
        let signed = text.strip_prefix(['|', ';']).map(str::trim_start);
        let bare = Some(text).filter(|text| indent(cells.rest) > 0 && !text.is_empty());
        let mut texts = [framed, signed, bare].into_iter().flatten();
        if let Some((rest, text)) = texts.find_map(|rest| Some((rest, judge(&cells, rest)?))) {
            return Some((Cells { rest, ..cells }, text));
        }
        let last = cells.groups.pop()?;
        cells.bytes.truncate(cells.bytes.len() - last.len);
        cells.rest = last.onward;
    }
    None
}

fn is_apart(rest: &str) -> bool {
    indent(rest) >= 2 || rest.starts_with(" |")
}

/// Whether the last gap is wider than any between bytes, and than the two spaces between halves.
fn is_padded(cells: &Cells) -> bool {
    indent(cells.rest) > cells.groups[1..].iter().map(|group| group.gap).fold(2, usize::max)
}

fn spelled(cells @ Cells { bytes, rest, .. }: &Cells, text: &str) -> Option<Text> {
    if !(spells(text, bytes) || cells.group_len() > 1 && spells(text, &cells.swapped())) {
        return None;
    }
    let could_be_data = rest.contains(|c: char| c.is_ascii_hexdigit())
        && trim_closers(rest).chars().all(|c| c.is_ascii_hexdigit() || " \t,-:|".contains(c))
        && !rest.starts_with("  |");
    let is_complete = !shown(bytes).contains(['.', '?']);
    let is_likely = is_padded(cells) || is_complete && (is_apart(rest) || bytes.len() >= 4);
    let as_hex = if is_likely { Text::Likely } else { Text::Possible };
    Some(if !could_be_data || is_padded(cells) && is_complete { Text::Certain } else { as_hex })
}

fn stale(cells @ Cells { bytes, rest, .. }: &Cells, text: &str) -> Option<Text> {
    // Some tools part the text in halves too.
    let len = text.chars().count() - usize::from(text.len() == 17 && text.get(8..9) == Some(" "));
    let is_mistyped_group = |word: &str| word.len() <= 2 * cells.group_len() + 1;
    let is_exact = len == bytes.len() && is_apart(rest) && !text.split(' ').any(is_mistyped_group);
    (is_exact || indent(rest) >= 4 && is_padded(cells) && len <= bytes.len()).then_some(Text::Stale)
}
