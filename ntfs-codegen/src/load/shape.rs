//! Checks keys and the types of their values against the JSON Schema, before serde sees them.
//! serde stops at the first fault; this reports each and removes it, so the rest is checked too.

use crate::diagnostic::{Diagnostics, Span, nearest};
use serde_json::Value as Json;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) struct Checker<'d> {
    /// Added to every span, which ties it to its file.
    pub base: usize,
    pub diagnostics: &'d mut Diagnostics,
}

impl Checker<'_> {
    fn span<T>(&self, item: &Spanned<T>) -> Span {
        self.base + item.span().start..self.base + item.span().end
    }

    /// The value without its faults, or `None` if it is one itself.
    pub(super) fn value<'i>(
        &mut self,
        value: Spanned<DeValue<'i>>,
        shape: &Json,
        what: &str,
    ) -> Option<Spanned<DeValue<'i>>> {
        let span = self.span(&value);
        let found = json_type(value.get_ref());
        let forms = alternatives(shape);
        let fits = |form: &&Json| types(form).is_empty() || types(form).contains(&found);
        let Some(shape) = forms.iter().copied().find(fits) else {
            let expected: Vec<_> = forms.into_iter().flat_map(types).map(in_words).collect();
            let hint = format!("write {}", expected.join(" or "));
            return self.diagnostics.fail(
                span,
                format!("{what} cannot be {}", in_words(found)),
                hint,
            );
        };
        let checked = match value.into_inner() {
            DeValue::Table(table) => DeValue::Table(self.table(table, shape, span.clone())),
            DeValue::Array(items) => {
                let what = format!("an item of {what}");
                let items =
                    items.into_iter().filter_map(|item| self.value(item, &shape["items"], &what));
                DeValue::Array(items.collect())
            }
            DeValue::Integer(number) => {
                let parsed = i128::from_str_radix(number.as_str(), number.radix());
                let wide = shape["format"] == "int128";
                if !parsed.is_ok_and(|parsed| wide || i64::try_from(parsed).is_ok()) {
                    let hint = "TOML numbers have 63 bits; write a larger one in quotes";
                    return self.diagnostics.fail(span, "this number is too large", hint);
                }
                DeValue::Integer(number)
            }
            DeValue::String(text) => {
                let allowed = strings(&shape["enum"]);
                if !allowed.is_empty() && !allowed.contains(&text.as_ref()) {
                    return self.diagnostics.unknown(span, ("value", &text), allowed);
                }
                DeValue::String(text)
            }
            other => other,
        };
        Some(Spanned::new(span, checked))
    }

    fn table<'i>(&mut self, table: DeTable<'i>, shape: &Json, span: Span) -> DeTable<'i> {
        let known = shape["properties"].as_object().into_iter().flat_map(|keys| keys.keys());
        let known: Vec<&str> = known.map(String::as_str).collect();
        let mut present: Vec<String> = table.keys().map(|key| key.get_ref().to_string()).collect();
        let mut checked = DeTable::new();
        for (key, value) in table {
            let (key_span, mut name) = (self.span(&key), key.into_inner());
            if shape["additionalProperties"] == false && !known.contains(&name.as_ref()) {
                self.diagnostics.unknown::<(), _>(key_span.clone(), ("key", &name), &known);
                // Going on as if it were spelled right spares a second error for the same slip.
                match nearest(&name, &known).filter(|meant| !present.iter().any(|key| key == meant))
                {
                    Some(meant) => name = meant.to_owned().into(),
                    None => continue,
                }
                present.push(name.to_string());
            }
            let member = shape["properties"].get(name.as_ref());
            let member = member.unwrap_or(&shape["additionalProperties"]);
            if let Some(value) = self.value(value, member, &format!("`{name}`")) {
                checked.insert(Spanned::new(key_span, name), value);
            }
        }
        let has = |key: &&str| present.iter().any(|present| present == key);
        let exempt = strings(&shape["if"]["required"]).iter().any(has);
        let required = strings(if exempt { &Json::Null } else { &shape["else"]["required"] });
        for key in [strings(&shape["required"]), required].concat().iter().filter(|key| !has(key)) {
            let meaning = shape["properties"][key]["description"].as_str().unwrap_or_default();
            let hint = format!("add `{key} = …`. {}", meaning.replace('\n', " "));
            self.diagnostics.error(span.clone(), format!("missing key `{key}`"), hint);
        }
        checked
    }
}

fn alternatives(shape: &Json) -> Vec<&Json> {
    match shape["anyOf"].as_array() {
        Some(forms) => forms.iter().flat_map(alternatives).collect(),
        None => vec![shape],
    }
}

fn strings(list: &Json) -> Vec<&str> {
    list.as_array().into_iter().flatten().chain([list]).filter_map(Json::as_str).collect()
}

fn types(shape: &Json) -> Vec<&str> {
    strings(&shape["type"])
}

fn json_type(value: &DeValue) -> &'static str {
    match value {
        DeValue::String(_) => "string",
        DeValue::Integer(_) => "integer",
        DeValue::Float(_) => "number",
        DeValue::Boolean(_) => "boolean",
        DeValue::Datetime(_) => "date",
        DeValue::Array(_) => "array",
        DeValue::Table(_) => "object",
    }
}

fn in_words(json_type: &str) -> &'static str {
    match json_type {
        "string" => "text in quotes",
        "integer" => "a whole number",
        "number" => "a fraction",
        "boolean" => "true or false",
        "array" => "a list",
        "object" => "a table",
        _ => "a date",
    }
}
