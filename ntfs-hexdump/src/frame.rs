//! Finds the lines of data among titles, remarks, prompts, fences and rulers.

use std::ops::RangeInclusive;

use crate::error::{Cause, Error};
use crate::layout::{self, Layout};
use crate::lines::{self, Line, Lines};
use crate::ruler::{self, Ruler};
use crate::shape::{self, is_data, words};
use crate::{address, text_column, wrapping};

pub(crate) struct Body {
    /// Never empty.
    pub(crate) lines: Vec<Line>,
    pub(crate) layout: Layout,
    pub(crate) ruler: Option<Ruler>,
    pub(crate) skipped: Vec<RangeInclusive<usize>>,
}

pub(crate) fn body(text: &str) -> Result<Body, Error> {
    let Lines { code: mut lines, mut comments } = lines::split(text)?;
    // A dump is read from comments only if nothing else could be one.
    let is_dump = |line: &Line| shape::has_byte_run(&line.text);
    if !lines.iter().any(|line| is_data(&line.text)) && comments.iter().any(is_dump) {
        lines.append(&mut comments);
        lines.sort_by_key(|line| line.number);
    }
    let remarks = lines.iter().filter(|line| line.text.starts_with('#'));
    let remarks: Vec<_> = remarks.map(|line| line.number).collect();
    wrapping::unwrap(&mut lines);
    let (mut lines, mut ruler) = undecorated(lines);

    let first_line = || text.lines().position(|line| !line.trim().is_empty());
    let nothing = || first_line().map_or(Cause::NoBytes.into(), |at| Cause::NoBytes.at(at + 1));
    let mut data = span(&lines, is_data).ok_or_else(nothing)?;
    let mut layout = layout::detect(&lines[data.clone()], ruler.is_some());
    // Offsets show what belongs to the dump, so titles with numbers and a bare ruler can go.
    let rows = span(&lines, |text| is_data(text) && !shape::is_title(text)).unwrap_or(data.clone());
    let bare_ruler = ruler::ruler(&lines[*rows.start()].text).filter(|_| rows.start() < rows.end());
    let rows = rows.start() + usize::from(bare_ruler.is_some())..=*rows.end();
    let has_ruler = ruler.or(bare_ruler).is_some();
    if rows != data && layout::detect(&lines[rows.clone()], has_ruler) == Ok(Layout::WithOffsets) {
        (data, layout, ruler) = (rows, Ok(Layout::WithOffsets), bare_ruler.or(ruler));
    }
    let (start, mut end, layout) = (*data.start(), *data.end(), layout?);
    while lines.get(end + 1).is_some_and(|next| continues(&lines[end].text, &next.text, layout)) {
        end += 1;
    }
    let body: Vec<_> = lines.drain(start..=end).collect();
    let after_boundary = body.iter().skip_while(|line| !shape::is_boundary(&line.text));
    if let Some(line) = after_boundary.into_iter().find(|line| is_data(&line.text)) {
        return Err(Cause::SecondDump.at(line.number));
    }
    if let (Layout::Plain, Some(_), [first, second, ..]) = (layout, bare_ruler, &body[..])
        && !ruler::counts_on(&first.text, &second.text)
    {
        return Err(Cause::AmbiguousRuler.at(first.number));
    }
    let is_decoration = |text: &str| shape::is_fence(text) || ruler::ruler(text).is_some();
    lines.retain(|line| !is_decoration(&line.text) && remarks.binary_search(&line.number).is_err());
    lines.extend(comments.into_iter().filter(|line| !line.text.starts_with('#') && is_dump(line)));
    Ok(Body { lines: body, layout, ruler, skipped: ranges(&lines) })
}

/// Drops rules and the rulers that cannot be data, and parts lines that were joined.
fn undecorated(lines: Vec<Line>) -> (Vec<Line>, Option<Ruler>) {
    let (mut kept, mut found) = (Vec::with_capacity(lines.len()), None);
    let mut lines = lines.into_iter().peekable();
    while let Some(line) = lines.next() {
        let is_underlined = lines.peek().is_some_and(|next| shape::is_rule(&next.text));
        let is_sure = |ruler: &Ruler| !ruler.could_be_data || is_underlined && lines.len() > 1;
        if let Some(ruler) = ruler::ruler(&line.text).filter(is_sure) {
            found = Some(ruler);
        } else if words(&line.text).eq(["0000", "..."]) {
            // `certutil -dump` gives the first and last offset before the dump itself.
            lines.next_if(|next| shape::is_hex(&next.text));
        } else if !shape::is_rule(&line.text) && !matches!(&*line.text, "/*" | "/**" | "*/" | "/") {
            kept.extend(address::unjoin(line));
        }
    }
    (kept, found)
}

/// From the first line that passes the test to the last.
fn span(lines: &[Line], test: impl Fn(&str) -> bool) -> Option<RangeInclusive<usize>> {
    let passes = |line: &Line| test(&line.text);
    Some(lines.iter().position(passes)?..=lines.iter().rposition(passes)?)
}

/// Whether a line below the data is the end of a list, or a last row too garbled to look like one.
fn continues(last: &str, next: &str, layout: Layout) -> bool {
    if layout == Layout::List {
        return next.starts_with(['}', ']', ')', '"', '\'', ';']) || next.contains("_len =");
    }
    let first_word = words(last).next().unwrap_or_default();
    let is_short = |word: &str| word.chars().count() <= first_word.len() + 1;
    let is_garbled = |word: &str| is_short(word) && (word.len() <= 2 || shape::has_digit(word));
    let is_like_offset = |word: &str| {
        let alike = word.chars().zip(first_word.chars()).filter(|(a, b)| a == b).count();
        first_word.len() > 4 && is_short(word) && alike * 2 >= first_word.len()
    };
    let has_row = words(next).all(is_garbled)
        || words(next).take(1).all(is_garbled) && next.contains("   ")
        || words(next).take(1).all(is_like_offset)
        || text_column::split(next).is_ok_and(|row| !row.bytes.is_empty())
        || next.split_once(' ').is_some_and(|(_, row)| text_column::confirms(row));
    has_row && !shape::is_boundary(next) && shape::pieces(next).next().is_some()
}

fn ranges(lines: &[Line]) -> Vec<RangeInclusive<usize>> {
    let mut numbers: Vec<_> = lines.iter().map(|line| line.number).collect();
    numbers.sort_unstable();
    numbers.chunk_by(|a, b| b - a <= 1).map(|run| run[0]..=run[run.len() - 1]).collect()
}
