//! Floating-point numbers, kept as their bits so that trees can be compared.

use std::fmt;

/// An `f32` or an `f64` in a field tree.
///
/// It is displayed with the fewest digits that give it back; one that is no number as `inf`,
/// `-inf`, or `NaN` and its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Float {
    pub(crate) bits: u64,
    pub(crate) is_single: bool,
}

impl Float {
    /// Its value.
    pub fn get(self) -> f64 {
        if self.is_single { self.single().into() } else { f64::from_bits(self.bits) }
    }

    fn single(self) -> f32 {
        f32::from_bits(self.bits as u32)
    }
}

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.get() {
            number if number.is_nan() => write!(f, "NaN({:#x})", self.bits),
            _ if self.is_single => write!(f, "{:?}", self.single()),
            number => write!(f, "{number:?}"),
        }
    }
}
