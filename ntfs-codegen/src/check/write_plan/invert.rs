//! Solves a numeric expression for one of its variables, by undoing its operators from the outside.

use super::terms::{self, align_down, binary, call, constant, negative, number};
use super::variables::{Rules, Subject};
use ntfs_model::{Change, Function, NewValue, Operator, Step, Term, Variable};
use std::ops::RangeInclusive;

/// What an expression must come to.
#[derive(Clone)]
pub(super) struct Goal {
    pub value: Term,
    pub bound: Bound,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Exactly,
    AtLeast,
    AtMost,
}

impl Goal {
    pub(super) fn exactly(value: Term) -> Self {
        Self { value, bound: Bound::Exactly }
    }

    pub(super) fn at_least(value: Term) -> Self {
        Self { value, bound: Bound::AtLeast }
    }

    /// The condition that `term` meets it.
    pub(super) fn is_met_by(&self, term: &Term) -> Term {
        let operator = match self.bound {
            Bound::Exactly => Operator::Equal,
            Bound::AtLeast => Operator::AtLeast,
            Bound::AtMost => Operator::AtMost,
        };
        binary(operator, term.clone(), self.value.clone())
    }

    fn map(&self, change: impl FnOnce(Term) -> Term) -> Self {
        Self { value: change(self.value.clone()), bound: self.bound }
    }

    /// The goal of `x`, if this is that of `-x`.
    fn negated(&self) -> Self {
        let bound = match self.bound {
            Bound::Exactly => Bound::Exactly,
            Bound::AtLeast => Bound::AtMost,
            Bound::AtMost => Bound::AtLeast,
        };
        Self { value: negative(self.value.clone()), bound }
    }
}

/// Solves for one variable.
pub(super) struct Inverter<'m> {
    pub subject: Subject<'m>,
    pub variable: Variable,
    pub change: Change,
    /// What the value must obey besides, where the goal leaves a choice.
    pub rules: Rules,
    /// The goal is known to be a multiple of this, as the size of UTF-16 text is of 2.
    pub unit: i128,
}

impl<'m> Inverter<'m> {
    pub(super) fn new(subject: Subject<'m>, variable: Variable, change: Change) -> Self {
        Self { subject, variable, change, rules: Rules::default(), unit: 1 }
    }

    /// The steps that make `term` meet the goal. A search stands in where there is no inverse.
    pub(super) fn solve(&self, term: &Term, goal: &Goal) -> Vec<Step> {
        let Some(mut steps) = self.invert(term, goal, self.unit) else {
            return self.search(term, goal);
        };
        // The new value may select another branch than the one that was inverted.
        let picks_branch = |term: &Term| matches!(term, Term::If(test, ..) if self.is_in(test));
        if term.any(&picks_branch) {
            steps.extend(terms::unless(goal.is_met_by(term), self.search(term, goal)));
        }
        steps
    }

    pub(super) fn has_inverse(&self, term: &Term) -> bool {
        self.invert(term, &Goal::exactly(number(0)), 1).is_some()
    }

    pub(super) fn set(&self, value: NewValue) -> Vec<Step> {
        let has_dependants = self.subject.has_dependants(&self.variable);
        let variable = self.variable.clone();
        vec![Step::Set { variable, value, change: self.change, has_dependants }]
    }

    pub(super) fn search_until(&self, condition: Term) -> Vec<Step> {
        self.set(NewValue::SearchUntil(condition, self.range()))
    }

    fn range(&self) -> RangeInclusive<i128> {
        match (self.variable.mask, self.subject.integer(&self.variable)) {
            (None, Some(integer)) => integer.range(),
            (mask, _) => 0..=mask.map_or(0, |mask| mask >> mask.trailing_zeros()).into(),
        }
    }

    fn is_in(&self, term: &Term) -> bool {
        self.subject.mentions(term, &self.variable)
    }

    fn search(&self, term: &Term, goal: &Goal) -> Vec<Step> {
        let excess = match goal.bound {
            Bound::AtMost => binary(Operator::Sub, goal.value.clone(), term.clone()),
            _ => binary(Operator::Sub, term.clone(), goal.value.clone()),
        };
        if goal.bound == Bound::Exactly {
            return self.set(NewValue::SearchZero(excess, self.range()));
        }
        let mut steps = self.set(NewValue::SearchLeast(excess, self.range()));
        if !self.rules.all.is_empty() {
            steps.extend(self.obey_rules(goal.is_met_by(term)));
        }
        steps
    }

    /// Moves on from the present value to one that obeys all rules and still meets `condition`.
    fn obey_rules(&self, condition: Term) -> Vec<Step> {
        let all = self.rules.all.iter().cloned();
        let all = all.fold(condition, |all, rule| binary(Operator::Both, all, rule));
        terms::unless(all.clone(), self.search_until(all))
    }

