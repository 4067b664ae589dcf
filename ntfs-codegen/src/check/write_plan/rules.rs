//! The steps that meet constraints and conventions, and that decide which fields are there.

use super::Planner;
use super::conditions::Satisfier;
use super::terms::{self, binary, fact, not, when};
use super::variables::holds_at_zero;
use ntfs_model::{Change, Fact, Field, Operator, Step, Term, Variable};

impl Planner<'_> {
    /// Gives the fields that were left out the values that rules ask for. Rules on fields that may
    /// be absent wait until `all_are_there`.
    pub(super) fn defaults(&mut self, all_are_there: bool) -> Vec<Step> {
        let mut rules = self.subject.all_rules();
        rules.retain(|(_, rule)| self.uses_absent(rule) == all_are_there);
        let (conventions, constraints): (Vec<_>, Vec<_>) =
            rules.into_iter().partition(|(field, _)| field.is_none());
        let mut steps = Vec::new();
        for (_, rule) in conventions {
            steps.extend(self.default_by(rule, None));
        }
        steps.extend(self.requests(all_are_there));
        for (index, rule) in constraints {
            let field = index.map(|index| &self.subject.found.fields[index]);
            steps.extend(self.default_by(rule, field));
        }
        steps
    }

    /// Meets a constraint that speaks of the field's own place, once that is known.
    pub(super) fn default_by_place(&self, field: &Field) -> Vec<Step> {
        let Some(valid) = field.valid.as_ref().filter(|valid| valid.term.uses_places()) else {
            return Vec::new();
        };
        let permission = &|variable: &Variable, _| {
            (variable.path[0].name == field.name && !self.shapes_layout(variable))
                .then_some((0, Change::Default))
        };
        Satisfier { subject: self.subject, permission }.satisfy(&valid.term)
    }

    fn uses_absent(&self, term: &Term) -> bool {
        self.subject.all_variables(term).iter().any(|variable| variable.path[0].may_be_absent)
    }

    fn default_by(&mut self, rule: &Term, owner: Option<&Field>) -> Vec<Step> {
        let variables = self.subject.all_variables(rule);
        let is_needed = match &variables[..] {
            _ if reads_elements(rule) => false,
            [only] if holds_at_zero(self.subject, rule) && !self.chosen.contains(only) => false,
            [only] => !self.is_plain_amount(only),
            // A rule on what the layout computes is met afterwards.
            _ => !variables.iter().any(|variable| self.is_computed(variable)),
        };
        if !is_needed {
            return Vec::new();
        }
        let permission = &|variable: &Variable, _| {
            let is_own = owner.is_some_and(|owner| owner.name == variable.path[0].name);
            let rank = usize::from(!is_own) + usize::from(self.chosen.contains(variable));
            Some((rank, Change::Default))
        };
        let steps = Satisfier { subject: self.subject, permission }.satisfy(rule);
        self.chosen.extend(variables);
        steps
    }

    /// A table may give a derived field in place of what it is derived from.
    fn requests(&self, all_are_there: bool) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut requested = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            let Some(value) = &field.value else { continue };
            if field.is_derived_from_places() || all_are_there && !self.uses_absent(&value.term) {
                continue;
            }
            let permission = &|variable: &Variable, _| {
                let is_taken = requested.contains(variable);
                Some((
                    2 * usize::from(is_taken) + usize::from(self.chosen.contains(variable)),
                    Change::Request,
                ))
            };
            let satisfier = Satisfier { subject: self.subject, permission };
            let mut own =
                self.early_condition(field).map_or(Vec::new(), |test| self.make_true(test));
            if field.ty == ntfs_model::Type::Bool {
                let yes = satisfier.satisfy(&value.term);
                let no = satisfier.satisfy(&not(value.term.clone()));
                own.extend(terms::branch(fact(Fact::Request), yes, no));
            } else {
                let is_met = binary(Operator::Equal, value.term.clone(), fact(Fact::Request));
                own.extend(satisfier.satisfy(&is_met));
            }
            steps.push(Step::Field(index, vec![Step::Requested(own)]));
            requested.extend(self.subject.all_variables(&value.term));
        }
        steps
    }

    /// Makes the condition of each field that is given true. The parts of it that reach into other
    /// fields wait until `headers_are_there`.
    pub(super) fn presence_of_given(&self, headers_are_there: bool) -> Vec<Step> {
        let reaches_in = |part: &&Term| {
            let mut paths = self.subject.paths(part).into_iter();
            paths.any(|own| own.path.len() > 1 && own.path[0].may_be_absent)
        };
        let stored = self.subject.found.fields.iter().filter(|field| field.stored.is_some());
        let tests =
            Vec::from_iter(stored.filter_map(|field| Some((field, self.early_condition(field)?))));
        let mut steps = Vec::new();
        for alike in tests.chunk_by(|first, second| first.1 == second.1) {
            let parts = terms::parts(alike[0].1, Operator::Both).into_iter();
            let parts = parts.filter(|part| reaches_in(part) == headers_are_there);
            let own = parts.flat_map(|part| self.make_true(part)).collect();
            let is_given =
                terms::any_of(&Vec::from_iter(alike.iter().map(|(field, _)| present(field))));
            steps.extend(is_given.map_or(Vec::new(), |is_given| when(is_given, own)));
        }
        steps
    }

    /// A field's condition, if that can be evaluated before the fields have their places.
    pub(super) fn early_condition<'f>(&self, field: &'f Field) -> Option<&'f Term> {
        let test = &field.condition.as_ref()?.term;
        let is_late = |term: &Term| {
            let read = term.path().and_then(|path| self.subject.found.field(&path[0].name));
            read.is_some_and(Field::is_derived_from_places)
        };
        let expanded = self.subject.expand(test);
        (!expanded.uses_places() && !expanded.any(&is_late)).then_some(test)
    }

    /// Adds an absent field that its place calls for.
    pub(super) fn presence_by_place(&self, index: usize) -> Vec<Step> {
        let field = &self.subject.found.fields[index];
        match (&field.condition, &field.stored) {
            (Some(test), Some(stored))
                if !stored.optional && self.early_condition(field).is_none() =>
            {
                let steps = vec![Step::Field(index, when(test.term.clone(), vec![Step::Fill]))];
                when(not(present(field)), steps)
            }
            _ => Vec::new(),
        }
    }

    fn make_true(&self, condition: &Term) -> Vec<Step> {
        let permission = &|variable: &Variable, sets_flag| {
            let may_be_stale = sets_flag || self.is_offset(variable);
            Some((0, if may_be_stale { Change::Replace } else { Change::Default }))
        };
        Satisfier { subject: self.subject, permission }.satisfy(condition)
    }

    /// Adds the absent fields that must be there, unless an offset can say that they are not.
    pub(super) fn presence_of_absent(&self) -> Vec<Step> {
        let mut steps = self.optional_fields();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            let is_optional = field.stored.as_ref().is_none_or(|stored| stored.optional);
            if let (Some(test), false) = (self.early_condition(field), is_optional) {
                let own = [self.withdraw(test), when(test.clone(), fill(index))].concat();
                steps.extend(when(not(present(field)), own));
            }
        }
        steps
    }

    /// Adds the optional fields that a later one keeps from being left out, from the last to the
    /// first.
    fn optional_fields(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut later = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate().rev() {
            let Some(stored) = &field.stored else { continue };
            if !field.may_be_absent() {
                continue;
            }
            // What an offset locates may lie past the end, wherever the later fields are.
            let is_located =
                stored.computed_offset().is_some_and(|offset| !offset.term.uses_places());
            if stored.optional && !is_located {
                let condition = self.early_condition(field).cloned();
                if let Some(is_followed) = terms::any_of(&later) {
                    let tests = [is_followed].into_iter().chain(condition.clone());
                    let test = tests
                        .fold(not(present(field)), |all, test| binary(Operator::Both, all, test));
                    steps.extend(when(test, fill(index)));
                }
                // From now on it is there whenever one of those is.
                if condition.is_none() {
                    later.clear();
                }
            }
            later.push(present(field));
        }
        steps
    }

    /// Makes a condition false by an offset that is out of date, as far as its rules allow.
    fn withdraw(&self, test: &Term) -> Vec<Step> {
        let permission =
            &|variable: &Variable, _| self.is_offset(variable).then_some((0, Change::Withdraw));
        let satisfier = Satisfier { subject: self.subject, permission };
        let parts = terms::parts(test, Operator::Both).into_iter();
        let mut tries = parts.map(|part| satisfier.satisfy(&not(part.clone())));
        let mut steps = tries.find(|steps| !steps.is_empty()).unwrap_or_default();
        let permission = &|_: &Variable, _| Some((0, Change::Default));
        for variable in self.subject.variables(test).iter().filter(|own| self.is_offset(own)) {
            if let Some(least) = self.rules(variable).least {
                let rule = binary(Operator::AtLeast, variable.term(), terms::number(least));
                steps.extend(Satisfier { subject: self.subject, permission }.satisfy(&rule));
            }
        }
        when(test.clone(), steps)
    }

    /// Meets the rules that tie other fields to those that the layout has computed, or to elements.
    pub(super) fn followers(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (_, rule) in self.subject.all_rules() {
            let variables = self.subject.all_variables(rule);
            let computed = variables.iter().filter(|variable| self.is_computed(variable));
            let computed: Vec<String> = computed.map(Variable::name).collect();
            let satisfy = |change| {
                let permission = &|variable: &Variable, _| {
                    (!self.shapes_layout(variable)).then_some((0, change))
                };
                Satisfier { subject: self.subject, permission }.satisfy(rule)
            };
            if reads_elements(rule) {
                steps.extend(satisfy(Change::Replace));
            } else if !computed.is_empty() {
                let changed = fact(Fact::Changed(computed));
                let stale = satisfy(Change::Replace);
                let unset = satisfy(Change::Default);
                if stale.is_empty() {
                    continue;
                }
                steps.extend(terms::branch(changed, stale, unset));
                // What has followed must still meet its own rules.
                let permission = &|_: &Variable, _| Some((0, Change::Default));
                for follower in variables.iter().filter(|variable| !self.shapes_layout(variable)) {
                    for own in self.rules(follower).all {
                        steps.extend(Satisfier { subject: self.subject, permission }.satisfy(&own));
                    }
                }
            }
        }
        steps
    }

    /// Makes the struct's `last` true or false.
    pub(super) fn last(&self, is_last: bool) -> Vec<Step> {
        let Some(last) = &self.subject.found.last else { return Vec::new() };
        let wanted = if is_last { last.term.clone() } else { not(last.term.clone()) };
        let permission = &|_: &Variable, _| Some((0, Change::Default));
        Satisfier { subject: self.subject, permission }.satisfy(&wanted)
    }
}

/// Such a rule has to wait until the elements are up to date.
fn reads_elements(rule: &Term) -> bool {
    rule.any(&|term| matches!(term, Term::Any { .. }))
}

fn fill(index: usize) -> Vec<Step> {
    vec![Step::Field(index, vec![Step::Fill])]
}

pub(super) fn present(field: &Field) -> Term {
    Term::Present(field.name.clone())
}
