//! A choice becomes a type with one conditional field for each struct that it can hold.

use super::expression::{default_of, literal, string};
use super::{call, id, params};
use ntfs_model::{Case, Choice, Model};
use serde_json::{Value, json};

pub(super) fn choice(model: &Model, found: &Choice) -> Value {
    let variants = found.variants();
    let number = |target: &str| {
        variants.iter().position(|name| *name == target).map_or(0, |index| index + 1)
    };
    let otherwise = found.fallback.as_deref().map_or(0, number).to_string();
    let selected = found.cases.iter().rev().fold(otherwise, |rest, case| {
        format!("{} ? {} : {rest}", test(found, case), number(&case.target))
    });

    let mut seq: Vec<Value> = Vec::new();
    let mut is_last = "false".to_owned();
    for name in &variants {
        let arguments = model.params(name).iter().map(|wanted| {
            match found.params.iter().any(|own| own.name == wanted.name) {
                true => wanted.name.clone(),
                false => default_of(wanted),
            }
        });
        let is_selected = format!("ksy_case == {}", number(name));
        seq.push(json!({ "id": format!("as_{}", id(name)), "type": call(&id(name), &arguments.collect::<Vec<_>>()), "if": is_selected }));
        if model.structs[*name].last.is_some() {
            is_last = format!("{is_selected} ? as_{}.ksy_is_last : {is_last}", id(name));
        }
    }
    seq.extend(
        found
            .fallback
            .is_none()
            .then(|| json!({ "id": "as_unknown", "size-eos": true, "if": "ksy_case == 0" })),
    );
    json!({
        "params": params(model, &found.params),
        "seq": seq,
        "instances": { "ksy_case": { "value": selected }, "ksy_is_last": { "value": is_last } },
    })
}

fn test(choice: &Choice, case: &Case) -> String {
    let tag = choice.tag.as_deref().unwrap_or_default();
    let tag = case.mask.map_or_else(|| tag.to_owned(), |mask| format!("({tag} & {mask:#x})"));
    let tags: Vec<String> =
        case.tags.iter().map(|value| format!("{tag} == {}", literal(value))).collect();
    let tags = (!tags.is_empty()).then(|| format!("({})", tags.join(" or ")));
    let name = choice
        .name
        .as_ref()
        .zip(case.name.as_ref())
        .map(|(param, name)| format!("{param} == {}", string(name)));
    format!("({})", tags.into_iter().chain(name).collect::<Vec<_>>().join(" and "))
}
