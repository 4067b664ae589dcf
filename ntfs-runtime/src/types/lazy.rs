//! A nested value that is decoded when it is asked for.

use crate::damage::Damage;
use crate::layout::Layout;
use crate::read::arguments::Arguments;
use crate::read::decode::Decode;
use crate::read::field::{Site, Stored};
use crate::read::input::Input;
use crate::tree::inspect::Inspect;
use crate::tree::node::Node;
use crate::tree::trace::Trace;
use crate::values::bytes::Bytes;
use std::fmt;

/// A struct or choice whose bytes have been located but not yet decoded.
/// Damage in it does not touch the structure around it, and a reader that skips it pays nothing.
#[derive(Clone, Copy, Default)]
pub struct Lazy<'a, T: Decode<'a>> {
    bytes: Bytes<'a>,
    args: T::Args,
}

impl<'a, T: Decode<'a>> Lazy<'a, T> {
    /// Decodes it.
    // In a function of its own, a choice's case is stored straight into the result.
    #[inline(never)]
    pub fn get(&self) -> Result<T, Damage> {
        Input::new(self.bytes).decode_in_line(self.args.clone())
    }

    /// Decodes what can be decoded as `L`, for a caller that knows which case of a choice it holds.
    #[inline(always)]
    pub fn salvage_as<L: Layout<'a>>(&self) -> (L, Vec<Damage>) {
        Input::new(self.bytes).salvage(L::arguments(Arguments::NONE))
    }

    /// Decodes what can be decoded; see [`Layout::salvage`].
    #[inline]
    pub fn salvage(&self) -> (T, Vec<Damage>) {
        Input::new(self.bytes).salvage(self.args.clone())
    }

    #[inline(always)]
    pub(crate) fn args(&self) -> T::Args {
        self.args.clone()
    }

    /// Its bytes.
    #[inline]
    pub fn bytes(&self) -> Bytes<'a> {
        self.bytes
    }
}

impl<'a, T: Decode<'a> + fmt::Debug> fmt::Debug for Lazy<'a, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

impl<'a, T: Decode<'a>> Stored<'a> for Lazy<'a, T> {
    type Args = T::Args;

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, args: T::Args) -> Option<Self> {
        Some(Self { bytes: site.window()?, args })
    }
}

impl<'a, T: Decode<'a>> Inspect for Lazy<'a, T> {
    fn describe(&self, node: &mut Node, _: Option<&Trace>) {
        Input::new(self.bytes).describe::<T>(self.args.clone(), node);
        node.range = self.bytes.offset()..self.bytes.offset() + self.bytes.len();
    }
}
