//! What a back end implements for each of its structs.

use super::scope::Scope;
use crate::tree::inspect::Inspect;

/// What is known of a type before any of it is read.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Its size, when every instance has the same.
    pub size: Option<usize>,
    /// No sound instance has fewer bytes.
    pub least_size: usize,
    /// In a list, the next element begins at a multiple of this.
    pub align: usize,
}

/// Anything that can fill a [`Scope`]: a struct, a choice, or the element of a list.
pub trait Decode<'a>: Inspect + Default + Clone {
    /// The values that its parent hands down.
    type Args: Clone + Default;
    /// Its size, when every instance has the same.
    const SIZE: Option<usize> = None;
    /// No sound instance has fewer bytes.
    const LEAST_SIZE: usize = 0;
    /// In a list, the next element begins at a multiple of this.
    const ALIGN: usize = 1;

    /// The constants above, unless one Rust type stands for many and `args` say for which.
    #[inline(always)]
    fn shape(_args: &Self::Args) -> Shape {
        Shape { size: Self::SIZE, least_size: Self::LEAST_SIZE, align: Self::ALIGN }
    }

    /// Reads what can be read, and leaves the damage in `scope`.
    fn read(scope: Scope<'a, '_>, args: Self::Args) -> Self;

    /// The same for a decode without a trace, which may give up at the first damage.
    #[inline(always)]
    fn read_intact(scope: Scope<'a, '_>, args: Self::Args) -> Option<Self> {
        Some(Self::read(scope, args))
    }

    /// Whether it ends the list that it is in.
    fn is_last(&self) -> bool {
        false
    }
}
