//! The values of parameters, as a person types them.

use crate::leaf::Leaf;
use crate::plan::Plan;
use ntfs_runtime::{Draft, Value};

pub(crate) fn parse(plan: &Plan, name: &str, text: &str) -> Result<(&'static str, Value), String> {
    let Some(param) = plan.params.iter().find(|param| param.model.name == name) else {
        let known = Vec::from_iter(plan.params.iter().map(|param| param.model.name.as_str()));
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        return Err(format!("{} has no parameter \"{name}\"; it has {known}", plan.name()));
    };
    let value = Leaf::parse(param.kind, &Draft::Value(Value::Text(text.to_owned())));
    let refusal = |_| format!("{name} is of type {}, which cannot be \"{text}\"", param.model.ty);
    Ok((&param.model.name, value.map_err(refusal)?.argument()))
}
