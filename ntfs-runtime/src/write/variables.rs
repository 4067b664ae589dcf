//! The fields that a write plan changes, and which values it may replace.

use crate::read::arithmetic::fit;
use crate::values::guid::Guid;
use crate::values::scalar::{Integer, Scalar};

/// Where a variable's value comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// It was left out, or is zero.
    Unset,
    /// It was there, but may be out of date.
    Given,
    /// A step picked it to meet a condition.
    Chosen,
    /// It follows from a size or a place.
    Computed,
    /// It gives a derived field the value that a table asks for.
    Requested,
    /// A table or an argument asked for it.
    Stated,
}

/// What a step does to a variable. No step changes a value that was stated.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// Picks a value if none was given.
    Default,
    /// Replaces an offset that was given, so that it no longer locates a field.
    Withdraw,
    /// Picks a value, even if one was given.
    Replace,
    /// Sets the value that follows from the content.
    Compute,
    /// The same if none was given.
    ComputeIfUnset,
    /// Picks the value that gives a derived field what a table asks of it.
    Request,
}

impl Change {
    /// What the source of a variable becomes; `None` if this change leaves such a variable alone.
    pub(super) fn apply_to(self, source: Source) -> Option<Source> {
        let is_open = matches!(source, Source::Unset | Source::Chosen);
        match self {
            Self::Default if is_open => Some(Source::Chosen),
            Self::Withdraw if source == Source::Given => Some(Source::Chosen),
            Self::Replace if is_open || source == Source::Given => Some(Source::Chosen),
            Self::Compute if !matches!(source, Source::Stated | Source::Requested) => {
                Some(Source::Computed)
            }
            Self::ComputeIfUnset if is_open => Some(Source::Computed),
            Self::Request if is_open || source == Source::Requested => Some(Source::Requested),
            _ => None,
        }
    }
}

/// A field or parameter that a step can set.
pub trait Variable {
    /// What expressions give for it.
    type Value;

    /// Whether it is zero or empty, which counts as left out.
    fn is_zero(&self) -> bool;

    /// Gives it a value, and says whether that is another.
    fn assign(&mut self, value: Self::Value) -> Result<bool, OutOfRange>;
}

/// A number that a variable cannot hold.
#[allow(missing_docs)]
pub struct OutOfRange {
    pub needed: i128,
    /// The nearest that it can hold.
    pub limit: i128,
}

impl OutOfRange {
    pub(crate) fn of<T: Scalar>(needed: i128) -> Self {
        let size = size_of::<T::Raw>();
        let least = T::Raw::widen(1 << (8 * size - 1), size).into().min(0);
        Self { needed, limit: needed.clamp(least, least + (1 << (8 * size)) - 1) }
    }
}

impl<T: Scalar> Variable for T {
    type Value = i128;

    fn is_zero(&self) -> bool {
        self.to_number() == 0
    }

    fn assign(&mut self, number: i128) -> Result<bool, OutOfRange> {
        let value = fit(number).ok_or_else(|| OutOfRange::of::<T>(number))?;
        Ok(std::mem::replace(self, value).to_number() != number)
    }
}

macro_rules! variables {
    ($($variable:ty),*) => {$(
        impl Variable for $variable {
            type Value = Self;

            fn is_zero(&self) -> bool {
                *self == Self::default()
            }

            fn assign(&mut self, value: Self) -> Result<bool, OutOfRange> {
                Ok(std::mem::replace(self, value) != *self)
            }
        }
    )*};
}

variables!(bool, String, Vec<u8>, Guid);

/// Gives a variable a value for one try of a search.
pub fn try_value<'v, V: Variable + 'v>(
    value: impl Into<Option<V::Value>>,
    variable: impl Into<Option<&'v mut V>>,
) -> Option<()> {
    variable.into()?.assign(value.into()?).ok().map(drop)
}

/// `whole` with `part` in the bits of `mask`, if it fits there.
pub fn with_bits(whole: i128, mask: u64, part: i128) -> Option<i128> {
    let shift = mask.trailing_zeros();
    let fits = (0..=i128::from(mask >> shift)).contains(&part);
    fits.then(|| whole & !i128::from(mask) | part << shift)
}
