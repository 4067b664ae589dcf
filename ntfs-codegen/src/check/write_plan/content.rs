//! The steps that measure what fields hold, and that pass on what nested types need.

use super::amounts::amount;
use super::conditions::Satisfier;
use super::invert::{Goal, Inverter};
use super::rules::present;
use super::terms::{self, binary, fact, not, number};
use super::{Planner, structs_of};
use ntfs_model::{Change, Fact, Field, Operator, Step, Term, Type, Variable};

impl<'m> Planner<'m> {
    /// Steps about a field, which run if it is there.
    pub(super) fn about(&self, index: usize, steps: Vec<Step>) -> Vec<Step> {
        let field = &self.subject.found.fields[index];
        if steps.is_empty() {
            return steps;
        }
        let steps = vec![Step::Field(index, steps)];
        if field.may_be_absent() { terms::when(present(field), steps) } else { steps }
    }

    /// Whether expressions of the struct read into this nested struct.
    pub(super) fn is_header(&self, field: &Field) -> bool {
        self.read
            .iter()
            .any(|variable| variable.path.len() > 1 && variable.path[0].name == field.name)
    }

    /// Computes the counts and sizes on which it depends whether other fields are there.
    pub(super) fn deciding_amounts(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            let decides = |key| {
                let free = amount(field, key).map(|amount| self.free_variables(amount));
                free.is_some_and(|free| matches!(&free[..], [only] if self.tested.contains(only)))
            };
            let is_plain = matches!(field.ty, Type::Bytes | Type::Text { .. }) && !field.is_list();
            let own = if decides("count") {
                self.count(field)
            } else if decides("size") && is_plain {
                [vec![Step::Measure(Vec::new())], self.size(field)].concat()
            } else {
                continue;
            };
            let own = own.into_iter().filter(|step| !matches!(step, Step::Pin(_) | Step::Extend));
            steps.extend(self.about(index, own.collect()));
        }
        self.settled.clear();
        steps
    }

    /// Sets the tags and names that select the cases which choices hold.
    pub(super) fn tags(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            let Type::Choice(name) = &field.ty else { continue };
            let choice = &self.subject.model.choices[name];
            let selectors = choice.tag.iter().chain(&choice.name);
            let passed: Vec<Step> =
                selectors.flat_map(|param| self.pass_on(field, param, Change::Default)).collect();
            if !passed.is_empty() {
                steps.extend(self.about(index, vec![Step::Select(passed)]));
            }
        }
        steps
    }

    /// Gives the argument for `param` the value that the field's type needs.
    fn pass_on(&self, field: &Field, param: &str, change: Change) -> Vec<Step> {
        let params = self.subject.model.params(field.ty.declared_name().unwrap_or_default());
        let index = params.iter().position(|own| own.name == param);
        let argument = field.stored.as_ref().and_then(|stored| stored.arg(param));
        let Some((index, argument)) = index.zip(argument) else { return Vec::new() };
        let needed = fact(Fact::Argument(index));
        // What has selected the case must not yield to what that case then needs.
        let selectors = if change == Change::Replace { self.selectors(field) } else { Vec::new() };
        let permission =
            &|variable: &Variable, _| (!selectors.contains(variable)).then_some((0, change));
        let satisfier = Satisfier { subject: self.subject, permission };
        if params[index].ty == Type::Bool {
            let yes = satisfier.satisfy(&argument.term);
            return terms::branch(needed, yes, satisfier.satisfy(&not(argument.term.clone())));
        }
        satisfier.satisfy(&binary(Operator::Equal, argument.term.clone(), needed))
    }

    /// The variables that select the case of a choice.
    fn selectors(&self, field: &Field) -> Vec<Variable> {
        let (Type::Choice(name), Some(stored)) = (&field.ty, &field.stored) else {
            return Vec::new();
        };
        let choice = &self.subject.model.choices[name];
        let arguments = choice.tag.iter().chain(&choice.name).filter_map(|param| stored.arg(param));
        let terms = arguments.map(|argument| self.subject.expand(&argument.term));
        terms.flat_map(|term| self.subject.variables(&term)).collect()
    }

    /// Lets headers choose their own defaults, on which the presence of other fields may depend.
    pub(super) fn prepare_headers(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            let has_rules = |name| {
                let nested = &self.subject.model.structs[name];
                let mut fields = nested.fields.iter();
                nested.size.is_none()
                    || !nested.conventions.is_empty()
                    || fields
                        .any(|own| own.valid.is_some() || own.value.is_some() || own.is_nested())
            };
            if matches!(&field.ty, Type::Struct(name) if has_rules(name)) && self.is_header(field) {
                let mut own = vec![Step::Prepare];
                own.extend(self.has_derived().then_some(Step::Derive));
                steps.extend(self.about(index, own));
            }
        }
        steps
    }

    /// Whether a field can be measured only where it is placed.
    pub(super) fn is_measured_in_place(&self, field: &Field) -> bool {
        let Some(stored) = &field.stored else { return false };
        let arguments = stored.args.iter().map(|(_, argument)| argument);
        let mut needed = arguments.chain(stored.count()).chain(&stored.element_size);
        let is_added_late = field.condition.is_some() && self.early_condition(field).is_none();
        !field.is_nested()
            || is_added_late
            || needed.any(|expression| expression.term.uses_places())
    }

    /// Updates the nested values, whose needs may change any other field.
    pub(super) fn nested_values(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            let is_late = self.is_header(field) && has_fixed_size(field);
            if field.is_nested() && !self.is_measured_in_place(field) && !is_late {
                let own = self.measure(field);
                steps.extend(self.about(index, own));
            }
        }
        steps
    }

    /// Brings headers up to date with the values that have been computed in them.
    pub(super) fn update_headers(&self) -> Vec<Step> {
        let fields = self.subject.found.fields.iter().enumerate();
        let headers = fields.filter(|(_, field)| self.is_header(field));
        headers.flat_map(|(index, _)| self.about(index, vec![Step::Measure(Vec::new())])).collect()
    }

    /// Finds the size of a field's content, and sets what counts its elements or clusters.
    pub(super) fn measure(&mut self, field: &'m Field) -> Vec<Step> {
        let mut steps = self.count(field);
        if let Some(each) = amount(field, "element_size") {
            let is_filled = binary(Operator::Greater, length_of(field), number(0));
            steps.extend(terms::when(is_filled, self.exactly(each, fact(Fact::ElementSize), 1)));
        }
        if let Some(last_vcn) = amount(field, "last_vcn") {
            let first = field.stored.as_ref().and_then(|stored| stored.arg("first_vcn"));
            let first = first.map_or(number(0), |first| first.term.clone());
            let end = binary(Operator::Add, first, fact(Fact::Clusters));
            steps.extend(self.exactly(last_vcn, binary(Operator::Sub, end, number(1)), 1));
        }
        let is_known = has_fixed_size(field) && !field.is_nested();
        if !is_known {
            let mut passed = Vec::new();
            for (param, is_computed) in self.changed_params(&field.ty) {
                let change = if is_computed { Change::Replace } else { Change::Default };
                passed.extend(self.pass_on(field, &param, change));
            }
            steps.push(Step::Measure(passed));
        }
        steps
    }

    fn count(&mut self, field: &'m Field) -> Vec<Step> {
        let Some(count) = amount(field, "count") else { return Vec::new() };
        let mut steps = self.exactly(count, length_of(field), 1);
        steps.push(Step::Extend);
        steps
    }

    /// The parameters that updating a value of this type may change.
    fn changed_params(&self, ty: &Type) -> Vec<(String, bool)> {
        let structs = structs_of(self.subject.model, ty);
        let mut changed: Vec<(String, bool)> =
            structs.into_iter().flat_map(|name| self.plans[name].changed_params.clone()).collect();
        changed.sort_by_key(|(name, is_computed)| (name.clone(), !is_computed));
        changed.dedup_by(|later, first| later.0 == first.0);
        changed
    }

    /// Stores each checksum. Going back over them lets one cover another that comes later.
    pub(super) fn checksums(&mut self) -> Vec<Step> {
        let mut each = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            if field.checksum.is_none() {
                continue;
            }
            let stored = self.subject.expand(&Term::NumberField(vec![field.member()]));
            let Some(variable) = self.subject.variables(&stored).into_iter().next() else {
                self.limits.push(format!("the checksum `{}` cannot be stored", field.name));
                continue;
            };
            let is_in_header = variable.path.len() > 1;
            let inverter = Inverter::new(self.subject, variable, Change::Compute);
            let store = inverter.solve(&stored, &Goal::exactly(fact(Fact::Sum)));
            let mut steps = self.about(index, vec![Step::Checksum(store)]);
            if is_in_header {
                steps.extend(self.update_headers());
            }
            each.push(steps);
        }
        let back = each.iter().rev().skip(1);
        each.iter().chain(back).flatten().cloned().collect()
    }
}

pub(super) fn has_fixed_size(field: &Field) -> bool {
    field.stored.as_ref().is_some_and(|stored| stored.fixed_size.is_some())
}

fn length_of(field: &Field) -> Term {
    Term::Length(vec![field.member()])
}
