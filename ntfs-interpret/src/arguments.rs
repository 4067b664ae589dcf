//! The values of parameters, as a person types them.

use crate::leaf::Leaf;
use crate::plan::Plan;
use ntfs_runtime::{Draft, Value};

pub(crate) fn parse_all<S: AsRef<str>>(
    plan: &Plan,
    given: &[(S, S)],
) -> Result<Vec<(&'static str, Value)>, String> {
    // The first value of a name counts, so that of the last mention must come first.
    let values = given.iter().rev().map(|(name, text)| parse(plan, name.as_ref(), text.as_ref()));
    let values = values.collect::<Result<Vec<_>, _>>()?;
    let mut needed = plan.params.iter().filter(|param| param.model.default.is_none());
    match needed.find(|param| values.iter().all(|(name, _)| *name != param.name)) {
        Some(param) => Err(format!("{} needs a value for its parameter {}", plan.name, param.name)),
        None => Ok(values),
    }
}

fn parse(plan: &Plan, name: &str, text: &str) -> Result<(&'static str, Value), String> {
    let Some(param) = plan.params.iter().find(|param| param.name == name) else {
        let known = Vec::from_iter(plan.params.iter().map(|param| param.name));
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        return Err(format!("{} has no parameter \"{name}\"; it has {known}", plan.name));
    };
    let value = Leaf::parse(&param.kind, &Draft::Value(Value::Text(text.to_owned())));
    let refusal = |_| format!("{name} is of type {}, which cannot be \"{text}\"", param.model.ty);
    Ok((param.name, value.map_err(refusal)?.argument()))
}
