//! The bytes that are being written, and how strictly.

use super::error::{EncodeError, Result};
use std::cell::Cell;

/// The most bytes of one output that nobody gave, so that a size alone cannot exhaust memory.
pub(super) const MAX_INVENTED: usize = 64 << 20;

/// The bytes of a struct and of all that is nested in it.
pub struct Output {
    pub(crate) bytes: Vec<u8>,
    /// Whether every byte must have been given. If not, padding and gaps are made to fit.
    pub(crate) is_exact: bool,
    /// Whether that holds only for the outermost struct, since those in it have been updated.
    pub(crate) has_updated_nested: bool,
    /// Whether something depends on where the output ends, which is known only afterwards.
    pub(crate) needs_end: Cell<bool>,
    /// The sum that a [`Target`] with `wanted_sum` has found.
    pub(crate) sum: Option<i128>,
    invented: usize,
}

impl Output {
    #[inline]
    pub(crate) fn new(is_exact: bool, capacity: usize) -> Self {
        let bytes = Vec::with_capacity(capacity);
        Self {
            bytes,
            is_exact,
            has_updated_nested: false,
            needs_end: Cell::new(false),
            sum: None,
            invented: 0,
        }
    }

    /// Cuts the bytes off at `end`, or adds zeros up to there.
    #[inline]
    pub(crate) fn resize(&mut self, end: usize) -> Result<()> {
        self.invented = self.invented.saturating_add(end.saturating_sub(self.bytes.len()));
        if self.invented > MAX_INVENTED {
            return Err(EncodeError::too_much_work());
        }
        self.bytes.resize(end, 0);
        Ok(())
    }

    /// Fills `size` bytes with the gap that was read there.
    #[inline]
    pub(crate) fn fill(&mut self, gap: &[u8], size: usize) -> Result<()> {
        if gap.len() != size {
            self.refuse_if_exact()?;
        }
        let end = self.bytes.len().saturating_add(size);
        self.bytes.extend_from_slice(gap);
        self.resize(end)
    }

    /// Ends an exact write, for what only a struct that has been updated may do.
    #[inline]
    pub(crate) fn refuse_if_exact(&self) -> Result<()> {
        if self.is_exact { Err(EncodeError::new("it is out of date")) } else { Ok(()) }
    }
}

/// How a struct lies in what holds it.
#[derive(Clone, Copy, Default)]
pub struct Mounting {
    /// It has bytes of its own, which may go on behind its end.
    pub is_window: bool,
    /// It bears no update sequence numbers, and may end before its length.
    pub is_logged: bool,
}

impl Mounting {
    /// That of a struct which is written by itself. It ends where a reader would stop.
    pub const ALONE: Self = Self { is_window: false, is_logged: false };
}

/// Where a struct is to be written.
pub struct Target<'o> {
    pub(crate) out: &'o mut Output,
    /// The bytes that a reader would have from the struct's start on, if that is known.
    pub(crate) room: Option<usize>,
    pub(crate) mounting: Mounting,
    /// Set while a checksum is being computed: the field whose sum is wanted.
    pub(crate) wanted_sum: Option<&'static str>,
}

impl Target<'_> {
    /// Writes the bytes of a choice that holds no case. If its arguments select one, the bytes must
    /// first be seen to decode as that.
    pub fn unknown_case(self, bytes: &[u8], has_layout: bool) -> Result<()> {
        if has_layout {
            self.out.refuse_if_exact()?;
        }
        self.out.bytes.extend_from_slice(bytes);
        if self.room.is_none() {
            self.out.needs_end.set(true);
        } else if self.room != Some(bytes.len()) && !self.mounting.is_window {
            return Err(EncodeError::new("bytes without a layout take all that follows them"));
        }
        Ok(())
    }
}

/// Checks that a choice holds the case which the arguments `selectors` select.
#[inline(always)]
pub fn check_case(held: &str, selectors: &str, selected: Option<&str>) -> Result<()> {
    if selected == Some(held) { Ok(()) } else { Err(wrong_case(held, selectors, selected)) }
}

#[cold]
fn wrong_case(held: &str, selectors: &str, selected: Option<&str>) -> EncodeError {
    let selected = selected.unwrap_or("no case");
    EncodeError::new(format!("it holds {held}, but the value of {selectors} selects {selected}"))
}
