//! One field of the tree.

use crate::damage::{Damage, Problem};
use crate::update_sequence::FixupHeader;
use crate::values::value::Value;
use std::borrow::Cow;
use std::ops::Range;

/// The most elements of one list in a tree, where each takes hundreds of bytes. $UpCase has this many.
const MAX_ELEMENTS: usize = 1 << 16;

/// What kind of bytes a [`Node`] stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A stored field.
    #[default]
    Data,
    /// A value computed from other fields. Its range is empty.
    Derived,
    /// Bytes that only keep other fields aligned, or are reserved.
    Padding,
    /// Space that is not in use and may hold what was there before.
    Slack,
    /// A part of the update sequence array.
    Fixup,
    /// Bytes that no field claims.
    Gap,
}

/// A field, with its place, its value and the fields in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The field's name; `[3]` for an element of a list, `(gap)` for a gap.
    pub name: Cow<'static, str>,
    /// The name of its struct type, if it is a struct.
    pub type_name: Option<&'static str>,
    /// What the field means.
    pub doc: &'static str,
    /// Whether it, and every field around it, is essential.
    pub essential: bool,
    /// Its bytes, counted from the start of the input.
    pub range: Range<usize>,
    /// What kind of bytes those are.
    pub role: Role,
    /// Its value, if it is a leaf.
    pub value: Value,
    /// A line for people that says more than the value, or sums up the children.
    pub meaning: Option<String>,
    /// Whether people read its number best in hex.
    pub prefers_hex: bool,
    /// Whether its children are the elements of a list.
    pub is_list: bool,
    /// Why it could not be read, or cannot be right.
    pub damage: Option<Damage>,
    /// A broken constraint on a field that is not essential.
    pub warning: Option<Damage>,
    /// The fields in it, by offset.
    pub children: Vec<Node>,
    /// Marks a record inside another, whose fixups were undone only in a copy.
    pub(crate) fixups: Option<FixupHeader>,
    /// What a writer needs besides the value: see [`Inspection::stored`](crate::Inspection::stored).
    #[doc(hidden)]
    pub stored: Option<Vec<u8>>,
    /// The fields that are there, but have no node because they have no bytes.
    #[doc(hidden)]
    pub empty: Vec<Cow<'static, str>>,
}

impl Node {
    /// A value that belongs to the tree but has no bytes of its own, placed at `offset`.
    pub fn derived(name: &'static str, doc: &'static str, offset: usize, value: Value) -> Self {
        Self { essential: false, ..Self::leaf(name, doc, Role::Derived, offset..offset, value) }
    }

    /// The node at a path such as `attributes[1].value.name`.
    pub fn find(&self, path: &str) -> Option<&Self> {
        if path.is_empty() {
            return Some(self);
        }
        self.children.iter().find_map(|child| {
            let rest = path.strip_prefix(child.name.as_ref())?;
            let whole_name = rest.is_empty() || rest.starts_with(['.', '[']);
            child.find(rest.trim_start_matches('.')).filter(|_| whole_name)
        })
    }

    /// Its path, given that of its parent.
    pub fn path_below(&self, parent: &str) -> String {
        let dot = if parent.is_empty() || self.name.starts_with('[') { "" } else { "." };
        format!("{parent}{dot}{}", self.name)
    }

    /// This node and all below it with their paths, parents first. Its own path is empty.
    pub fn walk(&self) -> impl Iterator<Item = (String, &Self)> {
        let mut pending = vec![(String::new(), self)];
        std::iter::from_fn(move || {
            let (path, node) = pending.pop()?;
            pending
                .extend(node.children.iter().rev().map(|child| (child.path_below(&path), child)));
            Some((path, node))
        })
    }

    /// Whether it or any node below it has damage.
    pub fn is_damaged(&self) -> bool {
        self.any(&|node| node.damage.is_some())
    }

    /// The damage that comes first in the tree.
    #[doc(hidden)]
    pub fn first_damage(&self) -> Option<&Damage> {
        self.damage.as_ref().or_else(|| self.children.iter().find_map(Self::first_damage))
    }

