//! Bytes to values, through the calls that generated code makes.

mod field;
mod record;
mod slot;
mod view;

use crate::budget::Budget;
use crate::evaluate::Operand;
use crate::plan::{Kind, Plan, forever};
use ntfs_runtime::{Guid, Type, rt};
use record::{Args, Record};

/// A plan behind the interface that generated types have.
pub(crate) fn type_of(model: &ntfs_model::Model, plan: &'static Plan) -> &'static Type {
    let found = plan.as_struct();
    let aliases = found.map(|found| found.aliases()).unwrap_or_default();
    let signatures = found.into_iter().flat_map(|found| model.signatures(found));
    let recognizes = found.and_then(|found| found.recognized_by.as_ref()).map(|test| {
        forever(move |bytes: &[u8]| {
            let args = args(plan, rt::Arguments::NONE, bytes.len());
            rt::glance::<Record>(bytes, args, plan.fixups().is_some()).satisfies(test)
        }) as _
    });
    forever(Type(rt::TypeSpec {
        name: plan.name(),
        aliases: Vec::from_iter(aliases.into_iter().map(|alias| &*alias.leak())).leak(),
        doc: plan.heading.first_sentence(),
        repeats: found.is_some_and(|found| found.repeats),
        fixups: plan.fixups(),
        recognizes,
        signatures: Vec::from_iter(signatures.map(|(offset, bytes)| (offset, &*bytes.leak())))
            .leak(),
        inspect: rt::inspector(move |input, given, node| {
            rt::inspect_as::<Record>(input, args(plan, given, input.size()), node)
        }),
    }))
}

fn args<'a>(plan: &'static Plan, given: rt::Arguments<'a>, input_size: usize) -> Args<'a> {
    let values = plan.params.iter().map(|param| {
        let name = &param.model.name;
        match (param.default, param.kind) {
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
