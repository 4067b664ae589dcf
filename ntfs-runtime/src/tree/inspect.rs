//! The trait behind `#[derive(Inspect)]`.

use super::node::Node;
use super::trace::Trace;
use crate::values::bytes::Bytes;
use crate::values::guid::Guid;
use crate::values::scalar::Scalar;
use crate::values::text::Text;
use crate::values::value::Value;

/// A value that can show itself as a tree of [`Node`]s.
///
/// Derive it on any struct. The first paragraph of a field's doc comment becomes its doc, and the
/// fields are taken to lie one after the other. `#[ntfs(…)]` on a field takes `essential`,
/// `offset = 8`, `hex`, `padding`, `slack`, `derived`, `name = "…"` and `doc = "…"`; on the struct
/// it takes `summary = "{field} of {other}"`.
///
/// ```
/// use ntfs_runtime::{Inspect, Value};
///
/// #[derive(Inspect)]
/// struct Header {
///     /// How long the body is.
///     #[ntfs(essential)]
///     length: u16,
///     /// Who wrote it.
///     #[ntfs(offset = 4)]
///     author: u32,
/// }
///
/// let tree = Header { length: 7, author: 1 }.tree();
/// let [length, author] = &tree.children[..] else { panic!() };
/// assert_eq!((length.doc, length.essential), ("How long the body is.", true));
/// assert_eq!((&author.range, &author.value), (&(4..8), &Value::Unsigned(1)));
/// ```
///
/// Where the fields of a generated struct lie depends on its bytes, so its tree comes from
/// [`Layout::inspect`](crate::Layout::inspect); calling `tree` on one does not compile.
pub trait Inspect {
    #[doc(hidden)]
    const SELF_PLACED: bool = true;

    /// Gives `node` its value or its children. Without a trace, it also sets where `node` ends.
    #[doc(hidden)]
    fn describe(&self, node: &mut Node, trace: Option<&Trace>);

    #[doc(hidden)]
    fn is_present(&self) -> bool {
        true
    }

    /// The value's field tree, starting at offset 0.
    fn tree(&self) -> Node {
        const { assert!(Self::SELF_PLACED, "a generated struct needs Layout::inspect") };
        let mut root = Node { essential: true, ..Node::default() };
        self.describe(&mut root, None);
        root.name = root.type_name.unwrap_or_default().into();
        root.settle();
        root
    }
}

impl<T: Inspect> Inspect for Option<T> {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        if let Some(value) = self {
            value.describe(node, trace);
        }
    }

    #[inline(always)]
    fn is_present(&self) -> bool {
        self.is_some()
    }
}

impl Node {
    /// Sets the value. `size` counts only where no decode has measured the field.
    fn set_leaf(&mut self, value: Value, size: usize, trace: Option<&Trace>) {
        self.value = value;
        if trace.is_none() {
            self.range.end = self.range.start + size;
        }
    }
}

/// A value as a message quotes it.
#[cold]
pub(crate) fn show(value: &impl Inspect) -> String {
    let mut node = Node::default();
    value.describe(&mut node, None);
    match node.value {
        Value::Text(text) => format!("{text:?}"),
        Value::Flags(flags) => format!("{:#x}", flags.bits()),
        Value::None if node.is_list => format!("{} elements", node.children.len()),
        value => value.to_string(),
    }
}

impl<T: Scalar> Inspect for T {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(self.to_value(), size_of::<T::Raw>(), trace);
    }
}

impl Inspect for Bytes<'_> {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(Value::Bytes(self.to_vec()), self.len(), trace);
    }
}

impl Inspect for Text<'_> {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(Value::Text(self.to_string()), self.as_bytes().len(), trace);
    }
}

impl Inspect for Guid {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(Value::Guid(*self), size_of::<Self>(), trace);
    }
}

impl Inspect for bool {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(Value::Bool(*self), 1, trace);
    }
}

impl Inspect for String {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(Value::Text(self.clone()), self.len(), trace);
    }
}

impl<T: Inspect> Inspect for [T] {
    fn describe(&self, node: &mut Node, _: Option<&Trace>) {
        node.is_list = true;
        for (index, element) in self.iter().enumerate() {
            let mut child = node.element(index, node.range.end);
            element.describe(&mut child, None);
            node.range.end = child.range.end;
            node.children.push(child);
        }
    }
}

impl<T: Inspect> Inspect for Vec<T> {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        self.as_slice().describe(node, trace);
    }
}

impl<T: Inspect, const N: usize> Inspect for [T; N] {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        self.as_slice().describe(node, trace);
    }
}
