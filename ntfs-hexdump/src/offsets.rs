//! Checks that offsets follow on from each other, works out their base and expands `*` lines.

use crate::address::Offset;
use crate::error::{Cause, Error};
use crate::lines::Line;
use crate::text_column::{Columns, Text};
use crate::{Dump, MAX_BYTES};

pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) offset: Offset<'a>,
    pub(crate) columns: Columns,
    /// The `*` or `...` line below it.
    pub(crate) star: Option<&'a Line>,
}

impl Row<'_> {
    fn len(&self) -> usize {
        self.columns.bytes.len()
    }

    /// How many bytes would fill the space by which the row starts to the right of another.
    fn indent(&self, other: &Self) -> usize {
        let (spaces, group) =
            (self.offset.gap().saturating_sub(other.offset.gap()), other.columns.group_len);
        ((spaces + 1) * group).saturating_sub(1) / (2 * group + 1)
    }
}

/// The rows in one base. The numbers are wide enough that no offset overflows them.
struct Reading {
    start: u128,
    /// How often each row occurs.
    repeats: Vec<u128>,
}

/// Appends the rows to the bytes that stand before the first offset.
pub(crate) fn join(
    mut bytes: Vec<u8>,
    rows: &[Row],
    named_base: Option<u32>,
) -> Result<Dump, Error> {
    let (last, above) = rows.split_last().ok_or(Cause::NoBytes)?;
    if let Some(star) = last.star {
        return Err(Cause::LooseStar.at(star.number));
    }
    let named_base = named_base.or(last.offset.is_marked_hex.then_some(16));
    let reading = choose(rows, named_base)?;
    if above.len() > 1 && above.iter().all(|row| row.len() < last.len()) {
        return Err(Cause::LongRow.at(last.line));
    }
    // A segment, or the place of a lone row that starts in mid-line, leaves the address open.
    let is_open = last.offset.digits.contains('_') || above.is_empty() && last.offset.gap() > 3;
    let agrees = |base| read_in(rows, base).ok().is_none_or(|other| other.start == reading.start);
    let is_certain = !is_open && (named_base.is_some() || agrees(16) && agrees(10));
    let start = reading.start.checked_sub(bytes.len() as u128).filter(|_| is_certain);
    for (index, (row, count)) in rows.iter().zip(reading.repeats).enumerate() {
        if bytes.len() as u128 + row.len() as u128 * count > MAX_BYTES as u128 {
            return Err(Cause::TooLarge.at(rows[index + usize::from(row.star.is_some())].line));
        }
        (0..count).for_each(|_| bytes.extend_from_slice(&row.columns.bytes));
    }
    Ok(Dump { bytes, start: start.and_then(|start| start.try_into().ok()), ..Dump::default() })
}

fn choose(rows: &[Row], named_base: Option<u32>) -> Result<Reading, Error> {
    let (usual, unusual) =
        named_base.map_or_else(|| likely_bases(rows), |base| (vec![base], vec![]));
    let mut furthest_error: Option<Error> = None;
    for (bases, lead) in [(usual, 0), (unusual, 1)] {
        let mut readings = Vec::new();
        for base in bases {
            // An unusual base can fit one more line by chance.
            let beats =
                |error: &Error, best: &Error| best.line().map(|line| line + lead) < error.line();
            match read_in(rows, base) {
                Ok(reading) => readings.push(reading),
                Err(error) if furthest_error.as_ref().is_some_and(|best| !beats(&error, best)) => {}
                Err(error) => furthest_error = Some(error),
            }
        }
        let Some(reading) = readings.pop() else { continue };
        let is_disputed = |&i: &usize| readings.iter().any(|r| r.repeats[i] != reading.repeats[i]);
        // The last base tried is the smallest, so its being too large makes the choice moot.
        let is_too_large = reading.repeats.iter().any(|&count| count > MAX_BYTES as u128);
        return match (0..rows.len()).find(is_disputed).and_then(|index| rows[index].star) {
            Some(star) if !is_too_large => Err(Cause::AmbiguousBase.at(star.number)),
            _ => Ok(reading),
        };
    }
    Err(furthest_error.unwrap_or(Cause::NoBytes.into()))
}

/// The bases that the tool behind this layout prints, then those to try if none of them fits.
fn likely_bases(rows: &[Row]) -> (Vec<u32>, Vec<u32>) {
    let offset = rows[0].offset;
    let is_single_spaced = !offset.rest.starts_with("  ");
    // Octal 0, 20 is also hex with a line missing, so elsewhere octal has to show twice.
    let full_steps = rows.windows(2).filter(|pair| pair[0].star.is_none());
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

fn read_in(rows: &[Row], base: u32) -> Result<Reading, Error> {
    let mut start = rows[0].offset.value(base).ok_or(Cause::NoOffset.at(rows[0].line))?;
    let (mut repeats, mut at) = (Vec::with_capacity(rows.len()), start);
    for (row, next) in rows.iter().zip(&rows[1..]) {
        let (len, found) = (row.len() as u128, next.offset.value(base));
        let end = at + len;
        // Blanks where a later row starts are bytes that are missing.
        let is_indented = next.indent(row) > 0 && next.indent(row) + next.len() == row.len();
        let count = match (found.and_then(|found| found.checked_sub(end)), row.star) {
            (Some(0), None) if is_indented => return Err(Cause::Blanks.at(next.line)),
            (Some(0), None) => 1,
            (Some(gap), None) if repeats.is_empty() && starts_in_mid_line(row, next, gap) => {
                start += gap;
                1
            }
            // People write `...` for any lines, and tools only between equal ones.
            (_, Some(star)) if star.text == "..." && row.columns.bytes != next.columns.bytes => {
                return Err(Cause::AmbiguousDots.at(star.number));
            }
            (Some(gap @ 1..), Some(_)) if gap.is_multiple_of(len) => 1 + gap / len,
            (_, Some(_)) => return Err(Cause::UnevenRun.at(next.line)),
            (gap, None) => {
                let is_overlap = gap.is_none() && found.is_some();
                let found = next.offset.digits.to_owned();
                let expected = format_offset(end, base, row.offset.digits.len());
                let cause = if is_overlap {
                    Cause::Overlap { expected, found }
                } else {
                    Cause::Gap { expected, found }
                };
                return Err(cause.at(next.line));
            }
        };
        repeats.push(count);
        at = found.unwrap_or(end);
    }
    repeats.push(1);
    Ok(Reading { start, repeats })
}

/// Whether the first row leaves blanks for the bytes it lacks, or did until spaces were squeezed.
fn starts_in_mid_line(row: &Row, next: &Row, lacking: u128) -> bool {
    let is_squeezed = row.columns.text == Text::Matching && !row.offset.rest.contains("  ");
    let is_full = |lacking| row.len() + lacking == next.len();
    row.len() > 0
        && usize::try_from(lacking).is_ok_and(|lacking| {
            lacking == row.indent(next) || is_squeezed && lacking < next.len() && is_full(lacking)
        })
}

fn format_offset(offset: u128, base: u32, width: usize) -> String {
    match base {
        8 => format!("{offset:0width$o}"),
        10 => format!("{offset:0width$}"),
        _ => format!("{offset:0width$x}"),
    }
}
