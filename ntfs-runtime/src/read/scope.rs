//! The bytes that one structure may read, and the expressions that generated code evaluates.
//!
//! A decode never stops at damage: the field gets a placeholder, fields that depend on it are
//! skipped, and the rest is read.

use crate::checksum::Checksum;
use crate::damage::Problem;
use crate::tree::inspect::{Inspect, show};
use crate::tree::trace::Trace;
use crate::update_sequence::{FixupState, LOGGED};
use crate::values::bytes::Bytes;
use binrw::{BinRead, Endian};
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io::Cursor;
use std::ops::Range;

/// The names of the fields that an expression uses.
pub(crate) type Needs = &'static [&'static str];

/// One structure, while it is being decoded.
#[derive(Clone, Copy)]
pub struct Scope<'a, 's> {
    pub(super) input: Bytes<'a>,
    pub(crate) fixups: Option<&'a FixupState>,
    pub(super) state: &'s State,
    pub(super) trace: Option<&'s RefCell<Trace>>,
}

/// Apart from [`Scope`], because binrw's arguments cannot hold a reference to borrowed input.
#[derive(Default)]
pub(super) struct State {
    /// Reads stop here: the input's end, or the structure's own length.
    pub end: Cell<usize>,
    /// The length that the structure gives itself, which may lie past the input.
    pub length: Cell<Option<usize>>,
    /// The end of the furthest field.
    pub reach: Cell<usize>,
    /// Where the field that was read last begins.
    pub start: Cell<usize>,
    /// Where that field ends.
    pub cursor: Cell<usize>,
    pub structure: Cell<&'static str>,
    pub has_failed: Cell<bool>,
}

impl State {
    #[inline(always)]
    pub(super) fn new(size: usize) -> Self {
        Self { end: size.into(), ..Self::default() }
    }
}

