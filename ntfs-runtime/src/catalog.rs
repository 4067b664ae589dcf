//! A type of a schema as a value, for programs that know no type in particular.

use crate::callback::Callback;
use crate::outline::Outline;
use crate::read::arguments::Arguments;
use crate::read::decode::Decode;
use crate::read::input::Input;
use crate::tree::node::{Node, Role};
use crate::update_sequence::{FixupHeader, FixupState};
use crate::values::bytes::Bytes;
use crate::values::text::{Charset, Text};
use crate::values::value::Value;
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// One structure of a schema.
#[derive(Debug)]
pub struct Type(#[doc(hidden)] pub TypeSpec);

/// What a back end says of a [`Type`].
#[allow(missing_docs)]
pub struct TypeSpec {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub doc: &'static str,
    pub repeats: bool,
    pub fixups: Option<FixupHeader>,
    pub recognizes: Option<Callback<Recognizer>>,
    /// What it recognises has one of these at its offset; none if the schema fixes no bytes.
    pub signatures: &'static [(usize, &'static [u8])],
    pub inspect: Callback<Inspector>,
    pub carve: Option<CarveSpec>,
}

/// What a back end makes of a struct's `carve` key.
#[allow(missing_docs)]
pub struct CarveSpec {
    pub has_selectors: bool,
    pub locates_volume: bool,
    pub outline: Callback<Outliner>,
}

type Recognizer = dyn Fn(&[u8]) -> bool + Send + Sync + UnwindSafe + RefUnwindSafe;
type Outliner = dyn Fn(Input) -> Outline + Send + Sync + UnwindSafe + RefUnwindSafe;
type Inspector = dyn for<'a> Fn(Input<'a>, Arguments<'a>, &mut Node) -> Extent
    + Send
    + Sync
    + UnwindSafe
    + RefUnwindSafe;

impl fmt::Debug for TypeSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// How far one decoded structure goes, and whether another may follow.
pub struct Extent {
    size: Option<usize>,
    align: usize,
    last: bool,
}

/// Fills [`TypeSpec::inspect`].
pub fn inspect_as<'a, T: Decode<'a>>(input: Input<'a>, args: T::Args, node: &mut Node) -> Extent {
    let align = T::shape(&args).align;
    let (value, outcome) = input.describe::<T>(args, node);
    Extent { size: outcome.size.filter(|size| *size > 0), align, last: value.is_last() }
}

/// The structure as `recognized_by` sees it. Damage does not matter there, so none is traced.
#[inline]
pub fn glance<'a, T: Decode<'a>>(bytes: &'a [u8], args: T::Args, has_fixups: bool) -> T {
    // Fixups are not undone yet, so only a record's leading fields can be believed.
    let size = if has_fixups { T::shape(&args).least_size } else { usize::MAX };
    Input::new(Bytes::from(bytes).slice(0, size)).untraced(args)
}

/// A field tree with the bytes that it describes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The tree. Its leaves, gaps included, cover all of `bytes`.
    pub root: Node,
    /// The input, with fixups undone.
    pub bytes: Vec<u8>,
    /// The offsets of the bytes that fixups protect.
    pub fixups: Vec<usize>,
}

impl Inspection {
    /// The outline that a type has without selectors: the first text called `name`, the first
    /// number called `record`, and the first time called `modified` or else any time.
    pub fn outline(&self) -> Outline {
        Outline::of_tree(&self.root)
    }

    /// The bytes of a node whose value leaves them open: a run, or text with more behind its end.
    /// For an array of fixups, what ends each block if that is not the stamp; nothing at all if the
    /// fixups were already undone.
    #[doc(hidden)]
    pub fn stored<'i>(&'i self, node: &'i Node) -> Option<&'i [u8]> {
        let Value::Text(text) = &node.value else { return node.stored.as_deref() };
        let (bytes, units) = (self.bytes.get(node.range.clone())?, Text::unescape(text));
        let spells = |charset: Charset| {
            let rest = charset.encode(&units).and_then(|text| bytes.strip_prefix(&text[..]));
            rest.is_some_and(|rest| rest.iter().all(|byte| *byte == 0))
        };
        (!bytes.is_empty() && !Charset::ALL.into_iter().any(spells)).then_some(bytes)
    }

    pub(crate) fn finish(mut self) -> Self {
        restore_nested(&self.root, &mut self.bytes, &mut self.fixups);
        self.fixups.sort_unstable();
        self.root.settle();
        self.root.fill_gaps(&self.bytes);
        self
    }
}

/// Undoes the fixups of the records inside `node`, as was done in the copies that were decoded.
fn restore_nested(node: &Node, bytes: &mut [u8], tails: &mut Vec<usize>) {
    let state = node.fixups.and_then(|header| header.restore(bytes.get_mut(node.range.clone())?));
    tails.extend(state.iter().flat_map(FixupState::tails).map(|tail| node.range.start + tail));
    node.children.iter().for_each(|child| restore_nested(child, bytes, tails));
}

