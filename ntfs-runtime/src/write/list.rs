//! The form of a list.

use super::error::{EncodeError, Result, wrong_size};
use super::form::{Fit, Form, Session, Slot, bytes_of};
use super::output::Output;
use crate::kept::KeptPart;
use crate::types::list::Repeat;

/// A list whose elements have the form `F`.
#[derive(Clone, Copy)]
pub struct ListOf<F> {
    /// The form of each element.
    pub element: F,
    pub(crate) repeat: Repeat,
    pub(crate) element_size: Option<usize>,
    /// The expression of its count, for messages.
    count_source: &'static str,
}

/// A list that ends as `repeat` says.
#[inline(always)]
pub fn list<F>(repeat: Repeat, element: F) -> ListOf<F> {
    ListOf { element, repeat, element_size: None, count_source: "" }
}

/// A list of as many elements as the expression `source` comes to.
#[inline(always)]
pub fn counted<F>(count: u64, source: &'static str, element: F) -> ListOf<F> {
    ListOf { count_source: source, ..list(Repeat::Count(count), element) }
}

/// The bytes that the first of some texts or runs of bytes takes.
pub fn first_size<F: Form>(elements: &[F::Value], form: F) -> Option<i128> {
    Some(bytes_of(elements.first()?, &form, None).ok()?.len() as i128)
}

impl<F: Form> ListOf<F> {
    /// Gives each element this many bytes.
    #[inline(always)]
    pub fn element_size(self, size: usize) -> Self {
        Self { element_size: Some(size), ..self }
    }

    /// Adds blank elements to a list that was left out, or whose count is a constant.
    pub(crate) fn extend(
        &self,
        elements: &mut Vec<F::Value>,
        is_constant: bool,
        session: &mut Session,
    ) -> Result<()> {
        if let Repeat::Count(count) = self.repeat
            && (elements.is_empty() || is_constant)
        {
            for _ in elements.len() as u64..count {
                elements.push(session.blank(&self.element)?);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn element_slot<'k>(&self, list: Slot<'k>, index: usize, offset: usize) -> Slot<'k> {
        let room = self.element_size.or(list.room.map(|room| room.saturating_sub(offset)));
        Slot { element: Some(index), size: self.element_size, room, is_window: false, ..list }
    }

    #[inline(always)]
    fn write_element(&self, element: &F::Value, out: &mut Output, slot: Slot) -> Result<()> {
        let start = out.bytes.len();
        let fit = self.element.write(element, out, slot)?;
        let length = out.bytes.len() - start;
        match slot.size {
            Some(size) if size > length && fit == Fit::Padded => out.fill(&[], size - length)?,
            Some(size) if size != length => return Err(wrong_size(length, "", Some(size as i128))),
            _ => {}
        }
        Ok(())
    }

    /// Ends a list without a size, behind which the next field begins at a multiple of `align`.
    fn pad_end(&self, out: &mut Output, slot: Slot, start: usize) -> Result<()> {
        let length = out.bytes.len() - start;
        let tail = slot.kept.gap(slot.field, KeptPart::Tail);
        let padded = length.next_multiple_of(self.element.align());
        if slot.room.is_none() && (padded != length || matches!(self.repeat, Repeat::ToEnd)) {
            out.needs_end.set(true);
        }
        // The input may have ended before the last element's padding.
        let end = match slot.room {
            Some(room) => padded.min(room).max(length),
            None if out.is_exact => padded.min(length + tail.len()),
            None => padded,
        };
        out.fill(tail, end - length)
    }
}

impl<F: Form> Form for ListOf<F> {
    type Value = Vec<F::Value>;

