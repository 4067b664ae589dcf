//! Starting a decode, and what it leaves behind.
//!
//! A decode is first tried quickly, which only notes that something is wrong. If something is, or
//! a tree is wanted, the same generated code runs again with a trace of every field.

use super::scope::{Scope, State};
use super::trace::Trace;
use crate::layout::Decode;
use crate::types::fixups::FixupState;
use crate::{Bytes, Damage};
use std::cell::RefCell;

/// Bytes that are ready to be decoded as one structure.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub(crate) bytes: Bytes<'a>,
    pub(crate) fixups: Option<&'a FixupState>,
}

/// What a traced decode left behind, besides the value.
pub(crate) struct Outcome {
    /// The bytes that the structure takes; `None` when damage hides that.
    pub size: Option<usize>,
    /// The end of the furthest field that was read.
    pub reach: usize,
    pub trace: Trace,
}

impl Outcome {
    pub(crate) fn into_result<T>(self, value: T) -> Result<T, Damage> {
        self.trace.damages().into_iter().next().map_or(Ok(value), Err)
    }
}

impl<'a> Input<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: Bytes<'a>) -> Self {
        Self { bytes, fixups: None }
    }

    /// The structure and its size, if nothing is wrong with it.
    #[inline]
    pub(crate) fn quick<T: Decode<'a>>(self, args: T::Args) -> Option<(T, usize)> {
        // Besides, this lets the compiler drop the bounds checks of the leading fields.
        if self.bytes.len() < T::LEAST_SIZE {
            return None;
        }
        let state = State::new(self.bytes.len());
        let value = T::read(Scope { is_quick: true, ..self.scope(&state) }, args);
        (!state.has_failed.get()).then(|| (value, state.length.get().unwrap_or(state.reach.get())))
    }

    /// The structure as far as it can be read, without a word on what is wrong with it.
    pub(crate) fn untraced<T: Decode<'a>>(self, args: T::Args) -> T {
        T::read(self.scope(&State::new(self.bytes.len())), args)
    }

    #[inline(always)]
    fn scope<'s>(self, state: &'s State) -> Scope<'a, 's> {
        Scope { input: self.bytes, fixups: self.fixups, state, trace: None, is_quick: false }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn traced<T: Decode<'a>>(self, args: T::Args) -> (T, Outcome) {
        let (state, trace) = (State::new(self.bytes.len()), RefCell::default());
        let scope = Scope { trace: Some(&trace), ..self.scope(&state) };
        let value = T::read(scope, args);
        let size = scope.traced_size(T::SIZE);
        (value, Outcome { size, reach: state.reach.get(), trace: trace.into_inner() })
    }

    #[inline(always)]
    pub(crate) fn decode<T: Decode<'a>>(self, args: T::Args) -> Result<T, Damage> {
        if let Some((value, _)) = self.quick(args) {
            return Ok(value);
        }
        let (value, outcome) = self.traced(args);
        outcome.into_result(value)
    }

    #[inline(always)]
    pub(crate) fn salvage<T: Decode<'a>>(self, args: T::Args) -> (T, Vec<Damage>) {
        if let Some((value, _)) = self.quick(args) {
            return (value, Vec::new());
        }
        let (value, outcome) = self.traced(args);
        (value, outcome.trace.damages())
    }
}
