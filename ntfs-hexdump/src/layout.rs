//! Decides whether a dump is a list, plain hex, or lines that start with an offset.

use crate::cells::{self, Cells, Offset};
use crate::error::{Cause, Error};
use crate::frame::Body;
use crate::shape;
use crate::text_column::{self, Text};

/// Enough lines to see past a damaged one.
const SAMPLE_LINES: usize = 6;

pub(crate) enum Layout {
    List,
    Plain,
    WithOffsets,
}

pub(crate) fn detect(body: &Body) -> Result<Layout, Error> {
    let first = body.lines[0];
    let sample = &body.lines[..body.lines.len().min(SAMPLE_LINES)];
    let rows: Vec<_> = sample.iter().filter_map(|line| Candidate::new(line.text)).collect();
    // A variable may be named `a` or `face`.
    let offset = cells::offset(first.text).filter(|offset| !offset.rest.starts_with(" ="));
    let is_list = shape::is_list(first.text) && offset.is_none();
    if is_list && (rows.is_empty() || shape::strip_0x(first.text).is_none()) {
        return Ok(Layout::List);
    }
    let has_ruler = body.ruler.is_some() || shape::ruler(first.text).is_some();
    let has_star = sample.iter().any(|line| line.text == "*");
    let has_offsets = rows.iter().any(Candidate::proves_offset)
        || rows.windows(2).any(|pair| pair[0].leads_to(&pair[1]))
        || (has_ruler || has_star) && rows.iter().any(Candidate::stands_out);
    if has_offsets {
        return Ok(Layout::WithOffsets);
    }
    match rows.first().filter(|row| row.stands_out() && row.is_plausible()) {
        None => Ok(Layout::Plain),
        Some(row) if row.group_len > 1 => Err(Cause::Words.at(first.number)),
        Some(row) if row.gap >= 2 || row.len == 16 => Ok(Layout::WithOffsets),
        Some(row) => Err(Cause::AmbiguousOffset(row.offset.digits.into()).at(first.number)),
    }
}

/// A line read as if its first word were an offset.
struct Candidate<'a> {
    offset: Offset<'a>,
    /// The space after the offset.
    gap: usize,
    len: usize,
    group_len: usize,
    has_even_groups: bool,
    has_text: bool,
}

impl<'a> Candidate<'a> {
    fn new(line: &'a str) -> Option<Self> {
        let offset = cells::offset(line)?;
        let cells = Cells::new(offset.rest);
        let (len, has_text) = match text_column::split(offset.rest) {
            Ok(columns) => match columns.text {
                Text::Matching | Text::Stale => (columns.bytes.len(), true),
                Text::HexLike(text) if text.is_likely => (columns.bytes.len(), true),
                _ => (cells.bytes.len(), false),
            },
            Err(_) => (cells.bytes.len(), false),
        };
        let first = cells.groups.first().unwrap_or(&cells.end);
        let has_even_groups = has_text || cells.groups.iter().all(|group| group.len == first.len);
        Some(Self { offset, gap: first.gap, len, group_len: first.len, has_even_groups, has_text })
    }

    fn width(&self) -> usize {
        self.offset.digits.len()
    }

    /// Whether the first word differs from the groups after it in width or spacing.
    fn stands_out(&self) -> bool {
        let differs = self.width() != self.group_len * 2 || self.gap >= 2 && self.len == 16;
        self.width() >= 3 && self.has_even_groups && self.len > self.group_len && differs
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
            || self.has_text && (is_wider && self.group_len == 1 || is_set_apart || self.len == 16)
    }

    /// Whether the next line starts with the offset at which this one ends.
    fn leads_to(&self, next: &Self) -> bool {
        let steps_by_len = |base| {
            let value = |row: &Self| u64::from_str_radix(row.offset.digits, base).ok();
            value(next)?.checked_sub(value(self)?).filter(|&step| step == self.len as u64)
        };
        // `od` pads its last word, so its closing offset may fall short of the groups.
        let closes_od = matches!(self.width(), 6 | 7)
            && self.width() != self.group_len * 2
            && next.offset.rest.is_empty()
            && [self, next].iter().all(|row| row.offset.digits.starts_with("000"));
        let is_even = self.width() == self.group_len * 2;
        let is_credible = self.width() >= 3 && (!is_even || self.len.is_multiple_of(8));
        let are_alike = self.stands_out() && next.stands_out() && self.len >= 4;
        let advances = [16, 10, 8].into_iter().any(|base| steps_by_len(base).is_some());
        self.width() == next.width()
            && (closes_od
                || is_credible && self.len > 0 && advances
                || are_alike && self.is_plausible())
    }
}
