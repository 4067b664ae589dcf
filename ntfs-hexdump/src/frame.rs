//! Finds the lines of the dump among titles, remarks, prompts, fences and rulers.

use std::ops::Range;

use crate::error::{Error, NO_BYTES, SECOND_DUMP};
use crate::first_column::{PROOF, sample, signs};
use crate::lines::Line;
use crate::offset::Offset;
use crate::ruler::{self, Ruler};
use crate::shape::{self, is_data, trim_closers, words};
use crate::text_column::{confirms, with_text};

pub(crate) struct Body {
    /// Never empty.
    pub(crate) lines: Vec<Line>,
    pub(crate) signs_of_offsets: usize,
    pub(crate) ruler: Option<Ruler>,
    /// The lines around it, other than decoration.
    pub(crate) around: Vec<Line>,
}

pub(crate) fn body(lines: Vec<Line>) -> Result<Body, Error> {
    let nothing = Error { line: lines.first().map(|line| line.number), cause: NO_BYTES.into() };
    let (mut lines, mut ruler) = undecorated(lines);
    let weigh = |rows: &Range<usize>, ruler: Option<Ruler>| {
        signs(&sample(lines[rows.clone()].iter().map(|line| &*line.text)), ruler.is_some())
    };
    let mut data = span(&lines, is_data).ok_or(nothing)?;
    // Offsets show what belongs to the dump, so titles with numbers and a bare ruler can go.
    let mut rows = span(&lines, |t| is_data(t) && !shape::is_title(t)).unwrap_or(data.clone());
    let bare_ruler = ruler::read(&lines[rows.start].text).filter(|_| rows.len() > 1);
    let (top, below) = (rows.start, rows.start + 1);
    rows.start += usize::from(bare_ruler.is_some());
    if weigh(&rows, bare_ruler.or(ruler)) >= PROOF {
        (data, ruler) = (rows, bare_ruler.or(ruler));
    } else if bare_ruler.is_some() && !ruler::counts_on(&lines[top].text, &lines[below].text) {
        let cause = "ambiguous: the line may be a ruler or data; underline a ruler, or join data";
        return Err(Error::at(lines[top].number, cause));
    }
    let signs_of_offsets = weigh(&data, ruler);
    while lines.get(data.end).is_some_and(|next| continues(&lines[data.end - 1].text, &next.text)) {
        data.end += 1;
    }
    let body: Vec<_> = lines.drain(data).collect();
    let mut after_boundary = body.iter().skip_while(|line| !shape::is_boundary(&line.text));
    if let Some(line) = after_boundary.find(|line| is_data(&line.text)) {
        return Err(Error::at(line.number, SECOND_DUMP));
    }
    lines.retain(|line| !shape::is_fence(&line.text) && ruler::read(&line.text).is_none());
    Ok(Body { lines: body, signs_of_offsets, ruler, around: lines })
}

/// Drops rules and the rulers that cannot be data, and parts rows that were joined.
fn undecorated(lines: Vec<Line>) -> (Vec<Line>, Option<Ruler>) {
    let (mut kept, mut found) = (Vec::with_capacity(lines.len()), None);
    let mut lines = lines.into_iter().peekable();
    while let Some(line) = lines.next() {
        let is_underlined = lines.peek().is_some_and(|next| shape::is_rule(&next.text));
        let is_sure = |ruler: &Ruler| !ruler.could_be_data || is_underlined && lines.len() > 1;
        if let Some(ruler) = ruler::read(&line.text).filter(is_sure) {
            found = Some(ruler);
        } else if words(&line.text).eq(["0000", "..."]) {
            // `certutil -dump` gives the first and last offset before the dump itself.
            lines.next_if(|next| shape::is_hex(&next.text));
        } else if !shape::is_rule(&line.text) && !matches!(&*line.text, "/*" | "/**" | "*/" | "/") {
            kept.extend(unjoin(&line.text).into_iter().map(|text| Line::new(line.number, text)));
        }
    }
    (kept, found)
}

/// Breaks a line before each word that is written like its offset and is a little above it.
fn unjoin(line: &str) -> Vec<&str> {
    let value = |word| Offset::new(word).filter(|offset| offset.digits.len() >= 4)?.value(16);
    let first = words(line).next().unwrap_or_default();
    let stands_out = words(line).skip(1).take(3).all(|group| group.len() < first.len());
    let Some(mut previous) = value(first).filter(|_| stands_out) else { return vec![line] };
    let (mut rows, mut start) = (Vec::new(), 0);
    for word in words(line).skip(1).filter(|word| word.len() == first.len()) {
        if let Some(next) = value(word).filter(|next| (previous..previous + 0x1000).contains(next))
        {
            let at = word.as_ptr().addr() - line.as_ptr().addr();
            rows.push(&line[start..at]);
            (start, previous) = (at, next);
        }
    }
    rows.push(&line[start..]);
    if rows.len() > 1 && confirms(&line[first.len()..]) { vec![line] } else { rows }
}

/// From the first line that passes the test to the last.
fn span(lines: &[Line], test: impl Fn(&str) -> bool) -> Option<Range<usize>> {
    let passes = |line: &Line| test(&line.text);
    Some(lines.iter().position(passes)?..lines.iter().rposition(passes)? + 1)
}

/// Whether a line below the data ends a list, or is a last row too garbled to look like one.
fn continues(last: &str, next: &str) -> bool {
    let ends_list = (shape::is_list(last) || last.starts_with(['}', ']', ')']))
        && (next.starts_with(['}', ']', ')', '"', '\'', ';']) || next.contains("_len ="));
    let (above, first) = (words(last).next().unwrap_or(""), words(next).next().unwrap_or(""));
    let is_garbled = |word: &str| {
        word.chars().count() <= above.len() + 1 && (word.len() <= 2 || shape::has_digit(word))
    };
    let is_row = words(trim_closers(next)).all(is_garbled)
        || is_garbled(first) && (above.len() > 4 && first.len() > 4 || next.contains("   "))
        || with_text(next).is_ok_and(|(cells, _)| !cells.bytes.is_empty())
        || next.split_once(' ').is_some_and(|(_, row)| confirms(row));
    ends_list || is_row && !shape::is_boundary(next) && shape::pieces(next).next().is_some()
}
