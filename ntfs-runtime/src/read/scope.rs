//! The bytes that one structure may read, and what went wrong in them.
//!
//! A decode never stops at damage: the field gets a placeholder, fields that depend on it are
//! skipped, and the rest is read. So there is one code path for typed values and for trees.

use super::trace::{Entry, Trace};
use crate::types::fixups::FixupState;
use crate::{Bytes, Damage, Inspect, Node, Problem};
use binrw::{BinRead, Endian};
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
    pub structure: Cell<&'static str>,
    pub tracing: bool,
    /// Set when tracing or after damage; the one test that keeps clean reads fast.
    pub careful: Cell<bool>,
    pub trace: RefCell<Option<Box<Trace>>>,
}

impl<'a> Scope<'a, '_> {
    #[cold]
    pub(super) fn careful_size(self, fixed_size: Option<usize>) -> Option<usize> {
        let available = self.input.len();
        let mut trace = self.state.trace.borrow_mut();
        let trace = trace.get_or_insert_default();
        let damages = trace.damages();
        let size = self.state.length.get().or(fixed_size);
        match size {
            Some(size) if size > available => {
                if !damages.iter().any(Damage::is_cut_off) {
                    let problem = Problem::CutOff { needed: size as u64, available };
                    trace.damage = Some(self.damage("", 0, problem));
                }
                None
            }
            _ => size.or(damages.is_empty().then(|| self.state.reach.get())),
        }
    }

    /// Runs binrw's derived reader for `T`, whose first `fixed_size` bytes are always there.
    #[inline(always)]
    pub fn structure<T>(self, name: &'static str, fixed_size: usize, args: T::Args<'_>) -> T
    where
        T: BinRead + Default,
    {
        self.state.structure.set(name);
        self.state.reach.set(fixed_size.min(self.input.len()));
        let mut reader = Cursor::new(self.input.as_slice());
        T::read_options(&mut reader, Endian::Little, args).unwrap_or_else(|error| {
            self.fail("", 0, Problem::Invalid(error.to_string()));
            T::default()
        })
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
        if self.state.careful.get() && self.any_faulty(needs) {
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
        if (essential || self.state.tracing) && value.is_present() && test() != Some(true) {
            self.broken_constraint(field, essential, Node::show(value), expected, needs);
        }
        true
    }

    #[cold]
    fn broken_constraint(
        self,
        field: &'static str,
        essential: bool,
        found: String,
        expected: &'static str,
        needs: Needs,
    ) {
        if self.any_unread(needs) || self.any_unread(&[field]) {
            return;
        }
        let offset = self.state.start.get();
        let damage = self.damage(field, offset, Problem::Constraint { expected, found });
        self.note(field, |entry| match essential {
            true => _ = entry.damage.get_or_insert(damage),
            false => entry.warning = Some(damage),
        });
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
        if self.state.careful.get() && self.any_faulty(needs) {
            return true;
        }
        let (length, least) = (length(), self.state.reach.get());
        match length.and_then(|length| usize::try_from(length).ok()) {
            Some(length) if length >= least => {
                self.state.length.set(Some(length));
                if length <= self.input.len() {
                    self.state.end.set(length);
                } else {
                    self.state.careful.set(true);
                }
            }
            _ => self.impossible_length(field, length, least),
        }
        true
    }

    #[cold]
    fn impossible_length(self, field: &'static str, length: Option<i128>, least: usize) {
        let reason = match length {
            Some(length) => format!("gives a length of {length}, but the header alone has {least}"),
            None => "gives a length that cannot be computed".to_owned(),
        };
        self.report(field, self.state.start.get(), Problem::Invalid(reason));
    }

    /// Evaluates an expression unless a field that it needs is unread.
    #[inline(always)]
    pub(crate) fn compute<T>(
        self,
        field: &'static str,
        needs: Needs,
        expression: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        if self.state.careful.get() && self.skips(field, needs) {
            return None;
        }
        let value = expression();
        if value.is_none() {
            self.incomputable(field);
        }
        value
    }

    #[cold]
    fn skips(self, field: &'static str, needs: Needs) -> bool {
        let skips = self.any_unread(needs);
        if skips {
            self.note(field, |entry| entry.unread = true);
        }
        skips
    }

    #[cold]
    fn incomputable(self, field: &'static str) {
        let reason = "cannot be computed: the fields that it depends on hold impossible values";
        self.fail(field, self.state.reach.get(), Problem::Invalid(reason.to_owned()));
    }

    fn any_entry(self, fields: &[&str], test: impl Fn(&Entry) -> bool) -> bool {
        let trace = self.state.trace.borrow();
        fields.iter().filter_map(|field| trace.as_ref()?.get(field)).any(test)
    }

    fn any_unread(self, fields: &[&str]) -> bool {
        self.any_entry(fields, |entry| entry.unread)
    }

    #[cold]
    fn any_faulty(self, fields: &[&str]) -> bool {
        self.any_entry(fields, |entry| entry.unread || entry.damage.is_some())
    }

    /// Notes damage that leaves `field` without a value.
    #[cold]
    pub(crate) fn fail(self, field: &'static str, offset: usize, problem: Problem) {
        self.report(field, offset, problem);
        let at = self.input.offset() + offset.min(self.state.end.get());
        self.note(field, |entry| (entry.unread, entry.range) = (true, at..at));
    }

    /// Notes damage. Of several fields behind the end of the input, only the first is named.
    #[cold]
    pub(crate) fn report(self, field: &'static str, offset: usize, problem: Problem) {
        let damage = self.damage(field, offset, problem);
        let earlier =
            self.state.trace.borrow().as_ref().map(|trace| trace.damages()).unwrap_or_default();
        let explains = |other: &Damage| other.is_cut_off() && other.offset() <= damage.offset();
        if !(damage.is_cut_off() && earlier.iter().any(explains)) {
            self.note(field, |entry| _ = entry.damage.get_or_insert(damage));
        }
    }

    fn damage(self, field: &'static str, offset: usize, problem: Problem) -> Damage {
        Damage::new(
            self.state.structure.get(),
            field,
            self.input.offset().saturating_add(offset),
            problem,
        )
    }

    #[cold]
    pub(crate) fn note(self, field: &'static str, change: impl FnOnce(&mut Entry)) {
        self.state.careful.set(true);
        change(self.state.trace.borrow_mut().get_or_insert_default().current(field));
    }

    /// Records that `field` was read from `range`.
    #[inline(always)]
    pub(crate) fn took(self, field: &'static str, range: Range<usize>) {
        self.state.start.set(range.start);
        if !range.is_empty() {
            self.state.reach.set(self.state.reach.get().max(range.end));
        }
        if self.state.tracing {
            let base = self.input.offset();
            self.note(field, |entry| entry.range = base + range.start..base + range.end);
        }
    }

    /// What may be read.
    #[inline(always)]
    pub(crate) fn readable(self) -> Bytes<'a> {
        self.input.slice(0, self.state.end.get())
    }

    #[inline(always)]
    pub(crate) fn is_tracing(self) -> bool {
        self.state.tracing
    }

    pub(crate) fn structure_name(self) -> &'static str {
        self.state.structure.get()
    }
}
