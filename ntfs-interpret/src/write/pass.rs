//! One try at writing a struct, and the loop of tries.

use super::content::{Content, Record, Source, Trust};
use super::nested::Form;
use super::variables::{Place, Variable};
use super::{EncodeError, Result, leaves};
use crate::evaluate::Environment;
use crate::leaf::Leaf;
use ntfs_model::Struct;

/// Each pass settles what the one before has changed. Only fields that contradict each other, or a
/// long chain of checksums, need more than four.
const PASSES: usize = 16;

pub(super) struct Pass<'p> {
    pub record: &'p mut Record,
    pub found: &'static Struct,
    pub form: Form,
    pub trust: Trust<'p>,
    /// Whether values may be changed.
    pub is_solving: bool,
    /// The field that is being worked on.
    pub at: usize,
    /// The variables on which a place or size of this pass rests.
    pub pinned: Vec<Variable>,
    /// A pass goes on after it, since what comes later may be what an earlier field lacks.
    first_error: Option<EncodeError>,
}

impl Record {
    pub(super) fn encode(&mut self, form: Form, trust: Trust) -> Result<Vec<u8>> {
        if let Some(written) = &self.written {
            return written.clone();
        }
        self.derive();
        let written = self.pass(form, trust, false).1.or_else(|_| self.solve(form, trust));
        self.written.insert(written).clone()
    }

    fn solve(&mut self, form: Form, trust: Trust) -> Result<Vec<u8>> {
        for cell in &mut self.cells {
            // Some readers take a record with a stamp of zero for one that was never written.
            if let Content::Fixups(array) = &mut cell.content {
                array.stamp = array
                    .stamp
                    .max((cell.source != Source::Stated && array.saved.is_empty()).into());
            }
        }
        let mut before = self.pass(form, trust, true);
        for _ in 0..PASSES {
            trust.spend(self.cells.len())?;
            let now = self.pass(form, trust, true);
            if now == before {
                return now.1;
            }
            before = now;
        }
        before
            .1
            .and(Err(EncodeError::new("its sizes, offsets and checksums keep changing each other")))
    }

    /// Gives the single values that it leaves behind too, since a failed pass has no bytes.
    fn pass(
        &mut self,
        form: Form,
        trust: Trust,
        is_solving: bool,
    ) -> (Vec<Option<Leaf>>, Result<Vec<u8>>) {
        let Some(found) = self.plan.as_struct() else { return (Vec::new(), Ok(Vec::new())) };
        self.excused.clear();
        let mut pass = Pass::new(self, found, form, trust, is_solving);
        let bytes = pass.run();
        let result = pass.first_error.map_or(Ok(bytes), Err);
        let cells = self.cells.iter().chain(&self.arguments).filter(|_| is_solving);
        (
            cells
                .map(|cell| cell.leaf().filter(|leaf| matches!(leaf, Leaf::Number(_))).cloned())
                .collect(),
            result,
        )
    }
}

impl<'p> Pass<'p> {
    pub(super) fn new(
        record: &'p mut Record,
        found: &'static Struct,
        form: Form,
        trust: Trust<'p>,
        is_solving: bool,
    ) -> Self {
        Self {
            record,
            found,
            form,
            trust,
            is_solving,
            at: 0,
            pinned: Vec::new(),
            first_error: None,
        }
    }

    fn run(&mut self) -> Vec<u8> {
        self.meet_rules();
        self.settle_presence();
        let mut bytes = self.lay_out();
        if !self.is_solving {
            // A nested struct may have just solved a field on which a condition rests.
            self.settle_presence();
        }
        self.check_constraints(&bytes);
        self.sum_up(&bytes);
        if let Some(header) = self.record.plan.fixups().filter(|_| self.form != Form::Logged) {
            let array = self.found.fields.iter().find(|field| field.ty == ntfs_model::Type::Fixups);
            header.protect(&mut bytes, array.and_then(|array| self.record.kept(&array.name)));
        }
        bytes
    }

    fn check_constraints(&mut self, bytes: &[u8]) {
        for (at, field) in self.record.plan.fields().iter().enumerate() {
            self.at = at;
            let (cell, place) =
                (&self.record.cells[at], Place { bytes: Some(bytes), ..self.place() });
            let Some(valid) = field
                .model
                .valid
                .as_ref()
                .filter(|valid| cell.is_present() && place.holds(&valid.term) != Some(true))
            else {
                continue;
            };
            if self.is_excused() {
                self.record.excused.push(&field.model.name);
                continue;
            }
            let found = cell.leaf().map(|leaf| {
                format!(", found {}", ntfs_runtime::Draft::Value(leaf.value(field.kind)))
            });
            self.fail(format!("expected {}{}", valid.source, found.unwrap_or_default()));
        }
    }

    /// Whether this field broke its constraint when it was read, and has not been changed since.
    pub(super) fn is_excused(&self) -> bool {
        let (field, cell) = (&self.record.plan.fields()[self.at], &self.record.cells[self.at]);
        self.record.kept(&leaves::excuse_key(field)).is_some_and(|kept| {
            field.model.value.is_some()
                || cell
                    .leaf()
                    .is_none_or(|leaf| leaf.value(field.kind).to_string().as_bytes() == kept)
        })
    }

    pub(super) fn place(&self) -> Place<'_> {
        self.record.at(self.at)
    }

    /// Notes an error of the field that is being worked on.
    pub(super) fn report(&mut self, error: EncodeError) {
        let name = self.found.fields.get(self.at).map_or("", |field| &field.name);
        self.first_error.get_or_insert_with(|| error.below(name));
    }

    pub(super) fn fail(&mut self, reason: impl Into<String>) {
        self.report(EncodeError::new(reason));
    }
}
