//! The steps that make a size, count, offset or length agree with the content.

use super::Planner;
use super::conditions::{MAX_TRIES, Satisfier, first_of};
use super::invert::{Goal, Inverter};
use super::terms::{self, binary, fact};
use ntfs_model::{Change, Expression, Fact, Field, Operator, Step, Term, Type, Variable};

/// A size, count, offset or length, and the field that it belongs to.
#[derive(Clone, Copy)]
pub(super) struct Amount<'m> {
    pub expression: &'m Expression,
    /// `None` for the struct's length.
    pub field: Option<&'m Field>,
    /// Its key in the schema.
    pub key: &'static str,
}

impl<'m> Planner<'m> {
    /// The variables of an amount that no earlier one is sure to have settled, the readiest first.
    pub(super) fn free_variables(&self, amount: Amount) -> Vec<Variable> {
        let condition = amount.field.and_then(|field| field.condition.as_ref());
        let is_settled = |variable: &Variable| {
            self.settled.iter().any(|(settled, by)| {
                let is_same =
                    |own: &Expression| Some(&own.term) == condition.map(|test| &test.term);
                let is_sure = !by.may_be_absent() || by.condition.as_ref().is_some_and(is_same);
                settled == variable && is_sure
            })
        };
        let mut variables = self.subject.variables(&self.subject.expand(&amount.expression.term));
        variables.retain(|variable| !is_settled(variable));
        variables.sort_by_key(|variable| self.subject.is_param(variable));
        variables.truncate(MAX_TRIES);
        variables
    }

    /// Makes the amount equal `value`, which is a multiple of `unit`.
    pub(super) fn exactly(&mut self, amount: Amount<'m>, value: Term, unit: i128) -> Vec<Step> {
        let term = self.subject.expand(&amount.expression.term);
        let goal = Goal::exactly(value);
        let variables = self.free_variables(amount);
        let solve = |variable: &Variable, change| {
            Inverter { unit, ..Inverter::new(self.subject, variable.clone(), change) }
                .solve(&term, &goal)
        };
        let steps = match &variables[..] {
            [only] if is_one_to_one(&term) => solve(only, Change::Compute),
            _ => {
                let tries = in_order_of_choice(&variables);
                let tries = tries.map(|(variable, change)| solve(variable, change));
                tries.flat_map(|steps| terms::unless(goal.is_met_by(&term), steps)).collect()
            }
        };
        self.settle(amount, &variables, steps)
    }

    /// Makes the amount at least `least`. It stays as it is if that leaves the `gap` that was read.
    /// Otherwise the gap moves along, unless rules on the variable show that it was only alignment.
    pub(super) fn make_room(
        &mut self,
        amount: Amount<'m>,
        least: Term,
        gap: Term,
        change: Change,
    ) -> Vec<Step> {
        let term = self.subject.expand(&amount.expression.term);
        let variables = self.free_variables(amount);
        let Some(first) = variables.first() else { return self.settle(amount, &[], Vec::new()) };
        let with_gap = binary(Operator::Add, least.clone(), gap);
        let has_rules = !self.rules(first).all.is_empty();
        let goal = Goal::at_least(if has_rules { least } else { with_gap.clone() });
        let solve = |variable: &Variable, change| {
            let rules = self.rules(variable);
            let mut steps = self.pick_branch(&term, variable, &rules.all);
            let inverter = Inverter::new(self.subject, variable.clone(), change);
            steps.extend(Inverter { rules, ..inverter }.solve(&term, &goal));
            steps
        };
        let mut steps = match &variables[..] {
            [only] => solve(only, change),
            _ => {
                let tries = in_order_of_choice(&variables);
                let is_exact = binary(Operator::Equal, term.clone(), goal.value.clone());
                first_of(&is_exact, tries.map(|(variable, change)| solve(variable, change)))
            }
        };
        if has_rules || variables.len() > 1 || !is_one_to_one(&term) {
            let mut stays = binary(Operator::Equal, term, with_gap);
            if has_rules {
                let changed = fact(Fact::Changed(vec![first.name()]));
                stays = binary(Operator::Both, stays, terms::not(changed));
            }
            steps = terms::unless(stays, steps);
        }
        self.settle(amount, &variables, steps)
    }

