//! Takes off what the lines of a dump share in front and behind: quoting, comments, log prefixes.

use crate::address::offset;
use crate::cells::Cells;
use crate::layout::{self, SAMPLE_LINES};
use crate::lines::Line;
use crate::shape::{self, is_bytes, pieces, split_hex};
use crate::text_column::{self, Text};
use crate::{list, ruler};

const MAX_MARGIN_LEN: usize = 120;
const MAX_TAIL_LEN: usize = 8;

pub(crate) fn unwrap(lines: &mut Vec<Line>) {
    unquote(lines);
    let data = lines.iter().map(|line| line.text.as_str()).filter(|text| shape::is_data(text));
    let mut sample: Vec<_> = data.take(2 * SAMPLE_LINES).collect();
    if sample.iter().any(|text| ruler::ruler(text).is_none()) {
        sample.retain(|text| ruler::ruler(text).is_none());
    }
    let rows = &sample[sample.iter().position(|text| shape::has_byte_run(text)).unwrap_or(0)..];
    // A selection may start after the margin of its first line.
    let margin =
        before_offsets(rows).or_else(|| before_offsets(rows.get(1..).filter(|r| r.len() > 1)?));
    let margin = margin.or_else(|| before_data(&sample)).unwrap_or("").to_owned();
    let first = rows.iter().find_map(|text| strip(text, &margin));
    let joint = first.and_then(address_joint);
    let is_shared = |tail: &&str| {
        rows.len() > 1 && rows[..(rows.len() - 1).max(2)].iter().all(|row| row.ends_with(tail))
    };
    let tail = first.filter(|_| !margin.is_empty() || rows.len() > 1).and_then(tail);
    let tail = tail.filter(|tail| !margin.is_empty() || is_shared(tail)).unwrap_or("").to_owned();
    for line in lines.iter_mut().filter(|_| margin.len() + tail.len() > 0 || joint.is_some()) {
        let Some(text) = strip(&line.text, &margin) else { continue };
        // The last line may end otherwise after its closing quote.
        let closer = tail.chars().next().and_then(|closer| text.rfind(closer));
        let end = closer.filter(|&at| is_tail(&text[at..])).unwrap_or(text.len());
        line.text = text.strip_suffix(&tail).unwrap_or(&text[..end]).trim().into();
        if joint == Some(split_hex(&line.text).0.len()) {
            line.text = line.text.replacen([':', ' '], "_", 1);
        }
    }
    lines.retain(|line| !line.text.is_empty());
}

/// Takes off quotes that open on the first row and close on the last.
fn unquote(lines: &mut [Line]) -> Option<()> {
    let first = lines.iter().position(|line| shape::has_byte_run(&line.text))?;
    let row = lines[first].text.trim_start_matches(['"', '\'', '`']).to_owned();
    let quote = lines[first].text.strip_suffix(&row).filter(|quote| !quote.is_empty())?.to_owned();
    let is_alone = !row.ends_with(&quote) && !lines.get(first + 1)?.text.starts_with(&quote);
    let last =
        lines[first + 1..].iter_mut().rfind(|line| is_alone && line.text.ends_with(&quote))?;
    last.text.truncate(last.text.len() - quote.len());
    lines[first].text = row;
    Some(())
}

/// Each start of the line that ends before a word and holds no run of bytes, shortest first.
fn margins(line: &str) -> impl Iterator<Item = &str> {
    let starts = line.char_indices().take(MAX_MARGIN_LEN).filter(|&(at, c)| {
        at == 0 || !c.is_whitespace() && !line[..at].ends_with(char::is_alphanumeric)
    });
    starts.map(|(at, _)| &line[..at]).take_while(|margin| !shape::has_byte_run(margin))
}

/// Anything may stand before a column that counts up, even times and line numbers.
fn before_offsets<'a>(sample: &[&'a str]) -> Option<&'a str> {
    margins(sample.first()?).find(|margin| {
        let rows: Vec<_> = sample.iter().filter_map(|line| strip(line, margin)).collect();
        // Half an address is no margin.
        let has_number = pieces(margin).any(|piece| piece.len() >= 4 && is_bytes(piece));
        !has_number && rows.first().is_some_and(|row| address_joint(row).is_some())
            || !(has_number && margin.ends_with(['`', '_']))
                && rows.len() > 1
                && layout::counts_up(&rows)
    })
}

