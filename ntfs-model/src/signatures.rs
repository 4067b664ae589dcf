//! The bytes that a search for a struct can look for, as far as its `recognized_by` fixes any.

use crate::{Access, Charset, Field, Function, Model, Operator, Struct, Term, Type};

/// Bytes at an offset of the struct.
type Signature = (usize, Vec<u8>);

/// A range of numbers is spelled out up to this many.
const MAX_ALTERNATIVES: usize = 8;

impl Model {
    /// Whatever is recognised as this struct has one of these. None if nothing can be said.
    pub fn signatures(&self, found: &Struct) -> Vec<Signature> {
        found
            .recognized_by
            .as_ref()
            .and_then(|test| self.alternatives(found, &test.term))
            .unwrap_or_default()
    }

    fn alternatives(&self, owner: &Struct, test: &Term) -> Option<Vec<Signature>> {
        match test {
            Term::Binary(Operator::Either, a, b) => {
                Some([self.alternatives(owner, a)?, self.alternatives(owner, b)?].concat())
            }
            Term::Binary(Operator::Both, ..) => self.of_all(owner, test),
            Term::Binary(Operator::Equal, a, b) => {
                self.equal(owner, a, b).or_else(|| self.equal(owner, b, a)).map(|one| vec![one])
            }
            Term::Call(Function::StartsWith, sides) => {
                self.equal(owner, sides.first()?, sides.last()?).map(|one| vec![one])
            }
            _ => None,
        }
    }

    /// The part of a conjunction that says the most, with those that fix the bytes right behind it.
    fn of_all(&self, owner: &Struct, test: &Term) -> Option<Vec<Signature>> {
        let (mut pending, mut parts) = (vec![test], Vec::new());
        while let Some(part) = pending.pop() {
            match part {
                Term::Binary(Operator::Both, a, b) => pending.extend([&**b, &**a]),
                _ => parts.push(part),
            }
        }
        let known = Vec::from_iter(parts.iter().filter_map(|part| {
            self.alternatives(owner, part).or_else(|| self.range(owner, part, &parts))
        }));
        let worth =
            |(_, bytes): &Signature| (bytes.iter().filter(|byte| **byte != 0).count(), bytes.len());
        let mut best = known.iter().max_by_key(|all| all.iter().map(worth).min())?.clone();
        for (at, bytes) in &mut best {
            while let Some(more) = known
                .iter()
                .find(|all| matches!(&all[..], [(next, _)] if *next == *at + bytes.len()))
            {
                bytes.extend(&more[0].1);
            }
        }
        Some(best)
    }

    /// For `field >= low`, if `field <= high` is among the `others`.
    fn range(&self, owner: &Struct, part: &Term, others: &[&Term]) -> Option<Vec<Signature>> {
        let bound = |term: &Term, wanted| match term {
            Term::Binary(operator, field, bound) if *operator == wanted => {
                if let Term::Number(bound) = **bound { Some((field.clone(), bound)) } else { None }
            }
            _ => None,
        };
        let (field, low) = bound(part, Operator::AtLeast)?;
        let (_, high) = others
            .iter()
            .filter_map(|other| bound(other, Operator::AtMost))
            .find(|(own, _)| *own == field)?;
        let numbers = Some(low..=high).filter(|_| {
            high.checked_sub(low).is_some_and(|span| (0..MAX_ALTERNATIVES as i128).contains(&span))
        })?;
        numbers.map(|number| self.equal(owner, &field, &Term::Number(number))).collect()
    }

    fn equal(&self, owner: &Struct, field: &Term, value: &Term) -> Option<Signature> {
        let (Term::Field(path) | Term::NumberField(path)) = field else { return None };
        let (offset, field) = self.fixed_field(owner, path)?;
        let stored = field.stored.as_ref()?;
        let bytes = match (value, &field.ty) {
            (Term::Number(number), _) => {
                let bytes = number.to_le_bytes().into_iter().take(stored.fixed_size?);
                if stored.big_endian { bytes.rev().collect() } else { bytes.collect() }
            }
            (Term::Bytes(bytes), _) => bytes.clone(),
            (Term::Guid(guid), _) => {
                if stored.big_endian { guid.0 } else { guid.little_endian() }.to_vec()
            }
            (Term::Text(text), Type::Text { charset, .. }) => match charset {
                Charset::Utf8 => text.clone().into_bytes(),
                Charset::Latin1 => text.chars().map(|character| character as u8).collect(),
                Charset::Utf16 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                Charset::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            },
            _ => return None,
        };
        (!bytes.is_empty()).then_some((offset, bytes))
    }

    fn fixed_field<'m>(&'m self, owner: &'m Struct, path: &Access) -> Option<(usize, &'m Field)> {
        let (mut owner, mut found) = (Some(owner), None);
        for step in path.iter().map(|step| Some(step).filter(|step| step.index.is_none())) {
            let field = owner?.field(&step?.name)?;
            found = Some((found.map_or(0, |(offset, _)| offset) + field.fixed_offset()?, field));
            owner = field.ty.declared_name().and_then(|name| self.structs.get(name));
        }
        found
    }
}
