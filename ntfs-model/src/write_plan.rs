//! How a struct whose fields no longer agree is brought up to date before it is written.
//!
//! The checker inverts the schema's expressions once, into these steps. The generator prints them
//! and the interpreter executes them. No step is trusted: the writer checks the result.

use crate::{Access, Expression, Term};
use std::ops::RangeInclusive;

#[derive(Clone, Debug, Default)]
pub struct WritePlan {
    pub steps: Vec<Step>,
    /// Make the struct the last element of its list.
    pub end_list: Vec<Step>,
    /// Make it an element that others may follow.
    pub continue_list: Vec<Step>,
    /// The parameters that the steps may change, and whether a size or count decides each.
    pub changed_params: Vec<(String, bool)>,
    /// A sentence on each field that cannot be computed, for the schema's author.
    pub limits: Vec<String>,
}

/// A stored field or a parameter that a step may change, or some of its bits.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub path: Access,
    pub mask: Option<u64>,
}

impl Variable {
    /// Its path, as in `header.length`.
    pub fn name(&self) -> String {
        let names: Vec<&str> = self.path.iter().map(|member| member.name.as_str()).collect();
        names.join(".")
    }

    /// The term that reads it, if it is a number.
    pub fn term(&self) -> Term {
        match self.mask {
            Some(mask) => Term::BitField(self.path.clone(), mask),
            None => Term::NumberField(self.path.clone()),
        }
    }
}

/// Which values a step may replace. The runtime's `Change` explains each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Default,
    Withdraw,
    Replace,
    Compute,
    ComputeIfUnset,
    Request,
}

/// What a variable is set to.
#[derive(Clone, Debug)]
pub enum NewValue {
    Term(Term),
    /// The first value for which this condition holds. It is for forms that have no inverse.
    SearchUntil(Term, RangeInclusive<i128>),
    /// The value for which this difference is least but not negative.
    SearchLeast(Term, RangeInclusive<i128>),
    /// A value for which this difference is zero.
    SearchZero(Term, RangeInclusive<i128>),
}

#[derive(Clone, Debug)]
pub enum Step {
    /// A test that cannot be evaluated counts as false.
    If { test: Term, then: Vec<Step>, otherwise: Vec<Step> },
    /// `has_dependants` says that derived fields follow from the variable.
    Set { variable: Variable, value: NewValue, change: Change, has_dependants: bool },
    /// Keeps later steps from changing a variable on which a field's place now rests.
    Pin(Variable),
    /// Recomputes the derived fields that do not depend on a position.
    Derive,
    /// Steps about the field with this index. They run even if it is absent.
    Field(usize, Vec<Step>),
    /// Steps that run only if a table of fields asks for a value of this derived field.
    Requested(Vec<Step>),
    /// Recomputes this derived field, which depends on a position.
    DeriveHere,
    /// Adds this absent field, with zeros.
    Fill,
    /// Adds elements to this list until it has as many as its count.
    Extend,
    /// Finds the arguments that select the case which this choice holds. The steps pass them on.
    Select(Vec<Step>),
    /// Updates what this field holds and notes its size. The steps pass on what it then needs of
    /// its arguments.
    Measure(Vec<Step>),
    /// Updates a header whose final values are not known yet, so that it may fail.
    Prepare,
    /// Ends the plan if nested values have been updated without a change to anything around them.
    StopIfIntact,
    /// Notes where this field lies.
    Place,
    /// Makes a NUL of this many bytes the gap behind this text, which has just been placed.
    TrailingNul(usize),
    /// Forgets all places, to lay the fields out a second time.
    Restart,
    /// Runs the groups in the order of their offsets.
    InOrder(Vec<Group>),
    /// Notes the struct's length before the fields are placed.
    FixLength,
    /// Checks that the fields fit the length, which these variables give.
    End(Vec<String>),
    /// Checks a convention, which these variables may break if their values were given.
    Convention(Expression, Vec<String>),
    /// Sums up the bytes for this field's checksum. The steps store the sum.
    Checksum(Vec<Step>),
}

impl Step {
    /// The lists of steps in it.
    pub fn inner(&self) -> impl Iterator<Item = &[Self]> {
        let lists: Vec<&[Self]> = match self {
            Self::If { then, otherwise, .. } => vec![then, otherwise],
            Self::Field(_, steps)
            | Self::Requested(steps)
            | Self::Select(steps)
            | Self::Measure(steps)
            | Self::Checksum(steps) => vec![steps],
            Self::InOrder(groups) => groups.iter().map(|group| &group.steps[..]).collect(),
            _ => Vec::new(),
        };
        lists.into_iter()
    }
}

/// A field that an offset locates, with the fields that follow it.
#[derive(Clone, Debug)]
pub struct Group {
    pub field: usize,
    /// The variables of the offset.
    pub variables: Vec<String>,
    pub steps: Vec<Step>,
}

/// What the writer knows while it runs a plan. Only the terms of steps have these.
#[derive(Clone, Debug, PartialEq)]
pub enum Fact {
    /// The bytes that this field's content takes.
    Size,
    /// The bytes of the first element of this list.
    ElementSize,
    /// The clusters of this run list.
    Clusters,
    /// The unused bytes that were read at the end of this list.
    Tail,
    /// The end of the furthest field that has been placed.
    Reach,
    /// The unused bytes that were read behind that field.
    Gap,
    /// Whether a step has changed any of these variables.
    Changed(Vec<String>),
    /// What this field's type needs of the parameter with this index.
    Argument(usize),
    /// The checksum that this field must hold.
    Sum,
    /// The value that a table asks of this derived field.
    Request,
}
