//! Weighs the evidence that the first column holds offsets rather than data.

use crate::cells::Cells;
use crate::lines::Line;
use crate::offset::Offset;
use crate::text_column::{confirms, with_text};
use crate::token::{indent, is_hex};

/// Enough lines to see past a damaged one.
const SAMPLE_LINES: usize = 6;
/// Data can show one sign of offsets by chance, so it takes two.
pub(crate) const PROOF: usize = 2;

/// How many signs there are that the first column holds offsets.
pub(crate) fn signs(lines: &[Line], has_ruler: bool) -> usize {
    let sample = sample(lines.iter().map(|line| &*line.text));
    let rows: Vec<_> = sample.iter().filter(|row| !row.offset.rest.is_empty()).collect();
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return 0 };
    if rows.iter().any(|row| row.offset.is_marked || !is_hex(row.offset.digits)) {
        return PROOF;
    }
    let steps = sample.windows(2).filter(|pair| pair[0].leads_to(&pair[1])).count();
    // A selection may have cut the offset off the first row.
    let whole = if rows.get(1).is_some_and(|row| row.len >= 8) { &rows[1..] } else { &rows[..] };
    let is_apart = whole.iter().all(|row| row.is_apart);
    let is_spelled = whole.iter().all(|row| confirms(row.offset.rest));
    // Line numbers, and offsets with a row missing, rise without counting bytes.
    let rises = rows.is_sorted_by_key(|row| row.offset.value(16))
        && first.offset.digits != last.offset.digits
        && (is_apart || matches!(first.len, 8 | 16 | 32) && first.group_len <= 2);
    let is_typical = rows.iter().any(|row| row.is_typical());
    let signs = [is_apart, is_spelled, is_typical, has_ruler && (is_apart || steps > 0)];
    let count = steps.max(usize::from(rises)) + signs.iter().filter(|&&sign| sign).count();
    // In `4265   Be` the text spells the first word, which speaks against the signs.
    if lines.len() == 1 && !is_spelled && confirms(&lines[0].text) { count.min(1) } else { count }
}

/// Whether the first column stands apart and counts the bytes beside it.
pub(crate) fn counts_up<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    sample(lines).windows(2).any(|w| w[0].is_apart && w[0].len >= 4 && w[0].leads_to(&w[1]))
}

fn sample<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Candidate<'a>> {
    lines.take(SAMPLE_LINES).filter_map(Offset::new).map(Candidate::new).collect()
}

/// A line read as if its first word were an offset.
struct Candidate<'a> {
    offset: Offset<'a>,
    len: usize,
    group_len: usize,
    /// The first word is marked, spaced or sized unlike the groups after it.
    is_apart: bool,
}

impl<'a> Candidate<'a> {
    fn new(offset @ Offset { digits, is_marked, is_marked_hex, rest }: Offset<'a>) -> Self {
        let cells = with_text(rest).map_or(Cells::new(rest), |(cells, _)| cells);
        let (groups, len, group_len) = (&cells.groups, cells.bytes.len(), cells.group_len());
        let gap = |at: usize| groups.get(at).map_or(1, |group| group.gap.max(1));
        // Plain hex may end with a short group, as in `00000000 00`.
        let is_cut_short = len == group_len && 2 * len < digits.len() && digits.len() % 4 == 0;
        let is_sized = digits.len() != 2 * group_len
            && !is_cut_short
            && groups.iter().rev().skip(1).all(|group| group.len == group_len)
            && (digits.starts_with('0') || digits.ends_with('0') || len == 16 || confirms(rest));
        let is_signed = is_marked || is_marked_hex && !rest.contains("0x");
        let is_apart = len > 0 && (is_signed || gap(0) > gap(1) || is_sized);
        Self { offset, len, group_len, is_apart }
    }

    /// Whether the first word is wide and placed as only offsets are.
    fn is_typical(&self) -> bool {
        let Offset { digits, rest, .. } = self.offset;
        let is_wide = digits.len() >= if self.group_len > 1 { 6 } else { 3 };
        let is_round = digits.starts_with("00") || digits.len() >= 6 && digits.ends_with('0');
        let is_placed = self.is_apart && (self.len == 16 || is_round && indent(rest) >= 2);
        is_wide && (is_placed || is_round && digits.len() % 2 == 1)
    }

    /// Whether the next line starts with the offset at which this one ends.
    fn leads_to(&self, next: &Self) -> bool {
        let (from, to) = (self.offset, next.offset);
        let step = |base| to.value(base)?.checked_sub(from.value(base)?).filter(|&step| step > 0);
        let counts = [16, 10, 8].into_iter().any(|base| step(base) == Some(self.len as u128));
        // `od` pads its last word, so its closing offset may fall short of the groups.
        let closes = to.rest.is_empty() && to.digits.starts_with("000") && from.digits.len() < 8;
        closes && from.digits.len() >= 6 || counts && (self.len.is_multiple_of(4) || self.is_apart)
    }
}
