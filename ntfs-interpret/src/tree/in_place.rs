//! Puts each value of a field tree, as JSON has it, where the tree says that it was.

use crate::leaf::Leaf;
use crate::plan::{Field, Kind, Plan};
use crate::write::{Job, stored_bytes};
use ntfs_runtime::rt::owned::Result;
use ntfs_runtime::rt::{FixupHeader, Own, OwnFields};
use ntfs_runtime::{Damage, Draft, EncodeError, Node, Role, Run, Value};
use std::ops::Range;

/// As much as `ntfs decode` takes.
const MAX_BYTES: usize = 16 << 20;
const GAP: &str = "(gap)";

/// A tree as nodes, and the bytes that its values give in their places.
pub(super) struct Placed {
    pub root: Node,
    /// With fixups undone.
    pub restored: Vec<u8>,
    pub bytes: Vec<u8>,
}

pub(super) fn write_in_place(job: Job, tree: &Draft) -> Result<Placed> {
    let mut placer = Placer { job, bytes: Vec::new(), records: Vec::new() };
    let root = placer.root(tree)?;
    let mut bytes = placer.bytes.clone();
    for Protection { header, range, tails } in placer.records.iter().rev() {
        let end = range.end.min(bytes.len());
        header.protect(&mut bytes[range.start.min(end)..end], tails.as_deref());
    }
    Ok(Placed { root, restored: placer.bytes, bytes })
}

struct Protection {
    header: FixupHeader,
    range: Range<usize>,
    tails: Option<Vec<u8>>,
}

struct Placer<'c> {
    job: Job<'c>,
    /// With fixups undone.
    bytes: Vec<u8>,
    /// In the order in which a reader undoes them.
    records: Vec<Protection>,
}

fn member<T: Own + Default>(tree: &Draft, key: &str) -> Result<T> {
    OwnFields::get(tree, key).map_err(EncodeError::new)
}

fn children(tree: &Draft) -> Result<&[Draft]> {
    tree.get("children").unwrap_or(&Draft::NONE).to_list().map_err(EncodeError::new)
}

/// What every node has. One that was added by hand has no place.
fn blank(tree: &Draft) -> Result<Node> {
    let mut node = Node::default();
    let (offset, size): (u32, u32) = (member(tree, "offset")?, member(tree, "size")?);
    node.name = member::<String>(tree, "name")?.into();
    node.range = offset as usize..(offset as usize).saturating_add(size as usize);
    [node.damage, node.warning] =
        ["damage", "warning"].map(|key| tree.get(key).map(|_| Damage::invalid("", String::new())));
    node.stored = tree.get("stored").map(Draft::to_bytes).transpose().map_err(EncodeError::new)?;
    if node.range.end > MAX_BYTES {
        return Err(EncodeError::too_much_work());
    }
    Ok(node)
}

