//! Where a view came from. Its owned type needs that, to keep the bytes that no field claims.

use crate::read::input::Input;
use crate::read::scope::Scope;
use std::fmt;

/// The input and the arguments of a decode.
#[derive(Clone, Copy, Default)]
pub struct Origin<'a, A>(Option<(Input<'a>, A)>);

impl<'a, A: Clone> Origin<'a, A> {
    /// That of the structure which `scope` is reading.
    #[inline(always)]
    pub fn new(scope: Scope<'a, '_>, args: A) -> Self {
        Self(Some((Input { bytes: scope.input(), fixups: scope.fixups }, args)))
    }

    /// `None` for a view that was not decoded.
    pub(crate) fn parts(&self) -> Option<(Input<'a>, A)> {
        self.0.clone()
    }
}

impl<A> fmt::Debug for Origin<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
