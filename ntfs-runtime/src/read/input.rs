//! Starting a decode, and what it leaves behind.
//!
//! A decode is first tried quickly, which gives up at the first damage. If there is any, or a tree is
//! wanted, binrw's derived reader runs with a trace of every field.

use super::decode::Decode;
use super::scope::{Scope, State};
use crate::damage::Damage;
use crate::tree::node::Node;
use crate::tree::trace::Trace;
use crate::update_sequence::{FixupState, LOGGED};
use crate::values::bytes::Bytes;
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

    /// The bytes of a record in the form that the log has.
    pub(crate) fn logged(bytes: Bytes<'a>) -> Self {
        Self { bytes, fixups: Some(&LOGGED) }
    }

    /// How many bytes there are.
    pub fn size(self) -> usize {
        self.bytes.len()
    }

    /// The structure and its size, if nothing is wrong with it.
    #[inline]
    pub(crate) fn quick<T: Decode<'a>>(self, args: T::Args) -> Option<(T, usize)> {
        self.quick_in_line(args)
    }

    /// The same within its caller. What that does not use is checked, but not built.
    #[inline(always)]
    pub(crate) fn quick_in_line<T: Decode<'a>>(self, args: T::Args) -> Option<(T, usize)> {
        let state = State::new(self.bytes.len());
        let value = T::read_intact(self.scope(&state), args)?;
        let size = state.length.get().unwrap_or(state.reach.get());
        if state.has_failed.get() { None } else { Some((value, size)) }
    }

    /// The structure as far as it can be read, without a word on what is wrong with it.
    pub(crate) fn untraced<T: Decode<'a>>(self, args: T::Args) -> T {
        T::read(self.scope(&State::new(self.bytes.len())), args)
    }

    /// The `length` that the structure gives itself, if these bytes are enough to tell.
    pub(crate) fn stated_length<T: Decode<'a>>(self, args: T::Args) -> Option<usize> {
        let state = State::new(self.bytes.len());
        T::read(self.scope(&state), args);
        state.length.get()
    }

    #[inline(always)]
    fn scope<'s>(self, state: &'s State) -> Scope<'a, 's> {
        Scope { input: self.bytes, fixups: self.fixups, state, trace: None }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn traced<T: Decode<'a>>(self, args: T::Args) -> (T, Outcome) {
        let (state, trace) = (State::new(self.bytes.len()), RefCell::default());
        let scope = Scope { trace: Some(&trace), ..self.scope(&state) };
        let fixed_size = T::shape(&args).size;
        let value = T::read(scope, args);
        let size = scope.traced_size(fixed_size);
        (value, Outcome { size, reach: state.reach.get(), trace: trace.into_inner() })
    }

    /// Decodes a `T`, and makes `node` its node.
    pub(crate) fn describe<T: Decode<'a>>(self, args: T::Args, node: &mut Node) -> (T, Outcome) {
        let start = self.bytes.offset();
        let (value, outcome) = self.traced::<T>(args);
        let trace = &outcome.trace;
        node.range = start..start + outcome.size.unwrap_or(outcome.reach);
        // The element of a list has no name of its own, and no value if it is cut off.
        let unnamed = trace.get("");
        if unnamed.is_none_or(|entry| !entry.unread) {
            value.describe(node, Some(trace));
        }
        let own = trace.damage.clone().or(unnamed.and_then(|entry| entry.damage.clone()));
        node.damage = own.or(node.damage.take());
        (value, outcome)
    }

    #[inline]
    pub(crate) fn decode<T: Decode<'a>>(self, args: T::Args) -> Result<T, Damage> {
        self.decode_in_line(args)
    }

    #[inline(always)]
    pub(crate) fn decode_in_line<T: Decode<'a>>(self, args: T::Args) -> Result<T, Damage> {
        match self.quick_in_line(args.clone()) {
            Some((value, _)) => Ok(value),
            None => self.decode_damaged(args),
        }
    }

    #[cold]
    #[inline(never)]
    fn decode_damaged<T: Decode<'a>>(self, args: T::Args) -> Result<T, Damage> {
        let (value, outcome) = self.traced(args);
        outcome.into_result(value)
    }

    #[inline]
    pub(crate) fn salvage<T: Decode<'a>>(self, args: T::Args) -> (T, Vec<Damage>) {
        match self.quick_in_line(args.clone()) {
            Some((value, _)) => (value, Vec::new()),
            None => self.salvage_damaged(args),
        }
    }

    #[cold]
    #[inline(never)]
    fn salvage_damaged<T: Decode<'a>>(self, args: T::Args) -> (T, Vec<Damage>) {
        let (value, outcome) = self.traced(args);
        (value, outcome.trace.damages())
    }
}
