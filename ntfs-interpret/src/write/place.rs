//! Gives each field its offset and its size, and the struct its length.

use super::content::Source;
use super::leaves::{gap_key, tail_key};
use super::nested::Form;
use super::pass::Pass;
use super::solve::Goal;
use super::variables::Variable;
use super::{EncodeError, Result};
use crate::evaluate::Environment;
use crate::plan::{Field, Kind};
use ntfs_model::{Expression, Offset, Repeat, Stored, Term, Type};
use ntfs_runtime::rt;

/// A field with its bytes.
struct Piece {
    at: usize,
    bytes: Vec<u8>,
}

fn uses(expression: &Expression, wanted: &Term) -> bool {
    expression.term.any(&|term| term == wanted)
}

impl Pass<'_> {
    pub(super) fn lay_out(&mut self) -> Vec<u8> {
        let (mut pieces, mut reach) = (Vec::new(), 0);
        for at in self.order() {
            self.at = at;
            match self.piece(reach) {
                Ok(bytes) if bytes.is_empty() => {}
                Ok(bytes) => {
                    reach = reach.max(self.record.cells[at].range.end);
                    pieces.push(Piece { at, bytes });
                }
                Err(error) => self.report(error),
            }
            self.record.derive();
        }
        self.at = self.found.fields.len();
        let bytes = self.end(reach).and_then(|end| self.join(pieces, end));
        bytes.unwrap_or_else(|error| {
            self.report(error);
            Vec::new()
        })
    }

    /// The stored fields that are there. Those that an offset locates keep the order that they
    /// had, each with those that follow it.
    fn order(&self) -> Vec<usize> {
        let length =
            self.found.length.iter().flat_map(|length| self.place().variables(&length.term));
        let length = Vec::from_iter(length);
        let (mut order, mut key) = (Vec::new(), 0);
        for (at, field) in self.found.fields.iter().enumerate() {
            let Some(stored) = field.stored.as_ref().filter(|_| self.record.cells[at].is_present())
            else {
                continue;
            };
            let place = self.record.at(at);
            key = match &stored.offset {
                Offset::Fixed(offset) => *offset as i128,
                Offset::Computed(offset) if !uses(offset, &Term::Cursor) => match place
                    .variables(&offset.term)
                {
                    used if used.iter().any(|variable| length.contains(variable)) => i128::MAX,
                    used if used.iter().any(|variable| self.is_new(*variable, at)) => key,
                    _ => {
                        place.number(&offset.term).unwrap_or(key).max(self.found.fixed_size as i128)
                    }
                },
                _ => key,
            };
            order.push((key, at));
        }
        order.sort_unstable();
        order.into_iter().map(|(_, at)| at).collect()
    }

    /// Whether the variable does not locate the field yet. An offset of zero does so only where it
    /// counts from somewhere else than the struct's start.
    fn is_new(&self, variable: Variable, at: usize) -> bool {
        let offset = self.found.fields[at].stored.as_ref().and_then(Stored::computed_offset);
        let is_inside = offset.and_then(|offset| self.place().number(&offset.term))
            < Some(self.found.fixed_size as i128);
        match self.record.source(variable) {
            Source::Unset => is_inside || self.trust.source == Source::Stated,
            source => source == Source::Chosen,
        }
    }

    /// The gap that was behind the field which ends at `end`.
    fn gap_at(&self, end: usize) -> &[u8] {
        let fields = self.found.fields.iter().zip(&self.record.cells);
        let before = fields.filter(|(_, cell)| {
            cell.is_present() && cell.range.end == end && !cell.range.is_empty()
        });
        let mut names =
            before.map(|(field, _)| field.name.as_str()).chain((end == 0).then_some(""));
        names.find_map(|name| self.record.kept(&gap_key(name))).unwrap_or_default()
    }

    /// Makes a term at least `least`. It stays as it is if that leaves the gap that there was. If
    /// not, the gap goes along, unless rules show that it was only alignment.
    fn make_room(&mut self, term: &'static Term, least: usize, gap: usize) -> Option<usize> {
        let free = if self.is_solving { self.free_variables(term) } else { Vec::new() };
        let is_given = free.iter().all(|variable| self.record.source(*variable) == Source::Given);
        if is_given && self.place().number(term) == Some((least + gap) as i128) {
            self.pin(term);
            return Some(least + gap);
        }
        let keeps_gap = free.first().is_some_and(|variable| self.rules(*variable).is_empty());
        self.reach(term, Goal::AtLeast((least + if keeps_gap { gap } else { 0 }) as i128))
            .and_then(rt::size)
    }

    fn piece(&mut self, reach: usize) -> Result<Vec<u8>> {
        let field = &self.record.plan.fields()[self.at];
        let Some(stored) = &field.model.stored else { return Ok(Vec::new()) };
        let start = match &stored.offset {
            Offset::Fixed(offset) => Some(*offset),
            Offset::After(_) => self.place().cursor().and_then(rt::size),
            // Fields may share bytes, which `join` checks.
            Offset::Computed(offset) => self
                .make_room(&offset.term, reach, self.gap_at(reach).len())
                .or_else(|| self.place().number(&offset.term).and_then(rt::size)),
        };
        let start = start.ok_or_else(|| EncodeError::new("its offset cannot be computed"))?;
        self.record.cells[self.at].range = start..start;
        let bytes = self.field_bytes(field, stored)?;
        let bytes = match &stored.size {
            Some(size) => self.fit(field, stored, size, bytes)?,
            None => bytes,
        };
        self.record.cells[self.at].range.end = start
            .checked_add(bytes.len())
            .filter(|end| bytes.is_empty() || *end < isize::MAX as usize)
            .ok_or_else(EncodeError::too_much_work)?;
        Ok(bytes)
    }

    /// Whether the struct's length is settled before its fields are: a record is as large as its
    /// volume says, however much it holds.
    fn has_fixed_length(&self) -> bool {
        self.found.length.as_ref().filter(|_| self.form != Form::Logged).is_some_and(|length| {
            let is_set =
                |variable| matches!(self.record.source(variable), Source::Chosen | Source::Given);
            !self.is_solving
                || self
                    .free_variables(&length.term)
                    .into_iter()
                    .all(|variable| self.found.fixups.is_some() && is_set(variable))
        })
    }

    /// Makes a field's size and its bytes agree.
    fn fit(
        &mut self,
        field: &'static Field,
        stored: &Stored,
        size: &'static Expression,
        mut bytes: Vec<u8>,
    ) -> Result<Vec<u8>> {
        let (length, source) = (bytes.len(), self.record.cells[self.at].source);
        let tail = self.record.kept(&tail_key(&field.model.name)).unwrap_or_default().to_vec();
        let now = self.place().number(&size.term).and_then(rt::size);
        let takes_the_rest = uses(size, &Term::Remaining);
        // These show their own end, so more bytes may follow it.
        let has_end = match field.kind {
            _ if field.model.is_list() => {
                !matches!(stored.repeat, Some(Repeat::ToEnd)) || !tail.is_empty()
            }
            Kind::Text(encoding) => encoding.ends_at_nul,
            Kind::Runs => true,
            _ => false,
        };
        let wanted = match field.kind {
            Kind::Fixups => now,
            _ if takes_the_rest && self.has_fixed_length() => now,
            _ if takes_the_rest => Some(
                length
                    + if self.is_solving && self.found.length.is_some() { 0 } else { tail.len() },
            ),
            _ if has_end => self.make_room(&size.term, length, tail.len()),
            _ => self.reach(&size.term, Goal::Exactly(length as i128)).map_or(now, rt::size),
        };
        let is_filler = matches!(field.model.ty, Type::Padding | Type::Slack | Type::Fixups)
            && source != Source::Stated
            || matches!(field.kind, Kind::Fixups);
        let may_grow = has_end
            || is_filler
            || takes_the_rest
            || length == 0
            || matches!(field.kind, Kind::Nested(_));
        let fits = |wanted: &usize| match self.is_solving {
            true => *wanted == length || if *wanted > length { may_grow } else { is_filler },
            false => *wanted == length + tail.len(),
        };
        let Some(wanted) = wanted.or(now).filter(fits) else {
            let now = now.map_or("cannot be computed".to_owned(), |now| format!("is {now}"));
            let source = if size.constant().is_some() {
                String::new()
            } else {
                format!(", `{}`,", size.source)
            };
            return Err(EncodeError::new(format!(
                "it has {length} bytes, but its size{source} {now}"
            )));
        };
        self.trust.invent(wanted.saturating_sub(length))?;
        if field.model.ty == Type::Slack && is_filler {
            // What is left of it stays where it was, at the end.
            return Ok([
                &vec![0; wanted.saturating_sub(length)],
                &bytes[length.saturating_sub(wanted)..],
            ]
            .concat());
        }
        bytes.extend(tail);
        bytes.resize(wanted, 0);
        Ok(bytes)
    }

    /// Where the struct's bytes end, given where its fields do.
    fn end(&mut self, reach: usize) -> Result<usize> {
        let gap = self.gap_at(reach).len();
        let length = self.found.length.as_ref();
        let Some(length) = length.filter(|_| self.form != Form::Logged || self.is_solving) else {
            return Ok(reach + gap);
        };
        let before = self.place().number(&length.term).and_then(rt::size);
        let end =
            match self.has_fixed_length() || self.form == Form::Logged && before >= Some(reach) {
                true => before.filter(|end| *end >= reach),
                false => self.make_room(&length.term, reach, gap),
            };
        let end = end.ok_or_else(|| {
            let now =
                before.map_or("cannot be computed".to_owned(), |before| format!("is {before}"));
            EncodeError::new(format!(
                "its fields take {reach} bytes, but its length, `{}`, {now}",
                length.source
            ))
        })?;
        Ok(match self.form {
            Form::Logged => reach + gap,
            Form::Window if Some(end) == before => end.max(reach + gap),
            _ => end,
        })
    }

    /// The pieces in their places, with what was between them.
    fn join(&mut self, mut pieces: Vec<Piece>, end: usize) -> Result<Vec<u8>> {
        let given: usize = pieces.iter().map(|piece| piece.bytes.len()).sum();
        self.trust.invent(end.saturating_sub(given))?;
        pieces.sort_by_key(|piece| self.record.cells[piece.at].range.start);
        let mut bytes = Vec::with_capacity(end);
        for Piece { at, bytes: own } in pieces {
            let start = self.record.cells[at].range.start;
            self.fill(&mut bytes, start);
            let shared = own.len().min(bytes.len() - start);
            if bytes[start..start + shared] != own[..shared] {
                let error =
                    EncodeError::new(format!("at offset {start} it would lie over another field"));
                self.report(error.below(&self.found.fields[at].name));
            }
            bytes.extend(&own[shared..]);
        }
        self.fill(&mut bytes, end);
        Ok(bytes)
    }

    fn fill(&mut self, bytes: &mut Vec<u8>, end: usize) {
        if end < bytes.len() {
            return;
        }
        let (gap, hole) = (self.gap_at(bytes.len()).to_vec(), end - bytes.len());
        if !self.is_solving && gap.len() != hole {
            self.fail("its fields have moved");
        }
        bytes.extend(gap);
        bytes.resize(end, 0);
    }
}
