//! Takes off what the rows share in front: quoting, comment signs, labels, log prefixes.

use crate::cells::Cells;
use crate::first_column::counts_up;
use crate::lines::Line;
use crate::offset::Offset;
use crate::shape;
use crate::token::{has_byte_run, has_digit, is_bytes, pieces, trim_closers};
use crate::{list, ruler};

const MAX_MARGIN_CHARS: usize = 120;
const MAX_ROWS: usize = 12;

pub(crate) fn remove(lines: &mut Vec<Line>) {
    let is_row = |text: &&str| shape::is_data(text) && ruler::read(text).is_none();
    let rows: Vec<_> = lines.iter().map(|l| &*l.text).filter(is_row).take(MAX_ROWS).collect();
    // Titles may come first, and a selection may start after the margin of its first line.
    let first_row = rows.iter().position(|text| has_byte_run(text)).unwrap_or(0);
    let margin = (first_row..first_row + 2).find_map(|at| before_offsets(rows.get(at..)?));
    let margin = margin.or_else(|| before_data(&rows)).unwrap_or("").to_owned();
    for line in lines.iter_mut().filter(|line| !shape::is_fence(&line.text)) {
        line.text = strip(&line.text, &margin).unwrap_or(&line.text).into();
    }
    lines.retain(|line| !line.text.is_empty());
}

/// Each start of the line that ends before a word and holds no run of bytes, shortest first.
fn margins(line: &str) -> impl Iterator<Item = &str> {
    let starts = line.match_indices(|c| c != ' ' && c != '\t').take(MAX_MARGIN_CHARS);
    let margins = starts.map(|(at, _)| &line[..at]).filter(|m| !m.ends_with(char::is_alphanumeric));
    margins.take_while(|margin| !has_byte_run(margin))
}

/// Anything may stand before a column that counts up, even times and line numbers.
fn before_offsets<'a>(rows: &[&'a str]) -> Option<&'a str> {
    margins(rows.first()?).find(|margin| counts_up(rows.iter().filter_map(|r| strip(r, margin))))
}

/// With no offsets to prove it, a margin is punctuation, or a label on every line.
fn before_data<'a>(rows: &[&'a str]) -> Option<&'a str> {
    let first = rows.first()?;
    let has_bytes = |text: &str| !Cells::new(trim_closers(text)).bytes.is_empty();
    let is_row = |text: &str| {
        let is_plain = text.starts_with(char::is_alphanumeric) && has_bytes(text);
        is_plain || Offset::new(text).is_some_and(|o| has_bytes(o.rest)) || list::opens(text)
    };
    let margin = margins(first).find(|margin| is_row(&first[margin.len()..]))?;
    // A damaged byte is no margin, and nor is `?? `, `.. ` or `xxxx ` in place of one.
    let is_damage = pieces(margin).any(|p| is_bytes(p) || p.len() == 2 || has_digit(p))
        || pieces(margin).last().is_some_and(|label| label.len() == 1)
        || ["?", "…", "..", "xx"].iter().any(|sign| margin.contains(sign));
    let is_shared = rows.iter().all(|row| row.starts_with(margin)) || first.ends_with(",\\");
    (!is_damage && (is_shared || pieces(margin).next().is_none())).then_some(margin)
}

/// The line without the margin, in which spacing and numbers may differ.
fn strip<'a>(mut line: &'a str, mut margin: &str) -> Option<&'a str> {
    let is_digit = |c: char| c.is_ascii_digit();
    while let Some(c) = margin.chars().next() {
        (line, margin) = if is_digit(c) && line.starts_with(is_digit) {
            (line.trim_start_matches(is_digit), margin.trim_start_matches(is_digit))
        } else {
            (line.strip_prefix(c)?, &margin[c.len_utf8()..])
        };
        (line, margin) = (line.trim_start(), margin.trim_start());
    }
    Some(line)
}
