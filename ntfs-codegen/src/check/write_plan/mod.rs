//! Works out, once for each struct, which fields follow from its content and in which order.

mod amounts;
mod conditions;
mod content;
mod headers;
mod invert;
mod layout;
mod rules;
mod terms;
mod variables;

use amounts::{Amount, amounts_of};
use ntfs_model::{Change, Field, Model, Step, Struct, Term, Type, Variable, WritePlan};
use std::collections::BTreeMap;
use variables::{Rules, Subject};

type Plans = BTreeMap<String, WritePlan>;

pub(super) fn add_plans(model: &mut Model) {
    let mut plans = Plans::new();
    for name in model.structs.keys() {
        plan_with_nested(model, name, &mut plans);
    }
    for (name, found) in &mut model.structs {
        found.write_plan = plans.remove(name).unwrap_or_default();
    }
}

/// A struct's plan needs those of the structs in it.
fn plan_with_nested(model: &Model, name: &str, plans: &mut Plans) {
    if plans.contains_key(name) {
        return;
    }
    let found = &model.structs[name];
    for field in &found.fields {
        for nested in structs_of(model, &field.ty) {
            plan_with_nested(model, nested, plans);
        }
    }
    let header_rules = &headers::header_rules(model, found);
    let plan = Planner::new(Subject { model, found, header_rules }, plans).plan();
    plans.insert(name.to_owned(), plan);
}

/// The structs that a value of this type can be.
fn structs_of<'m>(model: &'m Model, ty: &'m Type) -> Vec<&'m str> {
    match ty {
        Type::Struct(name) => vec![name.as_str()],
        Type::Choice(name) => model.choices[name].variants(),
        _ => Vec::new(),
    }
}

