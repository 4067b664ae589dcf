//! Writes the little YAML that a `.ksy` file needs. Empty lists and maps are left out.

use serde_json::{Map, Value};

pub(super) fn to_string(map: &Map<String, Value>) -> String {
    let mut text = String::new();
    for (key, value) in map {
        let inner = match value {
            Value::Object(members) => to_string(members),
            Value::Array(items) => items
                .iter()
                .map(|item| format!("- {}\n", item_text(item).trim_end().replace('\n', "\n  ")))
                .collect(),
            Value::Null => continue,
            _ => {
                text += &format!("{}: {}\n", key_text(key), scalar(value));
                continue;
            }
        };
        if !inner.is_empty() {
            text += &format!("{}:\n  {}\n", key_text(key), inner.trim_end().replace('\n', "\n  "));
        }
    }
    text
}

fn item_text(item: &Value) -> String {
    item.as_object().map_or_else(|| scalar(item), to_string)
}

/// YAML reads these words as something other than text.
fn is_special(word: &str) -> bool {
    ["y", "n", "yes", "no", "on", "off", "true", "false", "null"].contains(&word)
}

fn key_text(key: &str) -> String {
    if is_special(key) { format!("\"{key}\"") } else { key.to_owned() }
}

/// A JSON string is a YAML string too; plain names need no quotes.
fn scalar(value: &Value) -> String {
    let is_name = |text: &&str| {
        text.starts_with(|c: char| c.is_ascii_lowercase())
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    value
        .as_str()
        .filter(is_name)
        .filter(|name| !is_special(name))
        .map_or_else(|| value.to_string(), str::to_owned)
}
