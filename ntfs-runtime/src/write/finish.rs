//! Ends a struct that is being written: its gaps, its length, its checksums and its fixups.

use super::error::{EncodeError, Result, too_long};
use super::writer::Writer;
use crate::checksum::Checksum;
use crate::kept::{Kept, KeptPart};
use crate::read::arithmetic::size;
use crate::spans::Spans;
use crate::update_sequence::FixupHeader;
use std::ops::Range;

impl Writer<'_> {
    /// Puts the fields in their places, with the gaps between and behind them.
    #[inline(always)]
    pub fn end(&mut self) -> Result<()> {
        let furthest = self.spans.furthest();
        let gap = gap_at(self.kept, &self.spans, furthest.end);
        let mut end = furthest.end.saturating_add(gap.len());
        if let Some((length, source)) = self.length {
            let Some(length) = length.and_then(size).filter(|length| *length >= furthest.end)
            else {
                return Err(too_long(furthest.end, source, length));
            };
            end = if self.target.mounting.is_window { end.max(length) } else { length };
        }
        if !self.spans.is_contiguous() {
            self.rearrange()?;
        }
        if end == furthest.end && gap.is_empty() {
            return Ok(());
        }
        self.target.out.fill(gap, end - furthest.end)
    }

    #[inline(never)]
    fn rearrange(&mut self) -> Result<()> {
        let out = &mut *self.target.out;
        let appended = out.bytes.split_off(self.base);
        let mut rest = &appended[..];
        let mut pieces = Vec::new();
        for span in self.spans.iter() {
            let (bytes, later) = rest.split_at(span.end - span.start);
            pieces.push((span, bytes));
            rest = later;
        }
        pieces.sort_by_key(|(span, _)| span.start);
        let mut reach = 0;
        for (span, bytes) in pieces {
            if span.start >= reach && span.end > 0 {
                out.fill(gap_at(self.kept, &self.spans, reach), span.start - reach)?;
            }
            // Fields may share bytes, if they agree on them.
            let written = &out.bytes[self.base + span.start..];
            let shared = written.len().min(bytes.len());
            if written[..shared] != bytes[..shared] {
                let reason = format!("at offset {} it would lie over another field", span.start);
                return Err(EncodeError::new(reason).below(span.field));
            }
            // A value that has just been updated may have grown into its neighbour.
            if shared > 0 && out.has_updated_nested {
                out.refuse_if_exact()?;
            }
            out.bytes.extend_from_slice(&bytes[shared..]);
            reach = reach.max(span.end);
        }
        Ok(())
    }

    /// The sum of the finished struct's bytes `from..to`, in which those at `own` count as zeros.
    pub fn sum(&self, kind: Checksum, from: i128, to: i128, own: Range<i128>) -> Option<i128> {
        let mut bytes = self.target.out.bytes[self.base..].to_vec();
        bytes.get_mut(size(own.start)?..size(own.end)?)?.fill(0);
        Some(kind.of(bytes.get(size(from)?..size(to)?)?).into())
    }

    /// Checks a field's `checksum`. One that was wrong when it was read stays so while the bytes do.
    pub fn checksum(&mut self, field: &'static str, stored: i128, sum: Option<i128>) -> Result<()> {
        let sum_when_read = self.kept.get(field, KeptPart::Spelling);
        let is_excused = sum_when_read
            .is_some_and(|kept| sum.is_none_or(|sum| *kept == (sum as u64).to_le_bytes()));
        if sum == Some(stored) || is_excused {
            return Ok(());
        }
        let reason = match (self.target.wanted_sum, sum) {
            (Some(wanted), _) => {
                self.target.out.sum = if wanted == field { sum } else { self.target.out.sum };
                return Ok(());
            }
            (None, Some(sum)) => format!("the checksum of its bytes is {sum:#x}"),
            (None, None) => "the bytes of this checksum are not all there".to_owned(),
        };
        Err(EncodeError::new(reason).below(field))
    }

    /// Puts the update sequence number at the end of each block of the finished record.
    #[inline]
    pub fn protect(
        &mut self,
        array: &'static str,
        offset_at: usize,
        count_at: usize,
    ) -> Result<()> {
        if self.target.mounting.is_logged {
            return Ok(());
        }
        let record = &mut self.target.out.bytes[self.base..];
        let header = FixupHeader { offset_at, count_at };
        if !header.can_locate(record) {
            let reason = "the array must lie in the first block, behind the fields that locate it";
            return Err(EncodeError::new(reason).below(array));
        }
        header.protect(record, self.kept.get(array, KeptPart::Spelling));
        Ok(())
    }
}

/// The bytes that were read behind the field which ends at `end`. Where fields overlap, several do.
#[inline(always)]
fn gap_at<'k>(kept: &'k Kept, spans: &Spans, end: usize) -> &'k [u8] {
    if kept.is_empty() {
        return &[];
    }
    let mut before = spans.iter().filter(|span| span.end == end);
    before.find_map(|span| kept.get(span.field, KeptPart::Gap)).unwrap_or_default()
}