impl Type {
    /// Its name in the schema.
    pub fn name(&self) -> &'static str {
        self.0.name
    }

    /// Its name, then its other names: an attribute's `$NAME` and type number.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.0.name).chain(self.0.aliases.iter().copied())
    }

    /// Whether it has an update sequence, and so is decoded through [`Restored`](crate::Restored).
    pub const fn has_fixups(&self) -> bool {
        self.0.fixups.is_some()
    }

    /// Whether `bytes` begin with its signature. False for a type that has none.
    pub fn recognizes(&self, bytes: &[u8]) -> bool {
        self.0.recognizes.as_ref().is_some_and(|recognizes| recognizes(bytes))
    }

    /// Whether its schema has a `carve` key, so that [`outline`](Self::outline) gives something.
    pub fn has_outline(&self) -> bool {
        self.0.carve.is_some()
    }

    /// What its `carve` key says of the structure at the start of `bytes`. This builds no tree, and
    /// meets only the damage that lies on the way of the key's selectors.
    pub fn outline(&self, bytes: &[u8]) -> Option<Outline> {
        let carve = self.0.carve.as_ref()?;
        let mut bytes = Cow::from(bytes);
        let state = self.0.fixups.and_then(|header| header.restore(bytes.to_mut()));
        let input = Input { bytes: Bytes::from(&bytes[..]), fixups: state.as_ref() };
        let mut outline = (carve.outline)(input);
        outline.has_selectors = carve.has_selectors;
        outline.locates_volume = carve.locates_volume;
        Some(outline)
    }

    /// The field tree of `bytes`. Several of a type that `repeats`, back to back, give a list.
    pub fn inspect(&self, bytes: &[u8]) -> Inspection {
        self.inspect_with(bytes, &[])
    }

    /// Like [`inspect`](Self::inspect), with values for the type's `params`.
    pub fn inspect_with(&self, bytes: &[u8], arguments: &[(&str, Value)]) -> Inspection {
        self.inspect_list(bytes, Arguments(arguments), &[])
    }

    /// Like [`inspect_with`](Self::inspect_with), for the one structure at the start of `bytes`.
    /// What follows it is no part of the result.
    pub fn inspect_first(&self, bytes: &[u8], arguments: &[(&str, Value)]) -> Inspection {
        let mut one =
            Inspection { root: Node::default(), bytes: bytes.to_vec(), fixups: Vec::new() };
        one.root = self.inspect_at(&mut one, 0, Arguments(arguments)).0;
        let end = one.root.end();
        one.bytes.truncate(end);
        one.fixups.retain(|tail| *tail < end);
        one.root.range.end = end;
        one.finish()
    }

    /// Later elements may also be of one of the `others`.
    pub(crate) fn inspect_list(
        &self,
        bytes: &[u8],
        given: Arguments,
        others: &[&Self],
    ) -> Inspection {
        let root = self.node(0..bytes.len());
        let mut all = Inspection { root, bytes: bytes.to_vec(), fixups: Vec::new() };
        let (mut elements, mut next) = (Vec::new(), Some((0, self)));
        while let Some((position, layout)) = next
            && !all.root.refuses_element(elements.len(), position)
        {
            let (node, extent) = layout.inspect_at(&mut all, position, given);
            next = layout.next_start(&all.bytes, node.range.end.max(position + 1), &extent, others);
            elements.push(node);
        }
        match <[Node; 1]>::try_from(elements) {
            Ok([only]) => all.root = Node { range: 0..bytes.len(), ..only },
            Err(mut elements) => {
                for (index, element) in elements.iter_mut().enumerate() {
                    element.name = format!("[{index}]").into();
                }
                (all.root.is_list, all.root.children) = (true, elements);
            }
        }
        all.finish()
    }

    fn node(&self, range: Range<usize>) -> Node {
        Node::leaf(self.0.name, self.0.doc, Role::Data, range, Value::None)
    }

    fn inspect_at(&self, all: &mut Inspection, start: usize, given: Arguments) -> (Node, Extent) {
        let state = self.0.fixups.and_then(|header| header.restore(&mut all.bytes[start..]));
        all.fixups.extend(state.iter().flat_map(FixupState::tails).map(|tail| start + tail));
        let bytes = Bytes::from(&all.bytes[..]).slice(start, usize::MAX);
        let input = Input { bytes, fixups: state.as_ref() };
        let mut node = self.node(start..start);
        let extent = (self.0.inspect)(input, given, &mut node);
        (node, extent)
    }

    /// The place and type of the structure after the one that ends at `end`.
    fn next_start<'t>(
        &'t self,
        bytes: &[u8],
        end: usize,
        extent: &Extent,
        others: &[&'t Self],
    ) -> Option<(usize, &'t Self)> {
        let end = end.next_multiple_of(extent.align);
        let rest = bytes.get(end..).filter(|_| self.0.repeats && !extent.last)?;
        let zeros = rest.iter().position(|byte| *byte != 0)? / extent.align * extent.align;
        if self.0.recognizes.is_none() || zeros == 0 && !self.has_fixups() {
            return extent.size.map(|_| (end, self));
        }
        // Records lie in slots that may be empty, and carved ones anywhere: go by signature.
        let step = if self.has_fixups() { 1 } else { extent.align };
        (end + zeros..bytes.len()).step_by(step).find_map(|at| {
            let mut candidates = std::iter::once(self).chain(others.iter().copied());
            candidates.find(|layout| layout.recognizes(&bytes[at..])).map(|layout| (at, layout))
        })
    }
}
