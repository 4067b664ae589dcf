//! Writes places and faults into the trace of a decode.

use super::scope::{Needs, Scope};
use crate::damage::{Damage, Problem};
use crate::tree::trace::Entry;
use std::ops::Range;

impl Scope<'_, '_> {
    pub(crate) fn note(self, field: &'static str, change: impl FnOnce(&mut Entry)) {
        if let Some(trace) = self.trace {
            change(trace.borrow_mut().current(field));
        }
    }

    #[inline(never)]
    pub(super) fn place(self, field: &'static str, range: Range<usize>) {
        let base = self.input.offset();
        // An empty field may be said to lie anywhere.
        let within = |at: usize| base + at.min(self.state.end.get());
        self.note(field, |entry| entry.range = within(range.start)..within(range.end));
    }

    fn damages(self) -> Vec<Damage> {
        self.trace.map(|trace| trace.borrow().damages()).unwrap_or_default()
    }

    fn damage(self, field: &'static str, offset: usize, problem: Problem) -> Damage {
        Damage::new(
            self.structure_name(),
            field,
            self.input.offset().saturating_add(offset),
            problem,
        )
    }

    /// Notes damage. Of several fields behind the end of the input, only the first is named.
    #[cold]
    pub(crate) fn report(self, field: &'static str, offset: usize, problem: Problem) {
        let damage = self.damage(field, offset, problem);
        let explains = |other: &Damage| other.is_cut_off() && other.offset() <= damage.offset();
        if !(damage.is_cut_off() && self.damages().iter().any(explains)) {
            self.note(field, |entry| _ = entry.damage.get_or_insert(damage));
        }
    }

    /// Notes damage that leaves `field` without a value.
    #[cold]
    pub(crate) fn fail(self, field: &'static str, offset: usize, problem: Problem) {
        self.report(field, offset, problem);
        let at = self.input.offset() + offset.min(self.state.end.get());
        self.note(field, |entry| (entry.unread, entry.range) = (true, at..at));
    }

    #[cold]
    pub(super) fn broken_constraint(
        self,
        field: &'static str,
        essential: bool,
        problem: Problem,
        needs: Needs,
    ) {
        if self.any_unread(needs) || self.any_unread(&[field]) {
            return;
        }
        let damage = self.damage(field, self.state.start.get(), problem);
        self.note(field, |entry| match essential {
            true => _ = entry.damage.get_or_insert(damage),
            false => entry.warning = Some(damage),
        });
    }

    #[cold]
    pub(super) fn impossible_length(self, field: &'static str, length: Option<i128>, least: usize) {
        let reason = match length {
            Some(length) => format!("gives a length of {length}, but the header alone has {least}"),
            None => "gives a length that cannot be computed".to_owned(),
        };
        self.report(field, self.state.start.get(), Problem::Invalid(reason));
    }

    #[cold]
    pub(super) fn incomputable(self, field: &'static str) {
        let reason = "cannot be computed: the fields that it depends on hold impossible values";
        self.fail(field, self.state.reach.get(), Problem::Invalid(reason.to_owned()));
    }

    /// Marks `field` as unread if a field that it needs is, and says so.
    #[inline(never)]
    pub(super) fn skips(self, field: &'static str, needs: Needs) -> bool {
        let skips = self.any_unread(needs);
        if skips {
            self.note(field, |entry| entry.unread = true);
        }
        skips
    }

    fn any_entry(self, fields: &[&str], test: impl Fn(&Entry) -> bool) -> bool {
        self.trace.is_some_and(|trace| {
            fields.iter().any(|field| trace.borrow().get(field).is_some_and(&test))
        })
    }

    fn any_unread(self, fields: &[&str]) -> bool {
        self.any_entry(fields, |entry| entry.unread)
    }

    #[inline(never)]
    pub(super) fn any_faulty(self, fields: &[&str]) -> bool {
        self.any_entry(fields, |entry| entry.unread || entry.damage.is_some())
    }

    /// The bytes that the finished structure takes, if that is certain and they are all there.
    pub(super) fn traced_size(self, fixed_size: Option<usize>) -> Option<usize> {
        let (available, damages) = (self.input.len(), self.damages());
        match self.state.length.get().or(fixed_size) {
            Some(size) if size > available => {
                if let Some(trace) = self.trace.filter(|_| !damages.iter().any(Damage::is_cut_off))
                {
                    let problem = Problem::CutOff { needed: size as u64, available };
                    trace.borrow_mut().damage = Some(self.damage("", 0, problem));
                }
                None
            }
            size => size.or(damages.is_empty().then(|| self.state.reach.get())),
        }
    }
}
