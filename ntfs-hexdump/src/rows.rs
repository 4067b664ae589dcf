//! Reads lines of hex groups, with or without offsets.

use crate::MAX_BYTES;
use crate::byte_order::Order;
use crate::cells;
use crate::error::{Cause, Error};
use crate::frame::{Body, Line};
use crate::offsets::{self, Row};
use crate::shape;
use crate::text_column::{self, Columns, Text};

pub(crate) fn read_plain(lines: &[Line]) -> Result<Vec<u8>, Error> {
    if are_octal_words(lines) {
        return Err(Cause::Words.at(lines[0].number));
    }
    let split = |line: &Line| match line.text {
        "*" => Err(Cause::LooseStar.at(line.number)),
        text => text_column::split(text).map_err(|cause| cause.at(line.number)),
    };
    let rows = lines.iter().map(split).collect::<Result<Vec<_>, _>>()?;
    let has_text = has_text_column(rows.iter());
    let mut bytes = Vec::new();
    for (line, mut columns) in lines.iter().zip(rows) {
        settle_plain(&mut columns, has_text).map_err(|cause| cause.at(line.number))?;
        if columns.order == Order::Swapped {
            return Err(Cause::Swapped.at(line.number));
        }
        if bytes.len() + columns.bytes.len() > MAX_BYTES {
            return Err(Cause::TooLarge.at(line.number));
        }
        bytes.extend(columns.bytes);
    }
    Ok(bytes)
}

pub(crate) fn read_with_offsets(body: &Body) -> Result<Vec<u8>, Error> {
    let mut ruler = body.ruler;
    let mut rows: Vec<Row> = Vec::new();
    for line in &body.lines {
        if line.text == "*" {
            let above = rows.last_mut().filter(|row| !row.columns.bytes.is_empty());
            above.ok_or(Cause::LooseStar.at(line.number))?.star_line = Some(line.number);
        } else if let Some(bare_ruler) = shape::ruler(line.text) {
            // Below the top, this is as likely a line that lost its offset.
            if !rows.is_empty() {
                return Err(Cause::NoOffset.at(line.number));
            }
            ruler = Some(bare_ruler);
        } else {
            rows.push(row(line).map_err(|cause| cause.at(line.number))?);
        }
    }
    if let Some(row) = rows.first().filter(|_| are_decimal(&rows) || rows.iter().all(is_binary)) {
        return Err(Cause::OtherBase.at(row.line));
    }
    let has_text = has_text_column(rows.iter().map(|row| &row.columns));
    let has_bare_row = rows.iter().any(|row| row.columns.text == Text::Absent);
    for row in &mut rows {
        settle(&mut row.columns, has_text, has_bare_row).map_err(|cause| cause.at(row.line))?;
    }
    check_byte_order(&rows, ruler.is_some())?;
    offsets::join(&rows, ruler.and_then(|ruler| ruler.base))
}

fn row<'a>(line: &Line<'a>) -> Result<Row<'a>, Cause> {
    let offset = cells::offset(line.text).ok_or(Cause::NoOffset)?;
    let columns = text_column::split(offset.rest).map_err(|cause| {
        let is_octal_byte = |word: &str| word.len() == 3 && u8::from_str_radix(word, 8).is_ok();
        if offset.rest.split_whitespace().all(is_octal_byte) { Cause::Words } else { cause }
    })?;
    if offset.digits.len() <= 2 && !offset.is_marked && columns.text == Text::Absent {
        return Err(Cause::NoOffset);
    }
    Ok(Row { line: line.number, offset, columns, star_line: None })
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

/// Whether the dump has a text column, if a line shows it either way.
fn has_text_column<'a>(mut rows: impl Iterator<Item = &'a Columns> + Clone) -> Option<bool> {
    if rows.clone().any(|row| row.text == Text::Matching) {
        return Some(true);
    }
    // Some editors show unprintable bytes as blanks, so only a printable byte proves absence.
    let lacks_text =
        |row: &Columns| row.text == Text::Absent && row.bytes.iter().any(u8::is_ascii_graphic);
    rows.any(lacks_text).then_some(false)
}

/// Decides what a hex-like end is on a line with an offset.
fn settle(columns: &mut Columns, has_text: Option<bool>, has_bare_row: bool) -> Result<(), Cause> {
    let Text::HexLike(text) = &columns.text else { return Ok(()) };
    match (has_text, text.is_likely) {
        (Some(false), _) if !text.is_certain => take_as_data(columns),
        (_, true) => Ok(()),
        (None, false) if has_bare_row => take_as_data(columns),
        _ => Err(text.as_data.clone().err().unwrap_or(Cause::AmbiguousText)),
    }
}

/// Without offsets nothing checks the length of a line, so text has to match to be skipped.
fn settle_plain(columns: &mut Columns, has_text: Option<bool>) -> Result<(), Cause> {
    match (&columns.text, has_text) {
        (Text::Absent | Text::Matching, _) => Ok(()),
        (Text::Stale, _) => Err(Cause::TextDisagrees),
        (Text::HexLike(text), _) if text.is_certain => Ok(()),
        (Text::HexLike(text), Some(true)) if text.is_likely => Ok(()),
        (Text::HexLike(text), Some(false) | None) if !text.is_likely || has_text.is_some() => {
            take_as_data(columns)
        }
        (Text::HexLike(text), _) => Err(text.as_data.clone().err().unwrap_or(Cause::AmbiguousText)),
    }
}

fn take_as_data(columns: &mut Columns) -> Result<(), Cause> {
    if let Text::HexLike(text) = std::mem::replace(&mut columns.text, Text::Absent) {
        columns.bytes = text.as_data?;
        columns.order = if columns.group_len > 1 { Order::Unknown } else { Order::Irrelevant };
    }
    Ok(())
}

fn check_byte_order(rows: &[Row], has_ruler: bool) -> Result<(), Error> {
    let find = |order| rows.iter().find(|row| row.columns.order == order);
    if let Some(row) = find(Order::Swapped) {
        return Err(Cause::Swapped.at(row.line));
    }
    let (Some(row), None) = (find(Order::Unknown), find(Order::AsWritten)) else { return Ok(()) };
    if has_ruler {
        Ok(())
    } else if !row.offset.is_marked {
        Err(Cause::Words.at(row.line))
    } else if matches!(row.columns.group_len, 4 | 8) {
        // `xxd -g4` and `xxd -e` differ in nothing else. Two-byte groups are plain `xxd`.
        Err(Cause::AmbiguousOrder.at(row.line))
    } else {
        Ok(())
    }
}
