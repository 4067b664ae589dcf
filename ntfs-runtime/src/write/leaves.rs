//! The forms of numbers, GUIDs, bytes, text, runs and update sequence arrays.

use super::error::{EncodeError, Result};
use super::form::{Fit, Form, Session, Slot};
use super::output::Output;
use crate::types::runs::Runs;
use crate::values::fixup_array::FixupArray;
use crate::values::guid::Guid;
use crate::values::run::Run;
use crate::values::scalar::{Integer, Scalar};
use crate::values::text::Encoding;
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

impl Form for Encoding {
    type Value = String;

    #[inline]
    fn write(&self, text: &String, out: &mut Output, slot: Slot) -> Result<Fit> {
        let start = out.bytes.len();
        self.append(text, &mut out.bytes)?;
        if self.ends_at_nul {
            self.terminate(&mut out.bytes, start, slot.size, slot.spelling())?;
        }
        Ok(if self.ends_at_nul || text.is_empty() { Fit::Padded } else { Fit::Exact })
    }

    fn blank(&self) -> Result<String> {
        Ok(String::new())
    }
}

impl Encoding {
    #[inline]
    pub(crate) fn append(self, text: &str, bytes: &mut Vec<u8>) -> Result<()> {
        let appended = self.charset.append_unescaped(text, bytes);
        appended.ok_or_else(|| EncodeError::new("its encoding cannot hold this text"))
    }

    /// Ends the text that begins at `start`: as it ended when it was read, or else with NULs.
    pub(crate) fn terminate(
        self,
        bytes: &mut Vec<u8>,
        start: usize,
        size: Option<usize>,
        spelling: Option<&[u8]>,
    ) -> Result<()> {
        let unit = self.charset.unit();
        let is_nul = |unit: &[u8]| unit.iter().all(|byte| *byte == 0);
        let text = &bytes[start..];
        if text.chunks_exact(unit).any(is_nul) {
            return Err(EncodeError::new("a NUL would end this text early"));
        }
        match spelling.and_then(|spelling| spelling.strip_prefix(text)) {
            Some(rest) if is_nul(&rest[..unit.min(rest.len())]) => bytes.extend_from_slice(rest),
            // Text that fills its field needs no NUL.
            _ => {
                let free = size.and_then(|size| size.checked_sub(text.len()));
                let nuls = free.map_or(unit, |free| free.min(MAX_NULS));
                bytes.resize(bytes.len() + nuls, 0);
            }
        }
        Ok(())
    }
}

/// The writer pads a larger field itself, within its limit on invented bytes.
const MAX_NULS: usize = 1 << 16;

/// A run list.
#[derive(Clone, Copy)]
pub struct RunList {
    pub(crate) first_vcn: u64,
    pub(crate) last_vcn: Option<i64>,
}

/// A run list that begins at `first_vcn`, and ends at `last_vcn` if a header says so.
#[inline(always)]
pub fn run_list(first_vcn: u64, last_vcn: Option<i64>) -> RunList {
    RunList { first_vcn, last_vcn }
}

/// The clusters that runs have together.
pub fn clusters(runs: &[Run]) -> i128 {
    runs.iter().map(|run| i128::from(run.clusters)).sum()
}

impl RunList {
    fn append(self, runs: &[Run], bytes: &mut Vec<u8>, slot: Slot) -> Result<()> {
        let start = bytes.len();
        let extent = |run: &Run| Some((run.clusters, run.lcn));
        let has_these_runs = |spelling: &&[u8]| {
            Runs::of(spelling).iter().map(|run| extent(&run.ok()?)).eq(runs.iter().map(extent))
        };
        match slot.spelling().filter(has_these_runs) {
            Some(spelling) => bytes.extend_from_slice(spelling),
            None => Runs::append_shortest(runs, bytes),
        }
        match Runs::between(&bytes[start..], self.first_vcn, self.last_vcn).damage() {
            Some(damage) => Err(EncodeError::new(damage.problem().to_string())),
            None => Ok(()),
        }
    }
}

impl Form for RunList {
    type Value = Vec<Run>;

    fn write(&self, runs: &Vec<Run>, out: &mut Output, slot: Slot) -> Result<Fit> {
        let start = out.bytes.len();
        self.append(runs, &mut out.bytes, slot)?;
        slot.append_tail(out, start);
        Ok(Fit::Padded)
    }

    fn update(&mut self, runs: &mut Vec<Run>, _: &mut Session, slot: Slot) -> Result<usize> {
        let mut bytes = Vec::new();
        self.append(runs, &mut bytes, slot)?;
        Ok(bytes.len())
    }

    fn blank(&self) -> Result<Vec<Run>> {
        Ok(Vec::new())
    }
}

/// An update sequence array.
#[derive(Clone, Copy)]
pub struct FixupForm;

/// The schema type of this name.
pub const FIXUPS: FixupForm = FixupForm;

impl Form for FixupForm {
    type Value = FixupArray;

    #[inline]
    fn write(&self, array: &FixupArray, out: &mut Output, slot: Slot) -> Result<Fit> {
        let number = array.stamp.to_le_bytes();
        out.bytes.extend_from_slice(&number);
        let size = slot.size.map_or(array.saved.len(), |size| size.saturating_sub(number.len()));
        out.fill(&array.saved, size)?;
        Ok(Fit::Exact)
    }

    fn update(&mut self, array: &mut FixupArray, _: &mut Session, _: Slot) -> Result<usize> {
        // Some readers take a record whose number is zero for one that was never written.
        if array.saved.is_empty() {
            array.stamp = array.stamp.max(1);
        }
        Ok(size_of::<u16>() + array.saved.len())
    }

    fn blank(&self) -> Result<FixupArray> {
        Ok(FixupArray::default())
    }
}
