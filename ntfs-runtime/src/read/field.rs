//! The one helper that every stored field goes through.

use super::decode::Decode;
use super::input::{Input, Outcome};
use super::scope::{Needs, Scope};
use crate::damage::Problem;
use crate::values::bytes::Bytes;
use binrw::{BinResult, Endian};
use std::io::{Read, Seek, SeekFrom};

/// Where the schema puts a field, and what it hands to it.
pub struct At<A> {
    offset: i128,
    size: Option<i128>,
    args: A,
}

/// A field at `offset` that knows its own size.
#[inline(always)]
pub fn at(offset: i128) -> At<()> {
    At { offset, size: None, args: () }
}

impl At<()> {
    /// Gives the field its size.
    #[inline(always)]
    pub fn size(self, size: i128) -> Self {
        Self { size: Some(size), ..self }
    }

    /// Gives the field a size, if it has one.
    #[inline(always)]
    pub fn sized(self, size: Option<i128>) -> Self {
        Self { size, ..self }
    }

    /// Hands values down.
    #[inline(always)]
    pub fn with<A>(self, args: A) -> At<A> {
        At { offset: self.offset, size: self.size, args }
    }
}

/// A type that a stored field can have.
pub trait Stored<'a>: Default {
    /// What it needs to know besides its place.
    type Args;

    /// Reads it, and tells `site` how much it took. `None` follows a report of damage.
    fn load(site: &mut Site<'a, '_>, args: Self::Args) -> Option<Self>;
}

impl<'a, T: Stored<'a>> Stored<'a> for Option<T> {
    type Args = T::Args;

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, args: T::Args) -> Option<Self> {
        T::load(site, args).map(Some)
    }
}

/// binrw's `parse_with` for every stored field. `place` gets the end of the field before.
#[inline(always)]
pub fn field<'a, R, T, F>(
    reader: &mut R,
    endian: Endian,
    (scope, name, needs, place): (Scope<'a, '_>, &'static str, Needs, F),
) -> BinResult<T>
where
    R: Read + Seek,
    T: Stored<'a>,
    F: FnOnce(i128) -> Option<At<T::Args>>,
{
    let here = reader.stream_position()?;
    let place = scope.compute(name, needs, || place(here.into()));
    let Some(value) = place.and_then(|place| load(scope, name, endian, here.into(), place)) else {
        return Ok(T::default());
    };
    reader.seek(SeekFrom::Start(scope.field_end() as u64))?;
    Ok(value)
}

impl<'a> Scope<'a, '_> {
    /// Reads a stored field in a quick decode, which ends at the first damage.
    #[inline(always)]
    pub fn take<T: Stored<'a>>(
        self,
        name: &'static str,
        endian: Endian,
        place: At<T::Args>,
    ) -> Option<T> {
        let value = load(self, name, endian, 0, place)?;
        if self.state.has_failed.get() { None } else { Some(value) }
    }
}

/// `here` is where damage is reported if the field has no place.
#[inline(always)]
fn load<'a, T: Stored<'a>>(
    scope: Scope<'a, '_>,
    name: &'static str,
    endian: Endian,
    here: i128,
    At { offset, size, args }: At<T::Args>,
) -> Option<T> {
    if offset < 0 || size.is_some_and(|size| size < 0) {
        scope.on_fault(|scope| negative_place(scope, name, here, offset, size));
        return None;
    }
    let saturated = |number| usize::try_from(number).unwrap_or(usize::MAX);
    let offset = saturated(offset);
    let size = size.map(saturated);
    // The offset of nothing is often left over from elsewhere, and means nothing.
    let offset = if size == Some(0) { offset.min(scope.readable().len()) } else { offset };
    let mut site = Site { scope, endian, name, offset, size, taken: 0 };
    let value = T::load(&mut site, args)?;
    scope.took(name, offset..offset + site.taken);
    Some(value)
}

