//! Bytes to values, through the calls that generated code makes.

mod field;
mod record;
mod search;
mod slot;
mod view;

use crate::budget::Budget;
use crate::evaluate::Operand;
use crate::intern;
use crate::plan::{Kind, Plan};
use crate::planner::PlannedModel;
use ntfs_runtime::rt::{self, Callback};
use ntfs_runtime::{Guid, Type};
use record::{Args, Record};
use std::sync::Arc;

/// The plan at `index`, behind the interface that generated types have.
pub(crate) fn type_of(planned: &Arc<PlannedModel>, index: usize) -> Type {
    let plan = &planned.plans()[index];
    let found = plan.as_struct();
    let signatures = found.into_iter().flat_map(|found| planned.model().signatures(found));
    let signatures = signatures.map(|(offset, bytes)| (offset, intern::bytes(&bytes)));
    let mut spec = rt::TypeSpec {
        name: plan.name,
        aliases: intern::texts(found.map(|found| found.aliases()).unwrap_or_default()),
        doc: intern::text(plan.heading.first_sentence()),
        repeats: found.is_some_and(|found| found.repeats),
        fixups: plan.fixups(),
        recognizes: None,
        carve: None,
        signatures: intern::SIGNATURES.table(signatures),
        inspect: {
            let planned = planned.clone();
            Callback::Loaded(Box::new(move |input, given, node| {
                let args = args(&planned.plans()[index], given, input.size());
                rt::inspect_as::<Record>(input, args, node)
            }))
        },
    };
    if found.is_some_and(|found| found.recognized_by.is_some()) {
        let planned = planned.clone();
        spec.recognizes = Some(Callback::Loaded(Box::new(move |bytes| {
            recognizes(&planned.plans()[index], bytes)
        })));
    }
    if let Some(carve) = found.and_then(|found| found.carve.as_ref()) {
        let planned = planned.clone();
        spec.carve = Some(rt::CarveSpec {
            has_selectors: !carve.selectors.is_empty(),
            locates_volume: carve.locates_volume,
            outline: Callback::Loaded(Box::new(move |input| {
                let args = args(&planned.plans()[index], rt::Arguments::NONE, input.size());
                rt::outline_as::<Record>(input, args)
            })),
        });
    }
    Type(spec)
}

fn recognizes(plan: &Plan, bytes: &[u8]) -> bool {
    let Some(test) = plan.as_struct().and_then(|found| found.recognized_by.as_ref()) else {
        return false;
    };
    let args = args(plan, rt::Arguments::NONE, bytes.len());
    rt::glance::<Record>(bytes, args, plan.fixups().is_some()).satisfies(test)
}

fn args<'a>(plan: &'a Plan, given: rt::Arguments<'a>, input_size: usize) -> Args<'a> {
    let values = plan.params.iter().map(|param| {
        let name = param.name;
        match (&param.default, &param.kind) {
            (ntfs_model::Literal::Number(default), Kind::Number(ty)) => {
                Operand::Number(ty.fit(given.integer(name, *default)).unwrap_or(0))
            }
            (ntfs_model::Literal::Text(default), _) => Operand::Text(given.text(name, default)),
            (ntfs_model::Literal::Bool(default), _) => Operand::Bool(given.flag(name, *default)),
            (ntfs_model::Literal::Guid(default), _) => {
                Operand::Guid(given.guid(name, Guid(default.little_endian())))
            }
            (default, _) => default.into(),
        }
    });
    Args { plan: Some(plan), values: values.collect(), budget: Budget::for_input(input_size) }
}
