//! binrw's `parse_with` for the fields that its own directives cannot read.

use super::decode::{Owned, Reading};
use super::stream::Stream;
use crate::read::arithmetic::size;
use crate::types::list::Repeat;
use crate::types::runs::Runs;
use crate::values::guid::Guid;
use crate::values::scalar::{Scalar, odd_width};
use crate::values::text::{Encoding, Text};
use crate::write::arrays::RunList;
use crate::write::form::Form;
use crate::write::leaves::{BytesForm, GuidForm, Number};
use crate::write::list::ListOf;
use crate::write::nested::Nested;
use binrw::{BinResult, Endian};

/// A form, with what the field that has it says besides.
pub struct Part<F> {
    form: F,
    /// `Some(None)` is a size that is negative or far too large.
    size: Option<Option<usize>>,
    is_essential: bool,
}

/// A field that is as large as it turns out to be.
#[inline(always)]
pub fn whole<F>(form: F) -> Part<F> {
    Part { form, size: None, is_essential: true }
}

/// A field of `bytes` bytes.
#[inline(always)]
pub fn sized<F>(bytes: i128, form: F) -> Part<F> {
    Part { size: Some(size(bytes)), ..whole(form) }
}

impl<F> Part<F> {
    /// Says that a broken constraint in it is only a warning.
    #[inline(always)]
    pub fn not_essential(self) -> Self {
        Self { is_essential: false, ..self }
    }
}

/// Reads a field. `None` is a part whose size or arguments cannot be computed.
#[inline(always)]
pub fn load<F: Load<Value: Default>>(
    input: &mut Stream,
    endian: Endian,
    part: (Option<Part<F>>,),
) -> BinResult<F::Value> {
    load_present(input, endian, part).map(Option::unwrap_or_default)
}

/// The same for a field that may be absent.
#[inline(always)]
pub fn load_present<F: Load>(
    input: &mut Stream,
    _: Endian,
    (part,): (Option<Part<F>>,),
) -> BinResult<Option<F::Value>> {
    let start = input.position;
    let value = part.filter(|_| !input.has_failed.get()).and_then(|part| {
        let size = part.size.map_or(Some(None), |size| size.map(Some))?;
        part.form.load(input, size, part.is_essential)
    });
    input.start.set(start);
    input.require(value.is_some());
    Ok(value)
}

/// A form that can be read from a stream.
pub trait Load: Form {
    /// Reads a value of `size` bytes, or of its own size. `None` is damage.
    fn load(
        &self,
        input: &mut Stream,
        size: Option<usize>,
        is_essential: bool,
    ) -> Option<Self::Value>;
}

impl Stream<'_> {
    /// Hands `convert` the next `size` bytes.
    #[inline(always)]
    fn take<T>(&mut self, size: usize, convert: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        let start = self.position;
        self.position = start.checked_add(size)?;
        if size == 0 {
            return convert(&[]);
        }
        if !self.reaches(self.position) {
            return None;
        }
        convert(&self.buffer.get_mut().bytes[start..self.position])
    }

    /// Whether these bytes come next.
    fn continues_with(&mut self, bytes: &[u8], at: usize) -> bool {
        self.reaches(at + bytes.len()) && self.buffer.get_mut().bytes[at..].starts_with(bytes)
    }

    fn keep_more_if(&self, condition: bool) {
        self.warn_unless(!condition);
    }
}

impl<T: Scalar> Load for Number<T> {
    #[inline(always)]
    fn load(&self, input: &mut Stream, _: Option<usize>, _: bool) -> Option<T> {
        input.take(self.size, |bytes| Some(T::from_raw(odd_width(bytes, self.endian))))
    }
}

impl Load for GuidForm {
    fn load(&self, input: &mut Stream, _: Option<usize>, _: bool) -> Option<Guid> {
        input.take(size_of::<Guid>(), |bytes| Some(Guid(*bytes.first_chunk()?).in_order(self.0)))
    }
}

impl Load for BytesForm {
    fn load(&self, input: &mut Stream, size: Option<usize>, _: bool) -> Option<Vec<u8>> {
        input.take(size?, |bytes| Some(bytes.to_vec()))
    }
}

