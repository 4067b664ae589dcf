//! Weighs the evidence that the first column holds offsets rather than data.

use crate::cells::Cells;
use crate::lines::Line;
use crate::offset::Offset;
use crate::text_column::{confirms, with_text};
use crate::token::is_hex;

/// Enough lines to see past a damaged one.
pub(crate) const SAMPLE_LINES: usize = 6;
/// Data can show one sign of offsets by chance, so it takes two.
pub(crate) const PROOF: usize = 2;

/// How many signs there are that the first column holds offsets.
pub(crate) fn signs(lines: &[Line], has_ruler: bool) -> usize {
    let sample = sample(lines.iter().map(|line| &*line.text));
    let rows: Vec<_> = sample.iter().filter(|row| !row.offset.rest.is_empty()).collect();
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return 0 };
    let steps = sample.windows(2).filter(|pair| pair[0].leads_to(&pair[1])).count();
    let is_apart = rows.iter().all(|row| row.is_apart());
    let is_spelled = rows.iter().all(|row| confirms(row.offset.rest));
    let is_full = matches!(first.cells.bytes.len(), 8 | 16 | 32) && first.cells.group_len() <= 2;
    // Line numbers, and offsets with a row missing, rise without counting bytes.
    let rises = rows.is_sorted_by_key(|row| row.offset.value(16))
        && first.offset.digits != last.offset.digits
        && (is_apart || is_full);
    let signs = [is_apart, is_spelled, first.is_typical(), has_ruler && (is_apart || steps > 0)];
    let count = steps.max(usize::from(rises)) + signs.iter().filter(|&&sign| sign).count();
    let is_punctuated = rows.iter().any(|row| row.offset.is_marked || !is_hex(row.offset.digits));
    if is_punctuated { PROOF } else { count }
}

/// Whether the first column stands apart and counts the bytes beside it.
pub(crate) fn counts_up<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let is_row = |row: &Candidate| row.cells.bytes.len() >= 4 && row.is_apart();
    sample(lines).windows(2).any(|pair| is_row(&pair[0]) && pair[0].leads_to(&pair[1]))
}

/// A line read as if its first word were an offset.
struct Candidate<'a> {
    offset: Offset<'a>,
    cells: Cells<'a>,
}

fn sample<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Candidate<'a>> {
    let cells = |rest| with_text(rest).map_or(Cells::new(rest), |(cells, _)| cells);
    let offsets = lines.take(SAMPLE_LINES).filter_map(Offset::new);
    offsets.map(|offset| Candidate { offset, cells: cells(offset.rest) }).collect()
}

impl Candidate<'_> {
    /// Whether the first word is marked, spaced or sized unlike the groups after it.
    fn is_apart(&self) -> bool {
        let Some((first, others)) = self.cells.groups.split_first() else { return false };
        let Offset { digits, is_marked, is_marked_hex, rest } = self.offset;
        let is_spaced = first.gap > others.first().map_or(1, |second| second.gap.max(1));
        // Plain hex may end with a short group, as in `00000000 00`.
        let is_cut_short = others.is_empty() && digits.len().is_power_of_two();
        let (width, group) = (digits.len(), 2 * first.len);
        let is_sized = (width < group || width > group && !is_cut_short)
            && others.iter().rev().skip(1).all(|other| other.len == first.len)
            && (digits.starts_with('0') || digits.ends_with('0') || self.cells.bytes.len() == 16);
        is_marked || is_spaced || is_sized || is_marked_hex && !rest.contains("0x")
    }

    /// Whether the first word is a long round number that is placed as only offsets are.
    fn is_typical(&self) -> bool {
        let Offset { digits, rest, .. } = self.offset;
        let is_long = digits.len() >= 4 && digits.starts_with("00")
            || digits.len() >= 6 && digits.ends_with('0');
        let is_placed = self.is_apart() && (rest.starts_with("  ") || self.cells.bytes.len() == 16);
        is_long && (is_placed || digits.len() % 2 == 1)
    }

    /// Whether the next line starts with the offset at which this one ends.
    fn leads_to(&self, next: &Self) -> bool {
        let (from, to, len) = (self.offset, next.offset, self.cells.bytes.len());
        let step = |base| to.value(base)?.checked_sub(from.value(base)?);
        let counts = len > 0 && [16, 10, 8].into_iter().any(|base| step(base) == Some(len as u128));
        // `od` pads its last word, so its closing offset may fall short of the groups.
        let closes = to.rest.is_empty() && to.digits.starts_with("000");
        closes && matches!(from.digits.len(), 6 | 7) || counts && (len % 4 == 0 || self.is_apart())
    }
}
