//! Finds what an expression lets a writer change, and what the schema asks of each such variable.

use super::headers::HeaderRule;
use super::terms::{self, constant, number};
use ntfs_model::{Field, Integer, Model, Operator, Struct, Term, Variable};

/// How many derived fields of one expression are replaced by their own expressions.
const MAX_EXPANSIONS: usize = 4;

/// The struct that is being planned.
#[derive(Clone, Copy)]
pub(super) struct Subject<'m> {
    pub model: &'m Model,
    pub found: &'m Struct,
    pub header_rules: &'m [HeaderRule],
}

/// What `valid` and `conventions` say of one variable alone.
#[derive(Default)]
pub(super) struct Rules {
    pub all: Vec<Term>,
    pub least: Option<i128>,
    pub most: Option<i128>,
    pub multiple: Option<i128>,
    /// Whether one of them has another form than these three.
    pub has_others: bool,
}

impl<'m> Subject<'m> {
    /// The variable that this very term reads.
    pub(super) fn variable(self, term: &Term) -> Option<Variable> {
        let (path, mask) = match term {
            Term::NumberField(path) | Term::Field(path) => (path, None),
            Term::Flag(path, mask) | Term::BitField(path, mask) => (path, Some(*mask)),
            _ => return None,
        };
        self.model.type_at(self.found, path).map(|_| Variable { path: path.clone(), mask })
    }

    pub(super) fn is_param(self, variable: &Variable) -> bool {
        self.found.field(&variable.path[0].name).is_none()
    }

    /// How the variable is stored, if it is a number.
    pub(super) fn integer(self, variable: &Variable) -> Option<Integer> {
        self.model.integer_of(self.model.type_at(self.found, &variable.path)?)
    }

    pub(super) fn is_signed(self, variable: &Variable) -> bool {
        self.integer(variable).is_some_and(|integer| integer.signed)
    }

    /// The term with derived fields replaced by what they are derived from.
    pub(super) fn expand(self, term: &Term) -> Term {
        let mut expanded = term.clone();
        let mut left = MAX_EXPANSIONS;
        loop {
            let before = left;
            expanded = expanded.rewrite(&mut |term| {
                let value = self.derivation(term)?;
                left = left.checked_sub(1)?;
                Some(value.clone())
            });
            if left == before {
                return expanded;
            }
        }
    }

