//! What an expression sees while a struct is being written, and which of that can be changed.

use super::content::{Cell, Content, Record, Source};
use crate::evaluate::{Environment, Operand};
use crate::leaf::Leaf;
use crate::plan::Kind;
use ntfs_model::{Access, Member, Term};
use ntfs_runtime::{Checksum, rt};

/// How many derived fields in a row are looked through.
const DERIVED_DEPTH: usize = 4;

/// A record, seen from one of its fields.
#[derive(Clone, Copy)]
pub(super) struct Place<'r> {
    pub record: &'r Record,
    pub at: usize,
    /// The struct's bytes, once they are written.
    pub bytes: Option<&'r [u8]>,
}

/// A field or parameter, or some of its bits.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Variable {
    pub path: &'static [Member],
    pub mask: Option<u64>,
}

impl Record {
    pub(super) fn at(&self, at: usize) -> Place<'_> {
        Place { record: self, at, bytes: None }
    }

    fn index(&self, name: &str) -> Option<usize> {
        self.plan.fields().iter().position(|field| field.model.name == name)
    }

    fn member(&self, name: &str) -> Option<(&Cell, Kind)> {
        let of_field = self.index(name).map(|at| (&self.cells[at], self.plan.fields()[at].kind));
        let mut params = self.plan.params.iter().zip(&self.arguments);
        of_field.or_else(|| {
            params
                .find(|(param, _)| param.model.name == name)
                .map(|(param, cell)| (cell, param.kind))
        })
    }

    /// The cell of a variable. Elements of lists and derived fields have none.
    pub(super) fn cell(&self, path: &[Member]) -> Option<(&Cell, Kind)> {
        let (first, rest) = path.split_first().filter(|(first, _)| first.index.is_none())?;
        let (cell, kind) = self.member(&first.name).filter(|_| self.derivation(first).is_none())?;
        match (&cell.content, rest) {
            (Content::Leaf(_), []) => Some((cell, kind)),
            (Content::Record(inner), _) => inner.cell(rest),
            _ => None,
        }
    }

    pub(super) fn source(&self, variable: Variable) -> Source {
        self.cell(variable.path).map_or(Source::Stated, |(cell, _)| cell.source)
    }

    pub(super) fn set(&mut self, path: &[Member], leaf: Leaf, source: Source) {
        let Some((first, rest)) = path.split_first() else { return };
        let param = self.plan.params.iter().position(|param| param.model.name == first.name);
        let cell = match self.index(&first.name) {
            Some(at) => self.cells.get_mut(at),
            None => param.and_then(|at| self.arguments.get_mut(at)),
        };
        match cell {
            Some(Cell { content: Content::Record(inner), .. }) => inner.set(rest, leaf, source),
            Some(cell) => (cell.content, cell.source) = (Content::Leaf(leaf), source),
            None => {}
        }
        self.written = None;
        self.derive();
    }

    /// Brings the derived fields up to date.
    pub(super) fn derive(&mut self) {
        for (at, field) in self.plan.fields().iter().enumerate() {
            let (Some(value), place) = (&field.model.value, self.at(at)) else { continue };
            let is_there = field
                .model
                .condition
                .as_ref()
                .is_none_or(|test| place.holds(&test.term) == Some(true));
            let value = place.evaluate(&value.term).filter(|_| is_there).map(Leaf::from);
            self.cells[at].content = value.map_or(Content::Absent, Content::Leaf);
        }
    }

    fn derivation(&self, member: &Member) -> Option<&'static Term> {
        Some(&self.plan.field(&member.name)?.model.value.as_ref()?.term)
    }
}

impl<'r> Place<'r> {
    /// The variables that a term uses as things stand: none from the test of an `if`, or from the
    /// branch that it does not take.
    pub(super) fn variables(self, term: &'static Term) -> Vec<Variable> {
        let mut found = Vec::new();
        self.collect(term, DERIVED_DEPTH, &mut found);
        found
    }

