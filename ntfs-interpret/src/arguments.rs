//! The values of parameters, as a person types them.

use crate::number::{Meaning, NumberType};
use crate::plan::{Kind, Plan};
use ntfs_runtime::{Guid, Value};

pub(crate) fn parse(plan: &Plan, name: &str, text: &str) -> Result<(&'static str, Value), String> {
    let Some(param) = plan.params.iter().find(|param| param.model.name == name) else {
        let known = Vec::from_iter(plan.params.iter().map(|param| param.model.name.as_str()));
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        return Err(format!("{} has no parameter \"{name}\"; it has {known}", plan.name()));
    };
    let value = match param.kind {
        Kind::Number(ty) => number(ty, text),
        Kind::Bool => text.parse().ok().map(Value::Bool),
        Kind::Guid => {
            ntfs_model::Guid::parse(text).map(|guid| Value::Guid(Guid(guid.little_endian())))
        }
        _ => Some(Value::Text(text.to_owned())),
    };
    let refusal = || format!("{name} is of type {}, which cannot be \"{text}\"", param.model.ty);
    Ok((&param.model.name, value.ok_or_else(refusal)?))
}

fn number(ty: NumberType, text: &str) -> Option<Value> {
    let names =
        if let Meaning::Enum(names) | Meaning::Flags(names) = ty.meaning { names } else { &[] };
    let plain = |name: &str| name.trim_start_matches('$').to_lowercase();
    let part = |text: &str| match names.iter().find(|known| plain(known.name) == plain(text)) {
        Some(known) => Some(known.value.into()),
        None => {
            text.strip_prefix("0x").map_or(text.parse(), |hex| i128::from_str_radix(hex, 16)).ok()
        }
    };
    let number = text.split('|').try_fold(0, |bits, text| Some(bits | part(text)?))?;
    let ty = NumberType { meaning: Meaning::Plain, ..ty };
    ty.integer.range().contains(&number).then(|| ty.value(number))
}
