//! Starting a decode, and what it leaves behind.

use super::scope::{Scope, State};
use super::trace::Trace;
use crate::layout::Decode;
use crate::types::fixups::FixupState;
use crate::{Bytes, Damage};

/// Bytes that are ready to be decoded as one structure.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub(crate) bytes: Bytes<'a>,
    pub(crate) fixups: Option<&'a FixupState>,
    /// Whether to note the place of every field, for a tree.
    pub(crate) tracing: bool,
}

/// What a decode left behind, besides the value.
pub(crate) struct Outcome {
    /// The bytes that the structure takes; `None` when damage hides that.
    pub size: Option<usize>,
    /// The end of the furthest field that was read.
    pub reach: usize,
    pub trace: Option<Box<Trace>>,
}

impl Outcome {
    #[inline(always)]
    pub(crate) fn into_result<T>(self, value: T) -> Result<T, Damage> {
        self.trace.and_then(first_damage).map_or(Ok(value), Err)
    }
}

#[cold]
#[allow(clippy::boxed_local, reason = "dropping the box here keeps that out of the hot path")]
fn first_damage(trace: Box<Trace>) -> Option<Damage> {
    trace.damages().into_iter().next()
}

impl<'a> Input<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: Bytes<'a>) -> Self {
        Self { bytes, fixups: None, tracing: false }
    }

    pub(crate) fn traced(bytes: Bytes<'a>) -> Self {
        Self { tracing: true, ..Self::new(bytes) }
    }

    #[inline(always)]
    pub(crate) fn run<T: Decode<'a>>(self, args: T::Args) -> (T, Outcome) {
        let Self { bytes: input, fixups, tracing } = self;
        let state =
            State { end: input.len().into(), tracing, careful: tracing.into(), ..State::default() };
        let scope = Scope { input, fixups, state: &state };
        let value = T::read(scope, args);
        let reach = state.reach.get();
        let size = match state.careful.get() {
            false => Some(state.length.get().unwrap_or(reach)),
            true => scope.careful_size(T::SIZE),
        };
        (value, Outcome { size, reach, trace: state.trace.into_inner() })
    }

    #[inline(always)]
    pub(crate) fn decode<T: Decode<'a>>(self, args: T::Args) -> Result<T, Damage> {
        let (value, outcome) = self.run(args);
        outcome.into_result(value)
    }

    #[inline(always)]
    pub(crate) fn salvage<T: Decode<'a>>(self, args: T::Args) -> (T, Vec<Damage>) {
        let (value, outcome) = self.run(args);
        (value, outcome.trace.map(|trace| trace.damages()).unwrap_or_default())
    }
}
