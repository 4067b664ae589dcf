//! Writes the fields of one struct, and checks that a reader would find each of them again.
//!
//! Fields are appended in the order of the schema. Only if that is not how they lie, or if there
//! are gaps between them, are they moved to their places at the end.

use super::constraints::{Shown, broken, is_excused};
use super::error::{EncodeError, Result, too_long, wrong_size};
use super::form::{Fit, Form, Slot};
use super::leaves::little;
use super::output::Target;
use super::place::{Place, Size, place};
use crate::checksum::Checksum;
use crate::kept::{Kept, KeptPart};
use crate::read::arithmetic::size;
use crate::spans::{Span, Spans};
use crate::update_sequence::FixupHeader;
use crate::values::scalar::Scalar;
use std::ops::Range;

/// One struct, while it is being written.
pub struct Writer<'o> {
    target: Target<'o>,
    kept: &'o Kept,
    /// Where the struct begins in the output.
    base: usize,
    spans: Spans,
    /// Where the field that was written last lies.
    last: Range<usize>,
    /// The struct's own length and its expression, once they are known.
    length: Option<(Option<i128>, &'static str)>,
}

impl<'o> Target<'o> {
    /// Starts on a struct that was read with these bytes besides its fields.
    #[inline(always)]
    pub fn begin(self, kept: &'o Kept) -> Writer<'o> {
        let base = self.out.bytes.len();
        Writer { target: self, kept, base, spans: Spans::default(), last: 0..0, length: None }
    }
}

impl Writer<'_> {
    /// Writes a little-endian number that fills its Rust type.
    #[inline(always)]
    pub fn number<T: Scalar>(
        &mut self,
        field: &'static str,
        offset: i128,
        value: &T,
    ) -> Result<()> {
        self.field(place(field, offset), value, little(size_of::<T::Raw>()))
    }

    /// Writes any field.
    #[inline(always)]
    pub fn field<F: Form>(&mut self, place: Place, value: &F::Value, form: F) -> Result<()> {
        self.append(place, value, form).map_err(|error| error.below(place.field))
    }

    #[inline(always)]
    fn append<F: Form>(&mut self, place: Place, value: &F::Value, form: F) -> Result<()> {
        let Some(start) = place.offset.and_then(size) else {
            return Err(EncodeError::new("its offset cannot be computed"));
        };
        let wanted = place.size.and_then(|wanted| wanted.value).and_then(size);
        let room = wanted.or(self.target.room.map(|room| room.saturating_sub(start)));
        let is_window = place.size.is_some();
        let slot = Slot {
            field: place.field,
            element: None,
            size: wanted,
            room,
            is_window,
            kept: self.kept,
        };
        let before = self.target.out.bytes.len();
        let fit = form.write(value, self.target.out, slot)?;
        let mut length = self.target.out.bytes.len() - before;
        if let Some(size) = place.size
            && wanted != Some(length)
        {
            length = self.pad(length, size, fit)?;
        }
        // The offset of nothing is often left over from elsewhere, and means nothing.
        let start =
            if wanted == Some(0) { start.min(self.target.room.unwrap_or(start)) } else { start };
        let end = start.checked_add(length).ok_or_else(EncodeError::too_much_work)?;
        self.spans.claim(place.field, start, end);
        self.last = start..end;
        Ok(())
    }

    /// Fills a field of `length` bytes up to its size, and gives that.
    #[inline(never)]
    fn pad(&mut self, length: usize, wanted: Size, fit: Fit) -> Result<usize> {
        let may_grow = fit == Fit::Padded || fit == Fit::Rest && wanted.takes_rest;
        match wanted.value.and_then(size) {
            Some(size) if size > length && may_grow => {
                self.target.out.fill(&[], size - length)?;
                Ok(size)
            }
            None if wanted.takes_rest && self.target.room.is_none() => Ok(length),
            _ => Err(wrong_size(length, wanted.source, wanted.value)),
        }
    }