impl Placer<'_> {
    fn root(&mut self, tree: &Draft) -> Result<Node> {
        let mut root = blank(tree)?;
        self.bytes.resize(root.range.end, 0);
        if tree.get("type").is_some() || tree.get("children").is_none() {
            return self.nested(self.job.plan, None, tree);
        }
        root.is_list = true;
        root.children = self.each_child(tree, |placer, child| {
            let name: String = member(child, "type")?;
            let plan = placer.job.schema.plan(&name);
            placer.nested(plan.unwrap_or(placer.job.plan), None, child).map(Some)
        })?;
        Ok(root)
    }

    /// Gaps and markers are the same everywhere; `other` takes the rest.
    fn each_child(
        &mut self,
        tree: &Draft,
        mut other: impl FnMut(&mut Self, &Draft) -> Result<Option<Node>>,
    ) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        for child in children(tree)? {
            let name: String = member(child, "name")?;
            let node = match name.as_str() {
                GAP => self.bytes_leaf(child).map(|mut gap| {
                    gap.role = Role::Gap;
                    Some(gap)
                }),
                _ => other(self, child),
            };
            nodes.extend(node.map_err(|error| error.below(&name))?);
        }
        Ok(nodes)
    }

    fn nested(&mut self, plan: &Plan, holder: Option<&Field>, tree: &Draft) -> Result<Node> {
        let name: String = member(tree, "type")?;
        let Some(case) = plan.variant(&name) else {
            return match name.as_str() {
                "" => self.bytes_leaf(tree),
                _ => Err(EncodeError::new(format!("{name} is not {} or a case of it", plan.name))),
            };
        };
        let (mut node, slot) = (blank(tree)?, self.records.len());
        node.type_name = Some(case.name);
        node.children = self.each_child(tree, |placer, child| {
            let name: String = member(child, "name")?;
            match case.field(&name) {
                Some(field) => placer.field(field, child).map(Some),
                // A program may have added what it derives.
                None if child.get("size") == Some(&Draft::Value(Value::Unsigned(0))) => Ok(None),
                None => Err(EncodeError::new(format!("{} has no such field", case.name))),
            }
        })?;
        let is_logged = holder
            .is_some_and(|field| field.model.record_form() == Some(ntfs_model::RecordForm::Logged));
        if let Some(header) = case.fixups().filter(|_| !is_logged) {
            let is_array = |child: &&Node| {
                case.field(&child.name).is_some_and(|field| matches!(field.kind, Kind::Fixups))
            };
            let tails = node.children.iter().find(is_array).and_then(|array| array.stored.clone());
            let range =
                node.range.start..if holder.is_some() { node.range.end } else { usize::MAX };
            self.records.insert(slot, Protection { header, range, tails });
        }
        Ok(node)
    }

    fn field(&mut self, field: &Field, tree: &Draft) -> Result<Node> {
        let is_array = matches!(field.kind, Kind::Fixups);
        if !field.model.is_list() && !is_array && !matches!(field.kind, Kind::Runs) {
            return self.single(field, tree);
        }
        let mut node = blank(tree)?;
        node.is_list = !is_array;
        node.children = self.each_child(tree, |placer, child| {
            match member::<String>(child, "name")?.as_str() {
                "stamp" => placer.stamp(child),
                "saved" | "end_marker" => placer.bytes_leaf(child),
                _ => placer.single(field, child),
            }
            .map(Some)
        })?;
        Ok(node)
    }

    fn single(&mut self, field: &Field, tree: &Draft) -> Result<Node> {
        let mut node = blank(tree)?;
        let value = tree.get("value").unwrap_or(&Draft::NONE);
        node.role = if field.model.value.is_some() { Role::Derived } else { Role::Data };
        let mut bytes = None;
        match &field.kind {
            Kind::Nested(plan) => return self.nested(plan, Some(field), tree),
            _ if *value == Draft::NONE && node.damage.is_some() && node.range.is_empty() => {}
            Kind::Runs => {
                let Draft::Value(run) =
                    Run::from_draft(value).map_err(EncodeError::new)?.to_draft()
                else {
                    return Ok(node);
                };
                node.value = run;
            }
            kind => {
                let leaf = Leaf::parse(kind, value).map_err(EncodeError::new)?;
                node.value = leaf.value(kind);
                bytes = stored_bytes(field, leaf, node.range.len());
            }
        }
        self.put(&node, node.stored.as_deref().or(bytes.as_deref()).unwrap_or_default());
        Ok(node)
    }

    fn stamp(&mut self, tree: &Draft) -> Result<Node> {
        let (mut node, stamp) = (blank(tree)?, member::<u16>(tree, "value")?);
        node.value = Value::Unsigned(stamp.into());
        self.put(&node, &stamp.to_le_bytes());
        Ok(node)
    }

    /// Bytes, or what damage left of a struct.
    fn bytes_leaf(&mut self, tree: &Draft) -> Result<Node> {
        let mut node = blank(tree)?;
        node.children =
            self.each_child(tree, |_, _| Err(EncodeError::new("what holds it has no type")))?;
        if let Some(value) = tree.get("value").filter(|value| **value != Draft::NONE) {
            let bytes = value.to_bytes().map_err(EncodeError::new)?;
            self.put(&node, &bytes);
            node.value = Value::Bytes(bytes);
        }
        Ok(node)
    }

    fn put(&mut self, node: &Node, bytes: &[u8]) {
        let place = self.bytes.get_mut(node.range.clone()).unwrap_or_default();
        place.iter_mut().zip(bytes).for_each(|(old, new)| *old = *new);
    }
}
