//! What an expression sees while a struct is being updated or written.

use super::content::{Content, Record};
use crate::evaluate::{Environment, Operand};
use crate::leaf::Leaf;
use ntfs_model::{Access, Fact, Term};
use ntfs_runtime::rt::owned::{self as rt, Update, Writer};
use ntfs_runtime::{Bytes, Checksum};
use std::ops::Range;

/// A record, seen from one of its fields.
#[derive(Clone)]
pub(super) struct Seen<'r> {
    pub record: &'r Record<'r>,
    pub arguments: &'r [Leaf],
    pub stage: Stage<'r>,
    /// Where the field lies, as far as that is known.
    pub start: Option<i128>,
    pub cursor: i128,
}

#[derive(Clone)]
pub(super) enum Stage<'r> {
    /// Nothing is known of places.
    Values,
    /// With what a nested value needs, a sum, or what a table asks for.
    Updating(&'r Update<'r>, &'r [Leaf]),
    /// With the bytes of the field whose checksum is being computed.
    Writing(&'r Writer<'r>, Range<i128>),
}

impl<'r> Seen<'r> {
    pub(super) fn values(record: &'r Record<'r>, arguments: &'r [Leaf]) -> Self {
        Self { record, arguments, stage: Stage::Values, start: None, cursor: 0 }
    }

    /// What a derived field comes to; `None` if it cannot be computed.
    pub(super) fn derive(&self, index: usize) -> Option<Option<Leaf>> {
        let field = &self.record.plan.fields()[index];
        if let Some(test) = &field.model.condition
            && !self.holds(&test.term)?
        {
            return Some(None);
        }
        let value = self.evaluate(&field.model.value.as_ref()?.term)?;
        Some(Some(field.kind.fit(value)?.into()))
    }

    /// What a path leads to, and the index of a byte in it.
    fn follow(&self, path: &'r Access) -> Option<(&'r Content<'r>, Option<i128>)> {
        let mut record = Some(self.record);
        let mut found = None;
        for member in path {
            let mut content = &record?.cells[record?.index(&member.name)?].content;
            let mut index =
                member.index.as_ref().map_or(Some(None), |at| self.number(at).map(Some))?;
            if let (Content::List(elements), Some(at)) = (content, index) {
                content = rt::element(elements, at)?;
                index = None;
            }
            record = if let Content::Record(inner) = content { Some(inner) } else { None };
            found = Some((content, index));
        }
        found
    }
}

impl<'r> Environment<'r> for Seen<'r> {
    fn get(&self, path: &'r Access) -> Option<Operand<'r>> {
        let mut params = self.record.plan.params.iter();
        if let Some(at) = params.position(|param| param.name == path[0].name) {
            return self.arguments.get(at).map(Leaf::operand);
        }
        match self.follow(path)? {
            (Content::Leaf(Leaf::Bytes(bytes)), Some(index)) => {
                Some(Operand::Number(rt::nth(&Bytes::from(&bytes[..]), index)?.into()))
            }
            (content, _) => content.leaf().map(Leaf::operand),
        }
    }

    fn length(&self, path: &'r Access) -> Option<i128> {
        match self.follow(path)?.0 {
            Content::Leaf(Leaf::Bytes(bytes)) => Some(rt::length(bytes)),
            Content::List(elements) => Some(rt::length(elements)),
            _ => None,
        }
    }

    fn any(&self, list: &'r Access, tests: &'r [(String, Term)]) -> Option<bool> {
        let Content::List(elements) = self.follow(list)?.0 else { return None };
        Some(rt::any(elements, |element| {
            let Content::Record(record) = element else { return None };
            let (_, test) = tests.iter().find(|(case, _)| case == record.plan.name)?;
            Seen::values(record, &[]).holds(test)
        }))
    }

    fn is_present(&self, field: &str) -> bool {
        self.record.index(field).is_some_and(|at| self.record.cells[at].content.is_present())
    }

    fn position(&self) -> Option<i128> {
        self.start
    }

    fn cursor(&self) -> Option<i128> {
        Some(self.cursor)
    }

    fn remaining(&self) -> Option<i128> {
        match self.stage {
            Stage::Values => None,
            Stage::Updating(plan, _) => plan.remaining(self.start?),
            Stage::Writing(out, _) => out.remaining(self.start?),
        }
    }

    fn sum(&self, kind: Checksum, from: i128, to: i128) -> Option<i128> {
        let Stage::Writing(out, own) = &self.stage else { return None };
        out.sum(kind, from, to, own.clone())
    }

    fn fact(&self, fact: &Fact) -> Option<Operand<'r>> {
        let Stage::Updating(plan, found) = self.stage else { return None };
        Some(match fact {
            Fact::Size => Operand::Number(plan.size()),
            Fact::Tail => Operand::Number(plan.tail()),
            Fact::Reach => Operand::Number(plan.reach()),
            Fact::Gap => Operand::Number(plan.gap()),
            Fact::Changed(variables) => Operand::Bool(plan.has_changed(&names(variables))),
            Fact::Argument(index) => found.get(*index)?.operand(),
            Fact::ElementSize | Fact::Clusters | Fact::Sum | Fact::Request => {
                found.first()?.operand()
            }
        })
    }
}

pub(super) fn names(variables: &[String]) -> Vec<&str> {
    variables.iter().map(String::as_str).collect()
}
