//! The stream that the `#[br]` directives of a sequential struct read from.
//!
//! It counts positions from the struct's start, and it never fails: binrw would wrap a field's
//! error in a backtrace. A fault is only noted, and `finish` then gives the bare error.

use super::buffer::Buffer;
use super::decode::{Owned, Reading};
use crate::checksum::Checksum;
use crate::kept::Kept;
use crate::read::arithmetic::size;
use binrw::BinResult;
use std::cell::{Cell, RefCell};
use std::io::{self, Read, Seek, SeekFrom};

/// The bytes of one struct.
pub struct Stream<'r> {
    pub(super) buffer: RefCell<Buffer<'r>>,
    pub(super) position: usize,
    /// Where the last field of variable size begins.
    pub(super) start: Cell<usize>,
    /// The end of the furthest field, as of the last seek.
    reach: usize,
    pub(super) length: Cell<Option<usize>>,
    pub(super) has_failed: Cell<bool>,
    /// Whether something has been passed over that the struct must keep.
    pub(super) has_more_to_keep: Cell<bool>,
}

impl<'r> Stream<'r> {
    /// For a struct whose first `fixed_size` bytes are always there. They are fetched in one read.
    #[inline(always)]
    pub fn new<R: Read + Seek>(source: &'r mut R, fixed_size: usize) -> Self {
        Self {
            buffer: RefCell::new(Buffer::new(source, fixed_size)),
            position: 0,
            start: Cell::new(0),
            reach: 0,
            length: Cell::new(None),
            has_failed: Cell::new(false),
            has_more_to_keep: Cell::new(false),
        }
    }

    /// Whether the struct has bytes up to `end`.
    #[inline(always)]
    pub(super) fn reaches(&self, end: usize) -> bool {
        self.length.get().is_none_or(|length| end <= length) && self.buffer.borrow_mut().has(end)
    }

    /// A value that the schema computes. If it cannot be computed, that is damage.
    #[inline(always)]
    pub fn computed<T: Default>(&self, value: Option<T>) -> T {
        self.require(value.is_some());
        value.unwrap_or_default()
    }

    /// Notes damage unless a constraint holds. Always true, so that the read goes on to `finish`.
    #[inline(always)]
    pub fn require(&self, holds: impl Into<Option<bool>>) -> bool {
        self.has_failed.set(self.has_failed.get() || holds.into() != Some(true));
        true
    }

    /// The same for a constraint that only warns. The struct keeps that it was broken.
    #[inline(always)]
    pub fn warn_unless(&self, holds: impl Into<Option<bool>>) -> bool {
        self.has_more_to_keep.set(self.has_more_to_keep.get() || holds.into() != Some(true));
        true
    }

    /// The number of bytes for binrw's `count`, if they are all there and are whole units.
    #[inline(always)]
    pub fn bytes(&self, count: impl Into<Option<i128>>, unit: usize) -> usize {
        let count = count.into().and_then(size);
        self.require(count.is_some_and(|count| count % unit == 0));
        self.elements(count.map(|count| count as i128), 1)
    }

    /// The number of elements of `each` bytes for binrw's `count`, if they are all there.
    #[inline(always)]
    pub fn elements(&self, count: impl Into<Option<i128>>, each: usize) -> usize {
        self.start.set(self.position);
        let count = count.into().and_then(size);
        let end = count.and_then(|count| count.checked_mul(each)?.checked_add(self.position));
        self.require(!self.has_failed.get() && end.is_some_and(|end| self.reaches(end)));
        if self.has_failed.get() { 0 } else { count.unwrap_or(0) }
    }

    /// Whether the struct goes on to an optional field at `offset`.
    #[inline]
    pub fn goes_on_to(&self, offset: usize) -> bool {
        self.reaches(offset + 1)
    }