    fn invert(&self, term: &Term, goal: &Goal, unit: i128) -> Option<Vec<Step>> {
        match term {
            _ if !self.is_in(term) => Some(Vec::new()),
            Term::NumberField(_) | Term::BitField(..) => Some(self.assign(goal)),
            Term::If(test, then, otherwise) => Some(terms::branch(
                (**test).clone(),
                self.invert(then, goal, unit)?,
                self.invert(otherwise, goal, unit)?,
            )),
            Term::Binary(operator, left, right) => match (self.is_in(left), self.is_in(right)) {
                (true, false) => self.invert_left(*operator, left, right, goal, unit),
                (false, true) if *operator == Operator::Sub => {
                    let value = binary(Operator::Sub, (**left).clone(), goal.value.clone());
                    self.invert(right, &Goal { value, bound: goal.negated().bound }, 1)
                }
                (false, true) if is_commutative(*operator) => {
                    self.invert_left(*operator, right, left, goal, unit)
                }
                _ => None,
            },
            Term::Call(function @ (Function::Min | Function::Max | Function::Align), args) => {
                match (self.is_in(&args[0]), self.is_in(&args[1])) {
                    (true, false)
                        if *function == Function::Align && goal.bound != Bound::AtMost =>
                    {
                        // The least value that is rounded up to the goal.
                        let rounded = call(Function::Align, goal.value.clone(), args[1].clone());
                        let below = binary(Operator::Sub, rounded, args[1].clone());
                        self.invert(
                            &args[0],
                            &Goal::at_least(binary(Operator::Add, below, number(1))),
                            1,
                        )
                    }
                    (true, false) => self.invert(&args[0], goal, unit),
                    (false, true) if *function != Function::Align => {
                        self.invert(&args[1], goal, unit)
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Inverts `inner operator other`, where only `inner` has the variable.
    fn invert_left(
        &self,
        operator: Operator,
        inner: &Term,
        other: &Term,
        goal: &Goal,
        unit: i128,
    ) -> Option<Vec<Step>> {
        let undo = |inverse| goal.map(|value| binary(inverse, value, other.clone()));
        let power = || binary(Operator::Shl, number(1), other.clone());
        match operator {
            Operator::Add => self.invert(inner, &undo(Operator::Sub), 1),
            Operator::Sub => self.invert(inner, &undo(Operator::Add), 1),
            Operator::Mul => self.invert_product(inner, other.clone(), goal, unit),
            Operator::Shl => self.invert_product(inner, power(), goal, unit),
            Operator::Div => self.invert(inner, &undo(Operator::Mul), 1),
            Operator::Shr => self.invert(inner, &undo(Operator::Shl), 1),
            Operator::Xor if goal.bound == Bound::Exactly => {
                self.invert(inner, &undo(Operator::Xor), 1)
            }
            Operator::And if self.subject.variable(inner).is_some() => {
                // The bits outside the mask stay as they are.
                let masked = binary(Operator::And, inner.clone(), other.clone());
                let outside = binary(Operator::Sub, inner.clone(), masked);
                let whole = binary(Operator::Or, outside, goal.value.clone());
                let fits = binary(Operator::And, goal.value.clone(), other.clone());
                let fits = binary(Operator::Equal, fits, goal.value.clone());
                let steps = self.set(NewValue::Term(whole));
                let is_low_mask = constant(other).is_some_and(|mask| mask & (mask + 1) == 0);
                (goal.bound == Bound::Exactly || is_low_mask).then(|| terms::when(fits, steps))
            }
            _ => None,
        }
    }

    fn invert_product(
        &self,
        inner: &Term,
        factor: Term,
        goal: &Goal,
        unit: i128,
    ) -> Option<Vec<Step>> {
        let known = constant(&factor);
        if known.is_some_and(|factor| factor < 0) {
            return self.invert_product(inner, negative(factor), &goal.negated(), unit);
        }
        let divides = known.is_some_and(|factor| unit.checked_rem(factor) == Some(0));
        let rounded = goal.map(|value| match goal.bound {
            Bound::AtLeast if !divides => call(Function::Align, value, factor.clone()),
            Bound::AtMost if !divides => align_down(value, factor.clone()),
            _ => value,
        });
        let quotient = rounded.map(|value| binary(Operator::Div, value, factor.clone()));
        let steps = self.invert(inner, &quotient, 1)?;
        let remainder = binary(Operator::Rem, goal.value.clone(), factor);
        if goal.bound != Bound::Exactly || divides || remainder == number(0) {
            return Some(steps);
        }
        Some(terms::when(binary(Operator::Equal, remainder, number(0)), steps))
    }

    /// Gives the variable the value nearest to its goal that its rules allow.
    fn assign(&self, goal: &Goal) -> Vec<Step> {
        let mut value = goal.value.clone();
        let multiple = number(self.rules.multiple.unwrap_or(1));
        match goal.bound {
            Bound::Exactly => return self.set(NewValue::Term(value)),
            Bound::AtLeast => {
                let may_be_negative = constant(&value).is_some_and(|value| value < 0)
                    || value.any(&|term| matches!(term, Term::Binary(Operator::Sub, ..)));
                let floor =
                    (may_be_negative && !self.subject.is_signed(&self.variable)).then_some(0);
                if let Some(least) = self.rules.least.max(floor) {
                    value = call(Function::Max, value, number(least));
                }
                value = call(Function::Align, value, multiple);
            }
            Bound::AtMost => {
                if let Some(most) = self.rules.most {
                    value = call(Function::Min, value, number(most));
                }
                value = align_down(value, multiple);
            }
        }
        let mut steps = self.set(NewValue::Term(value));
        if self.rules.has_others {
            steps.extend(self.obey_rules(goal.is_met_by(&self.variable.term())));
        }
        steps
    }
}

fn is_commutative(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Mul | Operator::And | Operator::Xor)
}
