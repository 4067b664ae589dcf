//! The fields of owned types as the operands of schema expressions.

use crate::values::bytes::Bytes;
use crate::values::guid::Guid;
use crate::values::text::Text;

/// Evaluates an expression in which `?` stands for an overflow or an absent field.
#[inline(always)]
pub fn eval<T>(expression: impl FnOnce() -> Option<T>) -> Option<T> {
    expression()
}

/// `list[index]`
#[inline(always)]
pub fn element<T>(list: &[T], index: i128) -> Option<&T> {
    list.get(usize::try_from(index).ok()?)
}

/// `len(list)`
#[inline(always)]
pub fn length<T>(list: &[T]) -> i128 {
    list.len() as i128
}

/// `any(list, condition)`
#[inline]
pub fn any<T>(list: &[T], condition: impl Fn(&T) -> Option<bool>) -> bool {
    list.iter().any(|element| condition(element) == Some(true))
}

/// Text in the form that owned types have it, in which `%uD800` stands for one code unit.
#[derive(Clone, Copy)]
pub struct Escaped<'a>(pub &'a str);

impl PartialEq for Escaped<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let has_escapes = || self.0.contains('%') || other.0.contains('%');
        self.0 == other.0 || has_escapes() && Text::unescape(self.0) == Text::unescape(other.0)
    }
}

/// A field that is no number.
pub trait Operand {
    /// What an expression sees of it.
    type Value<'a>
    where
        Self: 'a;

    /// Borrows it for an expression.
    fn operand(&self) -> Self::Value<'_>;
}

impl Operand for String {
    type Value<'a> = Escaped<'a>;

    #[inline(always)]
    fn operand(&self) -> Escaped<'_> {
        Escaped(self)
    }
}

impl Operand for str {
    type Value<'a> = Escaped<'a>;

    #[inline(always)]
    fn operand(&self) -> Escaped<'_> {
        Escaped(self)
    }
}

impl Operand for Vec<u8> {
    type Value<'a> = Bytes<'a>;

    #[inline(always)]
    fn operand(&self) -> Bytes<'_> {
        Bytes::from(&self[..])
    }
}

macro_rules! copied_operands {
    ($($operand:ty),*) => {$(
        impl Operand for $operand {
            type Value<'a> = Self;

            #[inline(always)]
            fn operand(&self) -> Self {
                *self
            }
        }
    )*};
}

copied_operands!(bool, Guid);

/// A field's value in an expression.
#[inline(always)]
pub fn value<T: Operand + ?Sized>(field: &T) -> T::Value<'_> {
    field.operand()
}
