//! Collects the fields of a struct into its node.

use super::inspect::Inspect;
use super::node::{Node, Role};
use super::trace::Trace;
use crate::damage::{Damage, Problem};
use crate::values::value::Value;

/// What the derive knows of a field.
pub struct FieldInfo {
    node: Node,
    offset: Option<usize>,
}

impl FieldInfo {
    /// A field that follows the one before, unless a trace says otherwise.
    pub fn new(
        name: &'static str,
        doc: &'static str,
        essential: bool,
        hex: bool,
        role: Role,
    ) -> Self {
        let leaf = Node::leaf(name, doc, role, 0..0, Value::None);
        Self { node: Node { essential, prefers_hex: hex, ..leaf }, offset: None }
    }

    /// Places it at `offset` from the start of its struct.
    pub fn at(self, offset: usize) -> Self {
        Self { offset: Some(offset), ..self }
    }
}

/// Collects the children of a struct's node.
pub struct Fields<'n> {
    node: &'n mut Node,
    trace: Option<&'n Trace>,
    /// The end of the field before.
    cursor: usize,
}

impl<'n> Fields<'n> {
    /// Starts on the node of a struct called `type_name`.
    pub fn new(node: &'n mut Node, trace: Option<&'n Trace>, type_name: &'static str) -> Self {
        node.type_name = Some(type_name);
        Self { cursor: node.range.start, node, trace }
    }

    /// Adds a field, unless it is absent or damage elsewhere kept it from being read.
    pub fn add(&mut self, info: FieldInfo, value: &dyn Describe) {
        let FieldInfo { node: mut child, offset } = info;
        let start = offset.map_or(self.cursor, |offset| self.node.range.start + offset);
        child.range = start..start;
        match self.trace.map(|trace| trace.get(&child.name)) {
            Some(Some(entry)) => {
                if child.role != Role::Derived {
                    child.range = entry.range.clone();
                }
                // A struct whose first field is cut off has taken no bytes, but must show why.
                if !entry.unread || !child.range.is_empty() || !entry.nested.damages().is_empty() {
                    value.describe_into(&mut child, Some(&entry.nested));
                } else if entry.damage.is_none() {
                    return;
                }
                let damage = entry.damage.clone().or(entry.nested.damage.clone());
                child.damage = damage.or(child.damage.take());
                child.warning = entry.warning.clone();
            }
            _ if value.is_absent() => return,
            _ if child.role == Role::Derived => {
                value.describe_into(&mut child, Some(&Trace::default()));
            }
            Some(None) => return,
            None => value.describe_into(&mut child, None),
        }
        if matches!(&child.value, Value::Bytes(bytes) if bytes.is_empty() && child.damage.is_none())
        {
            return self.node.empty.push(child.name);
        }
        if child.range.is_empty() && child.damage.is_none() && self.trace.is_some() {
            // An empty field's own offset is often stale; show it where the schema lists it.
            child.move_to(self.cursor);
        }
        self.cursor = child.range.end;
        self.node.children.push(child);
    }

    /// The field that was added last.
    pub fn last(&self) -> Option<&Node> {
        self.node.children.last()
    }

    /// Ends the struct early, for a reason that is not in its bytes.
    pub fn refuse(self, reason: &str) {
        let name = self.node.type_name.unwrap_or_default();
        self.node.damage =
            Some(Damage::new(name, "", self.cursor, Problem::Invalid(reason.to_owned())));
    }

    /// Ends the struct. `summary` is a line with `{field}` in it, or empty.
    pub fn finish(self, summary: &str) {
        if self.trace.is_none() {
            let ends = self.node.children.iter().map(|child| child.range.end);
            self.node.range.end = ends.max().unwrap_or(self.node.range.start);
        }
        self.node.meaning = summarize(self.node, summary).filter(|line| !line.is_empty());
    }
}

impl Node {
    fn move_to(&mut self, offset: usize) {
        self.range = offset..offset;
        self.children.iter_mut().for_each(|child| child.move_to(offset));
    }
}

/// The object-safe part of [`Inspect`], so that [`Fields::add`] is compiled only once.
pub trait Describe {
    /// See [`Inspect::describe`].
    fn describe_into(&self, node: &mut Node, trace: Option<&Trace>);
    /// Whether it is a `None`.
    fn is_absent(&self) -> bool;
}

impl<T: Inspect> Describe for T {
    fn describe_into(&self, node: &mut Node, trace: Option<&Trace>) {
        self.describe(node, trace);
    }

    fn is_absent(&self) -> bool {
        !self.is_present()
    }
}

/// Fills in a summary. An absent field leaves nothing; a list gives its elements, each behind `-`.
fn summarize(node: &Node, template: &str) -> Option<String> {
    let text = |node: &Node| node.meaning.clone().unwrap_or_else(|| node.value.to_string());
    let mut pieces = template.split('{');
    let mut line = pieces.next()?.to_owned();
    for piece in pieces {
        let (path, literal) = piece.split_once('}')?;
        let (path, style) = path.split_once(':').unwrap_or((path, ""));
        match node.find(path) {
            Some(field) if field.damage.is_none() && is_in_hex(field, style) => {
                let Value::Unsigned(number) = field.value else { return None };
                line += &format!("{number:#0digits$x}", digits = 2 + 2 * field.range.len());
            }
            Some(list) if list.is_list => {
                list.children.iter().for_each(|element| line += &format!("-{}", text(element)));
            }
            Some(field) if field.damage.is_none() => line += &text(field),
            _ if node.is_damaged() => return None,
            _ => {}
        }
        line += if line.ends_with(' ') { literal.trim_start() } else { literal };
    }
    Some(line.trim().to_owned())
}

/// Whether a summary's `{field:hex}` or `{field:hex from 256}` applies to this value.
fn is_in_hex(field: &Node, style: &str) -> bool {
    let least = style.strip_prefix("hex").map(|rest| rest.trim_start_matches(" from ").parse());
    let Value::Unsigned(number) = field.value else { return false };
    least.is_some_and(|least| number >= least.unwrap_or(0))
}