    /// Where a variable picks the branch of its own amount, as a sign may, its rules pick first.
    fn pick_branch(&self, term: &Term, variable: &Variable, rules: &[Term]) -> Vec<Step> {
        let picks = |term: &Term| matches!(term, Term::If(test, ..) if self.subject.mentions(test, variable));
        if !term.any(&picks) {
            return Vec::new();
        }
        let permission = &|_: &Variable, _| Some((0, Change::Replace));
        let satisfier = Satisfier { subject: self.subject, permission };
        rules.iter().flat_map(|rule| satisfier.satisfy(rule)).collect()
    }

    /// Notes that the amount rests on its variables from now on.
    fn settle(&mut self, amount: Amount<'m>, free: &[Variable], mut steps: Vec<Step>) -> Vec<Step> {
        self.note_limits(amount, free);
        let Some(field) = amount.field else { return steps };
        for variable in free {
            self.settled.push((variable.clone(), field));
            if field.may_be_absent() && self.is_shared(variable, field) {
                steps.push(Step::Pin(variable.clone()));
            }
        }
        steps
    }

    /// Whether an amount that does not share this field's condition uses the variable too.
    fn is_shared(&self, variable: &Variable, field: &Field) -> bool {
        let condition = |field: &Field| field.condition.as_ref().map(|test| test.term.clone());
        self.amounts.iter().any(|(other, variables)| {
            variables.contains(variable)
                && other.field.is_none_or(|other| {
                    other.name != field.name
                        && (field.condition.is_none() || condition(other) != condition(field))
                })
        })
    }

    fn note_limits(&mut self, amount: Amount, free: &[Variable]) {
        let term = self.subject.expand(&amount.expression.term);
        let fields = free.iter().filter(|variable| !self.subject.is_param(variable));
        let names: Vec<String> = fields.map(|own| format!("`{}`", own.name())).collect();
        let reads_content = term.any(&|term| match term {
            Term::NumberField(_) | Term::BitField(..) => self.subject.variable(term).is_none(),
            _ => false,
        });
        let limit = match &names[..] {
            [first @ .., last] if !first.is_empty() => {
                format!("only one of {} and {last} can be computed", first.join(", "))
            }
            [] if reads_content && self.subject.variables(&term).is_empty() => {
                "what it uses cannot be computed".to_owned()
            }
            _ => return,
        };
        let owner = amount.field.map_or(String::new(), |field| format!(" of `{}`", field.name));
        let source = &amount.expression.source;
        let limit = format!("the {}{owner} is `{source}`, so {limit}", amount.key);
        if !self.limits.contains(&limit) {
            self.limits.push(limit);
        }
    }
}

/// A variable that was left out is changed before one that was given.
fn in_order_of_choice(variables: &[Variable]) -> impl Iterator<Item = (&Variable, Change)> {
    let changes = match variables.len() {
        1 => &[Change::Compute][..],
        _ => &[Change::ComputeIfUnset, Change::Compute],
    };
    changes.iter().flat_map(move |change| variables.iter().map(move |variable| (variable, *change)))
}

/// Whether only one value of a variable gives each result, so that solving again changes nothing.
fn is_one_to_one(term: &Term) -> bool {
    !term.any(&|term| match term {
        Term::Binary(operator, ..) => {
            !matches!(operator, Operator::Add | Operator::Sub | Operator::Mul | Operator::Shl)
        }
        Term::Call(..) | Term::If(..) => true,
        _ => false,
    })
}

/// The amounts of a field: its offset first.
pub(super) fn amounts_of(field: &Field) -> Vec<Amount<'_>> {
    let Some(stored) = &field.stored else { return Vec::new() };
    let last_vcn = if field.ty == Type::Runs { stored.arg("last_vcn") } else { None };
    let all = [
        ("offset", stored.computed_offset()),
        ("count", stored.count()),
        ("element_size", stored.element_size.as_ref()),
        ("last_vcn", last_vcn),
        ("size", stored.size.as_ref()),
    ];
    let amount = |(key, expression): (_, Option<_>)| {
        Some(Amount { expression: expression?, field: Some(field), key })
    };
    all.into_iter().filter_map(amount).collect()
}

pub(super) fn amount<'m>(field: &'m Field, key: &str) -> Option<Amount<'m>> {
    amounts_of(field).into_iter().find(|amount| amount.key == key)
}