    fn derivation(self, term: &Term) -> Option<&'m Term> {
        let (Term::NumberField(path) | Term::Field(path)) = term else { return None };
        let value = &self.found.field(&path[0].name)?.value.as_ref()?.term;
        if value.uses_places() { None } else { Some(value) }
    }

    /// The variables on which the value of a term rests. Those that only pick a branch of an `if`
    /// are left out, since changing them would change what the struct means.
    pub(super) fn variables(self, term: &Term) -> Vec<Variable> {
        let mut found = Vec::new();
        self.collect(term, false, &mut found);
        found
    }

    /// The same with those that pick a branch.
    pub(super) fn all_variables(self, term: &Term) -> Vec<Variable> {
        let mut found = Vec::new();
        self.collect(&self.expand(term), true, &mut found);
        found
    }

    fn collect(self, term: &Term, with_tests: bool, found: &mut Vec<Variable>) {
        let inner: Vec<&Term> = match term {
            Term::Not(inner) => vec![inner],
            Term::Binary(_, left, right) => vec![left, right],
            Term::Call(_, args) => args.iter().collect(),
            Term::If(test, then, otherwise) if with_tests => vec![test, then, otherwise],
            Term::If(_, then, otherwise) => vec![then, otherwise],
            _ => Vec::new(),
        };
        for term in inner {
            self.collect(term, with_tests, found);
        }
        if let Some(variable) = self.variable(term)
            && !found.contains(&variable)
        {
            found.push(variable);
        }
    }

    /// All that a term reads, derived fields of nested structs too.
    pub(super) fn paths(self, term: &Term) -> Vec<Variable> {
        let mut found = Vec::new();
        term.rewrite(&mut |term| {
            if let Some(path) = term.path()
                && path[0].index.is_none()
            {
                found.push(Variable { path: path.clone(), mask: None });
            }
            None
        });
        found
    }

    pub(super) fn mentions(self, term: &Term, variable: &Variable) -> bool {
        term.any(&|term| self.variable(term).as_ref() == Some(variable))
    }

    /// Whether a derived field follows from the variable.
    pub(super) fn has_dependants(self, variable: &Variable) -> bool {
        let name = &variable.path[0].name;
        let reads = |term: &Term| term.path().is_some_and(|path| path[0].name == *name);
        let derived = self.found.fields.iter().filter(|field| field.value.is_some());
        derived
            .flat_map(|field| field.value.iter().chain(&field.condition))
            .any(|expression| expression.term.any(&reads))
    }

    /// The conventions and then the constraints, split at each `&&`, with the index of the field
    /// whose constraint each is.
    pub(super) fn all_rules(self) -> Vec<(Option<usize>, &'m Term)> {
        let conventions = self.found.conventions.iter().map(|rule| (None, rule));
        let fields = self.found.fields.iter().enumerate();
        let constraints = fields
            .filter_map(|(index, field): (_, &Field)| Some((Some(index), field.valid.as_ref()?)));
        let mut rules = Vec::new();
        for (index, rule) in conventions
            .chain(constraints)
            .chain(self.header_rules.iter().map(|own| (None, &own.rule)))
        {
            let parts = terms::parts(&rule.term, Operator::Both).into_iter();
            rules.extend(parts.filter(|part| !part.uses_places()).map(|part| (index, part)));
        }
        rules
    }

    /// The rules that only one variable can meet, each with that variable.
    pub(super) fn single_rules(self) -> Vec<(Variable, &'m Term)> {
        let mut rules = Vec::new();
        for (_, rule) in self.all_rules() {
            if let [only] = &self.variables(&self.expand(rule))[..]
                && self.mentions(rule, only)
            {
                rules.push((only.clone(), rule));
            }
        }
        rules
    }
}

impl Rules {
    pub(super) fn add(&mut self, rule: &Term, variable: &Term) {
        self.all.push(rule.clone());
        self.has_others |= self.add_simple(rule, variable).is_none();
    }

    fn add_simple(&mut self, rule: &Term, variable: &Term) -> Option<()> {
        let Term::Binary(operator, left, right) = rule else { return None };
        let bound = constant(right)?;
        let (least, most) = match (operator, &**left) {
            (Operator::Equal, Term::Binary(Operator::Rem, dividend, divisor))
                if **dividend == *variable && bound == 0 && self.multiple.is_none() =>
            {
                self.multiple = Some(constant(divisor).filter(|multiple| *multiple > 0)?);
                return Some(());
            }
            (_, left) if left != variable => return None,
            (Operator::AtLeast, _) => (Some(bound), None),
            (Operator::Greater, _) => (bound.checked_add(1), None),
            (Operator::AtMost, _) => (None, Some(bound)),
            (Operator::Less, _) => (None, bound.checked_sub(1)),
            _ => return None,
        };
        self.least = self.least.max(least);
        self.most = self.most.into_iter().chain(most).min();
        Some(())
    }
}

/// Whether a comparison holds while its one variable is zero, as far as that is plain to see.
pub(super) fn holds_at_zero(subject: Subject, rule: &Term) -> bool {
    let at_zero = |term: &Term| {
        let zeroed = term.rewrite(&mut |term| match term {
            Term::NumberField(_) | Term::BitField(..) => subject.variable(term).map(|_| number(0)),
            _ => None,
        });
        constant(&zeroed)
    };
    let Term::Binary(operator, left, right) = rule else { return false };
    let Some((left, right)) = at_zero(left).zip(at_zero(right)) else { return false };
    match operator {
        Operator::Equal => left == right,
        Operator::Less => left < right,
        Operator::AtMost => left <= right,
        Operator::AtLeast => left >= right,
        _ => false,
    }
}
