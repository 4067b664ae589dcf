//! Writes the fields of one struct.
//!
//! Fields are appended in the order of the schema. Only if that is not how they lie, or if there
//! are gaps between them, are they moved to their places at the end.

use super::error::{EncodeError, Result, wrong_size};
use super::form::{Fit, Form, Slot};
use super::leaves::little;
use super::output::Target;
use super::place::{Place, Size, place};
use crate::kept::Kept;
use crate::read::arithmetic::size;
use crate::spans::Spans;
use crate::values::scalar::Scalar;
use std::ops::Range;

/// One struct, while it is being written.
pub struct Writer<'o> {
    pub(super) target: Target<'o>,
    pub(super) kept: &'o Kept,
    /// Where the struct begins in the output.
    pub(super) base: usize,
    pub(super) spans: Spans,
    /// Where the field that was written last lies.
    last: Range<usize>,
    /// The struct's own length and its expression, once they are known.
    pub(super) length: Option<(Option<i128>, &'static str)>,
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
            length = self.pad(start, length, size, fit)?;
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
    fn pad(&mut self, start: usize, length: usize, wanted: Size, fit: Fit) -> Result<usize> {
        let may_grow =
            matches!(fit, Fit::Padded | Fit::Marked(_)) || fit == Fit::Rest && wanted.takes_rest;
        match wanted.value.and_then(size) {
            Some(size) if size > length && self.may_lack(size - length, start, length, fit) => {
                Ok(length)
            }
            Some(size) if size > length && may_grow => {
                self.target.out.fill(&[], size - length)?;
                Ok(size)
            }
            None if wanted.takes_rest && self.target.room.is_none() => Ok(length),
            _ => Err(wrong_size(length, wanted.source, wanted.value)),
        }
    }

    /// Whether the field ends a logged record, which may lack the padding behind an end marker.
    fn may_lack(&self, missing: usize, start: usize, length: usize, fit: Fit) -> bool {
        let is_at_end = match self.target.room {
            Some(room) => room.checked_sub(start) == Some(length),
            None => self.target.out.is_exact,
        };
        self.target.mounting.is_logged
            && is_at_end
            && matches!(fit, Fit::Marked(marker) if missing <= marker)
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
}
