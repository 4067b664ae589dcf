//! Weighs the evidence that the first column holds offsets rather than data.

use crate::cells::Cells;
use crate::offset::Offset;
use crate::shape::is_hex;
use crate::text_column::{confirms, with_text};

/// Enough lines to see past a damaged one.
pub(crate) const SAMPLE_LINES: usize = 6;
/// Data can show one sign of offsets by chance, so it takes two.
pub(crate) const PROOF: usize = 2;

/// The first lines, each read as if its first word were an offset.
pub(crate) fn sample<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Candidate<'a>> {
    let candidate = |line| {
        let offset = Offset::new(line)?;
        let cells = with_text(offset.rest).map_or(Cells::new(offset.rest), |(cells, _)| cells);
        Some(Candidate { line, offset, cells })
    };
    lines.take(SAMPLE_LINES).filter_map(candidate).collect()
}

/// How many signs there are that the first column holds offsets.
pub(crate) fn signs(sample: &[Candidate], has_ruler: bool) -> usize {
    let rows: Vec<_> = sample.iter().filter(|row| !row.offset.rest.is_empty()).collect();
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return 0 };
    let steps = sample.windows(2).filter(|pair| pair[0].leads_to(&pair[1])).count();
    let is_apart = rows.iter().all(|row| row.is_apart());
    let is_spelled = rows.iter().all(|row| confirms(row.offset.rest));
    // Line numbers, and offsets with a row missing, rise without counting bytes.
    let rises = rows.is_sorted_by_key(|row| row.offset.value(16))
        && first.offset.digits != last.offset.digits
        && (is_apart || first.is_full() && first.offset.digits.len() <= 4);
    let signs = [is_apart, is_spelled, first.is_typical(), has_ruler && (is_apart || steps > 0)];
    let punctuation = if rows.iter().any(|row| row.is_punctuated()) { PROOF } else { 0 };
    punctuation + steps.max(usize::from(rises)) + signs.iter().filter(|&&sign| sign).count()
}

/// Whether the first column stands apart and counts the bytes beside it.
pub(crate) fn counts_up(sample: &[Candidate]) -> bool {
    let is_row = |row: &Candidate| row.cells.bytes.len() >= 4 && row.is_apart();
    sample.windows(2).any(|pair| is_row(&pair[0]) && pair[0].leads_to(&pair[1]))
}

pub(crate) struct Candidate<'a> {
    line: &'a str,
    offset: Offset<'a>,
    cells: Cells<'a>,
}

impl Candidate<'_> {
    fn is_full(&self) -> bool {
        matches!(self.cells.bytes.len(), 8 | 16 | 32)
    }

    fn is_punctuated(&self) -> bool {
        // The bar of `4130 | A0` opens a text column.
        let is_data = confirms(self.line) && !confirms(self.offset.rest);
        (self.offset.is_marked || !is_hex(self.offset.digits)) && !is_data
    }

    /// Whether the first word is marked, spaced or sized unlike the groups after it.
    fn is_apart(&self) -> bool {
        let Some((first, others)) = self.cells.groups.split_first() else { return false };
        let Offset { digits, is_marked, is_marked_hex, rest } = self.offset;
        let is_spaced = first.gap > others.first().map_or(1, |second| second.gap.max(1));
        // Plain hex may end with a short group, as in `00000000 00`.
        let is_wider =
            digits.len() > 2 * first.len && (!others.is_empty() || !digits.len().is_power_of_two());
        let is_sized = (is_wider || digits.len() < 2 * first.len)
            && others.iter().rev().skip(1).all(|group| group.len == first.len)
            && (digits.starts_with('0') || digits.ends_with('0') || self.is_full());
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
        let closes = to.rest.is_empty()
            && to.digits.starts_with("000")
            && to.digits.len() == from.digits.len();
        counts && len.is_multiple_of(4)
            || (counts || closes) && (self.is_apart() || to.digits.len() == 7)
    }
}
