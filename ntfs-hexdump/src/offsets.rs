//! Checks that offsets follow on from each other, works out their base and expands `*` lines.

use crate::MAX_BYTES;
use crate::cells::Offset;
use crate::error::{Cause, Error};
use crate::text_column::Columns;

pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) offset: Offset<'a>,
    pub(crate) columns: Columns,
    /// The number of the `*` line below it.
    pub(crate) star_line: Option<usize>,
}

impl Row<'_> {
    fn len(&self) -> usize {
        self.columns.bytes.len()
    }
}

/// How often each row occurs. Wide enough that no offset overflows it.
type Repeats = Vec<u128>;

pub(crate) fn join(rows: &[Row], named_base: Option<u32>) -> Result<Vec<u8>, Error> {
    let last = rows.last().ok_or(Cause::NoBytes)?;
    if let Some(line) = last.star_line {
        return Err(Cause::LooseStar.at(line));
    }
    let repeats = repeats(rows, named_base)?;
    if rows.len() > 2 && rows[..rows.len() - 1].iter().all(|row| row.len() < last.len()) {
        return Err(Cause::LongRow.at(last.line));
    }
    let mut total = 0;
    for (index, (row, count)) in rows.iter().zip(&repeats).enumerate() {
        total += row.len() as u128 * count;
        if total > MAX_BYTES as u128 {
            let culprit = if row.star_line.is_some() { &rows[index + 1] } else { row };
            return Err(Cause::TooLarge.at(culprit.line));
        }
    }
    let mut bytes = Vec::with_capacity(total as usize);
    for (row, count) in rows.iter().zip(repeats) {
        (0..count).for_each(|_| bytes.extend_from_slice(&row.columns.bytes));
    }
    Ok(bytes)
}

fn repeats(rows: &[Row], named_base: Option<u32>) -> Result<Repeats, Error> {
    let (usual, unusual) = match named_base {
        Some(base) => (vec![base], vec![]),
        None => likely_bases(rows),
    };
    let mut furthest_error: Option<Error> = None;
    for (bases, lead) in [(usual, 0), (unusual, 1)] {
        let mut readings = Vec::new();
        for base in bases {
            match repeats_in_base(rows, base) {
                Ok(reading) => readings.push(reading),
                Err(error) => {
                    // An unusual base can fit one more line by chance.
                    let beaten = |best: &Error| best.line().map(|line| line + lead) < error.line();
                    if furthest_error.as_ref().is_none_or(beaten) {
                        furthest_error = Some(error);
                    }
                }
            }
        }
        let Some(reading) = readings.pop() else { continue };
        let disputed = (0..rows.len()).find(|&i| readings.iter().any(|r| r[i] != reading[i]));
        return match disputed.and_then(|index| rows[index].star_line) {
            Some(line) if !is_too_large(&reading) => Err(Cause::AmbiguousBase.at(line)),
            _ => Ok(reading),
        };
    }
    Err(furthest_error.unwrap_or(Cause::NoBytes.into()))
}

/// The last base tried is the smallest, so its being too large makes the choice moot.
fn is_too_large(reading: &Repeats) -> bool {
    reading.iter().any(|&count| count > MAX_BYTES as u128)
}

/// The bases that the tool behind this layout prints, then those to try if none of them fits.
fn likely_bases(rows: &[Row]) -> (Vec<u32>, Vec<u32>) {
    let offset = rows[0].offset;
    let is_single_spaced = !offset.rest.starts_with("  ");
    // Octal 0, 20 is also hex with a line missing, so elsewhere octal has to show twice.
    let full_steps = rows.windows(2).filter(|pair| pair[0].star_line.is_none());
    let shows_octal = full_steps.filter(|pair| pair[0].len() >= rows[0].len()).count() >= 2;
    let octal = if shows_octal { vec![8] } else { vec![] };
    match (offset.is_marked, offset.digits.len()) {
        (true, _) => (vec![16, 10], octal),
        // GNU `od` pads decimal and octal to seven digits and hex to six. BSD pads all to seven.
        (false, 7) if is_single_spaced => (vec![10, 8], vec![16]),
        (false, 7) => (vec![16, 10, 8], vec![]),
        (false, 8..) if is_single_spaced && !offset.digits.starts_with('0') => {
            (vec![16, 10, 8], vec![])
        }
        (false, _) => (vec![16], [vec![10], octal].concat()),
    }
}

fn repeats_in_base(rows: &[Row], base: u32) -> Result<Repeats, Error> {
    let value = |row: &Row| u128::from_str_radix(row.offset.digits, base).ok();
    let mut repeats = Vec::with_capacity(rows.len());
    for (row, next) in rows.iter().zip(&rows[1..]) {
        let end = value(row).ok_or(Cause::NoOffset.at(row.line))? + row.len() as u128;
        let skipped = value(next).and_then(|start| start.checked_sub(end));
        let len = row.len() as u128;
        repeats.push(match (skipped, row.star_line) {
            (Some(0), None) => 1,
            (Some(skipped @ 1..), Some(_)) if skipped.is_multiple_of(len) => 1 + skipped / len,
            (_, Some(_)) => return Err(Cause::UnevenRun.at(next.line)),
            (_, None) => {
                let found = next.offset.digits.to_owned();
                let expected = format_offset(end, base, row.offset.digits.len());
                let cause = if value(next).is_some_and(|start| start < end) {
                    Cause::Overlap { expected, found }
                } else {
                    Cause::Gap { expected, found }
                };
                return Err(cause.at(next.line));
            }
        });
    }
    repeats.push(1);
    Ok(repeats)
}

fn format_offset(offset: u128, base: u32, width: usize) -> String {
    match base {
        8 => format!("{offset:0width$o}"),
        10 => format!("{offset:0width$}"),
        _ => format!("{offset:0width$x}"),
    }
}
