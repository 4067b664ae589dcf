//! A struct with fixups inside another: as it lies on disk, or as the log has it.

use super::restored::Restored;
use crate::read::decode::{Decode, Shape};
use crate::read::field::{Site, Stored};
use crate::read::input::Input;
use crate::read::leaves::element;
use crate::read::scope::Scope;
use crate::tree::inspect::Inspect;
use crate::tree::node::Node;
use crate::tree::trace::Trace;
use crate::update_sequence::FixupHeader;
use crate::values::bytes::Bytes;
use binrw::Endian;
use std::fmt;

/// A struct with fixups.
pub trait HasFixups<'a>: Decode<'a> {
    /// Where it locates its array.
    fn header(args: &Self::Args) -> FixupHeader;

    /// Describes one that lies in a restored copy, which lives shorter than `'a`.
    fn describe_copy<'c>(input: Input<'c>, args: &'c Self::Args, node: &mut Node);
}

/// A record that has been located, and whose fixups are still in place.
#[derive(Clone, Copy, Default)]
pub struct Protected<'a, T: HasFixups<'a>> {
    bytes: Bytes<'a>,
    args: T::Args,
}

impl<'a, T: HasFixups<'a>> Protected<'a, T> {
    /// A copy of its bytes with the fixups undone, from which it can be decoded.
    pub fn restore(&self) -> Restored<Vec<u8>> {
        Restored::by(Some(T::header(&self.args)), self.bytes.to_vec())
    }

    pub(crate) fn args(&self) -> T::Args {
        self.args.clone()
    }

    /// Its bytes, as they are stored.
    pub fn bytes(&self) -> Bytes<'a> {
        self.bytes
    }
}

impl<'a, T: HasFixups<'a>> fmt::Debug for Protected<'a, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Protected").field(&self.bytes).finish()
    }
}

impl<'a, T: HasFixups<'a>> Stored<'a> for Protected<'a, T> {
    type Args = T::Args;

    fn load(site: &mut Site<'a, '_>, args: T::Args) -> Option<Self> {
        let size = site.size.or_else(|| T::header(&args).record_size(&site.rest()));
        if size.is_none() && site.rest().len() >= T::shape(&args).least_size {
            site.invalid(|| "its count of fixups gives the record no size".to_owned());
        }
        let bytes =
            site.up_to(size.unwrap_or(site.rest().len().max(T::shape(&args).least_size)))?;
        Some(Self { bytes, args })
    }
}

impl<'a, T: HasFixups<'a>> Decode<'a> for Protected<'a, T> {
    type Args = T::Args;

    fn read(scope: Scope<'a, '_>, args: T::Args) -> Self {
        element(scope, Endian::Little, None, args)
    }
}

impl<'a, T: HasFixups<'a>> Inspect for Protected<'a, T> {
    fn describe(&self, node: &mut Node, _: Option<&Trace>) {
        T::describe_copy(self.restore().input(self.bytes.offset()), &self.args, node);
        node.range = self.bytes.offset()..self.bytes.offset() + self.bytes.len();
        node.fixups = Some(T::header(&self.args));
    }
}

/// A record as the log has it: without fixups, and perhaps only as long as it is used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Logged<T>(pub T);

impl<T> std::ops::Deref for Logged<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<'a, T: Decode<'a>> Decode<'a> for Logged<T> {
    type Args = T::Args;

    fn shape(args: &T::Args) -> Shape {
        T::shape(args)
    }

    fn read(scope: Scope<'a, '_>, args: T::Args) -> Self {
        Self(T::read(scope.logged(), args))
    }

    #[inline(always)]
    fn read_intact(scope: Scope<'a, '_>, args: T::Args) -> Option<Self> {
        T::read_intact(scope.logged(), args).map(Self)
    }

    fn is_last(&self) -> bool {
        self.0.is_last()
    }
}

impl<'a, T: Decode<'a>> Stored<'a> for Logged<T> {
    type Args = T::Args;

    fn load(site: &mut Site<'a, '_>, args: T::Args) -> Option<Self> {
        site.nested(args)
    }
}

impl<T: Inspect> Inspect for Logged<T> {
    const SELF_PLACED: bool = false;

    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        self.0.describe(node, trace);
    }
}