    /// Drops the fields that are not essential, unless they are damaged.
    pub fn retain_essential(&mut self) {
        self.children.retain_mut(|child| {
            let was_leaf = child.children.is_empty();
            child.retain_essential();
            child.damage.is_some() || !child.children.is_empty() || was_leaf && child.essential
        });
    }

    /// Takes over what a tree of its own holds, as if that began where this node does.
    #[doc(hidden)]
    pub fn adopt(&mut self, mut tree: Self) {
        tree.shift(self.range.start);
        let (name, doc) =
            (std::mem::take(&mut self.name), if self.doc.is_empty() { tree.doc } else { self.doc });
        *self = Self { name, doc, essential: self.essential, role: self.role, ..tree };
    }

    fn shift(&mut self, bytes: usize) {
        self.range = self.range.start + bytes..self.range.end + bytes;
        self.warning = self.warning.take().map(|warning| warning.shifted(bytes));
        self.children.iter_mut().for_each(|child| child.shift(bytes));
    }

    /// The end of the furthest node in it.
    pub(crate) fn end(&self) -> usize {
        self.children.iter().map(Self::end).fold(self.range.end, usize::max)
    }

    fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children.iter().any(|child| child.any(test))
    }

    pub(crate) fn leaf(
        name: &'static str,
        doc: &'static str,
        role: Role,
        range: Range<usize>,
        value: Value,
    ) -> Self {
        Self { name: name.into(), doc, essential: true, role, range, value, ..Self::default() }
    }

    /// A node for element `index` of this list.
    pub(crate) fn element(&self, index: usize, offset: usize) -> Self {
        let node = Self::leaf("", self.doc, Role::Data, offset..offset, Value::None);
        Self { name: format!("[{index}]").into(), prefers_hex: self.prefers_hex, ..node }
    }

    /// Whether this list has no room for the element at `offset`, which then becomes its damage.
    pub(crate) fn refuses_element(&mut self, elements: usize, offset: usize) -> bool {
        if elements == MAX_ELEMENTS {
            let reason = format!(
                "the rest is not decoded: the limit for a list in a tree is {MAX_ELEMENTS} elements"
            );
            self.damage = Some(Damage::new("list", "", offset, Problem::Invalid(reason)));
        }
        elements == MAX_ELEMENTS
    }

    /// Passes `essential` down, and keeps one report of each cause, at the innermost field.
    pub(crate) fn settle(&mut self) {
        for child in &mut self.children {
            child.essential &= self.essential;
            child.settle();
        }
        let Some(damage) = &self.damage else { return };
        let explains = |inner: &Damage| {
            inner.offset() == damage.offset() && inner.problem() == damage.problem()
                || inner.is_cut_off() && damage.is_cut_off()
        };
        let explained = |node: &Self| node.damage.as_ref().is_some_and(explains);
        if self.children.iter().any(|child| child.any(&explained)) {
            self.damage = None;
        } else if !self.essential
            && matches!(damage.problem(), Problem::Constraint { .. } | Problem::Checksum { .. })
        {
            self.warning = self.damage.take();
        }
    }

    /// Orders the children by offset, and adds a gap for the bytes that none of them claims.
    pub(crate) fn fill_gaps(&mut self, input: &[u8]) {
        if self.value != Value::None {
            return;
        }
        let gap = |range: Range<usize>| {
            let value = Value::Bytes(input.get(range.clone()).unwrap_or_default().to_vec());
            let doc = "No field claims these bytes: alignment, or what damage made unreachable.";
            Self { essential: false, ..Self::leaf("(gap)", doc, Role::Gap, range, value) }
        };
        self.children.sort_by_key(|child| child.range.start);
        let mut covered = self.range.start;
        for mut child in std::mem::take(&mut self.children) {
            if child.range.start > covered {
                self.children.push(gap(covered..child.range.start));
            }
            child.fill_gaps(input);
            covered = covered.max(child.range.end);
            self.children.push(child);
        }
        if covered < self.range.end {
            self.children.push(gap(covered..self.range.end));
        }
        self.range.end = self.range.end.max(covered);
    }
}