    /// What a form needs besides the value, or an error if that cannot be computed.
    #[inline(always)]
    pub fn computed<T>(&self, field: &'static str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            EncodeError::new("its count or one of its arguments cannot be computed").below(field)
        })
    }

    /// Checks that a field is given if and only if the condition `source` holds.
    #[inline(always)]
    pub fn condition(
        &self,
        field: &'static str,
        is_given: bool,
        holds: impl Into<Option<bool>>,
        source: &'static str,
    ) -> Result<()> {
        let holds = holds.into();
        if holds == Some(is_given) {
            Ok(())
        } else {
            self.wrong_condition(field, is_given, holds, source)
        }
    }

    #[cold]
    fn wrong_condition(
        &self,
        field: &str,
        is_given: bool,
        holds: Option<bool>,
        source: &str,
    ) -> Result<()> {
        let reason = match holds {
            None if self.target.room.is_none() && self.target.out.needs_end.get() => return Ok(()),
            _ if is_given => format!("it is given, but is there only if `{source}`"),
            Some(_) => format!("it is left out, but must be there if `{source}`"),
            None => format!("its condition, `{source}`, cannot be computed"),
        };
        Err(EncodeError::new(reason).below(field))
    }

    /// The same for an optional field at `offset`, which is there if the struct goes on so far.
    #[inline]
    pub fn optional(
        &self,
        field: &'static str,
        is_given: bool,
        offset: impl Into<Option<i128>>,
        holds: impl Into<Option<bool>>,
        source: &'static str,
    ) -> Result<()> {
        let holds = holds.into();
        if holds != Some(true) {
            return self.condition(field, is_given, holds, source);
        }
        if is_given {
            return Ok(());
        }
        // Padding can bring an optional field about, which only an updated struct may let happen.
        match offset.into().and_then(|offset| self.remaining(offset)) {
            Some(1..) => self.target.out.refuse_if_exact(),
            _ => Ok(()),
        }
    }

    /// Checks that a derived field is up to date; `None` says that it cannot be computed.
    #[inline(always)]
    pub fn derived(&self, field: &'static str, is_current: Option<bool>) -> Result<()> {
        match is_current {
            Some(true) => Ok(()),
            Some(false) => self.target.out.refuse_if_exact(),
            None => Err(EncodeError::new("it cannot be computed from these values").below(field)),
        }
    }

    /// Checks a field's `valid`. A value that broke it when it was read may be written back.
    #[inline(always)]
    pub fn constraint(
        &self,
        field: &'static str,
        holds: impl Into<Option<bool>>,
        source: &'static str,
        value: &dyn Shown,
    ) -> Result<()> {
        if holds.into() == Some(true) || is_excused(self.kept, field, value) {
            return Ok(());
        }
        Err(broken(field, source, value))
    }

    /// Applies the struct's `length`, right after the last field that it needs.
    #[inline(always)]
    pub fn length(&mut self, length: impl Into<Option<i128>>, source: &'static str) {
        let mut length = length.into();
        if self.target.mounting.is_logged {
            let Some(room) = self.target.room else { return self.target.out.needs_end.set(true) };
            length = length.map(|length| length.min(room as i128));
        }
        self.target.room = length.and_then(size).or(self.target.room);
        self.length = Some((length, source));
    }

    /// The expression `remaining`; `None` while it is not known where the output ends.
    #[inline(always)]
    pub fn remaining(&self, offset: i128) -> Option<i128> {
        if self.target.room.is_none() {
            self.target.out.needs_end.set(true);
        }
        Some((self.target.room? as i128).saturating_sub(offset).max(0))
    }

    /// Where the field that was written last begins.
    #[inline(always)]
    pub fn field_start(&self) -> i128 {
        self.last.start as i128
    }

    /// Where the field that was written last ends.
    #[inline(always)]
    pub fn field_end(&self) -> i128 {
        self.last.end as i128
    }

    /// Puts the fields in their places, with the gaps between and behind them.
    #[inline(always)]
    pub fn end(&mut self) -> Result<()> {
        let furthest = self.spans.furthest();
        let gap = self.kept.gap(furthest.field, KeptPart::Gap);
        let mut end = furthest.end.saturating_add(gap.len());
        if let Some((length, source)) = self.length {
            let Some(length) = length.and_then(size).filter(|length| *length >= furthest.end)
            else {
                return Err(too_long(furthest.end, source, length));
            };
            end = if self.target.mounting.is_window { end.max(length) } else { length };
        }
        if self.spans.only().is_none() {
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
        let mut furthest = Span::default();
        for (span, bytes) in pieces {
            if span.start >= furthest.end && span.end > 0 {
                out.fill(self.kept.gap(furthest.field, KeptPart::Gap), span.start - furthest.end)?;
            }
            // Fields may share bytes, if they agree on them.
            let written = &out.bytes[self.base + span.start..];
            let shared = written.len().min(bytes.len());
            if written[..shared] != bytes[..shared] {
                let reason = format!("at offset {} it would lie over another field", span.start);
                return Err(EncodeError::new(reason).below(span.field));
            }
            out.bytes.extend_from_slice(&bytes[shared..]);
            if span.end > furthest.end {
                furthest = span;
            }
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