impl Load for Encoding {
    fn load(&self, input: &mut Stream, size: Option<usize>, _: bool) -> Option<String> {
        let nul = &[0; 2][..self.charset.unit()];
        let mut end = input.position;
        while size.is_none() && !input.continues_with(nul, end) {
            end += nul.len();
            if !input.reaches(end) {
                return None;
            }
        }
        let size = size.unwrap_or(end + nul.len() - input.position);
        let (text, is_unusual) = input.take(size, |bytes| {
            let units = bytes.chunks_exact(nul.len()).position(|unit| unit == nul);
            let length = units.filter(|_| self.ends_at_nul).map_or(size, |units| units * nul.len());
            let text = Text::stored(&bytes[..length], self.charset);
            let is_unusual = self.ends_at_nul && text.has_unusual_end(bytes, false);
            (length % nul.len() == 0).then(|| (text.to_escaped(), is_unusual))
        })?;
        input.keep_more_if(is_unusual);
        Some(text)
    }
}

impl Load for RunList {
    fn load(&self, input: &mut Stream, size: Option<usize>, _: bool) -> Option<Self::Value> {
        let read = |bytes: &[u8]| Runs::between(bytes, self.first_vcn, self.last_vcn).to_vec();
        let (runs, used, is_shortest) = input.take(size?, read)?;
        input.keep_more_if(Some(used) != size || !is_shortest);
        Some(runs)
    }
}

impl<T: Owned> Load for Nested<T> {
    fn load(&self, input: &mut Stream, size: Option<usize>, is_essential: bool) -> Option<T> {
        let start = input.position;
        let has_fixups = <T::View<'_> as crate::layout::Layout>::TYPE.has_fixups();
        let reading =
            Reading { is_window: size.is_some(), is_logged: self.is_logged, is_essential };
        if let Some(size) = size {
            return input.take(size, |bytes| Some(reading.decode(bytes, &self.args).ok()?.0));
        }
        if !input.reaches(start.checked_add(1)?) {
            return None;
        }
        if has_fixups && !self.is_logged {
            let size = record_size::<T>(input)?;
            return self.load(input, Some(size), is_essential);
        }
        let buffer = input.buffer.get_mut();
        let found = match input.length.get() {
            Some(end) => reading.decode(&buffer.bytes[start..end], &self.args),
            None => buffer.decode(start, &self.args, reading),
        };
        let (value, size) = found.ok()?;
        input.position += size;
        Some(value)
    }
}

/// The size that its update sequence array gives the record which comes next.
fn record_size<T: Owned>(input: &mut Stream) -> Option<usize> {
    let header = <T::View<'_> as crate::layout::Layout>::TYPE.0.fixups?;
    let start = input.position;
    let size = input.take(header.count_at + size_of::<u16>(), |bytes| header.record_size(bytes));
    input.position = start;
    size
}

impl<F: Load> Load for ListOf<F> {
    fn load(
        &self,
        input: &mut Stream,
        size: Option<usize>,
        is_essential: bool,
    ) -> Option<Self::Value> {
        let Some(size) = size else { return self.load_elements(input, is_essential) };
        let start = input.position;
        input.take(size, |_| Some(()))?;
        let end = input.position;
        input.position = start;
        let outer_length = input.length.replace(Some(end));
        let elements = self.load_elements(input, is_essential);
        input.length.set(outer_length);
        input.keep_more_if(input.position != end);
        input.position = end;
        elements
    }
}

impl<F: Load> ListOf<F> {
    fn load_elements(&self, input: &mut Stream, is_essential: bool) -> Option<Vec<F::Value>> {
        let start = input.position;
        let mut elements = Vec::new();
        loop {
            let here = input.position;
            match self.repeat {
                Repeat::Count(count) if count == elements.len() as u64 => return Some(elements),
                Repeat::Terminator(marker) if input.continues_with(marker, here) => {
                    input.position += marker.len();
                    return Some(elements);
                }
                Repeat::ToEnd if !input.reaches(here + 1) => return Some(elements),
                _ if !input.reaches(here + 1) => return None,
                _ => {}
            }
            let element = self.element.load(input, self.element_size, is_essential)?;
            let has_ended = self.element.is_last(&element) || input.position == here;
            elements.push(element);
            // The input may end before the last element's padding.
            let padded = start + (input.position - start).next_multiple_of(self.element.align());
            // Only the view knows what an element without bytes means for its list.
            input.keep_more_if(padded != input.position || input.position == here);
            while input.position < padded && input.reaches(input.position + 1) {
                input.position += 1;
            }
            if has_ended {
                input.keep_more_if(matches!(self.repeat, Repeat::Terminator(_)));
                return Some(elements);
            }
        }
    }
}