struct Planner<'m> {
    subject: Subject<'m>,
    plans: &'m Plans,
    /// Every size, count, offset and length, with its variables.
    amounts: Vec<(Amount<'m>, Vec<Variable>)>,
    /// The rules on single variables.
    single_rules: Vec<(Variable, &'m Term)>,
    /// The variables that decide whether fields are there, or which rule applies, or that are
    /// handed down.
    tested: Vec<Variable>,
    /// The variables of all the struct's expressions.
    read: Vec<Variable>,
    /// The variables that rules may have set so far.
    chosen: Vec<Variable>,
    /// The variables that amounts rest on so far, each with the field whose amount it is.
    settled: Vec<(Variable, &'m Field)>,
    limits: Vec<String>,
}

impl<'m> Planner<'m> {
    fn new(subject: Subject<'m>, plans: &'m Plans) -> Self {
        let found = subject.found;
        let mut tested = Vec::new();
        for field in &found.fields {
            let Some(stored) = &field.stored else { continue };
            let mut tests = Vec::from_iter(&field.condition);
            if field.is_nested() {
                tests.extend(stored.args.iter().map(|(_, argument)| argument));
            }
            tested.extend(tests.iter().flat_map(|test| subject.all_variables(&test.term)));
        }
        let single_rules = subject.single_rules();
        for (only, rule) in &single_rules {
            tested.extend(subject.all_variables(rule).into_iter().filter(|other| other != only));
        }
        let read = expressions(found).flat_map(|term| subject.paths(term)).collect();
        let mut planner = Self {
            subject,
            plans,
            amounts: Vec::new(),
            single_rules,
            tested,
            read,
            chosen: Vec::new(),
            settled: Vec::new(),
            limits: Vec::new(),
        };
        for amount in found.fields.iter().flat_map(amounts_of).chain(planner.length()) {
            let variables = subject.variables(&subject.expand(&amount.expression.term));
            planner.amounts.push((amount, variables));
        }
        planner
    }

    fn plan(mut self) -> WritePlan {
        let mut steps = Vec::from_iter(self.has_derived().then_some(Step::Derive));
        steps.extend(self.defaults(false));
        steps.extend(self.tags());
        steps.extend(self.deciding_amounts());
        steps.extend(self.presence_of_given(false));
        steps.extend(self.prepare_headers());
        steps.extend(self.presence_of_absent());
        steps.extend(self.defaults(true));
        steps.extend(self.presence_of_given(true));
        steps.extend(self.nested_values());
        steps.extend(self.may_stay_as_it_is().then_some(Step::StopIfIntact));
        steps.extend(self.layout());
        steps.extend(self.followers());
        steps.extend(self.update_headers());
        steps.extend(self.has_derived().then_some(Step::Derive));
        let of_headers = self.subject.header_rules.iter().filter(|own| own.is_convention);
        for rule in self.subject.found.conventions.iter().chain(of_headers.map(|own| &own.rule)) {
            let mut variables = self.subject.all_variables(&rule.term);
            // A field that is absent was left out, so no value that was given excuses that.
            if rule.term.any(&|term| matches!(term, Term::Present(_))) {
                variables.clear();
            }
            steps.push(Step::Convention(
                rule.clone(),
                variables.iter().map(Variable::name).collect(),
            ));
        }
        steps.extend(self.checksums());

        let mut changed_params = Vec::new();
        self.find_changed_params(&steps, &mut changed_params);
        let end_list = self.last(true);
        let continue_list = self.last(false);
        WritePlan { steps, end_list, continue_list, changed_params, limits: self.limits }
    }

    /// Whether a new layout could move fields although only a nested value was out of date.
    fn may_stay_as_it_is(&self) -> bool {
        let moves = |(amount, _): &(Amount, _)| matches!(amount.key, "offset" | "length");
        self.subject.found.fields.iter().any(Field::is_nested) && self.amounts.iter().any(moves)
    }

    fn rules(&self, variable: &Variable) -> Rules {
        let mut rules = Rules::default();
        for (_, rule) in self.single_rules.iter().filter(|(own, _)| own == variable) {
            rules.add(rule, &variable.term());
        }
        rules
    }

    fn has_derived(&self) -> bool {
        self.subject.found.fields.iter().any(|field| field.value.is_some())
    }

    /// Whether the layout may compute it. The size of a record with fixups is not computed.
    fn is_computed(&self, variable: &Variable) -> bool {
        let is_record = self.subject.found.fixups.is_some();
        self.amounts.iter().any(|(amount, variables)| {
            let is_record_size = match amount.field {
                Some(field) => field.ty == Type::Fixups && amount.key == "size",
                None => is_record,
            };
            !is_record_size && variables.contains(variable)
        })
    }

    /// Whether it is an offset or a length by itself, on which nothing else depends. The layout then
    /// sees to its rules.
    fn is_plain_amount(&self, variable: &Variable) -> bool {
        let is_plain = |(amount, _): &(Amount, _)| {
            matches!(amount.key, "offset" | "length")
                && amount.expression.term == variable.term()
                && amount.field.is_none_or(|field| !field.may_be_absent())
        };
        self.is_computed(variable)
            && self.amounts.iter().any(is_plain)
            && !self.tested.contains(variable)
    }

    fn is_offset(&self, variable: &Variable) -> bool {
        let mut amounts = self.amounts.iter();
        amounts.any(|(amount, variables)| amount.key == "offset" && variables.contains(variable))
    }

    fn shapes_layout(&self, variable: &Variable) -> bool {
        self.tested.contains(variable)
            || self.amounts.iter().any(|(_, variables)| variables.contains(variable))
    }

    fn find_changed_params(&self, steps: &[Step], changed: &mut Vec<(String, bool)>) {
        for step in steps {
            if let Step::Set { variable, change, .. } = step
                && self.subject.is_param(variable)
            {
                let is_computed = !matches!(change, Change::Default | Change::Request);
                changed.push((variable.name(), is_computed));
            }
            step.inner().for_each(|inner| self.find_changed_params(inner, changed));
        }
    }
}

/// The terms of all of a struct's expressions.
fn expressions(found: &Struct) -> impl Iterator<Item = &Term> {
    let of_fields = found.fields.iter().flat_map(|field| {
        let stored = field.stored.iter().flat_map(|stored| {
            stored.expressions().chain(stored.args.iter().map(|(_, argument)| argument))
        });
        let rules = field.condition.iter().chain(&field.valid).chain(&field.checksum);
        stored.chain(rules).chain(&field.value)
    });
    of_fields.chain(&found.length).chain(&found.conventions).map(|expression| &expression.term)
}
