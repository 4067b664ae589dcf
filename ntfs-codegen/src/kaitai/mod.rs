//! Exports the model as Kaitai Struct files, one for each type.
//!
//! Kaitai counts positions in a stream, and the schema counts them from the start of a struct. So
//! each type notes where it begins, in `ksy_start`, and places its fields from there.

mod choices;
mod expression;
mod fields;
mod scalars;
mod structs;
mod yaml;

use crate::{GENERATED, KaitaiExport, OutputFile};
use heck::ToSnakeCase;
use ntfs_model::{Heading, Model, Param, Type};
use serde_json::{Map, Value, json};

/// Collects, by name, what the export cannot express.
#[derive(Default)]
struct Losses(Vec<String>);

impl Losses {
    fn add(&mut self, name: impl std::fmt::Display, what: &str) {
        self.0.push(format!("{name}: {what}"));
    }
}

pub(crate) fn export(model: &Model) -> KaitaiExport {
    let mut export = KaitaiExport { files: Vec::new(), losses: Vec::new() };
    let mut add = |heading: &Heading, write: &dyn Fn(&mut Losses) -> Value| {
        let mut losses = Losses::default();
        let body = write(&mut losses);
        export.files.push(file(model, heading, body, &losses));
        export.losses.append(&mut losses.0);
    };
    model
        .structs
        .values()
        .for_each(|found| add(&found.heading, &|losses| structs::structure(model, found, losses)));
    model
        .choices
        .values()
        .for_each(|found| add(&found.heading, &|_| choices::choice(model, found)));
    model
        .scalars
        .values()
        .for_each(|found| add(&found.heading, &|losses| scalars::scalar(found, losses)));
    export
}

fn file(model: &Model, heading: &Heading, body: Value, losses: &Losses) -> OutputFile {
    let imports: Vec<String> = model.contents(&heading.name).into_iter().map(id).collect();
    let mut all = Map::new();
    all.insert("meta".into(), json!({ "id": id(&heading.name), "ks-version": "0.11", "endian": "le", "imports": imports }));
    all.insert("doc".into(), heading.doc.clone().into());
    all.extend(body.as_object().cloned().unwrap_or_default());
    let remarks: String =
        losses.0.iter().map(|loss| format!("# Not expressed: {loss}\n")).collect();
    OutputFile {
        name: format!("{}.ksy", id(&heading.name)),
        text: format!("# {GENERATED}\n{remarks}{}", yaml::to_string(&all)),
    }
}

fn id(name: &str) -> String {
    name.to_snake_case()
}

/// Numbers of all kinds are handed down as plain integers.
fn params(model: &Model, params: &[Param]) -> Vec<Value> {
    let ty = |ty: &Type| match ty {
        Type::Bool => "bool",
        Type::Guid { .. } => "bytes",
        _ => model.integer_of(ty).map_or("str", |integer| if integer.signed { "s8" } else { "u8" }),
    };
    params
        .iter()
        .map(|param| json!({ "id": param.name, "type": ty(&param.ty), "doc": param.doc }))
        .collect()
}

/// A type with its arguments.
fn call(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

/// An instance is computed when it is first used; this empty field uses `ksy_start` in time.
fn start_marker() -> Value {
    json!({ "id": "ksy_mark", "size": 0, "if": "ksy_start >= 0" })
}
