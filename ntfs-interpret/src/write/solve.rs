//! Finds the value of one variable that gives an expression the value that it must have.
//!
//! Sizes and offsets grow with the fields that they use, so a bisection solves them whatever their
//! form. What is found is always tested, so another form is at worst not solved.

use super::content::Source;
use super::pass::Pass;
use super::variables::{Place, Variable};
use crate::evaluate::Environment;
use crate::leaf::Leaf;
use crate::plan::Kind;
use ntfs_model::{Operator, Term};
use std::ops::RangeInclusive;

/// How many values in a row are tried to meet a rule such as `length % 8 == 0`.
pub(super) const STEPS: i128 = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Exactly(i128),
    AtLeast(i128),
}

impl Pass<'_> {
    pub(super) fn range(&self, variable: Variable) -> Option<RangeInclusive<i128>> {
        match (self.record.cell(variable.path)?.1, variable.mask) {
            (_, Some(mask)) => Some(0..=(mask >> mask.trailing_zeros()).into()),
            (Kind::Number(ty), None) => Some(ty.integer.range()),
            _ => None,
        }
    }

    /// Runs `search`, which may `assign` to the variable. Unless that succeeds, nothing changes.
    pub(super) fn attempt(
        &mut self,
        variable: Variable,
        source: Source,
        search: impl FnOnce(&mut Self) -> Option<()>,
    ) -> bool {
        let Some((cell, _)) = self.record.cell(variable.path).filter(|_| self.is_solving) else {
            return false;
        };
        let (Some(before), old_source) = (cell.leaf().cloned(), cell.source) else { return false };
        let is_found = search(self).is_some();
        let now = self.record.cell(variable.path).and_then(|(cell, _)| cell.leaf().cloned());
        match now.filter(|now| is_found && (*now != before || old_source != Source::Given)) {
            Some(now) => self.record.set(variable.path, now, source),
            None => self.record.set(variable.path, before, old_source),
        }
        is_found
    }

    pub(super) fn assign(&mut self, variable: Variable, number: i128) -> Option<Place<'_>> {
        self.trust.spend(1 + self.record.cells.len() / 32).ok()?;
        let whole = self.record.cell(variable.path)?.0.leaf()?.operand().number()?;
        let number = variable
            .mask
            .map_or(number, |mask| whole & !i128::from(mask) | number << mask.trailing_zeros());
        self.record.set(variable.path, Leaf::Number(number), Source::Chosen);
        Some(self.place())
    }

    /// The least value in `range` from which on `has_reached` holds.
    pub(super) fn bisect(
        &mut self,
        variable: Variable,
        range: RangeInclusive<i128>,
        has_reached: impl Fn(Place) -> bool,
    ) -> Option<i128> {
        let (mut low, mut high) = range.into_inner();
        while low < high {
            let middle = (low + high) >> 1;
            if has_reached(self.assign(variable, middle)?) {
                high = middle
            } else {
                low = middle + 1
            }
        }
        Some(low)
    }

    /// Leaves the variable at the first of the `candidates` that passes the test.
    pub(super) fn first(
        &mut self,
        variable: Variable,
        candidates: impl IntoIterator<Item = i128>,
        test: impl Fn(Place) -> bool,
    ) -> Option<()> {
        let range = self.range(variable)?;
        for candidate in candidates.into_iter().filter(|candidate| range.contains(candidate)) {
            if test(self.assign(variable, candidate)?) {
                return Some(());
            }
        }
        None
    }

    /// The variables of a term that a size or a place may change, the readiest first.
    pub(super) fn free_variables(&self, term: &'static Term) -> Vec<Variable> {
        let mut free = self.place().variables(term);
        free.retain(|variable| {
            !self.pinned.contains(variable) && self.record.source(*variable) != Source::Stated
        });
        free.sort_by_key(|variable| {
            (self.is_parameter(*variable), self.record.source(*variable) == Source::Given)
        });
        free
    }

    fn is_parameter(&self, variable: Variable) -> bool {
        variable.path.first().is_some_and(|first| self.record.plan.field(&first.name).is_none())
    }

    /// The parts of constraints and conventions that speak of this variable alone.
    pub(super) fn rules(&self, variable: Variable) -> Vec<&'static Term> {
        let valid = self.record.plan.fields().iter().filter_map(|field| field.model.valid.as_ref());
        let mut pending =
            Vec::from_iter(valid.chain(&self.found.conventions).map(|rule| &rule.term));
        let mut rules = Vec::new();
        while let Some(rule) = pending.pop() {
            match rule {
                Term::Binary(Operator::Both, a, b) => pending.extend([&**a, &**b]),
                _ if self.place().variables(rule) == [variable] => rules.push(rule),
                _ => {}
            }
        }
        rules
    }

    /// Makes a size, count or offset meet its goal, as closely as the rules of its variable allow.
    /// Gives its value then, and keeps later goals of this pass from changing it.
    pub(super) fn reach(&mut self, term: &'static Term, goal: Goal) -> Option<i128> {
        let (Goal::Exactly(least) | Goal::AtLeast(least)) = goal;
        let meets = |place: Place| {
            place.number(term).is_some_and(|number| {
                number == least || number > least && goal == Goal::AtLeast(least)
            })
        };
        let is_settled = goal == Goal::Exactly(least) && meets(self.place());
        if self.is_solving && !is_settled {
            self.free_variables(term).into_iter().any(|variable| {
                let rules =
                    if goal == Goal::AtLeast(least) { self.rules(variable) } else { Vec::new() };
                let obeys = |place: Place| {
                    meets(place) && rules.iter().all(|rule| place.holds(rule) != Some(false))
                };
                self.attempt(variable, Source::Computed, |pass| {
                    let range = pass.range(variable)?;
                    let from = if least < 0 || matches!(goal, Goal::Exactly(_)) {
                        *range.start()
                    } else {
                        0
                    };
                    let start = pass.bisect(variable, from..=*range.end(), |place| {
                        place.number(term).is_none_or(|number| number >= least)
                    })?;
                    // A byte may be a code of any form.
                    let others =
                        if range.end() - range.start() < 256 { range } else { start..=start };
                    pass.first(
                        variable,
                        start..start + if rules.is_empty() { 1 } else { STEPS },
                        obeys,
                    )
                    .or_else(|| pass.first(variable, others, meets))
                })
            });
        }
        self.pin(term);
        self.place().number(term).filter(|_| meets(self.place()))
    }

    pub(super) fn pin(&mut self, term: &'static Term) {
        if self.is_solving {
            let variables = self.place().variables(term);
            self.pinned.extend(variables);
        }
    }
}
