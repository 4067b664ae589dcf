//! A field tree to a value tree, with all that is needed to write its bytes again.

use crate::plan::{Field, Kind, Plan};
use ntfs_runtime::rt::owned::KeptPart;
use ntfs_runtime::rt::{KEPT, Own, UNKNOWN};
use ntfs_runtime::{Draft, Kept, Node, Role, Value};
use std::ops::Range;

/// The values of a struct or choice. `bytes` are those of the tree.
pub(super) fn draft_of(plan: &Plan, node: &Node, bytes: &[u8]) -> Draft {
    let Some(case) = node.type_name.and_then(|name| plan.variant(name)) else {
        return Draft::of_case(UNKNOWN, Draft::Value(node.value.clone()));
    };
    let mut keeper = Keeper { bytes, kept: Kept::default() };
    let mut entries = Vec::new();
    for field in case.fields() {
        if let Some(child) = node.children.iter().find(|child| child.name == field.name) {
            entries.push((child.name.clone(), keeper.field(field, child)));
        }
    }
    for (before, gap) in gaps(node) {
        let field = before.map_or("".into(), |before| before.name.clone());
        keeper.kept.insert(field, KeptPart::Gap, &gap);
    }
    entries.push((KEPT.into(), keeper.kept.to_draft()));
    let table = Draft::Table(entries);
    if plan.as_struct().is_some() { table } else { Draft::of_case(case.name, table) }
}

struct Keeper<'k> {
    bytes: &'k [u8],
    kept: Kept,
}

impl Keeper<'_> {
    fn field(&mut self, field: &Field, node: &Node) -> Draft {
        let name = field.name;
        if node.warning.is_some() {
            self.kept.insert(name, KeptPart::Excuse, node.value.to_string().as_bytes());
        }
        if matches!(field.kind, Kind::Fixups) {
            if let Some(tails) = &node.stored {
                self.kept.insert(name, KeptPart::Spelling, tails);
            }
            let part = |part: &Node| (part.name.clone(), Draft::Value(part.value.clone()));
            return Draft::Table(node.children.iter().map(part).collect());
        }
        if !node.is_list {
            return self.single(field, KeptPart::Spelling, node);
        }
        let elements =
            Vec::from_iter(node.children.iter().filter(|child| child.name.starts_with('[')));
        let last =
            node.children.iter().rfind(|child| child.role != Role::Gap && !child.range.is_empty());
        for (before, gap) in gaps(node) {
            let index = before.and_then(|before| before.name.trim_matches(['[', ']']).parse().ok());
            let is_tail = before.map(|before| &before.name) == last.map(|last| &last.name);
            let part = match index {
                Some(index) if !is_tail => KeptPart::ElementGap(index),
                _ => KeptPart::Tail,
            };
            self.kept.insert(name, part, &gap);
        }
        if let (Kind::Runs, Some(last)) = (&field.kind, last) {
            self.keep_spelling(name, KeptPart::Spelling, node.range.start..last.range.end);
        }
        let element = |(index, child)| self.single(field, KeptPart::ElementSpelling(index), child);
        Draft::List(elements.into_iter().enumerate().map(element).collect())
    }

    fn single(&mut self, field: &Field, spelling: KeptPart, node: &Node) -> Draft {
        match &field.kind {
            Kind::Nested(plan) => return draft_of(plan, node, self.bytes),
            Kind::Text(encoding) if encoding.ends_at_nul && !node.range.is_empty() => {
                self.keep_spelling(field.name, spelling, node.range.clone());
            }
            _ => {}
        }
        Draft::Value(node.value.clone())
    }

    /// The writer uses a spelling only while it still stands for the value.
    fn keep_spelling(&mut self, field: &'static str, part: KeptPart, range: Range<usize>) {
        if let Some(bytes) = self.bytes.get(range) {
            self.kept.insert(field, part, bytes);
        }
    }
}

/// The gaps among a node's children, each with the child that ends where it begins.
fn gaps(node: &Node) -> Vec<(Option<&Node>, Vec<u8>)> {
    let mut gaps: Vec<(Option<&Node>, Vec<u8>)> = Vec::new();
    let mut before: Option<&Node> = None;
    for child in &node.children {
        let reach = before.map_or(node.range.start, |before| before.range.end);
        match (&child.value, gaps.last_mut()) {
            (Value::Bytes(gap), Some((owner, bytes)))
                if child.role == Role::Gap
                    && owner.map(|own| &own.name) == before.map(|own| &own.name) =>
            {
                bytes.extend(gap);
            }
            (Value::Bytes(gap), _) if child.role == Role::Gap => gaps.push((before, gap.clone())),
            _ if !child.range.is_empty() && child.range.end > reach => before = Some(child),
            _ => {}
        }
    }
    gaps
}
