//! After the same edit, generated code and the interpreter write the same bytes, and those show it.

use crate::writing::to_json;
use ntfs_interpret::Interpreter;
use ntfs_runtime::rt::owned::{self as rt, OwnedStruct};
use ntfs_runtime::{Draft, Role, Value};
use std::io::Cursor;

/// Makes each text and each run of bytes longer and shorter. Gives how many edits were written.
pub(crate) fn check_edits<T: OwnedStruct>(interpreter: &Interpreter, bytes: &[u8]) -> usize {
    let Ok(value) = T::read_from(&mut Cursor::new(bytes)) else { return 0 };
    let layout = interpreter.find(T::layout().name()).unwrap();
    let found = layout.inspect_first(bytes, &[]);
    let mut written = 0;
    for (path, node) in found.root.walk().filter(|(_, node)| node.role == Role::Data) {
        for other in other_values(&node.value) {
            let mut draft = value.to_draft();
            let Some(entry) = entry_at(&mut draft, &path) else { continue };
            *entry = Draft::Value(other.clone());
            let edited = T::from_draft(&draft).unwrap();
            let compiled = edited.written().ok();
            let case = format!("{} with {path} = {other:?}", layout.name());
            assert!(
                compiled == rt::to_bytes(&edited, T::default_args(), &[]).ok(),
                "directives of {case}"
            );

            let mut json = to_json(&found);
            node_at(&mut json, &path)["value"] = serde_json::to_value(&other).unwrap();
            let interpreted =
                interpreter.encode_tree(layout, &serde_json::from_value(json).unwrap(), &[]);
            let interpreted = interpreted.ok();
            // In a tree, a shorter text that ends at a NUL keeps the size of its field.
            let now = interpreted.as_ref().and_then(|own| own.inspection.root.find(&path));
            let is_in_place = now.is_some_and(|now| now.range == node.range);
            assert!(
                is_in_place || compiled.as_ref() == interpreted.as_ref().map(|own| &own.bytes),
                "{case}"
            );

            if let Some(now) = now {
                assert!(shows(&now.value, &other), "{case} is read back as {}", now.value);
                written += 1;
            }
        }
    }
    written
}

fn other_values(value: &Value) -> Vec<Value> {
    match value {
        Value::Text(text) if text.len() > 1 => {
            vec![Value::Text(format!("{text}abc")), Value::Text(text.chars().skip(1).collect())]
        }
        Value::Bytes(bytes) if bytes.len() > 1 => {
            vec![Value::Bytes([&bytes[..], b"abc"].concat()), Value::Bytes(bytes[1..].to_vec())]
        }
        _ => Vec::new(),
    }
}

/// Bytes that take the rest of a struct may be filled up to its length.
fn shows(found: &Value, wanted: &Value) -> bool {
    match (found, wanted) {
        (Value::Bytes(found), Value::Bytes(wanted)) => {
            found.strip_prefix(&wanted[..]).is_some_and(|rest| rest.iter().all(|byte| *byte == 0))
        }
        _ => found == wanted,
    }
}

fn node_at<'j>(tree: &'j mut serde_json::Value, path: &str) -> &'j mut serde_json::Value {
    steps(path).fold(tree, |node, step| {
        let mut children = node["children"].as_array_mut().unwrap().iter_mut();
        children
            .find(|child| child["name"].as_str().unwrap().trim_matches(['[', ']']) == step)
            .unwrap()
    })
}

fn steps(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', '[', ']']).filter(|step| !step.is_empty())
}

/// The entry for a node's path, which does not name the cases of choices.
fn entry_at<'d>(draft: &'d mut Draft, path: &str) -> Option<&'d mut Draft> {
    let mut entry = inside_case(draft);
    for step in steps(path) {
        entry = inside_case(match entry {
            Draft::Table(entries) => &mut entries.iter_mut().find(|(name, _)| name == step)?.1,
            Draft::List(elements) => elements.get_mut(step.parse::<usize>().ok()?)?,
            _ => return None,
        });
    }
    Some(entry)
}

fn inside_case(draft: &mut Draft) -> &mut Draft {
    let is_case = draft.case().is_some_and(|(name, _)| name.starts_with(char::is_uppercase));
    match (draft, is_case) {
        (Draft::Table(entries), true) => &mut entries[0].1,
        (other, _) => other,
    }
}
