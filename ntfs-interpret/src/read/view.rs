//! What an expression sees while a struct is being read.

use super::slot::Slot;
use crate::evaluate::{Environment, Operand};
use crate::plan::Plan;
use ntfs_model::Access;
use ntfs_runtime::rt::Scope;
use ntfs_runtime::{Checksum, Inspect};

#[derive(Clone, Copy)]
pub(super) struct View<'a, 'v> {
    pub plan: &'a Plan<'a>,
    pub arguments: &'v [Operand<'a>],
    /// The fields so far.
    pub slots: &'v [Slot<'a>],
    /// `None` once the struct is finished.
    pub scope: Option<Scope<'a, 'v>>,
    /// Where the field begins whose keys are being evaluated.
    pub position: Option<i128>,
}

impl<'a> View<'a, '_> {
    pub(super) fn field(&self, name: &str) -> Option<&Slot<'a>> {
        self.slots.get(self.plan.fields().iter().position(|field| field.name == name)?)
    }

    fn follow(&self, path: &'a Access) -> Option<Slot<'a>> {
        let mut holder: Option<Slot> = None;
        for step in path {
            let slot = match holder {
                Some(holder) => holder.member(&step.name),
                None => (self.field(&step.name).cloned())
                    .or_else(|| self.plan.argument(self.arguments, &step.name).map(Slot::Plain)),
            }?;
            holder = match &step.index {
                Some(index) => Some(slot.element(self.number(index)?)?),
                None => Some(slot),
            };
        }
        holder
    }
}

impl<'a> Environment<'a> for View<'a, '_> {
    fn get(&self, path: &'a Access) -> Option<Operand<'a>> {
        self.follow(path)?.operand()
    }

    fn length(&self, path: &'a Access) -> Option<i128> {
        self.follow(path)?.length()
    }

    fn is_present(&self, field: &str) -> bool {
        self.field(field).is_some_and(Slot::is_present)
    }

    fn position(&self) -> Option<i128> {
        self.position
    }

    fn cursor(&self) -> Option<i128> {
        Some(self.scope?.field_end())
    }

    fn remaining(&self) -> Option<i128> {
        Some(self.scope?.remaining(self.position?))
    }

    fn sum(&self, kind: Checksum, from: i128, to: i128) -> Option<i128> {
        let own = self.plan.fields().get(self.slots.len().checked_sub(1)?)?;
        self.scope?.sum(kind, from, to, own.model.stored.is_some())
    }
}
