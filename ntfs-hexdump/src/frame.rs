//! Finds the lines of the dump among titles, remarks, prompts, fences and rulers.

use crate::error::{Error, NO_BYTES, SECOND_DUMP};
use crate::first_column::{PROOF, signs};
use crate::lines::Line;
use crate::offset::Offset;
use crate::ruler::{self, Ruler};
use crate::shape::{self, is_boundary, is_data, is_title};
use crate::text_column::confirms;
use crate::token::{has_digit, is_hex, pieces, trim_closers, words};

/// Takes out the rows of the dump, at least one, and leaves the skipped lines around it.
pub(crate) fn take_dump(lines: &mut Vec<Line>) -> Result<(Vec<Line>, Option<Ruler>), Error> {
    let nothing = Error { line: lines.first().map(|line| line.number), cause: NO_BYTES.into() };
    let mut ruler = undecorate(lines);
    let (mut start, mut end) = span(lines, is_data).ok_or(nothing)?;
    // Offsets show what belongs to the dump, so titles with numbers and a bare ruler can go.
    let (top, bottom) = span(lines, |t| is_data(t) && !is_title(t)).unwrap_or((start, end));
    let bare_ruler = ruler::read(&lines[top].text).filter(|_| bottom - top > 1);
    let first_row = top + usize::from(bare_ruler.is_some());
    if signs(&lines[first_row..bottom], bare_ruler.or(ruler).is_some()) >= PROOF {
        (start, end, ruler) = (first_row, bottom, bare_ruler.or(ruler));
    } else if bare_ruler.is_some() && !ruler::counts_on(&lines[top..top + 2]) {
        let cause = "ambiguous: the line may be a ruler or data; underline a ruler, or join data";
        return Err(Error::at(lines[top].number, cause));
    }
    end += lines[end - 1..].windows(2).take_while(|w| continues(&w[0].text, &w[1].text)).count();
    let mut dump: Vec<_> = lines.drain(start..end).collect();
    if let Some(last) = dump.last_mut()
        && let Some(text) = without_filler(&last.text)
    {
        last.text = text;
    }
    lines.retain(|line| !shape::is_fence(&line.text) && ruler::read(&line.text).is_none());
    let second = dump.iter().skip_while(|l| !is_boundary(&l.text)).find(|l| is_data(&l.text));
    second.map(|line| Error::at(line.number, SECOND_DUMP)).map_or(Ok((dump, ruler)), Err)
}

/// `chkdsk` fills its last row up with `??`. The text column must be as wide as the filled row,
/// since `??` may also stand for a byte that was lost.
fn without_filler(row: &str) -> Option<String> {
    let (head, filled) = row.split_at(row.find("??")?);
    let text = filled.trim_start_matches("?? ");
    let count = (filled.len() - text.len()) / "?? ".len();
    let text = text.strip_prefix(' ')?.trim_start();
    let (own, filler) = text.split_at_checked(text.len().checked_sub(count)?)?;
    let shortened = format!("{head}{}  {own}", "   ".repeat(count));
    let is_filler = count > 0 && filler.chars().all(|shown| shown == '.' || shown == '?');
    let bytes = words(head).filter(|word| word.len() == 2).count();
    (is_filler && own.len() == bytes && bytes > 0).then_some(shortened)
}

/// Drops rules and the rulers that cannot be data, and parts rows that were joined.
fn undecorate(kept: &mut Vec<Line>) -> Option<Ruler> {
    let (mut lines, mut found) = (std::mem::take(kept).into_iter().peekable(), None);
    while let Some(line) = lines.next() {
        let is_underlined = lines.peek().is_some_and(|next| shape::is_rule(&next.text));
        let is_sure = |ruler: &Ruler| !ruler.could_be_data || is_underlined && lines.len() > 1;
        if let Some(ruler) = ruler::read(&line.text).filter(is_sure) {
            found = Some(ruler);
        } else if words(&line.text).eq(["0000", "..."]) {
            // `certutil -dump` gives the first and last offset before the dump itself.
            lines.next_if(|next| is_hex(&next.text));
        } else if !shape::is_rule(&line.text) && !matches!(&*line.text, "/*" | "/**" | "*/" | "/") {
            kept.extend(unjoin(&line.text).iter().map(|&row| Line { text: row.into(), ..line }));
        }
    }
    found
}

/// Breaks a line before each word that is written like its offset and is near it in value.
fn unjoin(line: &str) -> Vec<&str> {
    let value = |word| Offset::new(word).filter(|offset| offset.digits.len() >= 4)?.value(16);
    let first = words(line).next().unwrap_or_default();
    let stands_out = words(line).skip(1).take(3).all(|group| group.len() < first.len());
    let Some(mut previous) = value(first).filter(|_| stands_out) else { return vec![line] };
    let (mut rows, mut start) = (Vec::new(), 0);
    for word in words(line).skip(1).filter(|word| word.len() == first.len()) {
        let Some(next) = value(word).filter(|&n| n.abs_diff(previous) < 0x1000) else { continue };
        let at = word.as_ptr().addr() - line.as_ptr().addr();
        rows.push(line[start..at].trim_end());
        (start, previous) = (at, next);
    }
    rows.push(&line[start..]);
    if rows.len() > 1 && confirms(&line[first.len()..]) { vec![line] } else { rows }
}

/// The first line that passes the test, and the one after the last.
fn span(lines: &[Line], test: impl Fn(&str) -> bool) -> Option<(usize, usize)> {
    let passes = |line: &Line| test(&line.text);
    Some((lines.iter().position(passes)?, lines.iter().rposition(passes)? + 1))
}

/// Whether a line below the data is a last row or string, too garbled to look like one.
fn continues(last: &str, next: &str) -> bool {
    let (above, first) = (words(last).next().unwrap_or(""), words(next).next().unwrap_or(""));
    let is_garbled = |w: &str| w.len() <= 2 || w.len() <= above.len() + 1 && has_digit(w);
    let is_row = words(trim_closers(next)).all(is_garbled)
        || is_garbled(first) && (first.len() == above.len().max(5) || next.contains("   "))
        || next.split_once(' ').is_some_and(|(_, row)| confirms(row))
        || shape::is_list(last) && next.starts_with(['"', '\'']);
    is_row && !is_boundary(next) && pieces(next).next().is_some()
}
