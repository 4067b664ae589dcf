//! Sets the fields and parameters that the steps of a write plan name.

use super::content::{Content, Record};
use super::executor::Executor;
use crate::evaluate::Environment;
use crate::leaf::Leaf;
use crate::plan::Kind;
use ntfs_model::{Change, Member, NewValue, Variable};
use ntfs_runtime::rt::owned::{self as rt, OutOfRange, Result};

impl Executor<'_, '_, '_> {
    pub(super) fn set(
        &mut self,
        variable: &Variable,
        value: &NewValue,
        change: Change,
        has_dependants: bool,
    ) -> Result<()> {
        let whole = self.seen().get(&variable.path).and_then(|whole| whole.number());
        let in_whole =
            |part: i128| variable.mask.map_or(Some(part), |mask| rt::with_bits(whole?, mask, part));
        let try_value = |executor: &mut Self, part| {
            executor.origin.spend(1).ok()?;
            *executor.target(&variable.path)?.0 = Leaf::Number(in_whole(part)?);
            if has_dependants {
                executor.derive_all();
            }
            Some(())
        };
        let now =
            whole.map(|whole| variable.mask.map_or(whole, |mask| rt::bits(whole as u64, mask)));
        let value = match (value, now) {
            (NewValue::Term(term), _) => self.seen().evaluate(term).map(Leaf::from),
            (NewValue::SearchUntil(test, range), Some(now)) => {
                let holds = |part| try_value(self, part).and_then(|()| self.seen().holds(test));
                rt::search_until(now, range.clone(), holds).map(Leaf::Number)
            }
            (
                NewValue::SearchLeast(excess, range) | NewValue::SearchZero(excess, range),
                Some(now),
            ) => {
                let excess = |part| try_value(self, part).and_then(|()| self.seen().number(excess));
                let is_exact = matches!(value, NewValue::SearchZero(..));
                let search = if is_exact { rt::search_zero } else { rt::search_least };
                search(now, range.clone(), excess).map(Leaf::Number)
            }
            _ => None,
        };
        let value = match value {
            Some(Leaf::Number(part)) => in_whole(part).map(Leaf::Number),
            other => other,
        };
        let mut target = find(self.record, self.arguments, &variable.path);
        self.plan.set::<Target>(runtime_change(change), &variable.name(), value, target.as_mut());
        if has_dependants {
            self.derive_all();
        }
        self.origin.spend(1)
    }

    fn target(&mut self, path: &[Member]) -> Option<Target<'_>> {
        find(self.record, self.arguments, path)
    }
}

/// The value of a field or parameter, with its type.
struct Target<'r>(&'r mut Leaf, &'r Kind<'r>);

fn find<'r>(
    record: &'r mut Record,
    arguments: &'r mut [Leaf],
    path: &[Member],
) -> Option<Target<'r>> {
    let (first, rest) = path.split_first()?;
    let Some(index) = record.index(&first.name) else {
        let mut params = record.plan.params.iter().zip(arguments);
        let (param, value) = params.find(|(param, _)| param.name == first.name)?;
        return Some(Target(value, &param.kind));
    };
    match &mut record.cells[index].content {
        Content::Record(inner) => find(inner, &mut [], rest),
        Content::Leaf(leaf) => Some(Target(leaf, &record.plan.fields()[index].kind)),
        _ => None,
    }
}

impl rt::Variable for Target<'_> {
    type Value = Leaf;

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    fn assign(&mut self, value: Leaf) -> std::result::Result<bool, OutOfRange> {
        if let (Kind::Number(ty), Leaf::Number(needed)) = (self.1, &value) {
            let range = ty.integer.native().range();
            if !range.contains(needed) {
                return Err(OutOfRange {
                    needed: *needed,
                    limit: *needed.clamp(range.start(), range.end()),
                });
            }
        }
        Ok(std::mem::replace(self.0, value) != *self.0)
    }
}

fn runtime_change(change: Change) -> rt::Change {
    match change {
        Change::Default => rt::Change::Default,
        Change::Withdraw => rt::Change::Withdraw,
        Change::Replace => rt::Change::Replace,
        Change::Compute => rt::Change::Compute,
        Change::ComputeIfUnset => rt::Change::ComputeIfUnset,
        Change::Request => rt::Change::Request,
    }
}
