//! Writes the fields of a record, as generated code does.

use super::content::{Content, Origin, Record};
use super::environment::{Seen, Stage};
use super::forms::{Single, at_field, place};
use crate::evaluate::Environment;
use crate::leaf::Leaf;
use ntfs_model::Type;
use ntfs_runtime::Draft;
use ntfs_runtime::rt::owned::{Result, Target, Writer};
use std::ops::Range;

impl<'m> Record<'m> {
    pub(super) fn write(&self, target: Target, arguments: &[Leaf], origin: &Origin) -> Result<()> {
        let Some(found) = self.plan.as_struct() else { return Ok(()) };
        origin.spend(self.cells.len())?;
        let mut out = target.begin(&self.kept);
        let mut ranges = Vec::new();
        for (index, field) in self.plan.fields().iter().enumerate() {
            self.write_field(&mut out, index, arguments, origin)?;
            let start =
                if field.model.stored.is_some() { out.field_start() } else { out.field_end() };
            ranges.push(start..out.field_end());
            let seen = self.seen(&out, arguments, ranges[index].clone());
            let content = &self.cells[index].content;
            if let Some(valid) = &field.model.valid
                && content.is_present()
            {
                let leaf = if field.model.stored.is_some() { content.leaf() } else { None };
                let shown = leaf.map_or(Draft::NONE, |leaf| Draft::Value(leaf.value(&field.kind)));
                out.constraint(field.name, seen.holds(&valid.term), field.sources.valid, &shown)?;
            }
            if let Some((length, _)) = field.length {
                let value = seen.number(&length.term);
                out.length(value, field.sources.length);
            }
        }
        if origin.is_table {
            for rule in &found.conventions {
                out.convention(Seen::values(self, arguments).holds(&rule.term))?;
            }
        }
        out.end()?;
        for ((field, cell), range) in self.plan.fields().iter().zip(&self.cells).zip(ranges) {
            if let (Some(checksum), Some(Leaf::Number(stored))) =
                (&field.model.checksum, cell.content.leaf())
            {
                let sum = self.seen(&out, arguments, range).number(&checksum.term);
                out.checksum(field.name, *stored, sum)?;
            }
        }
        match self
            .plan
            .fields()
            .iter()
            .find(|field| field.model.ty == Type::Fixups)
            .zip(found.fixups)
        {
            Some((array, (offset_at, count_at))) => out.protect(array.name, offset_at, count_at),
            None => Ok(()),
        }
    }

    fn seen<'r>(&'r self, out: &'r Writer, arguments: &'r [Leaf], own: Range<i128>) -> Seen<'r> {
        let start = Some(own.start);
        let cursor = own.end;
        Seen { record: self, arguments, stage: Stage::Writing(out, own), start, cursor }
    }

    fn write_field(
        &self,
        out: &mut Writer,
        index: usize,
        arguments: &[Leaf],
        origin: &Origin,
    ) -> Result<()> {
        let field = &self.plan.fields()[index];
        let content = &self.cells[index].content;
        let seen = at_field(field.model, self.seen(out, arguments, 0..out.field_end()));
        let Some(stored) = &field.model.stored else {
            let is_current = seen.derive(index).map(|value| value.as_ref() == content.leaf());
            return out.derived(field.name, is_current);
        };
        let holds =
            field.model.condition.as_ref().map_or(Some(true), |test| seen.holds(&test.term));
        let source = field.sources.condition;
        if stored.optional {
            out.optional(field.name, content.is_present(), seen.start, holds, source)?;
        } else {
            out.condition(field.name, content.is_present(), holds, source)?;
        }
        if !content.is_present() {
            return Ok(());
        }
        let place = place(field, &seen);
        let form = out.computed(field.name, Single::of(field, index, &seen, origin))?;
        if let Content::List(elements) = content {
            let form = out.computed(field.name, form.in_list(field, &seen))?;
            return out.field(place, elements, form);
        }
        out.field(place, content, form)
    }
}
