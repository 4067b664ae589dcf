//! A field tree to a draft, with all that is needed to write its bytes again.

use super::leaves::{self, excuse_key, gap_key, tail_key};
use crate::leaf::Leaf;
use crate::plan::{Field, Kind, Plan};
use ntfs_runtime::rt::{KEPT, Own, UNKNOWN};
use ntfs_runtime::{Draft, Kept, Node, Problem, Role, Run, Value};

/// The values of a struct or choice. `bytes` are those of the tree; without them, nothing is kept.
pub(crate) fn draft_of(plan: &'static Plan, node: &Node, bytes: &[u8]) -> Draft {
    let Some(case) = node.type_name.and_then(|name| plan.variant(name)) else {
        return Draft::of_case(UNKNOWN, Draft::Value(node.value.clone()));
    };
    let mut keeper = Keeper { bytes, kept: Kept::default() };
    let mut entries = Vec::new();
    for field in case.fields() {
        let name = field.model.name.as_str();
        let value = match node.children.iter().find(|child| child.name == name) {
            Some(child) => keeper.field(field, child),
            None if node.empty.iter().any(|empty| empty == name) => {
                keeper.single(field, name, &empty())
            }
            None => continue,
        };
        entries.push((name.into(), value));
    }
    keeper.gaps(node, |before, _| gap_key(before));
    if !keeper.kept.0.is_empty() {
        entries.push((KEPT.into(), keeper.kept.to_draft()));
    }
    let table = Draft::Table(entries);
    if plan.as_struct().is_some() { table } else { Draft::of_case(case.name(), table) }
}

fn empty() -> Node {
    let mut node = Node::default();
    node.value = Value::Bytes(Vec::new());
    node
}

struct Keeper<'k> {
    bytes: &'k [u8],
    kept: Kept,
}

impl Keeper<'_> {
    fn field(&mut self, field: &'static Field, node: &Node) -> Draft {
        let name = &field.model.name;
        match node.warning.as_ref().map(|warning| warning.problem()) {
            // What the bytes give shows later whether they have changed.
            Some(Problem::Checksum { computed, .. }) => {
                self.keep(name.clone(), &computed.unwrap_or(0).to_le_bytes())
            }
            Some(_) => self.keep(excuse_key(field), node.value.to_string().as_bytes()),
            None => {}
        }
        if matches!(field.kind, Kind::Fixups) {
            node.stored.iter().for_each(|tails| self.keep(name.clone(), tails));
            return Draft::Table(
                node.children
                    .iter()
                    .map(|part| (part.name.clone(), Draft::Value(part.value.clone())))
                    .collect(),
            );
        }
        if !node.is_list {
            return self.single(field, name, node);
        }
        self.gaps(
            node,
            |before, is_last| {
                if is_last { tail_key(name) } else { gap_key(&format!("{name}{before}")) }
            },
        );
        let elements = node.children.iter().filter(|child| child.name.starts_with('['));
        let list = Draft::List(
            elements
                .map(|child| self.single(field, &format!("{name}{}", child.name), child))
                .collect(),
        );
        if let (Kind::Runs, Ok(runs)) = (field.kind, <Vec<Run> as Own>::from_draft(&list)) {
            let end = node
                .children
                .iter()
                .rfind(|child| child.role != Role::Gap)
                .map_or(node.range.start, |last| last.range.end);
            self.keep_unless(name, node.range.start..end, Some(leaves::spell_runs(&runs, None)));
        }
        list
    }

    fn single(&mut self, field: &'static Field, key: &str, node: &Node) -> Draft {
        let draft = match field.kind {
            Kind::Nested(plan) => return draft_of(plan, node, self.bytes),
            _ => Draft::Value(node.value.clone()),
        };
        if matches!(field.kind, Kind::Text(encoding) if encoding.ends_at_nul)
            && field.model.stored.is_some()
        {
            let usual = Leaf::parse(field.kind, &draft)
                .and_then(|leaf| leaves::spell(field, &leaf, leaves::fixed_size(field)));
            self.keep_unless(key, node.range.clone(), usual.ok());
        }
        draft
    }

    /// Keeps each gap among the children. Its key depends on the child that ends where it begins,
    /// and on whether it is the last thing in the node.
    fn gaps(&mut self, node: &Node, key: impl Fn(&str, bool) -> String) {
        let mut before = ("", node.range.start);
        let last = node
            .children
            .iter()
            .rposition(|child| child.role != Role::Gap && !child.range.is_empty());
        for (index, child) in node.children.iter().enumerate() {
            match &child.value {
                Value::Bytes(gap) if child.role == Role::Gap => {
                    self.kept.0.entry(key(before.0, Some(index) > last)).or_default().extend(gap);
                }
                _ if !child.range.is_empty() && child.range.end > before.1 => {
                    before = (&child.name, child.range.end)
                }
                _ => {}
            }
        }
    }

    fn keep(&mut self, key: String, bytes: &[u8]) {
        self.kept.0.insert(key, bytes.to_vec());
    }

    fn keep_unless(&mut self, key: &str, range: std::ops::Range<usize>, usual: Option<Vec<u8>>) {
        if let Some(found) = self
            .bytes
            .get(range)
            .filter(|found| !self.bytes.is_empty() && Some(*found) != usual.as_deref())
        {
            self.keep(key.to_owned(), found);
        }
    }
}