#[cold]
fn negative_place(scope: Scope, name: &'static str, here: i128, offset: i128, size: Option<i128>) {
    let (at, reason) = match size {
        Some(size) if offset >= 0 => (offset, format!("its size comes out as {size}")),
        _ => (here, format!("its offset comes out as {offset}")),
    };
    scope.fail(name, usize::try_from(at).unwrap_or(usize::MAX), Problem::Invalid(reason));
}

/// One field, while it is being read.
pub struct Site<'a, 's> {
    pub(crate) scope: Scope<'a, 's>,
    pub(crate) endian: Endian,
    pub(crate) name: &'static str,
    pub(crate) offset: usize,
    pub(crate) size: Option<usize>,
    pub(crate) taken: usize,
}

impl<'a> Site<'a, '_> {
    /// Everything from the field's start to the structure's end.
    #[inline(always)]
    pub(crate) fn rest(&self) -> Bytes<'a> {
        self.scope.readable().slice(self.offset, usize::MAX)
    }

    /// Takes exactly `size` bytes, or none.
    #[inline(always)]
    pub(crate) fn exactly(&mut self, size: usize) -> Option<Bytes<'a>> {
        let rest = self.rest();
        if rest.len() < size {
            self.cut_off(size, rest.len(), true);
            return None;
        }
        self.taken = size;
        Some(rest.slice(0, size))
    }

    /// Takes `size` bytes. If only some are there, reports that and takes those.
    #[inline(always)]
    pub(crate) fn up_to(&mut self, size: usize) -> Option<Bytes<'a>> {
        let bytes = self.rest().slice(0, size);
        if bytes.len() < size {
            self.cut_off(size, bytes.len(), bytes.is_empty());
            if bytes.is_empty() {
                return None;
            }
        }
        self.taken = bytes.len();
        Some(bytes)
    }

    /// Takes the size that the schema gives, or else the rest.
    #[inline(always)]
    pub(crate) fn window(&mut self) -> Option<Bytes<'a>> {
        self.up_to(self.size.unwrap_or(self.rest().len()))
    }

    /// Ends a list with its `marker` if a logged record ends there, and lacks only the padding.
    #[inline(always)]
    pub(crate) fn spare_unlogged_padding(&mut self, marker: &[u8]) {
        let rest = self.rest();
        if let Some(size) = self.size
            && size > rest.len()
            && size - rest.len() <= marker.len()
            && self.scope.fixups.is_some_and(|state| state.is_logged)
            && rest.ends_with(marker)
        {
            self.size = Some(rest.len());
        }
    }

    /// Reads a struct in line.
    #[inline(always)]
    pub fn nested<T: Decode<'a>>(&mut self, args: T::Args) -> Option<T> {
        let rest = self.rest();
        if rest.is_empty() {
            self.exactly(T::shape(&args).size.unwrap_or(1))?;
        }
        if !self.scope.is_tracing() {
            let Some((value, size)) = Input::new(rest).quick_in_line(args) else {
                self.scope.on_fault(drop);
                return None;
            };
            self.taken = size;
            return Some(value);
        }
        let (value, Outcome { size, reach, trace }) = Input::new(rest).traced(args);
        self.taken = size.unwrap_or(reach);
        self.scope.note(self.name, |entry| (entry.nested, entry.unread) = (trace, size.is_none()));
        Some(value)
    }

    /// Notes damage in this field, in words that are put together only for a trace.
    #[inline(always)]
    pub(crate) fn invalid(&self, reason: impl FnOnce() -> String) {
        let (name, offset) = (self.name, self.offset);
        self.scope.on_fault(|scope| scope.report(name, offset, Problem::Invalid(reason())));
    }

    #[inline(always)]
    fn cut_off(&self, needed: usize, available: usize, is_unread: bool) {
        let (name, offset) = (self.name, self.offset);
        self.scope.on_fault(|scope| {
            let problem = Problem::CutOff { needed: needed as u64, available };
            if is_unread {
                scope.fail(name, offset, problem)
            } else {
                scope.report(name, offset, problem)
            }
        });
    }
}
