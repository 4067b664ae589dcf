//! From bytes to an owned value by way of its view, or to the damage that is in the way.

use super::copier::{Copier, View};
use crate::catalog::Inspection;
use crate::damage::Damage;
use crate::layout::Layout;
use crate::read::decode::Decode;
use crate::read::input::Input;
use crate::tree::inspect::Inspect;
use crate::tree::node::Node;
use crate::types::origin::Origin;
use crate::values::bytes::Bytes;
use crate::write::encode::Encode;

/// A generated struct or choice that owns its values.
pub trait Owned: Encode + Clone {
    /// The borrowed type that it mirrors.
    type View<'a>: Layout<'a> + View<'a, Owned = Self>;

    /// Whether what it reads depends on where its input ends.
    fn is_open_ended(_args: &Self::Args) -> bool {
        false
    }

    /// Its arguments when none are given.
    fn default_args() -> Self::Args;

    /// Its arguments as the view takes them.
    fn view_args(args: &Self::Args) -> <Self::View<'_> as Decode<'_>>::Args;
}

/// How a value is read, besides its bytes and arguments.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    /// Whether it has all the bytes to itself.
    pub is_window: bool,
    pub is_logged: bool,
    /// If not, a broken constraint in it is only a warning.
    pub is_essential: bool,
}

impl Reading {
    pub(crate) const ALONE: Self = Self { is_window: false, is_logged: false, is_essential: true };

    /// Hands `work` the bytes with any fixups undone, in a copy.
    #[inline(always)]
    fn with_input<T: Owned, R>(self, bytes: &[u8], work: impl FnOnce(Input) -> R) -> R {
        match <T::View<'_>>::TYPE.0.fixups {
            Some(_) if self.is_logged => work(Input::logged(bytes.into())),
            Some(header) => {
                let mut copy = bytes.to_vec();
                let state = header.restore(&mut copy);
                work(Input { bytes: Bytes::from(&copy[..]), fixups: state.as_ref() })
            }
            None => work(Input::new(bytes.into())),
        }
    }

    /// The value at the start of `bytes` and its size. It must have no warnings that a quick decode
    /// refuses, unless the copy `is_tolerant`.
    #[inline(always)]
    pub(crate) fn copy<T: Owned>(
        self,
        bytes: &[u8],
        args: &T::Args,
        is_tolerant: bool,
    ) -> Option<(T, usize)> {
        self.with_input::<T, _>(bytes, |input| {
            let mut from = Copier::new(input, self.is_window, is_tolerant);
            let value = <T::View<'_>>::decode_owned(&mut from, T::view_args(args))?;
            Some((value, from.size))
        })
    }

    /// The field tree of the value at the start of `bytes`.
    #[cold]
    pub(crate) fn tree<T: Owned>(self, bytes: &[u8], args: &T::Args) -> Node {
        self.with_input::<T, _>(bytes, |input| {
            tree_of::<T::View<'_>>(input, T::view_args(args), self.is_essential)
        })
    }

    /// The value at the start of `bytes` and its size, or the first damage anywhere in it.
    pub(crate) fn decode<T: Owned>(
        self,
        bytes: &[u8],
        args: &T::Args,
    ) -> Result<(T, usize), Damage> {
        if let Some(found) = self.copy(bytes, args, false) {
            return Ok(found);
        }
        self.decode_by_tree(bytes, args)
    }

    /// The same for bytes that a quick copy has refused. Their tree tells damage from warnings.
    pub(crate) fn decode_by_tree<T: Owned>(
        self,
        bytes: &[u8],
        args: &T::Args,
    ) -> Result<(T, usize), Damage> {
        match self.tree::<T>(bytes, args).first_damage() {
            Some(damage) => Err(damage.clone()),
            None => self.copy(bytes, args, true).ok_or_else(cannot_copy::<T::View<'_>>),
        }
    }
}

fn tree_of<'a, V: Layout<'a>>(input: Input<'a>, args: V::Args, is_essential: bool) -> Node {
    let mut root = Node { essential: is_essential, doc: V::TYPE.0.doc, ..Node::default() };
    Input { bytes: input.bytes.as_slice().into(), ..input }.describe::<V>(args, &mut root);
    root.range.end = root.end();
    let bytes = input.bytes.slice(0, root.range.end).to_vec();
    Inspection { root, bytes, fixups: Vec::new() }.finish().root
}

pub(crate) fn cannot_copy<'a, V: Layout<'a>>() -> Damage {
    Damage::invalid(V::TYPE.name(), "its fields do not agree with each other".to_owned())
}

impl<'a, A: Clone> Origin<'a, A> {
    /// The owned value of the view that came from here, or the first damage anywhere in it.
    pub fn to_owned<V>(&self, view: &V) -> Result<V::Owned, Damage>
    where
        V: Layout<'a, Args = A> + View<'a>,
    {
        let Some((input, args)) = self.parts() else { return copy_values(view) };
        // A view that was salvaged may have damage in its own fields.
        if input.quick::<V>(args).is_some()
            && let Some(value) = view.copy(&mut Copier::new(input, false, false), args)
        {
            return Ok(value);
        }
        if let Some(damage) = tree_of::<V>(input, args, true).first_damage() {
            return Err(damage.clone().shifted(input.bytes.offset()));
        }
        view.copy(&mut Copier::new(input, false, true), args).ok_or_else(|| damage_in(view))
    }
}

/// The owned value of a view that does not know its bytes, and so has no gaps.
pub fn copy_values<'a, V: Layout<'a> + View<'a>>(view: &V) -> Result<V::Owned, Damage> {
    let args = V::arguments(crate::read::arguments::Arguments::NONE);
    let mut from = Copier::new(Input::new(Bytes::default()), false, false);
    view.copy(&mut from, args).ok_or_else(|| damage_in(view))
}

/// The damage in a view whose fields have been changed since it was decoded.
fn damage_in<'a, V: Layout<'a>>(view: &V) -> Damage {
    let mut root = Node::default();
    Inspect::describe(view, &mut root, None);
    root.first_damage().cloned().unwrap_or_else(cannot_copy::<V>)
}
