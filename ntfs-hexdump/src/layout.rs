//! Decides whether a dump is a list, plain hex, or lines that start with an offset.

use crate::address::{self, Offset};
use crate::cells::Cells;
use crate::error::{Cause, Error};
use crate::lines::Line;
use crate::shape;
use crate::text_column::{self, Text};

/// Enough lines to see past a damaged one.
pub(crate) const SAMPLE_LINES: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    List,
    Plain,
    WithOffsets,
}

pub(crate) fn detect(lines: &[Line], has_ruler: bool) -> Result<Layout, Error> {
    let (first, sample) = (&lines[0], &lines[..lines.len().min(SAMPLE_LINES)]);
    let rows: Vec<_> = sample.iter().filter_map(|line| Candidate::new(&line.text)).collect();
    // A variable may be named `a` or `face`.
    let offset = address::offset(&first.text).filter(|offset| !offset.rest.starts_with(" ="));
    let is_list = shape::is_list(&first.text) && offset.is_none();
    if is_list && (rows.is_empty() || shape::strip_0x(&first.text).is_none()) {
        return Ok(Layout::List);
    }
    let Some(row) = rows.first() else { return Ok(Layout::Plain) };
    let has_star = sample.iter().any(|line| line.text == "*");
    // A first column that is as narrow as a byte has to count up all the way.
    let len = rows.iter().map(|row| row.len).max().unwrap_or(0);
    // The last row may be short, and so may an indented first one.
    let inner_rows = rows.iter().filter(|row| row.len > 0).skip(usize::from(row.gap > 3));
    let short_rows = inner_rows.skip_while(|row| row.len == len).count();
    let is_regular = short_rows <= 1
        && len >= 4 * row.group_len
        && row.len > 0
        && rows.iter().all(|row| row.has_even_groups || row.len < len);
    let is_spaced = rows.iter().all(|row| row.gap > row.inner_gap.max(1) || row.len == 0);
    let is_apart = is_spaced || row.width() == 1 || row.offset.is_marked_hex || has_ruler;
    let steps = rows.windows(2).filter(|pair| pair[0].steps_to(&pair[1], len)).count();
    let counts =
        is_regular && row.width() <= 2 && len >= 4 && len % 2 == 0 && steps + 1 == rows.len();
    if counts && steps >= if is_apart { 1 } else { 2 }
        || rows.iter().any(Candidate::proves_offset)
        || rows.windows(2).any(|pair| pair[0].leads_to(&pair[1]))
        || (has_ruler || has_star) && rows.iter().any(Candidate::stands_out)
    {
        return Ok(Layout::WithOffsets);
    }
    let values: Vec<_> = rows.iter().filter_map(|row| row.offset.value(16)).collect();
    let are_round = values.iter().all(|value| value % 8 == 0);
    let rises = values.len() > 1 && values.is_sorted() && values.first() < values.last();
    let are_line_numbers = rows.windows(2).any(|pair| pair[0].steps_to(&pair[1], 1));
    let may_count = is_apart && are_round || rises && (are_round || is_apart || are_line_numbers);
    let ambiguous = Err(Cause::AmbiguousOffset(row.offset.digits.into()).at(first.number));
    match row.stands_out() && row.is_plausible() {
        true if row.group_len > 1 => Err(Cause::Words.at(first.number)),
        true if row.gap >= 2 || row.len == 16 => Ok(Layout::WithOffsets),
        true => ambiguous,
        false if row.offset.is_marked_hex => ambiguous,
        false if lines.len() == 1 && row.is_set_apart() => ambiguous,
        false
            if matches!(len, 8 | 16 | 32)
                && row.width() <= 4
                && is_regular
                && (may_count || steps > 0) =>
        {
            ambiguous
        }
        false => Ok(Layout::Plain),
    }
}

/// Whether some of these lines start with offsets beyond doubt.
pub(crate) fn counts_up(lines: &[&str]) -> bool {
    let rows: Vec<_> = lines.iter().filter_map(|line| Candidate::new(line)).collect();
    let is_row = |row: &Candidate| row.len >= 4 && (row.stands_out() || row.proves_offset());
    rows.windows(2).any(|pair| is_row(&pair[0]) && pair[0].steps_to(&pair[1], pair[0].len))
        || rows.windows(2).any(|pair| is_row(&pair[1]) && pair[0].steps_to(&pair[1], pair[1].len))
}