impl<'a> Scope<'a, '_> {
    /// Runs binrw's derived reader for `T`, whose first `fixed_size` bytes are always there.
    #[inline]
    pub fn structure<T>(self, name: &'static str, fixed_size: usize, args: T::Args<'_>) -> T
    where
        T: BinRead + Default,
    {
        let result = T::read_options(&mut self.begin(name, fixed_size), Endian::Little, args);
        result.unwrap_or_else(|error| {
            self.on_fault(|scope| scope.fail("", 0, Problem::Invalid(error.to_string())));
            T::default()
        })
    }

    /// Starts on a struct, and gives the reader for its fields.
    #[inline(always)]
    pub fn begin(self, name: &'static str, fixed_size: usize) -> Cursor<&'a [u8]> {
        self.state.structure.set(name);
        self.state.reach.set(fixed_size.min(self.input.len()));
        Cursor::new(self.input.as_slice())
    }

    /// The same for a quick decode. After this check, the compiler drops those of the leading fields.
    #[inline(always)]
    pub fn begin_intact(self, name: &'static str, fixed_size: usize) -> Option<()> {
        (self.input.len() >= fixed_size).then(|| _ = self.begin(name, fixed_size))
    }

    /// Applies the struct's `length` in a quick decode.
    #[inline(always)]
    pub fn limit_intact(self, length: i128) -> Option<()> {
        self.limit("", &[], || Some(length));
        (!self.state.has_failed.get()).then_some(())
    }

    /// Gives up on the struct, for a reason that is not in its bytes.
    #[cold]
    pub fn refuse(self, name: &'static str, reason: &str) {
        self.state.structure.set(name);
        self.on_fault(|scope| scope.fail("", 0, Problem::Invalid(reason.to_owned())));
    }

    /// The same for a record in the form that the log has.
    pub(crate) fn logged(self) -> Self {
        Self { fixups: Some(&LOGGED), ..self }
    }

    /// Has the fault described if there is a trace; else just notes that there is one.
    #[inline(always)]
    pub(crate) fn on_fault(self, describe: impl FnOnce(Self)) {
        match self.trace {
            Some(_) => describe(self),
            None => self.state.has_failed.set(true),
        }
    }

    /// What the structure is decoded from.
    #[inline(always)]
    pub(crate) fn input(self) -> Bytes<'a> {
        self.input
    }

    /// All the input, for a choice that knows no layout for it.
    pub fn rest(self) -> Bytes<'a> {
        self.state.reach.set(self.input.len());
        self.input
    }

    /// The expression `remaining`, for a field at `offset`.
    #[inline(always)]
    pub fn remaining(self, offset: i128) -> i128 {
        let end = self.state.length.get().unwrap_or(self.input.len());
        (end as i128).saturating_sub(offset).max(0)
    }

    /// Evaluates a field's `if`.
    #[inline(always)]
    pub fn when(self, field: &'static str, needs: Needs, test: impl Fn() -> Option<bool>) -> bool {
        self.compute(field, needs, test).unwrap_or(false)
    }

    /// Evaluates a field's `value`.
    #[inline(always)]
    pub fn derive<T: Default>(
        self,
        field: &'static str,
        needs: Needs,
        value: impl Fn() -> Option<T>,
    ) -> T {
        // What follows from a value that is known to be wrong would only repeat the damage.
        if self.is_tracing() && self.any_faulty(needs) {
            self.note(field, |entry| entry.unread = true);
            return T::default();
        }
        self.compute(field, needs, value).unwrap_or_default()
    }

    /// Evaluates a field's `valid`. Always true, for binrw's `assert` must not end the decode.
    #[inline(always)]
    pub fn check(
        self,
        (field, essential): (&'static str, bool),
        (value, expected): (&impl Inspect, &'static str),
        needs: Needs,
        test: impl Fn() -> Option<bool>,
    ) -> bool {
        if (essential || self.is_tracing()) && value.is_present() && test() != Some(true) {
            self.on_fault(|scope| {
                let problem = Problem::Constraint { expected, found: show(value) };
                scope.broken_constraint(field, essential, problem, needs)
            });
        }
        true
    }

    /// Evaluates a field's `checksum`; `stored` is `None` if the field is absent. Always true.
    #[inline(always)]
    pub fn verify(
        self,
        field: &'static str,
        essential: bool,
        stored: Option<i128>,
        needs: Needs,
        compute: impl Fn() -> Option<i128>,
    ) -> bool {
        if let Some(stored) = stored.filter(|_| essential || self.is_tracing())
            && let computed = compute()
            && computed != Some(stored)
        {
            let (stored, computed) = (stored as u64, computed.map(|sum| sum as u64));
            let problem = Problem::Checksum { stored, computed };
            self.on_fault(|scope| scope.broken_constraint(field, essential, problem, needs));
        }
        true
    }

    /// The sum of the structure's bytes `from..to`. If it `is_own`, that of the field just read,
    /// then this field counts as zeros.
    pub fn sum(self, kind: Checksum, from: i128, to: i128, is_own: bool) -> Option<i128> {
        let (from, to) = (usize::try_from(from).ok()?, usize::try_from(to).ok()?);
        let mut bytes = Cow::from(self.readable().as_slice().get(from..to)?);
        let within = |at: usize| at.clamp(from, to) - from;
        let own = within(self.state.start.get())..within(self.state.cursor.get());
        if is_own && !own.is_empty() {
            bytes.to_mut()[own].fill(0);
        }
        Some(kind.of(&bytes).into())
    }

    /// Where the field that was just read begins.
    #[inline(always)]
    pub fn field_start(self) -> i128 {
        self.state.start.get() as i128
    }

    /// Where the field that was just read ends.
    #[inline(always)]
    pub fn field_end(self) -> i128 {
        self.state.cursor.get() as i128
    }

    /// Applies the structure's `length`, right after the last field that it needs. Always true.
    #[inline(always)]
    pub fn limit(
        self,
        field: &'static str,
        needs: Needs,
        length: impl Fn() -> Option<i128>,
    ) -> bool {
        // A length that is known to be wrong would hide fields and misplace what follows.
        if self.is_tracing() && self.any_faulty(needs) {
            return true;
        }
        let (length, least) = (length(), self.state.reach.get());
        match length.and_then(|length| usize::try_from(length).ok()) {
            Some(mut length) if length >= least => {
                if length > self.input.len() && self.fixups.is_some_and(|state| state.is_logged) {
                    length = self.input.len();
                }
                self.state.length.set(Some(length));
                self.state.end.set(length.min(self.input.len()));
                // A traced decode names the first field that is missing instead.
                self.state
                    .has_failed
                    .set(self.state.has_failed.get() | (length > self.input.len()));
            }
            _ => self.on_fault(|scope| scope.impossible_length(field, length, least)),
        }
        true
    }

    /// Evaluates an expression unless a field that it needs is unread.
    #[inline(always)]
    pub(crate) fn compute<T>(
        self,
        field: &'static str,
        needs: Needs,
        expression: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        if self.is_tracing() && self.skips(field, needs) {
            return None;
        }
        let value = expression();
        if value.is_none() {
            self.on_fault(|scope| scope.incomputable(field));
        }
        value
    }

    /// Records that `field` was read from `range`.
    #[inline(always)]
    pub(crate) fn took(self, field: &'static str, range: Range<usize>) {
        self.state.start.set(range.start);
        self.state.cursor.set(range.end);
        if !range.is_empty() {
            self.state.reach.set(self.state.reach.get().max(range.end));
        }
        if self.is_tracing() {
            self.place(field, range);
        }
    }

    /// What may be read.
    #[inline(always)]
    pub(crate) fn readable(self) -> Bytes<'a> {
        self.input.slice(0, self.state.end.get())
    }

    #[inline(always)]
    pub(crate) fn is_tracing(self) -> bool {
        self.trace.is_some()
    }

    #[inline(always)]
    pub(crate) fn structure_name(self) -> &'static str {
        self.state.structure.get()
    }
}
