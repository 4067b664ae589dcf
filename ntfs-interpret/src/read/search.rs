//! Follows the selectors of a `carve` key, as generated code does.

use super::slot::Slot;
use super::view::View;
use crate::evaluate::{Environment, Operand};
use ntfs_model::{Column, Expression, Pick, Visit};
use ntfs_runtime::rt::{Findings, Readable};

impl<'a> View<'a, '_> {
    /// Applies the key of this struct.
    pub(super) fn search(&self, findings: &mut Findings<'a>, readable: Readable) {
        let Some(carve) = self.plan.as_struct().and_then(|found| found.carve.as_ref()) else {
            return;
        };
        self.visit(&carve.visit, findings, readable);
        if !carve.plausible.is_empty() {
            findings.plausible(carve.plausible.iter().all(|rule| self.meets(rule)));
        }
    }

    pub(super) fn visit(&self, visit: &'a Visit, findings: &mut Findings<'a>, readable: Readable) {
        if visit.condition.as_ref().is_some_and(|test| !self.meets(test)) {
            return;
        }
        for pick in &visit.picks {
            if let Some(slot) = self.field(&pick.field)
                && readable.field(&pick.field).is_some()
            {
                offer(pick, slot, findings);
            }
        }
        for descent in &visit.descents {
            if let Some(slot) = self.field(&descent.field)
                && let Some(readable) = readable.field(&descent.field)
            {
                slot.search(&descent.visits, findings, readable);
            }
        }
    }

    fn meets(&self, test: &'a Expression) -> bool {
        self.holds(&test.term) == Some(true)
    }
}

fn offer<'a>(pick: &Pick, slot: &Slot<'a>, findings: &mut Findings<'a>) {
    match (pick.column, slot) {
        (Column::Name, Slot::Plain(Operand::Text(name))) => findings.name(pick.rank, *name),
        (Column::Record, Slot::Number(own)) => findings.record(pick.rank, own.number as u64),
        (Column::Time, Slot::Number(own)) => findings.time(pick.rank, own.ty.value(own.number)),
        _ => {}
    }
}
