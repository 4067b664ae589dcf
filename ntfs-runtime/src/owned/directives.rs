//! The functions that the `map` and `try_map` directives of sequential structs name.

use super::storage::Storage;
use crate::kept::Kept;
use crate::read::arithmetic::fit;
use crate::values::scalar::Scalar;
use crate::values::text::{Charset, Encoding, Text};
use crate::write::error::{Result, out_of_range};
use crate::write::form::Form;
use crate::write::leaves::Number;
use crate::write::output::{Mounting, Output, Target};
use crate::write::place::place;
use crate::write::variables::OutOfRange;
use binrw::{BinRead, BinResult, Endian, VecArgs};
use std::io::{Read, Seek};

/// Text that binrw reads by its `count` of bytes, without a `Vec` for those.
pub struct Counted<const CHARSET: usize>(String);

impl<const CHARSET: usize> BinRead for Counted<CHARSET> {
    type Args<'a> = VecArgs<()>;

    #[inline]
    fn read_options<R: Read + Seek>(
        reader: &mut R,
        _: Endian,
        args: VecArgs<()>,
    ) -> BinResult<Self> {
        let mut storage = Storage::new();
        let bytes = storage.spare(args.count);
        reader.read_exact(bytes)?;
        Ok(Self(Text::stored(bytes, Charset::ALL[CHARSET]).to_escaped()))
    }
}

macro_rules! text_readers {
    ($($name:ident: $index:literal;)*) => {$(
        /// Stored text as a string, in which what is not Unicode is escaped.
        #[inline(always)]
        pub fn $name(text: Counted<$index>) -> String {
            text.0
        }
    )*};
}

// In the order of `Charset::ALL`.
text_readers! {
    from_utf16: 0;
    from_utf8: 1;
    from_utf16be: 2;
    from_latin1: 3;
}

/// The bytes that a text takes in an encoding without a NUL.
#[inline]
pub fn text_size(text: &str, encoding: Encoding) -> i128 {
    encoding.charset.size_of_unescaped(text) as i128
}

/// The value of the field `variable`, which measures the field `measured`.
#[inline(always)]
pub fn measure<T: Scalar>(variable: &str, measured: &str, number: i128) -> Result<T> {
    fit(number).ok_or_else(|| {
        let OutOfRange { needed, limit } = OutOfRange::of::<T>(number);
        out_of_range(variable, needed, limit).below(measured)
    })
}

/// The bytes of a text whose size follows from its content.
#[inline]
pub fn to_text(field: &str, text: &str, encoding: Encoding) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    encoding.append(text, &mut bytes).map_err(|error| error.below(field))?;
    Ok(bytes)
}

/// The bytes of a number that is stored in fewer than its Rust type has.
#[inline(always)]
pub fn to_narrow<T: Scalar, const SIZE: usize>(
    field: &str,
    value: &T,
    form: Number<T>,
) -> Result<[u8; SIZE]> {
    let (bytes, start) = form.bytes(*value).map_err(|error| error.below(field))?;
    Ok(std::array::from_fn(|at| bytes[start + at]))
}

/// The bytes of a field that binrw has no type for. If it has a fixed `size`, it is made to fit.
#[inline]
pub fn to_field<F: Form>(
    field: &'static str,
    value: &F::Value,
    form: F,
    size: Option<usize>,
    kept: &Kept,
) -> Result<Vec<u8>> {
    let mut out = Output::new(false, 0);
    let target = Target { out: &mut out, room: None, mounting: Mounting::ALONE, wanted_sum: None };
    let place = place(field, 0);
    let place = size.map_or(place, |size| place.fixed_size(size as i128));
    target.begin(kept).field(place, value, form)?;
    Ok(out.bytes)
}

/// Whether a value is zero or empty.
#[inline(always)]
pub fn is_left_out<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The value, or `default` if it is zero or empty.
#[inline(always)]
pub fn or_default<T: Default + PartialEq + Clone>(value: &T, default: T) -> T {
    if is_left_out(value) { default } else { value.clone() }
}

/// The bytes that were read behind a struct whose fields lie back to back.
#[inline(always)]
pub fn trailing(kept: &Kept) -> Vec<u8> {
    kept.first_gap().to_vec()
}