/// With no offsets to prove it, a margin has to be punctuation or a label, and on every line.
fn before_data<'a>(sample: &[&'a str]) -> Option<&'a str> {
    let first = sample.first()?;
    let could_be_data = |piece: &str| {
        is_bytes(piece) || piece.len() == 2 || shape::has_digit(piece) && piece.len() > 1
    };
    let margin =
        margins(first).take_while(|margin| !pieces(margin).any(could_be_data)).find(|margin| {
            let rest = &first[margin.len()..];
            // Nothing is taken off a line that is already a row, however damaged.
            margin.is_empty() && offset(rest).is_some()
                || tail(rest).is_some() && !rest.starts_with('#')
        })?;
    // `?? ` and `xxxx ` stand for bytes.
    let is_name = |word: &str| {
        word.len() > 2 && word.contains(|c: char| !c.is_ascii_hexdigit() && !"xX".contains(c))
    };
    let is_label = margin.trim_end().ends_with([':', '=', '>', '"', '\'', '(', '`'])
        || pieces(margin).last().is_none_or(is_name);
    let is_wrapping = is_label && !margin.contains(['?', '…']) && !margin.contains("..");
    let is_shared = sample.iter().all(|line| line.starts_with(margin.trim_end()));
    (is_wrapping && (is_shared || first.ends_with(",\\"))).then_some(margin)
}

/// The line without the margin, in which spacing and numbers may differ.
fn strip<'a>(line: &'a str, margin: &str) -> Option<&'a str> {
    let (mut line, mut margin) = (line.trim_start(), margin.trim_start());
    while let Some(c) = margin.chars().next() {
        (line, margin) = if c.is_ascii_digit() && line.starts_with(|c: char| c.is_ascii_digit()) {
            let is_digit = |c: char| c.is_ascii_digit();
            (line.trim_start_matches(is_digit), margin.trim_start_matches(is_digit))
        } else {
            (line.strip_prefix(c)?, &margin[c.len_utf8()..])
        };
        (line, margin) = (line.trim_start(), margin.trim_start());
    }
    Some(line)
}

/// The shortest punctuation without which the line is well formed.
fn tail(line: &str) -> Option<&str> {
    let is_row = |text: &str| {
        let columns = text_column::split(text);
        columns.is_ok_and(|columns| columns.bytes.len() > 1 && columns.text != Text::Stale)
    };
    let ends = (0..=line.len()).rev().take(MAX_TAIL_LEN).filter_map(|at| line.split_at_checked(at));
    let mut ends = ends.filter(|(_, tail)| is_tail(tail));
    let found = ends.find(|(text, _)| {
        let after_address = text.split_once(' ').filter(|_| address_joint(text).is_some());
        let rest = after_address.map(|(_, rest)| rest).or(offset(text).map(|offset| offset.rest));
        rest.is_some_and(is_row) || is_row(text) || list::opens(text)
    });
    found.map(|(_, tail)| tail)
}

fn is_tail(text: &str) -> bool {
    text.len() < MAX_TAIL_LEN
        && text.replace("\\n", "").chars().all(|c| " \"'`*/|│\\,;+)]}->".contains(c))
}

/// Where the first half of an address such as `0B3C:0100` or `0000 0100:` ends.
fn address_joint(line: &str) -> Option<usize> {
    let (high, after) = split_hex(line);
    let low = offset(after.strip_prefix([':', ' '])?).filter(|low| low.digits.len() >= 4)?;
    let cells = Cells::new(low.rest);
    // `0000:4649 4c45` is an offset and data.
    let is_apart = low.gap() >= 2 || cells.groups.get(1).is_some_and(|group| group.len == 1);
    let is_address = low.is_marked || after.starts_with(':') && is_apart;
    let is_text = !text_column::confirms(low.rest) && text_column::confirms(&after[1..]);
    (high.len() >= 4 && is_address && !cells.bytes.is_empty() && !is_text).then_some(high.len())
}