    fn collect(self, term: &'static Term, depth: usize, found: &mut Vec<Variable>) {
        let (path, mask) = match term {
            Term::NumberField(path) | Term::Field(path) => (path, None),
            Term::Flag(path, mask) | Term::BitField(path, mask) => (path, Some(*mask)),
            Term::Not(inner) => return self.collect(inner, depth, found),
            Term::Binary(_, a, b) => {
                return [a, b].into_iter().for_each(|term| self.collect(term, depth, found));
            }
            Term::Call(_, terms) => {
                return terms.iter().for_each(|term| self.collect(term, depth, found));
            }
            Term::If(test, a, b) => {
                return self.collect(
                    if self.holds(test) == Some(true) { a } else { b },
                    depth,
                    found,
                );
            }
            _ => return,
        };
        let variable = Variable { path, mask };
        match path.first().and_then(|first| self.record.derivation(first)) {
            Some(value) if depth > 0 => self.collect(value, depth - 1, found),
            _ if self.record.cell(path).is_some() && !found.contains(&variable) => {
                found.push(variable)
            }
            _ => {}
        }
    }

    /// What a path leads to, and the index of a byte in it.
    fn follow(self, path: &'static Access) -> Option<(&'r Content, Option<i128>)> {
        let (mut record, mut found) = (Some(self.record), None);
        for step in path {
            let content = &record?.member(&step.name)?.0.content;
            let index =
                step.index.as_ref().map_or(Some(None), |index| self.number(index).map(Some))?;
            let (content, index) = match (content, index) {
                (Content::List(elements), Some(index)) => {
                    (elements.get(usize::try_from(index).ok()?)?, None)
                }
                other => other,
            };
            record = if let Content::Record(inner) = content { Some(inner) } else { None };
            found = Some((content, index));
        }
        found
    }
}

impl<'r> Environment<'r> for Place<'r> {
    fn get(&self, path: &'static Access) -> Option<Operand<'r>> {
        match self.follow(path)? {
            (Content::Leaf(Leaf::Bytes(bytes)), Some(index)) => Some(Operand::Number(
                rt::nth(&ntfs_runtime::Bytes::from(&bytes[..]), index)?.into(),
            )),
            (Content::Leaf(leaf), _) => Some(leaf.operand()),
            _ => None,
        }
    }

    fn length(&self, path: &'static Access) -> Option<i128> {
        match self.follow(path)?.0 {
            Content::Leaf(Leaf::Bytes(bytes)) => Some(bytes.len() as i128),
            Content::List(elements) => Some(elements.len() as i128),
            _ => None,
        }
    }

    fn is_present(&self, field: &str) -> bool {
        self.record.member(field).is_some_and(|(cell, _)| cell.is_present())
    }

    fn position(&self) -> Option<i128> {
        Some(self.record.cells.get(self.at)?.range.start as i128)
    }

    fn cursor(&self) -> Option<i128> {
        let earlier = self.record.plan.fields().iter().zip(&self.record.cells).take(self.at);
        let mut stored =
            earlier.filter(|(field, cell)| field.model.stored.is_some() && cell.is_present());
        Some(stored.next_back().map_or(0, |(_, cell)| cell.range.end as i128))
    }

    fn remaining(&self) -> Option<i128> {
        let length = self.record.plan.as_struct()?.length.as_ref();
        let end = match length.filter(|length| !length.term.any(&|term| *term == Term::Remaining)) {
            Some(length) => self.number(&length.term)?,
            None => self.bytes?.len() as i128,
        };
        Some(end.checked_sub(self.position()?)?.max(0))
    }

    fn sum(&self, kind: Checksum, from: i128, to: i128) -> Option<i128> {
        let mut bytes = self.bytes?.to_vec();
        bytes.get_mut(self.record.cells.get(self.at)?.range.clone())?.fill(0);
        Some(kind.of(bytes.get(rt::size(from)?..rt::size(to)?)?).into())
    }
}
