//! One record, while the steps of its write plan run.

use super::content::{Content, Origin, Record};
use super::environment::{Seen, Stage};
use super::forms::at_field;
use crate::leaf::Leaf;
use ntfs_model::Struct;
use ntfs_runtime::rt::owned::Update;

pub(super) struct Executor<'e, 's, 'm> {
    pub record: &'e mut Record<'m>,
    pub found: &'m Struct,
    pub arguments: &'e mut [Leaf],
    pub plan: &'e mut Update<'s>,
    pub origin: &'e Origin,
    /// The field that the steps are about.
    pub index: usize,
    /// What the step that holds these has found: arguments, a sum or a request.
    pub facts: Vec<Leaf>,
}

impl Executor<'_, '_, '_> {
    pub(super) fn seen(&self) -> Seen<'_> {
        self.seen_from(self.index)
    }

    pub(super) fn seen_from(&self, index: usize) -> Seen<'_> {
        let before = Vec::from_iter(self.found.stored_before(index).iter().map(|own| &*own.name));
        let stage = Stage::Updating(self.plan, &self.facts);
        let cursor = self.plan.end_of(&before);
        at_field(
            &self.found.fields[index],
            Seen { stage, cursor, ..Seen::values(self.record, self.arguments) },
        )
    }

    pub(super) fn derive_all(&mut self) {
        for (index, field) in self.found.fields.iter().enumerate() {
            if field.value.is_some() && !field.is_derived_from_places() {
                self.derive(index);
            }
        }
    }

    pub(super) fn derive(&mut self, index: usize) {
        if let Some(value) = self.seen_from(index).derive(index) {
            self.record.cells[index].content = value.map_or(Content::Absent, Content::Leaf);
        }
    }
}
