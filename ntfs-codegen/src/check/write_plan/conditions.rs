//! The steps that make a condition true.

use super::invert::{Bound, Goal, Inverter};
use super::terms::{self, binary, call, not, number, unless};
use super::variables::Subject;
use ntfs_model::{Change, Function, NewValue, Operator, Step, Term, Variable};

/// How many alternatives of an `||`, or variables of one comparison, are tried.
pub(super) const MAX_TRIES: usize = 4;

/// Says how readily a variable may be changed, and its rank among others; `None` if not at all.
/// The `bool` says that a flag would be set, which loses nothing that was given.
pub(super) type Permission<'p> = &'p dyn Fn(&Variable, bool) -> Option<(usize, Change)>;

#[derive(Clone, Copy)]
pub(super) struct Satisfier<'m, 'p> {
    pub subject: Subject<'m>,
    pub permission: Permission<'p>,
}

impl Satisfier<'_, '_> {
    /// Does nothing to a condition that already holds.
    pub(super) fn satisfy(self, condition: &Term) -> Vec<Step> {
        self.satisfy_expanded(&self.subject.expand(condition))
    }

    fn satisfy_expanded(self, condition: &Term) -> Vec<Step> {
        match without_outer_not(condition) {
            both @ Term::Binary(Operator::Both, ..) => {
                let parts = terms::parts(&both, Operator::Both).into_iter();
                parts.flat_map(|part| self.satisfy_expanded(part)).collect()
            }
            either @ Term::Binary(Operator::Either, ..) => {
                let parts = terms::parts(&either, Operator::Either).into_iter();
                let tries = parts.map(|part| self.satisfy_expanded(part));
                first_of(&either, tries)
            }
            Term::If(test, then, otherwise) => terms::branch(
                *test,
                self.satisfy_expanded(&then),
                self.satisfy_expanded(&otherwise),
            ),
            // Each branch of an `if` has its own variables, so the comparison moves into the branches.
            Term::Binary(operator, left, right) if self.is_open_branch(&left) => {
                let Term::If(test, then, otherwise) = *left else { return Vec::new() };
                let compare = |side: Box<Term>| Term::Binary(operator, side, right.clone());
                self.satisfy_expanded(&Term::If(
                    test,
                    compare(then).into(),
                    compare(otherwise).into(),
                ))
            }
            atom => {
                let tries = self.candidates(&atom).into_iter().map(|own| self.solve(&own, &atom));
                first_of(&atom, tries)
            }
        }
    }

    /// Whether a term is an `if` whose branch stays the same whichever of its variables is changed.
    fn is_open_branch(self, term: &Term) -> bool {
        let Term::If(test, ..) = term else { return false };
        !self.subject.variables(term).iter().any(|variable| self.subject.mentions(test, variable))
    }

    fn candidates(&self, atom: &Term) -> Vec<Inverter<'_>> {
        let sets_flag = matches!(atom, Term::Flag(..));
        let mut ranked = Vec::new();
        for variable in self.subject.variables(atom) {
            if let Some((rank, change)) = (self.permission)(&variable, sets_flag) {
                ranked.push((rank, Inverter::new(self.subject, variable, change)));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().take(MAX_TRIES).map(|(_, inverter)| inverter).collect()
    }

    /// Makes a condition without `&&` and `||` true by changing one variable.
    fn solve(self, inverter: &Inverter, atom: &Term) -> Vec<Step> {
        let set = |value: Term| inverter.set(NewValue::Term(value));
        let has_it = |term: &Term| self.subject.mentions(term, &inverter.variable);
        let is_number = self.subject.integer(&inverter.variable).is_some();
        let (operator, own, other) = match atom {
            Term::Flag(..) => return set(number(1)),
            Term::Field(_) => return set(Term::Bool(true)),
            Term::Not(inner) if matches!(**inner, Term::Flag(..)) => return set(number(0)),
            Term::Not(inner) if matches!(**inner, Term::Field(_)) => return set(Term::Bool(false)),
            Term::Call(Function::StartsWith, args) if matches!(args[0], Term::Field(_)) => {
                return if has_it(&args[0]) { set(args[1].clone()) } else { Vec::new() };
            }
            Term::Binary(operator, left, right) if !has_it(right) => (*operator, left, right),
            Term::Binary(operator, left, right) if !has_it(left) => {
                (terms::mirrored(*operator), right, left)
            }
            _ if is_number => return inverter.search_until(atom.clone()),
            _ => return Vec::new(),
        };
        let own = own.as_ref();
        let other = other.as_ref().clone();
        match (operator, own) {
            (Operator::Equal, Term::Field(_)) => set(other),
            (Operator::Equal, Term::Flag(..)) => {
                set(Term::If(other.into(), number(1).into(), number(0).into()))
            }
            _ if !is_number => Vec::new(),
            (Operator::Equal, Term::Binary(Operator::Rem, dividend, divisor))
                if other == number(0) && **dividend == inverter.variable.term() =>
            {
                let up = call(Function::Align, (**dividend).clone(), (**divisor).clone());
                if !self.subject.is_signed(&inverter.variable) {
                    return set(up);
                }
                // Rounding away from zero keeps a sign that another rule has picked.
                let is_negative = binary(Operator::Less, (**dividend).clone(), number(0));
                let down = terms::align_down((**dividend).clone(), (**divisor).clone());
                set(Term::If(is_negative.into(), down.into(), up.into()))
            }
            _ => match goal(operator, other) {
                Some(goal) if is_invertible(inverter, own, &goal) => inverter.solve(own, &goal),
                _ => inverter.search_until(atom.clone()),
            },
        }
    }
}

/// A mask can be inverted only for a value that it must equal.
fn is_invertible(inverter: &Inverter, term: &Term, goal: &Goal) -> bool {
    let has_mask = term.any(&|term| matches!(term, Term::Binary(Operator::And, ..)));
    inverter.has_inverse(term) && (goal.bound == Bound::Exactly || !has_mask)
}

/// What the left side of a comparison must come to. One that must differ is raised.
fn goal(operator: Operator, other: Term) -> Option<Goal> {
    let (value, bound) = match operator {
        Operator::Equal => (other, Bound::Exactly),
        Operator::AtLeast => (other, Bound::AtLeast),
        Operator::AtMost => (other, Bound::AtMost),
        Operator::Greater | Operator::NotEqual => {
            (binary(Operator::Add, other, number(1)), Bound::AtLeast)
        }
        Operator::Less => (binary(Operator::Sub, other, number(1)), Bound::AtMost),
        _ => return None,
    };
    Some(Goal { value, bound })
}

/// The same condition with a leading `!` moved inward.
fn without_outer_not(condition: &Term) -> Term {
    let Term::Not(inner) = condition else { return condition.clone() };
    match (**inner).clone() {
        Term::Not(inner) => without_outer_not(&inner),
        Term::Binary(Operator::Both, left, right) => {
            binary(Operator::Either, not(*left), not(*right))
        }
        Term::Binary(Operator::Either, left, right) => {
            binary(Operator::Both, not(*left), not(*right))
        }
        Term::If(test, then, otherwise) => {
            Term::If(test, not(*then).into(), not(*otherwise).into())
        }
        other => not(other),
    }
}

/// Runs one try after another for as long as the condition does not hold.
pub(super) fn first_of(condition: &Term, tries: impl Iterator<Item = Vec<Step>>) -> Vec<Step> {
    let tries = tries.filter(|steps| !steps.is_empty()).take(MAX_TRIES);
    tries.flat_map(|steps| unless(condition.clone(), steps)).collect()
}
