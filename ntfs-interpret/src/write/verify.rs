//! Holds what was written against what a reader makes of it.

use super::content::{Content, Record, Source};
use super::{EncodeError, Result};
use crate::leaf::Leaf;
use crate::plan::{Field, Kind};
use ntfs_runtime::rt::Own;
use ntfs_runtime::{Draft, Node, Role, Run, Value};

/// Gives a note for each value that had to be changed.
pub(super) fn check(record: &Record, root: &Node) -> Result<Vec<String>> {
    if root.is_damaged()
        && let Some((path, damage)) =
            root.walk().find_map(|(path, node)| Some((path, node.damage.as_ref()?)))
    {
        return Err(EncodeError::new(damage.problem().to_string()).below(&path));
    }
    let mut notes = Vec::new();
    check_record(record, root, "", &mut notes).map(|()| notes)
}

fn check_record(record: &Record, node: &Node, path: &str, notes: &mut Vec<String>) -> Result<()> {
    if node.type_name != Some(record.plan.name()) {
        return Err(
            EncodeError::new(format!("it would not be read as {}", record.plan.name())).below(path)
        );
    }
    for (field, cell) in record.plan.fields().iter().zip(&record.cells) {
        let name = field.model.name.as_str();
        let Some(child) = node.children.iter().find(|child| child.name == name) else {
            let is_empty = node.empty.iter().any(|empty| empty == name) && cell.range.is_empty();
            if cell.is_present() && !is_empty {
                return Err(EncodeError::new("it would not be read back").below(name).below(path));
            }
            continue;
        };
        if let Some(warning) = child.warning.as_ref().filter(|_| !record.excused.contains(&name)) {
            return Err(
                EncodeError::new(warning.problem().to_string()).below(&child.path_below(path))
            );
        }
        let before = cell
            .original
            .as_ref()
            .filter(|before| !before.is_zero() && cell.source != Source::Stated);
        if let Some(before) = before.filter(|before| Some(*before) != cell.leaf()) {
            notes.push(format!(
                "{} is now {}, not {}",
                child.path_below(path),
                child.value,
                before.value(field.kind)
            ));
        }
        check_content(field, &cell.content, child, path, notes)?;
    }
    Ok(())
}

fn check_content(
    field: &Field,
    content: &Content,
    node: &Node,
    parent: &str,
    notes: &mut Vec<String>,
) -> Result<()> {
    let elements = || node.children.iter().filter(|child| child.name.starts_with('['));
    let is_same = match content {
        Content::Record(record) => {
            return check_record(record, node, &node.path_below(parent), notes);
        }
        Content::List(given) => {
            let path = node.path_below(parent);
            given
                .iter()
                .zip(elements())
                .try_for_each(|(given, child)| check_content(field, given, child, &path, notes))?;
            given.len() == elements().count()
        }
        Content::Runs(runs) => {
            let extent = |run: &Run| (run.clusters, run.lcn);
            let found = elements()
                .filter_map(|child| Run::from_draft(&Draft::Value(child.value.clone())).ok());
            found.map(|run| extent(&run)).eq(runs.iter().map(extent))
        }
        Content::Leaf(Leaf::Bytes(given)) => match &node.value {
            _ if matches!(node.role, Role::Padding | Role::Slack)
                || matches!(field.kind, Kind::Nested(_)) =>
            {
                true
            }
            Value::Bytes(found) => found
                .strip_prefix(&given[..])
                .is_some_and(|rest| rest.iter().all(|byte| *byte == 0)),
            _ => false,
        },
        // Text of a fixed size that was left out is all NULs.
        Content::Leaf(leaf @ Leaf::Text(_)) if leaf.is_zero() => {
            node.value.to_string().chars().all(|unit| unit == '\0')
        }
        Content::Leaf(leaf) => field.model.value.is_some() || leaf.value(field.kind) == node.value,
        // Padding can bring an optional field about.
        Content::Absent => field.model.stored.as_ref().is_none_or(|stored| stored.optional),
        Content::Fixups(_) | Content::Open(_) => true,
    };
    if is_same {
        return Ok(());
    }
    let found = if node.is_list {
        format!("{} other elements", elements().count())
    } else {
        Draft::Value(node.value.clone()).to_string()
    };
    Err(EncodeError::new(format!("it would be read back as {found}"))
        .below(&node.path_below(parent)))
}