    /// Applies the struct's `length`, right after the last field that it needs. Always true.
    #[inline]
    pub fn limit(&self, length: impl Into<Option<i128>>, fixed_size: usize) -> bool {
        let least = self.reach.max(self.position).max(fixed_size);
        let length = length.into().and_then(size).filter(|length| *length >= least);
        self.require(!self.has_failed.get() && length.is_some_and(|length| self.reaches(length)));
        self.length.set(length);
        true
    }

    /// The expression `remaining`. Without a `length`, that is all that the stream has.
    pub fn remaining(&self, offset: i128) -> i128 {
        let end = self.length.get().unwrap_or_else(|| {
            let mut buffer = self.buffer.borrow_mut();
            if !self.has_failed.get() {
                buffer.has(usize::MAX);
            }
            buffer.bytes.len()
        });
        (end as i128).saturating_sub(offset).max(0)
    }

    /// Where the field that was just read begins, if its size is variable.
    #[inline(always)]
    pub fn field_start(&self) -> i128 {
        self.start.get() as i128
    }

    /// Where the field that was just read ends.
    #[inline(always)]
    pub fn field_end(&self) -> i128 {
        self.position as i128
    }

    /// The sum of the struct's bytes `from..to`, in which the `own` last that were read count as
    /// zeros.
    pub fn sum(&self, kind: Checksum, from: i128, to: i128, own: usize) -> Option<i128> {
        let (from, to) = size(from).zip(size(to))?;
        if self.has_failed.get() || !self.reaches(to) {
            return None;
        }
        let mut bytes = self.buffer.borrow().bytes.to_vec();
        bytes.get_mut(self.position.checked_sub(own)?..self.position)?.fill(0);
        Some(kind.of(bytes.get(from..to)?).into())
    }

    /// Ends the struct `T`. Gives what is in none of its fields, or the error if it is damaged.
    #[inline(always)]
    pub fn finish<T: Owned>(&mut self, args: T::Args, kept_of: fn(T) -> Kept) -> BinResult<Kept> {
        let buffer = self.buffer.get_mut();
        if self.has_failed.get() {
            return Err(buffer.explain::<T>(&args));
        }
        let reach = self.reach.max(self.position);
        if self.length.get().is_some_and(|length| length != reach) || self.has_more_to_keep.get() {
            return Self::by_view(buffer, &args).map(kept_of);
        }
        buffer.finish(reach)?;
        Ok(Kept::default())
    }

    /// The view knows which field each gap lies behind.
    #[inline(never)]
    fn by_view<T: Owned>(buffer: &mut Buffer, args: &T::Args) -> BinResult<T> {
        match Reading::ALONE.decode::<T>(&buffer.bytes, args) {
            Ok((value, size)) => buffer.finish(size).map(|()| value),
            Err(damage) => Err(buffer.fail(damage)),
        }
    }

    /// Whether the buffer could be made to reach `end`. If not, that is damage.
    #[inline(never)]
    fn extend_to(&mut self, end: usize) -> bool {
        self.require(!self.has_failed.get() && self.reaches(end));
        !self.has_failed.get()
    }
}

impl Read for Stream<'_> {
    #[inline]
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.read_exact(into).map(|()| into.len())
    }

    #[inline(always)]
    fn read_exact(&mut self, into: &mut [u8]) -> io::Result<()> {
        let end = self.position.saturating_add(into.len());
        let is_ready = end <= self.buffer.get_mut().bytes.len()
            && self.length.get().is_none_or(|length| end <= length);
        if is_ready || self.extend_to(end) {
            into.copy_from_slice(&self.buffer.get_mut().bytes[self.position..end]);
        } else {
            into.fill(0);
        }
        self.position = end;
        Ok(())
    }
}

impl Seek for Stream<'_> {
    /// Only `seek_before` moves the stream, to a field's offset.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if let SeekFrom::Start(offset) = to
            && offset != self.position as u64
        {
            self.has_more_to_keep.set(true);
            self.reach = self.reach.max(self.position);
            self.position = usize::try_from(offset).unwrap_or(usize::MAX);
        }
        self.stream_position()
    }

    #[inline(always)]
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position as u64)
    }
}
