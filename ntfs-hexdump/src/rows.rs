//! Reads lines of hex groups, with or without offsets.

use crate::address::{self, Offset};
use crate::byte_order::Order;
use crate::cells::Cells;
use crate::error::{Cause, Error};
use crate::frame::Body;
use crate::lines::Line;
use crate::offsets::{self, Row};
use crate::text_column::{self, Text};
use crate::{Dump, MAX_BYTES, shape};

pub(crate) fn read_plain(lines: &[Line]) -> Result<Vec<u8>, Error> {
    if are_octal_words(lines) {
        return Err(Cause::Words.at(lines[0].number));
    }
    let rows = lines.iter().map(|line| match &*line.text {
        "*" => Err(Cause::LooseStar.at(line.number)),
        rest => row(line, Offset { rest, ..Offset::default() }),
    });
    let mut rows = rows.collect::<Result<Vec<_>, _>>()?;
    settle_text(&mut rows, false)?;
    let mut bytes = Vec::new();
    for row in rows {
        bytes.extend(row.columns.bytes);
        if bytes.len() > MAX_BYTES {
            return Err(Cause::TooLarge.at(row.line));
        }
    }
    Ok(bytes)
}

pub(crate) fn read_with_offsets(body: &Body) -> Result<Dump, Error> {
    let lead = cut_off_row(&body.lines).unwrap_or_default();
    let mut rows: Vec<Row> = Vec::new();
    for line in &body.lines[usize::from(!lead.is_empty())..] {
        if matches!(&*line.text, "*" | "...") {
            let above = rows.last_mut().filter(|row| !row.columns.bytes.is_empty());
            above.ok_or(Cause::LooseStar.at(line.number))?.star = Some(line);
            continue;
        }
        // Among wider offsets, two bare digits are the first byte of a line that lost its own.
        let is_narrow = rows.first().is_none_or(|first| first.offset.digits.len() <= 2);
        let fits = |offset: &Offset| offset.digits.len() > 2 || offset.is_marked || is_narrow;
        let offset = address::offset(&line.text).filter(fits);
        rows.push(row(line, offset.ok_or(Cause::NoOffset.at(line.number))?)?);
    }
    if let [first, second, ..] = &rows[..]
        && first.offset.digits.len() + 1 < second.offset.digits.len()
        && first.columns.text == Text::Absent
        && !first.offset.is_marked
    {
        return Err(Cause::NoOffset.at(first.line));
    }
    if let Some(row) = rows.first().filter(|_| are_decimal(&rows) || rows.iter().all(is_binary)) {
        return Err(Cause::OtherBase.at(row.line));
    }
    settle_text(&mut rows, true)?;
    if body.ruler.is_none() {
        check_byte_order(&rows)?;
    }
    offsets::join(lead, &rows, body.ruler.and_then(|ruler| ruler.base))
}

fn row<'a>(line: &Line, offset: Offset<'a>) -> Result<Row<'a>, Error> {
    let is_octal_byte = |word: &str| word.len() == 3 && u8::from_str_radix(word, 8).is_ok();
    let cause = match text_column::split(offset.rest) {
        Ok(columns) if columns.order == Order::Swapped => Cause::Swapped,
        Ok(columns) => return Ok(Row { line: line.number, offset, columns, star: None }),
        Err(_) if offset.rest.split_whitespace().all(is_octal_byte) => Cause::Words,
        Err(cause) => cause,
    };
    Err(cause.at(line.number))
}

/// The bytes of a first line that was selected from its middle, if its text ends with them.
fn cut_off_row(lines: &[Line]) -> Option<Vec<u8>> {
    let (first, next) = (&lines[0].text, address::offset(&lines.get(1)?.text)?);
    let cells = Cells::new(first);
    let text = text_column::unframed(cells.rest()).next().unwrap_or(cells.rest());
    let is_whole = address::offset(first).is_some_and(|first| {
        first.is_marked || first.digits.len() == next.digits.len() && !next.is_marked
    });
    let is_text = text.len() >= 8 && !shape::has_byte_run(text) && !shape::starts_with_bytes(text);
    let is_confirmed = is_text && text.ends_with(&text_column::shown(&cells.bytes));
    let has_next = !Cells::new(next.rest).bytes.is_empty();
    (!is_whole && is_confirmed && has_next && cells.end.gap >= 2).then_some(cells.bytes)
}

/// What `od -A n` prints.
fn are_octal_words(lines: &[Line]) -> bool {
    let words = || lines.iter().flat_map(|line| line.text.split_whitespace());
    words().all(|word| word.len() == 6 && u16::from_str_radix(word, 8).is_ok())
        && words().nth(1).is_some()
}

/// What `od -t u1` prints when every value has two digits.
fn are_decimal(rows: &[Row]) -> bool {
    let is_decimal = |cell: &[u8]| matches!(cell, [b' ', b' ', b'1'..=b'9', b'0'..=b'9']);
    rows.iter().all(|row| {
        let is_od = !row.offset.is_marked && matches!(row.offset.digits.len(), 6 | 7);
        is_od && row.offset.rest.as_bytes().chunks(4).all(is_decimal)
    })
}

/// What `xxd -b` prints: eight digits for each character of the text column.
fn is_binary(row: &Row) -> bool {
    let Some((digits, text)) = row.offset.rest.split_once("  ") else { return false };
    let is_bits = |word: &str| word.len() == 8 && u8::from_str_radix(word, 2).is_ok();
    let words = digits.split_whitespace();
    words.clone().all(is_bits) && words.count() == text.trim_start().len()
}

/// Decides from all the lines whether the hex-like end of one is text or data.
fn settle_text(rows: &mut [Row], has_offsets: bool) -> Result<(), Error> {
    let has_text = rows.iter().any(|row| row.columns.text == Text::Matching);
    let mut bare_rows = rows.iter().filter(|row| row.columns.text == Text::Absent).peekable();
    let may_lack_text = !has_text && (bare_rows.peek().is_some() || !has_offsets);
    // Some editors show unprintable bytes as blanks, so only a printable byte proves absence.
    let lacks_text =
        !has_text && bare_rows.any(|row| row.columns.bytes.iter().any(u8::is_ascii_graphic));
    for row in rows {
        let is_data = match row.columns.text {
            Text::Absent | Text::Matching => continue,
            // Without offsets nothing checks the length of a line, so text has to match.
            Text::Stale if has_offsets => continue,
            Text::Stale => return Err(Cause::TextDisagrees.at(row.line)),
            Text::LikelyHex if has_text || has_offsets && !lacks_text => continue,
            Text::PossibleHex if has_text && has_offsets => continue,
            Text::LikelyHex => lacks_text,
            Text::PossibleHex | Text::StaleHex => may_lack_text,
        };
        let as_data = text_column::only_bytes(&Cells::new(row.offset.rest));
        row.columns = as_data.map_err(|cause| cause.at(row.line))?;
        if !is_data {
            return Err(Cause::AmbiguousText.at(row.line));
        }
    }
    Ok(())
}

fn check_byte_order(rows: &[Row]) -> Result<(), Error> {
    let find = |order| rows.iter().find(|row| row.columns.order == order);
    let (Some(row), None) = (find(Order::Unknown), find(Order::AsWritten)) else { return Ok(()) };
    match row.columns.group_len {
        _ if !row.offset.is_marked => Err(Cause::Words.at(row.line)),
        // `xxd -g4` and `xxd -e` differ in nothing else. Two-byte groups are plain `xxd`.
        4 | 8 => Err(Cause::AmbiguousOrder.at(row.line)),
        _ => Ok(()),
    }
}
