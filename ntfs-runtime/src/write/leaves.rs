//! The forms of numbers, GUIDs and bytes.

use super::error::{EncodeError, Result};
use super::form::{Fit, Form, Slot};
use super::output::Output;
use crate::values::guid::Guid;
use crate::values::scalar::{Integer, Scalar};
use binrw::Endian;
use std::marker::PhantomData;

/// A number, or anything that is stored as one, in `size` bytes.
#[derive(Clone, Copy)]
pub struct Number<T> {
    pub(crate) size: usize,
    pub(crate) endian: Endian,
    value: PhantomData<T>,
}

/// A little-endian number of `size` bytes.
#[inline(always)]
pub fn little<T>(size: usize) -> Number<T> {
    Number { size, endian: Endian::Little, value: PhantomData }
}

/// A big-endian number of `size` bytes.
#[inline(always)]
pub fn big<T>(size: usize) -> Number<T> {
    Number { size, endian: Endian::Big, value: PhantomData }
}

impl<T: Scalar> Number<T> {
    /// The number in eight bytes, and where its own begin among them.
    #[inline(always)]
    pub(crate) fn bytes(&self, value: T) -> Result<([u8; 8], usize)> {
        let number = value.to_number();
        let size = self.size;
        if size < size_of::<T::Raw>() && T::Raw::widen(number as u64, size).into() != number {
            return Err(EncodeError::new(format!("{number:#x} does not fit in {size} bytes")));
        }
        Ok(match self.endian {
            Endian::Little => ((number as u64).to_le_bytes(), 0),
            Endian::Big => ((number as u64).to_be_bytes(), 8 - size),
        })
    }
}

impl<T: Scalar> Form for Number<T> {
    type Value = T;

    #[inline(always)]
    fn write(&self, value: &T, out: &mut Output, _: Slot) -> Result<Fit> {
        let (bytes, start) = self.bytes(*value)?;
        out.bytes.extend_from_slice(&bytes[start..start + self.size]);
        Ok(Fit::Exact)
    }

    fn blank(&self) -> Result<T> {
        Ok(T::default())
    }
}

/// A GUID in this byte order.
#[derive(Clone, Copy)]
pub struct GuidForm(pub Endian);

/// The schema type of this name.
pub const GUID: GuidForm = GuidForm(Endian::Little);
/// The schema type of this name.
pub const GUIDBE: GuidForm = GuidForm(Endian::Big);

impl Form for GuidForm {
    type Value = Guid;

    #[inline]
    fn write(&self, value: &Guid, out: &mut Output, _: Slot) -> Result<Fit> {
        out.bytes.extend_from_slice(&value.in_order(self.0).0);
        Ok(Fit::Exact)
    }

    fn blank(&self) -> Result<Guid> {
        Ok(Guid::default())
    }
}

/// Bytes, by what becomes of them when their field has another size.
#[derive(Clone, Copy, PartialEq)]
pub enum BytesForm {
    /// They must fit.
    Content,
    /// They are cut off or filled up at their end.
    Padding,
    /// They are cut off or filled up at their start, so that what is left stays in its place.
    Slack,
}

/// The schema type of this name.
pub const BYTES: BytesForm = BytesForm::Content;
/// The schema type of this name.
pub const PADDING: BytesForm = BytesForm::Padding;
/// The schema type of this name.
pub const SLACK: BytesForm = BytesForm::Slack;

impl Form for BytesForm {
    type Value = Vec<u8>;

    #[inline]
    fn write(&self, value: &Vec<u8>, out: &mut Output, slot: Slot) -> Result<Fit> {
        let size = slot.size.unwrap_or(value.len());
        match self {
            Self::Padding if size != value.len() => out.fill(value, size)?,
            Self::Slack if size != value.len() => {
                let left = &value[value.len().saturating_sub(size)..];
                out.refuse_if_exact()?;
                out.fill(&[], size - left.len())?;
                out.bytes.extend_from_slice(left);
            }
            _ => out.bytes.extend_from_slice(value),
        }
        Ok(if value.is_empty() { Fit::Padded } else { Fit::Rest })
    }

    fn blank(&self) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }
}
