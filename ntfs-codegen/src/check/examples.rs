//! Examples: their bytes, and the paths and values that they expect.

use super::Checker;
use crate::diagnostic::{Diagnostics, Span};
use crate::load::raw::{self, At};
use ntfs_model::{Example, Origin, Struct};

const MAX_EXAMPLE_SIZE: usize = 64 << 10;

impl Checker<'_, '_> {
    pub(super) fn example(&mut self, owner: &Struct, raw: &raw::Example) -> Option<Example> {
        let doc = self.doc(&raw.doc);
        let mut expected: Vec<_> = raw.expect.iter().flatten().collect();
        expected.sort_by_key(|(key, _)| key.span().start);
        let mut expect = Vec::new();
        for (key, value) in expected {
            let start = expect.len();
            flatten(key.to_string(), value, &mut expect);
            expect[start..]
                .iter()
                .for_each(|(path, _)| _ = self.check_path(owner, path, key.span()));
        }
        if let Some(path) = raw.damage.as_ref().filter(|path| !path.is_empty()) {
            self.check_path(owner, path, path.span());
        }
        let bytes = parse_hex(raw.hex.as_ref()?, self.diagnostics)?;
        let place = self.diagnostics.place(&raw.hex.as_ref()?.span());
        Some(Example { doc, place, bytes, expect, damage: raw.damage.as_deref().cloned() })
    }

    /// Follows a path through plain structs; past a choice only a decode can tell.
    pub(super) fn check_path(&mut self, owner: &Struct, path: &str, span: Span) -> Option<()> {
        // A replacement need not have the fields that an imported summary or example names.
        if owner.heading.origin == Origin::Affected {
            return Some(());
        }
        let mut current = owner;
        // A path that begins with an index is one into several structs back to back.
        for step in path.split('.').skip(usize::from(path.starts_with('['))) {
            let name = step.split('[').next().unwrap_or_default();
            let Some(field) = current.field(name) else {
                if self.is_broken(&current.heading.name, name) {
                    return None;
                }
                let known = current.fields.iter().map(|field| &field.name);
                return self.diagnostics.unknown(span, ("field", name), known);
            };
            let inner = field.ty.declared_name().and_then(|name| self.model.structs.get(name));
            match inner.filter(|_| !field.is_list() || step.contains('[')) {
                Some(inner) => current = inner,
                None => break,
            }
        }
        Some(())
    }
}

/// Turns nested tables and lists of tables into paths, and values into the form for machines.
fn flatten(path: String, value: &toml::Value, out: &mut Vec<(String, String)>) {
    let text =
        |value: &toml::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    match value {
        toml::Value::Table(table) => {
            table.iter().for_each(|(key, value)| flatten(format!("{path}.{key}"), value, out));
        }
        toml::Value::Array(items) if items.iter().any(toml::Value::is_table) => {
            items
                .iter()
                .enumerate()
                .for_each(|(index, item)| flatten(format!("{path}[{index}]"), item, out));
        }
        toml::Value::Array(items) => {
            out.push((path, items.iter().map(text).collect::<Vec<_>>().join("|")))
        }
        _ => out.push((path, text(value))),
    }
}

/// Words of hex digit pairs, each with an optional `*count`.
pub(super) fn parse_hex(written: &At<String>, diagnostics: &mut Diagnostics) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for word in written.split_whitespace() {
        let (digits, count) = word.split_once('*').unwrap_or((word, "1"));
        let nibbles: Option<Vec<u8>> =
            digits.chars().map(|digit| Some(digit.to_digit(16)? as u8)).collect();
        let nibbles = nibbles.filter(|nibbles| !nibbles.is_empty() && nibbles.len() % 2 == 0);
        let (Some(nibbles), Ok(count)) = (nibbles, count.parse::<usize>()) else {
            let start =
                written.span().start + diagnostics.text(&written.span()).find(word).unwrap_or(0);
            let hint = "write two hex digits for each byte; `00*16` repeats one";
            return diagnostics.fail(
                start..start + word.len(),
                format!("`{word}` is not hex bytes"),
                hint,
            );
        };
        let unit: Vec<u8> = nibbles.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect();
        if unit.len().saturating_mul(count) > MAX_EXAMPLE_SIZE - bytes.len() {
            let message = format!("this stands for more than {MAX_EXAMPLE_SIZE} bytes");
            return diagnostics.fail(written.span(), message, "test large inputs from files");
        }
        bytes.extend(unit.repeat(count));
    }
    if bytes.is_empty() {
        return diagnostics.fail(
            written.span(),
            "there are no bytes here",
            "write them in hex, as in \"01 ff\"",
        );
    }
    Some(bytes)
}
