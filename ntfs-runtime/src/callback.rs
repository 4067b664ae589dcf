//! The functions through which a [`Type`](crate::Type) reaches its back end.

use std::ops::Deref;

/// A function of generated code or of the interpreter.
pub enum Callback<F: ?Sized + 'static> {
    /// Generated code, which is a constant.
    Compiled(&'static F),
    /// A closure that keeps its loaded schema alive, and is freed with the type.
    Loaded(Box<F>),
}

impl<F: ?Sized> Deref for Callback<F> {
    type Target = F;

    #[inline]
    fn deref(&self) -> &F {
        match self {
            Self::Compiled(function) => function,
            Self::Loaded(function) => function,
        }
    }
}
