//! Makes conditions true: those of fields that were given, constraints and conventions.

use super::content::{Content, Source};
use super::pass::Pass;
use super::solve::{Goal, STEPS};
use super::variables::{Place, Variable};
use crate::evaluate::Environment;
use crate::leaf::Leaf;
use ntfs_model::{Class, Function, Operator, Term};
use ntfs_runtime::Draft;

/// Which variables a condition may change.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leave {
    /// Those that nobody gave.
    Unset,
    /// Those too that were given, and may now be out of date.
    Stale,
    /// Those that nobody gave, offsets, and flags that are to be set.
    Presence,
    /// Only offsets that may be out of date.
    Offsets,
}

impl Pass<'_> {
    fn may_change(&self, variable: Variable, leave: Leave) -> bool {
        let source = self.record.source(variable);
        let is_offset = || {
            let stored = self
                .found
                .fields
                .iter()
                .filter_map(|field| field.stored.as_ref()?.computed_offset());
            stored
                .into_iter()
                .any(|offset| self.place().variables(&offset.term).contains(&variable))
        };
        let is_clear = |mask| {
            self.record
                .cell(variable.path)
                .and_then(|(cell, _)| cell.leaf()?.operand().number())
                .is_some_and(|bits| bits & i128::from(mask) == 0)
        };
        match (leave, source) {
            (_, Source::Stated) => false,
            (Leave::Offsets, _) => source == Source::Given && is_offset(),
            (_, Source::Unset | Source::Chosen) | (Leave::Stale, Source::Given) => true,
            (Leave::Presence, _) => variable.mask.is_some_and(is_clear) || is_offset(),
            _ => false,
        }
    }

    /// Whether the condition now has the value `want`.
    pub(super) fn satisfy(&mut self, term: &'static Term, want: bool, leave: Leave) -> bool {
        let holds = |place: Place| place.holds(term) == Some(want);
        if holds(self.place()) || !self.is_solving {
            return holds(self.place());
        }
        match term {
            Term::Not(inner) => _ = self.satisfy(inner, !want, leave),
            Term::Binary(operator @ (Operator::Both | Operator::Either), a, b) => {
                let needs_both = want == (*operator == Operator::Both);
                if self.satisfy(a, want, leave) == needs_both {
                    self.satisfy(b, want, leave);
                }
            }
            Term::If(test, a, b) => {
                self.satisfy(
                    if self.place().holds(test) == Some(true) { a } else { b },
                    want,
                    leave,
                );
            }
            _ => {
                _ = self.changeable(term, leave).into_iter().any(|variable| {
                    self.attempt(variable, Source::Chosen, |pass| {
                        pass.search(variable, term, holds)
                    })
                })
            }
        }
        holds(self.place())
    }

    fn changeable(&self, term: &'static Term, leave: Leave) -> Vec<Variable> {
        let mut variables = self.place().variables(term);
        variables.retain(|variable| self.may_change(*variable, leave));
        variables.sort_by_key(|variable| self.record.source(*variable));
        variables
    }

    fn search(
        &mut self,
        variable: Variable,
        term: &'static Term,
        holds: impl Fn(Place) -> bool + Copy,
    ) -> Option<()> {
        let sides = match term {
            Term::Binary(operator, a, b) if operator.class() != Class::Logic => Some([&**a, &**b]),
            Term::Call(Function::StartsWith, sides) => {
                sides.first().zip(sides.last()).map(<[_; 2]>::from)
            }
            _ => None,
        };
        let Some(range) = self.range(variable) else {
            let others = sides
                .into_iter()
                .flatten()
                .filter_map(|side| self.place().evaluate(side).map(Leaf::from));
            let truths = [true, false].map(Leaf::Bool).into_iter().filter(|_| sides.is_none());
            return Vec::from_iter(others.chain(truths)).into_iter().find_map(|leaf| {
                self.record.set(variable.path, leaf, Source::Chosen);
                holds(self.place()).then_some(())
            });
        };
        let now = self
            .record
            .cell(variable.path)?
            .0
            .leaf()?
            .operand()
            .number()
            .filter(|_| variable.mask.is_none())
            .unwrap_or(0);
        let mut near = Vec::new();
        if let Some([a, b]) = sides {
            let is_below =
                |place: Place| place.number(a).zip(place.number(b)).is_some_and(|(a, b)| a < b);
            let starts_below = is_below(self.assign(variable, *range.start())?);
            let crossing = self.bisect(variable, range, |place| is_below(place) != starts_below)?;
            near = vec![crossing, crossing + 1, crossing - 1];
            near.sort_by_key(|number| (*number < 0, (number - now).abs()));
            // The far end of the range is no crossing.
            near.retain(|_| {
                self.assign(variable, crossing).is_some_and(|place| is_below(place) != starts_below)
            });
        }
        let bits = (0..64).map(|bit| now ^ 1 << bit);
        // A rule with `%` or `&` crosses anywhere, so the values that follow come first.
        let is_periodic =
            term.any(&|term| matches!(term, Term::Binary(Operator::Rem | Operator::And, ..)));
        let (before, after) = if is_periodic { (Vec::new(), near) } else { (near, Vec::new()) };
        self.first(
            variable,
            before.into_iter().chain(now..now + STEPS).chain([0]).chain(bits).chain(after),
            holds,
        )
    }

    /// Gives a term the value that a nested struct or a derived field needs.
    pub(super) fn equate(&mut self, term: &'static Term, value: &Leaf, leave: Leave) -> bool {
        let is_equal = |place: Place| place.evaluate(term) == Some(value.operand());
        if is_equal(self.place()) {
            return true;
        }
        if let Leaf::Bool(want) = value {
            return self.satisfy(term, *want, leave);
        }
        self.changeable(term, leave).into_iter().any(|variable| {
            self.attempt(variable, Source::Chosen, |pass| match (value, pass.range(variable)) {
                (Leaf::Number(goal), Some(range)) => {
                    let start = pass.bisect(variable, range, |place| {
                        place.number(term).is_none_or(|number| number >= *goal)
                    })?;
                    pass.first(variable, [start, *goal].into_iter().chain(-128..256), is_equal)
                }
                _ => {
                    pass.record.set(variable.path, value.clone(), Source::Chosen);
                    is_equal(pass.place()).then_some(())
                }
            })
        })
    }

    /// Conventions, derived fields that were asked for, and constraints.
    pub(super) fn meet_rules(&mut self) {
        let found = self.found;
        found.conventions.iter().for_each(|rule| self.repair(&rule.term));
        for (at, field) in found.fields.iter().enumerate() {
            self.at = at;
            let cell = &self.record.cells[at];
            let asked = cell.original.clone().filter(|_| cell.source == Source::Stated);
            if let Some((value, asked)) = field.value.as_ref().zip(asked) {
                if let Some(test) = &field.condition {
                    self.satisfy(&test.term, true, Leave::Presence);
                }
                self.equate(&value.term, &asked, Leave::Unset);
                if self.record.cells[at].leaf() != Some(&asked) {
                    self.fail(format!(
                        "it is derived, as `{}`, and cannot be made {}",
                        value.source,
                        asked.argument()
                    ));
                }
            }
        }
        for (at, field) in found.fields.iter().enumerate() {
            self.at = at;
            if let Some(valid) = field
                .valid
                .as_ref()
                .filter(|_| self.record.cells[at].is_present() && !self.is_excused())
            {
                self.repair(&valid.term);
            }
        }
    }

    /// A value that was given yields only to one that has been computed since.
    fn repair(&mut self, rule: &'static Term) {
        if let Term::Binary(Operator::Both, a, b) = rule {
            return [a, b].into_iter().for_each(|part| self.repair(part));
        }
        let is_computed = |variable| self.record.source(variable) == Source::Computed;
        let has_moved =
            self.is_solving && self.place().variables(rule).into_iter().any(is_computed);
        self.satisfy(rule, true, if has_moved { Leave::Stale } else { Leave::Unset });
    }

    /// Makes room for the fields that were given, and adds or drops the others as conditions say.
    pub(super) fn settle_presence(&mut self) {
        let fields = self.record.plan.fields().iter().enumerate();
        let fields = Vec::from_iter(
            fields.filter(|(_, field)| field.model.stored.is_some() && field.model.may_be_absent()),
        );
        // Only the finished bytes show whether a condition on places holds.
        let is_of_places =
            |term: &Term| matches!(term, Term::Remaining | Term::Position | Term::Cursor);
        let test = |field: &'static ntfs_model::Field| {
            field.condition.as_ref().filter(|test| !test.term.any(&is_of_places))
        };
        for &(at, field) in &fields {
            if let Some(test) = test(field.model).filter(|_| self.record.cells[at].is_asked) {
                self.at = at;
                self.satisfy(&test.term, true, Leave::Presence);
            }
        }
        for &(at, field) in &fields {
            self.at = at;
            let (test, is_asked) = (test(field.model), self.record.cells[at].is_asked);
            let holds = test.map(|test| self.place().holds(&test.term) == Some(true));
            if is_asked {
                if let Some(test) = test.filter(|_| holds == Some(false)) {
                    self.fail(format!("it is given, but is there only if `{}`", test.source));
                }
                continue;
            }
            let is_optional = field.model.stored.as_ref().is_some_and(|stored| stored.optional);
            // What an offset locates may lie past the end, wherever the later fields are.
            let is_located = field
                .model
                .stored
                .as_ref()
                .and_then(|own| own.computed_offset())
                .is_some_and(|offset| !offset.term.any(&|term| *term == Term::Cursor));
            let is_followed = !is_located
                && fields
                    .iter()
                    .any(|(later, _)| *later > at && self.record.cells[*later].is_asked);
            let mut is_needed =
                if is_optional { is_followed && holds != Some(false) } else { holds == Some(true) };
            if let Some(test) = test.filter(|_| is_needed && !is_optional) {
                // Nothing that is left out may pass for zeros, if an offset can say that it is not there.
                if !self.is_solving {
                    self.fail("it is left out");
                    continue;
                }
                is_needed = !self.satisfy(&test.term, false, Leave::Offsets);
            }
            if is_needed != self.record.cells[at].is_present() {
                let zero = is_needed.then(|| Content::of_field(field, &Draft::NONE, self.trust));
                match zero.unwrap_or(Ok(Content::Absent)) {
                    Ok(content) => self.record.cells[at].content = content,
                    Err(error) => self.report(error),
                }
                self.record.derive();
            }
        }
    }

    /// Sets each checksum to that of `bytes`.
    pub(super) fn sum_up(&mut self, bytes: &[u8]) {
        for (at, field) in self.found.fields.iter().enumerate() {
            self.at = at;
            let Some((checksum, stored)) =
                field.checksum.as_ref().zip(self.record.cells[at].leaf())
            else {
                continue;
            };
            let Some(sum) = Place { bytes: Some(bytes), ..self.place() }.number(&checksum.term)
            else {
                self.record
                    .excused
                    .extend(self.record.kept(&field.name).map(|_| field.name.as_str()));
                continue;
            };
            if *stored == Leaf::Number(sum) {
                continue;
            }
            let is_settled = match &field.value {
                _ if self.record.kept(&field.name) == Some(&(sum as u64).to_le_bytes()) => {
                    self.record.excused.push(&field.name);
                    true
                }
                Some(value) => self.reach(&value.term, Goal::Exactly(sum)).is_some(),
                None if self.is_solving && self.record.cells[at].source != Source::Stated => {
                    self.record.cells[at].content = Content::Leaf(Leaf::Number(sum));
                    self.record.derive();
                    true
                }
                None => false,
            };
            if !is_settled {
                self.fail(format!("the checksum of its bytes is {sum:#x}"));
            }
        }
    }
}
