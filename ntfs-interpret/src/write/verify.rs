//! Holds what was written against what a reader makes of it, and tells what had to be changed.

use super::content::{Content, Record};
use crate::leaf::Leaf;
use ntfs_runtime::rt::owned::{KeptPart, Result};
use ntfs_runtime::{Draft, EncodeError, Node};

/// Gives a note for each value that had to be changed.
pub(super) fn check(content: &Content, root: &Node) -> Result<Vec<String>> {
    if root.is_damaged()
        && let Some((path, damage)) =
            root.walk().find_map(|(path, node)| Some((path, node.damage.as_ref()?)))
    {
        return Err(EncodeError::new(damage.problem().to_string()).below(&path));
    }
    let mut notes = Vec::new();
    check_content(content, root, "", &mut notes).map(|()| notes)
}

fn check_content(
    content: &Content,
    node: &Node,
    path: &str,
    notes: &mut Vec<String>,
) -> Result<()> {
    match content {
        Content::Record(record) => check_record(record, node, path, notes),
        Content::List(elements) => {
            let mut pairs = elements
                .iter()
                .zip(node.children.iter().filter(|child| child.name.starts_with('[')));
            pairs.try_for_each(|(given, child)| {
                check_content(given, child, &child.path_below(path), notes)
            })
        }
        _ => Ok(()),
    }
}

fn check_record(record: &Record, node: &Node, path: &str, notes: &mut Vec<String>) -> Result<()> {
    let name = if path.is_empty() { record.plan.name } else { path };
    notes.extend(
        record
            .broken_conventions
            .iter()
            .map(|rule| format!("{name} breaks its convention `{rule}`")),
    );
    for (field, cell) in record.plan.fields().iter().zip(&record.cells) {
        let name = field.name;
        let Some(child) = node.children.iter().find(|child| child.name == name) else { continue };
        let path = child.path_below(path);
        let is_excused = [KeptPart::Excuse, KeptPart::Spelling]
            .map(|part| record.kept.get(name, part).is_some());
        if let (Some(warning), [false, false]) = (&child.warning, is_excused) {
            return Err(EncodeError::new(warning.problem().to_string()).below(&path));
        }
        if let Some(before) = &cell.original
            && !before.is_zero()
            && Some(before) != cell.content.leaf()
        {
            notes.push(format!("{path} is now {}, not {}", child.value, before.value(&field.kind)));
        }
        if let Content::Leaf(leaf @ (Leaf::Number(_) | Leaf::Text(_) | Leaf::Guid(_))) =
            &cell.content
            && !leaf.is_zero()
            && field.model.stored.is_some()
            && leaf.value(&field.kind) != child.value
        {
            let reason = format!("it would be read back as {}", Draft::Value(child.value.clone()));
            return Err(EncodeError::new(reason).below(&path));
        }
        check_content(&cell.content, child, &path, notes)?;
    }
    Ok(())
}
