//! The operators of schema expressions. 128 bits hold every stored integer, signed or not;
//! `None` is an overflow or a division by zero, and becomes damage.

use crate::values::bytes::Bytes;
use crate::values::scalar::Scalar;
use crate::values::text::Text;

/// A field's value as a number.
#[inline(always)]
pub fn int(value: impl Scalar) -> i128 {
    value.to_number()
}

/// A number as a value of a narrower type.
#[inline(always)]
pub fn fit<T: Scalar>(number: i128) -> Option<T> {
    T::Raw::try_from(number).ok().map(T::from_raw)
}

/// A number as the size of an element.
#[inline(always)]
pub fn size(number: i128) -> Option<usize> {
    usize::try_from(number).ok()
}

macro_rules! operators {
    ($($name:ident $doc:literal |$a:ident, $b:ident| $body:expr;)*) => {$(
        #[doc = $doc]
        #[inline(always)]
        pub fn $name($a: i128, $b: i128) -> Option<i128> {
            $body
        }
    )*};
}

operators! {
    add "`a + b`" |a, b| a.checked_add(b);
    sub "`a - b`" |a, b| a.checked_sub(b);
    mul "`a * b`" |a, b| a.checked_mul(b);
    div "`a / b`" |a, b| a.checked_div(b);
    rem "`a % b`" |a, b| a.checked_rem(b);
    shl "`a << b`" |a, b| a.checked_mul(2_i128.checked_pow(u32::try_from(b).ok()?)?);
    shr "`a >> b`" |a, b| a.checked_shr(u32::try_from(b).ok()?);
    and "`a & b`" |a, b| Some(a & b);
    or "`a | b`" |a, b| Some(a | b);
    xor "`a ^ b`" |a, b| Some(a ^ b);
    min "The smaller." |a, b| Some(a.min(b));
    max "The larger." |a, b| Some(a.max(b));
    align "`a` rounded up to a multiple of `b`." |a, b| a.checked_add(a.checked_neg()?.checked_rem_euclid(b)?);
}

/// `align`, where the generator knows that it cannot overflow.
#[inline(always)]
pub fn round_up(number: i128, multiple: i128) -> i128 {
    number + (-number).rem_euclid(multiple)
}

/// Whether `number` is 1, 2, 4, 8 and so on.
#[inline(always)]
pub fn power_of_two(number: i128) -> bool {
    u128::try_from(number).is_ok_and(u128::is_power_of_two)
}

/// Whether the flag `bit` is set.
#[inline(always)]
pub fn has(flags: impl Scalar, bit: u64) -> bool {
    flags.to_number() as u64 & bit != 0
}

/// The number in the bit field `mask`.
#[inline(always)]
pub fn bits(value: impl Scalar, mask: u64) -> i128 {
    ((value.to_number() as u64 & mask) >> mask.trailing_zeros()).into()
}

/// Whether `bytes` begin with `prefix`.
#[inline(always)]
pub fn starts_with(bytes: Bytes, prefix: Bytes) -> bool {
    bytes.starts_with(&prefix)
}

/// Whether `part` occurs in `text`.
pub fn contains(text: Text, part: Text) -> bool {
    let mut wanted = part.units();
    let Some(first) = wanted.next() else { return true };
    let mut rest = text.units();
    while rest.any(|unit| unit == first) {
        let mut ahead = rest.clone();
        if wanted.clone().all(|unit| ahead.next() == Some(unit)) {
            return true;
        }
    }
    false
}

/// Whether a condition can be evaluated and is true.
#[inline(always)]
pub fn holds(test: impl FnOnce() -> Option<bool>) -> bool {
    test() == Some(true)
}

/// What an expression can index and measure.
pub trait Sequence {
    /// What it holds.
    type Element;

    /// `None` if that element is missing or damaged.
    fn element(&self, index: usize) -> Option<Self::Element>;

    /// `None` if an element is damaged.
    fn length(&self) -> Option<usize>;
}

impl Sequence for Bytes<'_> {
    type Element = u8;

    #[inline(always)]
    fn element(&self, index: usize) -> Option<u8> {
        self.get(index).copied()
    }

    #[inline(always)]
    fn length(&self) -> Option<usize> {
        Some(self.len())
    }
}

/// `sequence[index]`
#[inline(always)]
pub fn nth<S: Sequence>(sequence: &S, index: i128) -> Option<S::Element> {
    sequence.element(usize::try_from(index).ok()?)
}

/// `len(sequence)`
#[inline(always)]
pub fn len(sequence: &impl Sequence) -> Option<i128> {
    sequence.length().map(|length| length as i128)
}
