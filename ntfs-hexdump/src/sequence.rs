//! Checks that offsets follow on from each other, works out their base and expands `*` lines.

use crate::MAX_BYTES;
use crate::error::{Error, TOO_LARGE};
use crate::rows::{LOOSE_STAR, NO_OFFSET, Row};
use crate::token::indent;

const BLANKS: &str = "the line has blanks in place of its first bytes; only the first line may";
const DOTS: &str = "ambiguous: `...` may be repeated or omitted lines; write `*` for repeated ones";
const UNEVEN_RUN: &str = "the offset after `*` is not a whole number of repeated lines further on";
const WHICH_BASE: &str = "ambiguous: the `*` run depends on the offsets' base; dump without `*`";
const LONG_ROW: &str = "the line holds more bytes than those above; two may have been joined";

/// Appends the rows to the bytes that stand before the first offset, and gives their address.
pub(crate) fn join(
    to: &mut Vec<u8>,
    rows: &[Row],
    base: Option<u32>,
) -> Result<Option<u64>, Error> {
    let (first, above, last) = (rows[0].offset, &rows[..rows.len() - 1], &rows[rows.len() - 1]);
    // The bases that tools print in this layout, and how many of them are equally usual.
    let (bases, usual) = match base.or(first.is_marked_hex.then_some(16)) {
        Some(base) => (vec![base], 1),
        None if first.is_marked => (vec![16, 10], 2),
        // GNU `od` pads decimal and octal to seven digits and hex to six. BSD pads all to seven.
        None if first.digits.len() == 7 => (vec![10, 8, 16], indent(first.rest).clamp(1, 2) + 1),
        None => (vec![16, 10], 1),
    };
    let readings: Vec<_> = bases.into_iter().map(|base| read_in(rows, base)).collect();
    // If no base fits, the one that gets furthest names the fault.
    let furthest = readings.iter().rev().max_by_key(|r| r.as_ref().err().map(Error::line));
    let best = readings.iter().find(|reading| reading.is_ok()).or(furthest);
    let (start, repeats) = best.unwrap_or(&readings[0]).clone()?;
    if above.len() > 1 && above.iter().all(|row| row.cells.bytes.len() < last.cells.bytes.len()) {
        return Err(Error::at(last.line, LONG_ROW));
    }
    // A segment, or the place of a lone row that starts in mid-line, leaves the address open.
    let is_open = first.digits.contains([':', ' ', '_'])
        || above.is_empty() && indent(first.rest) > 3
        || readings.iter().flatten().any(|(other, _)| *other != start);
    let start = start.checked_sub(to.len() as u128).filter(|_| !is_open);
    for (index, (row, count)) in rows.iter().zip(repeats).enumerate() {
        if to.len() as u128 + row.cells.bytes.len() as u128 * count > MAX_BYTES as u128 {
            return Err(Error::at(rows[index + usize::from(row.star.is_some())].line, TOO_LARGE));
        }
        if readings[..usual].iter().flatten().any(|(_, others)| others[index] != count) {
            return Err(Error::at(row.star.map_or(row.line, |star| star.number), WHICH_BASE));
        }
        (0..count).for_each(|_| to.extend_from_slice(&row.cells.bytes));
    }
    Ok(start.and_then(|start| start.try_into().ok()))
}

/// The first address and how often each row occurs, in numbers that no offset overflows.
fn read_in(rows: &[Row], base: u32) -> Result<(u128, Vec<u128>), Error> {
    let mut start = rows[0].offset.value(base).ok_or_else(|| Error::at(rows[0].line, NO_OFFSET))?;
    let (mut repeats, mut at) = (Vec::with_capacity(rows.len()), start);
    for (row, next) in rows.iter().zip(&rows[1..]) {
        let (bytes, found) = (&row.cells.bytes, next.offset.value(base));
        let (len, lacking) = (bytes.len() as u128, bytes.len().checked_sub(next.cells.bytes.len()));
        let is_indented = lacking > Some(0) && lacking == Some(blanks(next, row));
        repeats.push(match (found.and_then(|found| found.checked_sub(at + len)), row.star) {
            (Some(0), None) if is_indented => return Err(Error::at(next.line, BLANKS)),
            (Some(0), None) => 1,
            // A selection may start in mid-line.
            (Some(gap), None) if repeats.is_empty() && gap == blanks(row, next) as u128 => {
                start += gap;
                1
            }
            (_, None) => return Err(out_of_step(next, at + len, base)),
            // People write `...` for any lines, and tools only between equal ones.
            (_, Some(star)) if star.text.contains('.') && *bytes != next.cells.bytes => {
                return Err(Error::at(star.number, DOTS));
            }
            (Some(gap @ 1..), _) if gap.is_multiple_of(len) => 1 + gap / len,
            _ => return Err(Error::at(next.line, UNEVEN_RUN)),
        });
        at = found.unwrap_or(at);
    }
    repeats.push(1);
    let loose_star = rows[rows.len() - 1].star;
    loose_star.map_or(Ok((start, repeats)), |star| Err(Error::at(star.number, LOOSE_STAR)))
}

fn out_of_step(row: &Row, expected: u128, base: u32) -> Error {
    let (found, width) = (row.offset.digits, row.offset.digits.len());
    let is_behind = row.offset.value(base).is_some_and(|found| found < expected);
    let fault = if is_behind { "repeated or out of order" } else { "missing before it" };
    let expected = match base {
        8 => format!("{expected:0width$o}"),
        10 => format!("{expected:0width$}"),
        _ => format!("{expected:0width$x}"),
    };
    Error::at(row.line, format!("expected offset {expected}, found {found}; data is {fault}"))
}

/// How many bytes would fill the space by which a row starts to the right of another.
fn blanks(row: &Row, other: &Row) -> usize {
    let spaces = indent(row.offset.rest).saturating_sub(indent(other.offset.rest));
    ((spaces + 1) * other.cells.group_len()).saturating_sub(1) / (2 * other.cells.group_len() + 1)
}
