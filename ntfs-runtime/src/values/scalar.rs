//! Integers, and the types that wrap one.

use super::clocks::{DosTime, UnixTime};
use super::float::Float;
use super::time::FileTime;
use super::value::Value;
use binrw::Endian;

/// A primitive integer.
pub trait Integer: Copy + Into<i128> + TryFrom<i128> {
    /// Widens the low `size` bytes of `bits`, keeping the sign of a signed type.
    fn widen(bits: u64, size: usize) -> Self;

    /// Reads one from exactly as many bytes as it has.
    fn from_bytes(bytes: &[u8], endian: Endian) -> Option<Self>;
}

/// An integer, or a time, float, enum, flag set or set of bit fields that is stored as one.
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

            #[inline(always)]
            fn from_bytes(bytes: &[u8], endian: Endian) -> Option<Self> {
                let bytes = bytes.try_into().ok()?;
                Some(if endian == Endian::Big { Self::from_be_bytes(bytes) } else { Self::from_le_bytes(bytes) })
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

macro_rules! wrappers {
    ($($wrapper:ty: $raw:ty, $wrap:expr, |$own:ident| $unwrap:expr, $value:expr;)*) => {$(
        impl Scalar for $wrapper {
            type Raw = $raw;

            #[inline(always)]
            fn from_raw(raw: $raw) -> Self {
                $wrap(raw)
            }

            #[inline(always)]
            fn to_number(self) -> i128 {
                let $own = self;
                $unwrap.into()
            }

            fn to_value(self) -> Value {
                let $own = self;
                $value
            }
        }
    )*};
}

wrappers! {
    FileTime: u64, FileTime, |time| time.0, Value::Time(time);
    UnixTime<u32>: u32, UnixTime, |time| time.0, Value::UnixTime(UnixTime(time.0.into()));
    UnixTime<i64>: i64, UnixTime, |time| time.0, Value::UnixTime(time);
    DosTime<false>: u32, DosTime, |time| time.0, Value::DosTime(time);
    DosTime<true>: u32, DosTime, |time| time.0, Value::DosTime(time.usual());
    f32: u32, f32::from_bits, |number| number.to_bits(),
        Value::Float(Float { bits: number.to_bits().into(), is_single: true });
    f64: u64, f64::from_bits, |number| number.to_bits(),
        Value::Float(Float { bits: number.to_bits(), is_single: false });
}

/// An integer of up to eight bytes.
#[inline(always)]
pub(crate) fn odd_width<T: Integer>(bytes: &[u8], endian: Endian) -> T {
    let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let bits = match (endian, bytes) {
        // The usual widths in a run list, without a loop.
        (_, &[only]) => only.into(),
        (Endian::Little, &[low, high]) => u16::from_le_bytes([low, high]).into(),
        (Endian::Little, &[low, middle, high]) => u32::from_le_bytes([low, middle, high, 0]).into(),
        (Endian::Little, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
        // The record number of a file reference.
        (Endian::Little, &[a, b, c, d, e, f]) => u64::from_le_bytes([a, b, c, d, e, f, 0, 0]),
        (Endian::Little, &[a, b, c, d, e, f, g, h]) => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
        (Endian::Little, _) => bytes.iter().rev().fold(0, push),
        (Endian::Big, _) => bytes.iter().fold(0, push),
    };
    T::widen(bits, bytes.len())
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
