//! A field tree as JSON has it, back to bytes.
//!
//! Each value is first put where the tree says that it was. That gives back damaged structures too.
//! If those bytes do not decode to the tree, it has been edited, and is laid out anew.

mod in_place;
mod values;

use crate::write::{Encoded, Job};
use in_place::{Placed, write_in_place};
use ntfs_runtime::rt::owned::Result;
use ntfs_runtime::{Draft, EncodeError, Inspection, Node, Role, TypeSet, Value};
use values::draft_of;

pub(crate) fn encode_tree(job: Job, tree: &Draft) -> Result<Encoded> {
    let Placed { mut root, restored, bytes } = write_in_place(job, tree)?;
    let inspection = inspect(job, &root, &bytes);
    let mut notes = Vec::new();
    let Err(edited) = compare(&root, &inspection.root, "", &mut notes) else {
        return Ok(Encoded { bytes, inspection, notes });
    };
    if let Some((path, _)) = root.walk().find(|(_, node)| node.damage.is_some()) {
        let damaged = if path.is_empty() { &root.name } else { &*path };
        let reason = format!(
            "since {damaged} is damaged, nothing can be moved or recomputed, \
             and this does not decode as it is given"
        );
        return Err(EncodeError::new(reason).below(&edited));
    }
    if !root.is_list {
        let behind = split_off_behind(job, &mut root, &bytes);
        let mut encoded = job.update(&draft_of(job.plan, &root, &restored))?;
        encoded.bytes.extend(behind);
        return Ok(encoded);
    }
    let mut bytes = Vec::new();
    let mut notes = Vec::new();
    for element in &root.children {
        let Some(plan) = element.type_name.and_then(|name| job.schema.plan(name)) else {
            bytes.extend(Draft::Value(element.value.clone()).to_bytes().map_err(EncodeError::new)?);
            continue;
        };
        bytes.resize(bytes.len().next_multiple_of(plan.shape().align), 0);
        let one = Job { plan, ..job }
            .update(&draft_of(plan, element, &restored))
            .map_err(|error| error.below(&element.name))?;
        notes.extend(one.notes.iter().map(|note| format!("{}.{note}", element.name)));
        bytes.extend(one.bytes);
    }
    Ok(Encoded { inspection: inspect(job, &root, &bytes), bytes, notes })
}

/// Takes what followed the struct's `length` out of its last gap, which may be cut to fit.
fn split_off_behind(job: Job, root: &mut Node, bytes: &[u8]) -> Vec<u8> {
    let Some(length) = job.plan.as_struct().and_then(|found| found.length.as_ref()) else {
        return Vec::new();
    };
    let own = job.schema.layout_of(job.plan).inspect_first(bytes, job.arguments);
    let is_unknown =
        length.fields.iter().any(|field| own.root.find(field).is_none_or(Node::is_damaged));
    if !is_unknown
        && let Some(Node { role: Role::Gap, range, value: Value::Bytes(gap), .. }) =
            root.children.last_mut()
        && let Some(inside) = own.bytes.len().checked_sub(range.start)
    {
        return gap.split_off(inside.min(gap.len()));
    }
    Vec::new()
}

/// The pages of a log are of several types.
fn inspect(job: Job, root: &Node, bytes: &[u8]) -> Inspection {
    let mut names = Vec::from_iter(
        root.children.iter().filter(|_| root.is_list).filter_map(|child| child.type_name),
    );
    names.sort_unstable();
    names.dedup();
    let types = TypeSet::from_iter(names.into_iter().filter_map(|name| job.schema.find(name)));
    if types.iter().count() > 1
        && let Some(inspection) = types.inspect(bytes)
    {
        return inspection;
    }
    job.inspect(bytes)
}

/// The error is the path of the first node that the bytes do not show.
fn compare(
    given: &Node,
    found: &Node,
    path: &str,
    notes: &mut Vec<String>,
) -> std::result::Result<(), String> {
    let is_stored = |node: &&Node| node.role != Role::Derived && node.role != Role::Gap;
    let (own, others) =
        (given.children.iter().filter(is_stored), found.children.iter().filter(is_stored));
    let is_moved = given.range != found.range && !given.range.is_empty();
    if given.value != found.value
        || has_new_fault(Some(given), found)
        || is_moved
        || own.clone().count() != others.clone().count()
    {
        return Err(path.to_owned());
    }
    for now in found.children.iter().filter(|child| child.role == Role::Derived) {
        let before = given.find(&now.name);
        if has_new_fault(before, now) {
            return Err(now.path_below(path));
        }
        if let Some(before) = before.filter(|before| before.value != now.value) {
            notes.push(format!(
                "{} is now {}, not {}",
                now.path_below(path),
                now.value,
                before.value
            ));
        }
    }
    own.zip(others).try_for_each(|(own, other)| compare(own, other, &own.path_below(path), notes))
}

fn has_new_fault(given: Option<&Node>, found: &Node) -> bool {
    found.damage.is_some() && given.is_none_or(|given| given.damage.is_none())
        || found.warning.is_some() && given.is_none_or(|given| given.warning.is_none())
}
