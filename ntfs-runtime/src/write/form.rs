//! What the writer needs to know of the way in which a field is stored.

use super::error::{EncodeError, Result};
use super::output::Output;
use crate::kept::{Kept, KeptPart};

/// The most elements that are added to lists although nobody gave them.
const MAX_BLANKS: usize = 1 << 20;

/// How values of one type are stored: a text's encoding, a struct's arguments, a list's end.
pub trait Form {
    /// The type of the field.
    type Value;

    /// Appends the value's bytes.
    fn write(&self, value: &Self::Value, out: &mut Output, slot: Slot) -> Result<Fit>;

    /// What stands for a value that was left out.
    fn blank(&self) -> Result<Self::Value>;

    /// Brings the value up to date, and gives the bytes that it then takes.
    fn update(&mut self, value: &mut Self::Value, _: &mut Session, slot: Slot) -> Result<usize> {
        size_of_value(value, self, slot)
    }

    /// Changes the form's arguments so that they select the case that the value holds.
    fn select(&mut self, _: &Self::Value) {}

    /// In a list, each element begins at a multiple of this.
    fn align(&self) -> usize {
        1
    }

    /// Whether the value ends the list that it is in.
    fn is_last(&self, _: &Self::Value) -> bool {
        false
    }

    /// Tries to make the value end its list, or not.
    fn set_last(&mut self, _: &mut Self::Value, _: &mut Session, _is_last: bool) {}
}

/// The bytes that a value takes which needs no update.
pub fn size_of_value<F: Form + ?Sized>(value: &F::Value, form: &F, slot: Slot) -> Result<usize> {
    let mut out = Output::new(false, 0);
    form.write(value, &mut out, slot)?;
    Ok(out.bytes.len())
}

/// The usual bytes of a single value, in a field of `size` bytes if that is known.
pub fn bytes_of<F: Form>(value: &F::Value, form: &F, size: Option<usize>) -> Result<Vec<u8>> {
    let kept = &Kept::default();
    let slot = Slot { field: "", element: None, size, room: size, is_window: false, kept };
    let mut out = Output::new(false, 0);
    form.write(value, &mut out, slot)?;
    Ok(out.bytes)
}

/// Whether zeros may follow a value's bytes, to fill the size of its field.
#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    /// They would be read as a part of the value.
    Exact,
    /// They may if the field takes the rest of its struct.
    Rest,
    /// The value shows its own end, or was left out.
    Padded,
    /// The same for a list whose last bytes are an end marker of this size.
    Marked(usize),
}

/// The space of one field or element.
#[derive(Clone, Copy)]
pub struct Slot<'k> {
    pub(crate) field: &'static str,
    /// Its index, if it is an element.
    pub(crate) element: Option<usize>,
    /// The size that it must have.
    pub(crate) size: Option<usize>,
    /// The bytes that a reader would have for it, if that is known.
    pub(crate) room: Option<usize>,
    /// Whether the schema gives it a size, even if that is not known yet.
    pub(crate) is_window: bool,
    pub(crate) kept: &'k Kept,
}

impl<'k> Slot<'k> {
    /// The bytes that the value had when it was read, if they were unusual.
    #[inline]
    pub(crate) fn spelling(self) -> Option<&'k [u8]> {
        self.kept
            .get(self.field, self.element.map_or(KeptPart::Spelling, KeptPart::ElementSpelling))
    }

    /// Ends a list that began at `start` with the unused bytes that were read there.
    #[inline]
    pub(crate) fn append_tail(self, out: &mut Output, start: usize) {
        let mut tail = self.kept.gap(self.field, KeptPart::Tail);
        if let Some(size) = self.size
            && !out.is_exact
        {
            let free = size.saturating_sub(out.bytes.len() - start);
            tail = &tail[..tail.len().min(free)];
        }
        out.bytes.extend_from_slice(tail);
    }
}

/// What the updates of one struct and of all that is nested in it share.
pub struct Session {
    /// Whether the values come from a table, in which all that is not stated was left out.
    pub(crate) is_table: bool,
    blanks: usize,
}

impl Session {
    /// For values that were read and then changed, or else for those of a table.
    pub fn new(is_table: bool) -> Self {
        Self { is_table, blanks: 0 }
    }

    pub(crate) fn blank<F: Form>(&mut self, form: &F) -> Result<F::Value> {
        self.blanks += 1;
        if self.blanks > MAX_BLANKS { Err(EncodeError::too_much_work()) } else { form.blank() }
    }
}