    fn write(&self, elements: &Self::Value, out: &mut Output, slot: Slot) -> Result<Fit> {
        let start = out.bytes.len();
        let align = self.element.align();
        let pad = |out: &mut Output, index: usize| {
            let length = out.bytes.len() - start;
            if length & (align - 1) != 0 {
                out.bytes.extend_from_slice(slot.kept.gap(slot.field, KeptPart::ElementGap(index)));
                out.bytes.resize(start + length.next_multiple_of(align), 0);
            }
        };
        let marker = if let Repeat::Terminator(marker) = self.repeat { marker } else { &[] };
        // The elements that begin like the end marker, as far as they go, and where they begin.
        let mut suspects = Vec::new();
        let mut has_ended = false;
        for (index, element) in elements.iter().enumerate() {
            if has_ended {
                let error = EncodeError::new("it ends the list, but more elements follow");
                return Err(error.below_element(index - 1));
            }
            pad(out, index.wrapping_sub(1));
            let before = out.bytes.len();
            let own = self.element_slot(slot, index, before - start);
            self.write_element(element, out, own).map_err(|error| error.below_element(index))?;
            if !marker.is_empty()
                && out.bytes[before..].iter().zip(marker).all(|(own, end)| own == end)
            {
                suspects.push((index, before));
            }
            has_ended = self.element.is_last(element) || out.bytes.len() == before;
        }
        match self.repeat {
            // An element that is the last ends a list before its count does.
            Repeat::Count(count) if has_ended && count > elements.len() as u64 => {}
            Repeat::Count(count) if count != elements.len() as u64 => {
                let found = elements.len();
                let source = self.count_source;
                let reason = format!("it has {found} elements, which `{source}` must say");
                return Err(EncodeError::new(reason));
            }
            Repeat::ToLast if !has_ended => {
                return Err(EncodeError::new("its last element is missing, and cannot be made"));
            }
            // A reader does not look for the marker behind an element that ends the list.
            Repeat::Terminator(marker) if !has_ended || !slot.is_window => {
                pad(out, elements.len().wrapping_sub(1));
                out.bytes.extend_from_slice(marker);
            }
            _ => {}
        }
        if let Some((index, _)) =
            suspects.iter().find(|(_, at)| out.bytes[*at..].starts_with(marker))
        {
            return Err(
                EncodeError::new("it would be read as the end of the list").below_element(*index)
            );
        }
        let padded = (out.bytes.len() - start).next_multiple_of(align);
        let is_open = matches!(self.repeat, Repeat::ToEnd) && !has_ended;
        if is_open && slot.room.is_some_and(|room| room > padded) {
            return Err(EncodeError::new("the bytes behind it would be read as more elements"));
        }
        if slot.is_window {
            let end = out.bytes.len();
            slot.append_tail(out, start);
            if !marker.is_empty() && !has_ended && out.bytes.len() == end {
                return Ok(Fit::Marked(marker.len()));
            }
        } else if !matches!(self.repeat, Repeat::Terminator(_)) {
            self.pad_end(out, slot, start)?;
        }
        Ok(Fit::Padded)
    }

    fn update(
        &mut self,
        elements: &mut Self::Value,
        session: &mut Session,
        slot: Slot,
    ) -> Result<usize> {
        let align = self.element.align();
        let mut size: usize = 0;
        let mut may_add_last = matches!(self.repeat, Repeat::ToLast);
        for index in 0.. {
            if index == elements.len() {
                if !may_add_last || elements.last().is_some_and(|last| self.element.is_last(last)) {
                    break;
                }
                let mut last = session.blank(&self.element)?;
                self.element.set_last(&mut last, session, true);
                elements.push(last);
                may_add_last = false;
            }
            if index + 1 < elements.len() {
                self.element.set_last(&mut elements[index], session, false);
            }
            size = size.next_multiple_of(align);
            let own = self.element_slot(slot, index, size);
            let length = self.element.update(&mut elements[index], session, own);
            let length = length.map_err(|error| error.below_element(index))?;
            size += length.max(self.element_size.unwrap_or(0).min(u32::MAX as usize));
        }
        let has_ended = elements.last().is_some_and(|last| self.element.is_last(last));
        Ok(match self.repeat {
            Repeat::Terminator(marker) if !has_ended || !slot.is_window => {
                size.next_multiple_of(align) + marker.len()
            }
            _ if slot.is_window => size,
            _ => size.next_multiple_of(align),
        })
    }

    fn blank(&self) -> Result<Self::Value> {
        Ok(Vec::new())
    }

    fn select(&mut self, elements: &Self::Value) {
        if let Some(first) = elements.first() {
            self.element.select(first);
        }
    }
}
