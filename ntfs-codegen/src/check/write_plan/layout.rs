//! The steps that give each field its offset and size, and the struct its length.

use super::Planner;
use super::amounts::{Amount, amount, amounts_of};
use super::invert::Inverter;
use super::terms::{fact, number};
use ntfs_model::{Change, Fact, Field, Group, Step, Type, Variable};

/// When a run of fields is placed.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    /// Before all that offsets locate.
    First,
    /// With the field at this index, which an offset locates.
    With(usize),
    /// At the end, since its offset counts back from the struct's length.
    Last,
}

impl<'m> Planner<'m> {
    pub(super) fn layout(&mut self) -> Vec<Step> {
        let Some(length) = self.length() else { return self.place_fields() };
        let variables = self.free_variables(length);
        let mut steps = Vec::new();
        if self.subject.found.fixups.is_some() || variables.is_empty() {
            // A record is as large as its volume says. Only one without any size gets the least.
            if variables.iter().any(|variable| self.rules(variable).all.is_empty()) {
                let settled = self.settled.clone();
                steps.extend(self.place_fields());
                let reach = fact(Fact::Reach);
                steps.extend(self.make_room(length, reach, number(0), Change::ComputeIfUnset));
                steps.push(Step::Restart);
                self.settled = settled;
            }
            steps.push(Step::FixLength);
            steps.extend(self.place_fields());
        } else {
            steps.extend(self.place_fields());
            steps.extend(self.make_room(
                length,
                fact(Fact::Reach),
                fact(Fact::Gap),
                Change::Compute,
            ));
        }
        steps.push(Step::End(variables.iter().map(Variable::name).collect()));
        steps
    }

    pub(super) fn length(&self) -> Option<Amount<'m>> {
        Some(Amount { expression: self.subject.found.length.as_ref()?, field: None, key: "length" })
    }

    fn place_fields(&mut self) -> Vec<Step> {
        let turns = self.turns();
        let mut steps = self.place_all(&turns, Turn::First);
        let mut groups = Vec::new();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            if turns[index] == Turn::With(index) {
                let offset = amount(field, "offset").map(|offset| self.free_variables(offset));
                let variables = offset.iter().flatten().map(Variable::name).collect();
                let steps = self.place_all(&turns, Turn::With(index));
                groups.push(Group { field: index, variables, steps });
            }
        }
        match groups.len() {
            0 | 1 => steps.extend(groups.into_iter().flat_map(|group| group.steps)),
            _ => steps.push(Step::InOrder(groups)),
        }
        steps.extend(self.place_all(&turns, Turn::Last));
        steps
    }

    /// The turn of each field. One that follows another, or shares a variable with it, goes along.
    fn turns(&self) -> Vec<Turn> {
        let of =
            |amount: Amount| self.subject.variables(&self.subject.expand(&amount.expression.term));
        let in_length = self.length().map(of).unwrap_or_default();
        let mut owners: Vec<(Variable, Turn)> = Vec::new();
        let mut turns = Vec::new();
        let mut turn = Turn::First;
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            let offset = amount(field, "offset").filter(|own| !own.expression.term.uses_places());
            if let Some(variables) = offset.map(of) {
                let owner = owners.iter().find(|(variable, _)| variables.contains(variable));
                turn = match owner {
                    _ if field.ty == Type::Fixups || variables.is_empty() => Turn::First,
                    Some((_, turn)) if *turn != Turn::First => *turn,
                    _ if variables.iter().any(|own| in_length.contains(own)) => Turn::Last,
                    _ => Turn::With(index),
                };
            } else if field.fixed_offset().is_some() {
                turn = Turn::First;
            }
            owners.extend(amounts_of(field).into_iter().flat_map(of).map(|own| (own, turn)));
            turns.push(turn);
        }
        turns
    }

    fn place_all(&mut self, turns: &[Turn], turn: Turn) -> Vec<Step> {
        let mut steps = Vec::new();
        let furthest = self.subject.found.fixed_size;
        let last_fixed = self.subject.found.last_fixed();
        for (index, field) in self.subject.found.fields.iter().enumerate() {
            if turns[index] != turn {
                continue;
            }
            if field.is_derived_from_places() {
                steps.push(Step::Field(index, vec![Step::DeriveHere]));
                steps.push(Step::Derive);
            }
            // Of the leading fields, only those that others follow need a place.
            let is_inner = Some(index) < last_fixed
                && field.fixed_range().is_some_and(|range| range.end < furthest)
                && !self.precedes_derived(index);
            if field.stored.is_none() {
                continue;
            }
            steps.extend(self.presence_by_place(index));
            let mut own = self.place(field);
            if is_inner {
                own.pop();
            }
            steps.extend(self.about(index, own));
        }
        steps
    }

    fn precedes_derived(&self, index: usize) -> bool {
        let later = self.subject.found.fields[index + 1..].iter();
        later.take_while(|field| field.stored.is_none()).any(Field::is_derived_from_places)
    }

    fn place(&mut self, field: &'m Field) -> Vec<Step> {
        let mut steps = Vec::new();
        if let Some(offset) = amount(field, "offset") {
            let reach = fact(Fact::Reach);
            let gap = fact(Fact::Gap);
            steps.extend(self.make_room(offset, reach, gap, Change::Compute));
        }
        if self.is_measured_in_place(field) {
            steps.extend(self.measure(field));
        }
        steps.extend(self.size(field));
        steps.extend(self.default_by_place(field));
        steps.push(Step::Place);
        if let Type::Text { charset, .. } = &field.ty
            && field.stored.as_ref().is_some_and(|stored| stored.trailing_nul)
        {
            steps.push(Step::TrailingNul(charset.unit()));
        }
        steps
    }

    /// Makes a field's size agree with its content.
    pub(super) fn size(&mut self, field: &'m Field) -> Vec<Step> {
        let Some(size) = amount(field, "size") else { return Vec::new() };
        if size.expression.term.uses_remaining() || field.ty == Type::Fixups {
            return Vec::new();
        }
        // Padding and slack take the size that they are given, unless it can be solved for a field.
        let term = self.subject.expand(&size.expression.term);
        let has_inverse = |variable: Variable| {
            Inverter::new(self.subject, variable, Change::Compute).has_inverse(&term)
        };
        if field.is_filler() && !self.free_variables(size).into_iter().any(has_inverse) {
            return Vec::new();
        }
        let content = fact(Fact::Size);
        let repeat = field.stored.as_ref().and_then(|stored| stored.repeat.as_ref());
        // More bytes may follow what shows its own end.
        match (&field.ty, repeat) {
            (_, Some(_)) | (Type::Runs, _) => {
                self.make_room(size, content, fact(Fact::Tail), Change::Compute)
            }
            (Type::Text { ends_at_nul: true, .. } | Type::Struct(_) | Type::Choice(_), _) => {
                self.make_room(size, content, number(0), Change::Compute)
            }
            (Type::Text { charset, .. }, _) => self.exactly(size, content, charset.unit() as i128),
            _ => self.exactly(size, content, 1),
        }
    }
}