/// A line read as if its first word were an offset.
struct Candidate<'a> {
    offset: Offset<'a>,
    /// The space after the offset.
    gap: usize,
    /// The widest space among the first few groups.
    inner_gap: usize,
    len: usize,
    group_len: usize,
    has_even_groups: bool,
    has_text: bool,
    /// The text column has a character for each byte, and none for the first word.
    has_exact_text: bool,
}

impl<'a> Candidate<'a> {
    fn new(line: &'a str) -> Option<Self> {
        let offset = address::offset(line)?;
        let cells = Cells::new(offset.rest);
        let columns = text_column::split(offset.rest).ok();
        let columns =
            columns.filter(|c| matches!(c.text, Text::Matching | Text::Stale | Text::LikelyHex));
        let (has_text, len) =
            (columns.is_some(), columns.map_or(cells.bytes.len(), |c| c.bytes.len()));
        let first = cells.groups.first().unwrap_or(&cells.end);
        let has_even_groups = has_text || cells.groups.iter().all(|group| group.len == first.len);
        // Without a frame, the blank of a leading space or unprintable byte would not show.
        let bare = Some(cells.rest()).filter(|text| text.contains('.') && !line.starts_with("20"));
        let text = text_column::unframed(cells.rest()).next().or(bare);
        let text = text.filter(|_| cells.end.gap >= 2 && !cells.rest().starts_with("; "));
        let has_exact_text =
            len >= 4 && text.is_some_and(|text| text == text_column::shown(&cells.bytes));
        let (gap, group_len) = (first.gap, first.len);
        let inner_gap = cells
            .groups
            .iter()
            .take((len / group_len.max(1)).min(4))
            .skip(1)
            .map(|group| group.gap)
            .max();
        Some(Self {
            offset,
            gap,
            inner_gap: inner_gap.unwrap_or(0),
            len,
            group_len,
            has_even_groups,
            has_text,
            has_exact_text,
        })
    }

    fn width(&self) -> usize {
        self.offset.digits.len()
    }

    /// Whether the first word differs from the groups after it in width or spacing.
    fn stands_out(&self) -> bool {
        let differs = self.width() != self.group_len * 2 || self.gap >= 2 && self.len == 16;
        self.width() >= 3 && self.has_even_groups && self.len > self.group_len && differs
    }

    /// Whether the first word is spaced or sized as the first group of plain hex is not.
    fn is_set_apart(&self) -> bool {
        let (width, group) = (self.width(), self.group_len * 2);
        let is_sized = width < group || width > group && !width.is_power_of_two();
        self.len > 0 && (self.gap > self.inner_gap.max(1) || is_sized)
    }

    fn is_plausible(&self) -> bool {
        let digits = self.offset.digits;
        let is_round = digits.starts_with('0') || digits.ends_with('0');
        digits.starts_with("00") && (self.width() >= 6 || self.group_len == 1)
            || self.width() >= 6 && is_round && (self.group_len == 1 || self.len == 16)
            || self.group_len == 1 && matches!(self.len, 8 | 16 | 32)
    }

    fn proves_offset(&self) -> bool {
        let is_wider = self.width() >= 3 && self.width() != self.group_len * 2;
        let is_set_apart = self.width() >= 4 && self.gap >= 2;
        self.offset.is_marked
            || !shape::is_hex(self.offset.digits)
            || self.has_exact_text && self.offset.digits.ends_with('0')
            || self.has_text && (is_wider && self.group_len == 1 || is_set_apart || self.len == 16)
    }

    fn steps_to(&self, next: &Self, len: usize) -> bool {
        let step = |base| next.offset.value(base)?.checked_sub(self.offset.value(base)?);
        [16, 10, 8].into_iter().any(|base| step(base) == Some(len as u128))
    }

    /// Whether the next line starts with the offset at which this one ends.
    fn leads_to(&self, next: &Self) -> bool {
        let is_even = self.width() == self.group_len * 2;
        // `od` pads its last word, so its closing offset may fall short of the groups.
        let closes_od = matches!(self.width(), 6 | 7)
            && !is_even
            && next.offset.rest.is_empty()
            && [self, next].iter().all(|row| row.offset.digits.starts_with("000"));
        let is_credible = self.width() >= 3 && (!is_even || self.len.is_multiple_of(8));
        let are_alike = self.stands_out() && next.stands_out() && self.len >= 4;
        self.width() == next.width()
            && (closes_od
                || is_credible && self.len > 0 && self.steps_to(next, self.len)
                || are_alike && self.is_plausible())
    }
}
