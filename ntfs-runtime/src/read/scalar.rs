//! Integers, and the types that wrap one.

use super::field::{Site, Stored, at, field};
use super::scope::Scope;
use super::trace::Trace;
use crate::layout::Decode;
use crate::{Inspect, Node, Value};
use binrw::{BinRead, Endian};
use std::io::{Cursor, Read, Seek, SeekFrom};

/// A primitive integer.
pub trait Integer: Copy + Into<i128> + TryFrom<i128> + for<'r> BinRead<Args<'r> = ()> {
    /// Widens the low `size` bytes of `bits`, keeping the sign of a signed type.
    fn widen(bits: u64, size: usize) -> Self;
}

/// An integer, or a time, enum, flag set or set of bit fields that is stored as one.
pub trait Scalar: Copy + Default {
    /// The integer on disk.
    type Raw: Integer;

    /// Wraps the integer.
    fn from_raw(raw: Self::Raw) -> Self;

    /// Unwraps the integer.
    fn to_number(self) -> i128;

    /// How the field tree shows it.
    fn to_value(self) -> Value;
}

macro_rules! integers {
    ($wide:ty, $variant:ident: $($integer:ty),*) => {$(
        impl Integer for $integer {
            #[inline(always)]
            fn widen(bits: u64, size: usize) -> Self {
                let spare = 64 - 8 * size.clamp(1, 8);
                ((bits << spare) as $wide >> spare) as Self
            }
        }

        impl Scalar for $integer {
            type Raw = Self;

            #[inline(always)]
            fn from_raw(raw: Self) -> Self {
                raw
            }

            #[inline(always)]
            fn to_number(self) -> i128 {
                self.into()
            }

            fn to_value(self) -> Value {
                Value::$variant(self.into())
            }
        }
    )*};
}

integers!(u64, Unsigned: u8, u16, u32, u64);
integers!(i64, Signed: i8, i16, i32, i64);

impl<'a, T: Scalar> Stored<'a> for T {
    type Args = ();

    #[inline(always)]
    fn load<R: Read + Seek>(site: &mut Site<'a, '_, R>, (): ()) -> Option<Self> {
        let size = site.size.unwrap_or(size_of::<T::Raw>());
        let bytes = site.exactly(size)?;
        if size == size_of::<T::Raw>() {
            site.reader.seek(SeekFrom::Start(site.offset as u64)).ok()?;
            return T::Raw::read_options(site.reader, site.endian, ()).ok().map(T::from_raw);
        }
        Some(T::from_raw(odd_width(&bytes, site.endian)))
    }
}

/// An integer of up to eight bytes.
#[inline(always)]
pub(crate) fn odd_width<T: Integer>(bytes: &[u8], endian: Endian) -> T {
    let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let bits = match endian {
        Endian::Big => bytes.iter().fold(0, push),
        Endian::Little => bytes.iter().rev().fold(0, push),
    };
    T::widen(bits, bytes.len())
}

/// How the integers of a list are stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Width {
    /// Bytes in each.
    pub size: u8,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
}

impl<'a, T: Scalar> Decode<'a> for T {
    type Args = Width;

    fn read(scope: Scope<'a, '_>, width: Width) -> Self {
        let endian = if width.big_endian { Endian::Big } else { Endian::Little };
        let reader = &mut Cursor::new(scope.readable().as_slice());
        let place = |_| Some(at(0).size(width.size.into()));
        field(reader, endian, (scope, "", &[], place)).unwrap_or_default()
    }
}

impl<T: Scalar> Inspect for T {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(self.to_value(), size_of::<T::Raw>(), trace);
    }
}

/// Lets a generated scalar print as the field tree shows it.
#[doc(hidden)]
#[macro_export]
macro_rules! display_as_value {
    ($scalar:ty) => {
        impl ::core::fmt::Display for $scalar {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&$crate::rt::Scalar::to_value(*self), f)
            }
        }

        impl ::core::fmt::Debug for $scalar {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::write!(f, "{:#x} ({self})", self.0)
            }
        }
    };
}
