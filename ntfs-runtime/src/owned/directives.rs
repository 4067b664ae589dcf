//! The functions that the `map` and `try_map` directives of sequential structs name.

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

macro_rules! text_readers {
    ($($name:ident: $charset:ident;)*) => {$(
        /// Stored text as a string, in which what is not Unicode is escaped.
        #[inline]
        pub fn $name(bytes: Vec<u8>) -> String {
            Text::stored(&bytes, Charset::$charset).to_escaped()
        }
    )*};
}

text_readers! {
    from_utf16: Utf16;
    from_utf16be: Utf16Be;
    from_utf8: Utf8;
    from_latin1: Latin1;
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

/// The nearest to a number that a type can hold.
#[inline(always)]
pub fn saturate<T: Scalar>(number: i128) -> T {
    fit(number).or_else(|| fit(OutOfRange::of::<T>(number).limit)).unwrap_or_default()
}

/// The bytes of a text that is as long as it likes.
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

/// The value, or `default` if it is zero or empty.
#[inline(always)]
pub fn or_default<T: Default + PartialEq + Clone>(value: &T, default: T) -> T {
    if *value == T::default() { default } else { value.clone() }
}

/// The bytes that were read behind a struct whose fields lie back to back.
#[inline(always)]
pub fn trailing(kept: &Kept) -> Vec<u8> {
    kept.first_gap().to_vec()
}
