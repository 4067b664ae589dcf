//! Builds the terms of steps, and simplifies them so that generated code reads well.

use ntfs_model::{Fact, Function, Operator, Step, Term};

pub(super) fn number(value: i128) -> Term {
    Term::Number(value)
}

pub(super) fn fact(fact: Fact) -> Term {
    Term::Fact(fact)
}

pub(super) fn constant(term: &Term) -> Option<i128> {
    match term {
        Term::Number(value) => Some(*value),
        Term::Binary(operator, left, right) => fold(*operator, constant(left)?, constant(right)?),
        _ => None,
    }
}

fn fold(operator: Operator, left: i128, right: i128) -> Option<i128> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Sub => left.checked_sub(right),
        Operator::Mul => left.checked_mul(right),
        Operator::Div => left.checked_div(right),
        Operator::Rem => left.checked_rem(right),
        Operator::Shl => left.checked_mul(2_i128.checked_pow(u32::try_from(right).ok()?)?),
        Operator::And => Some(left & right),
        Operator::Or => Some(left | right),
        _ => None,
    }
}

pub(super) fn binary(operator: Operator, left: Term, right: Term) -> Term {
    match (operator, constant(&left), constant(&right)) {
        (Operator::Add | Operator::Sub, _, Some(0)) => left,
        (Operator::Mul | Operator::Div, _, Some(1)) => left,
        (Operator::Add, Some(0), _) => right,
        _ => {
            let term = Term::Binary(operator, left.into(), right.into());
            constant(&term).map_or(term, number)
        }
    }
}

pub(super) fn negative(term: Term) -> Term {
    match term {
        Term::Binary(Operator::Sub, zero, inner) if *zero == number(0) => *inner,
        _ => binary(Operator::Sub, number(0), term),
    }
}

pub(super) fn call(function: Function, first: Term, second: Term) -> Term {
    match (function, constant(&first), constant(&second)) {
        (Function::Align, _, Some(1)) => first,
        (Function::Align, Some(value @ 0..=0xFFFF_FFFF), Some(multiple @ 1..=0xFFFF_FFFF)) => {
            number((value + multiple - 1) / multiple * multiple)
        }
        (Function::Max, Some(first), Some(second)) => number(first.max(second)),
        (Function::Min, Some(first), Some(second)) => number(first.min(second)),
        _ => Term::Call(function, vec![first, second]),
    }
}

/// The term rounded down to a multiple.
pub(super) fn align_down(term: Term, multiple: Term) -> Term {
    negative(call(Function::Align, negative(term), multiple))
}

/// The comparison that says the same with its sides swapped.
pub(super) fn mirrored(operator: Operator) -> Operator {
    match operator {
        Operator::Less => Operator::Greater,
        Operator::Greater => Operator::Less,
        Operator::AtLeast => Operator::AtMost,
        Operator::AtMost => Operator::AtLeast,
        other => other,
    }
}

pub(super) fn not(term: Term) -> Term {
    term.negated()
}

/// The parts of a chain such as `a && b && c`.
pub(super) fn parts(term: &Term, joint: Operator) -> Vec<&Term> {
    match term {
        Term::Binary(operator, left, right) if *operator == joint => {
            [parts(left, joint), parts(right, joint)].concat()
        }
        _ => vec![term],
    }
}

pub(super) fn branch(test: Term, then: Vec<Step>, otherwise: Vec<Step>) -> Vec<Step> {
    match (&then[..], &otherwise[..]) {
        ([], []) => Vec::new(),
        // A test that has just been made need not be made again.
        ([Step::If { test: inner, then, .. }], []) if *inner == test => {
            branch(test, then.clone(), Vec::new())
        }
        _ => vec![Step::If { test, then, otherwise }],
    }
}

pub(super) fn when(test: Term, steps: Vec<Step>) -> Vec<Step> {
    branch(test, steps, Vec::new())
}

/// The steps also run if the test cannot be evaluated.
pub(super) fn unless(test: Term, steps: Vec<Step>) -> Vec<Step> {
    branch(test, Vec::new(), steps)
}

/// The terms joined by `||`, in a tree that stays shallow however many there are.
pub(super) fn any_of(terms: &[Term]) -> Option<Term> {
    if terms.len() <= 1 {
        return terms.first().cloned();
    }
    let (first, second) = terms.split_at(terms.len().div_ceil(2));
    Some(binary(Operator::Either, any_of(first)?, any_of(second)?))
}
