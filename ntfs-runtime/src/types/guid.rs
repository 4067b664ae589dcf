//! Globally unique identifiers.

use crate::read::field::{Site, Stored};
use crate::read::trace::Trace;
use crate::{Inspect, Node, Value};
use std::fmt;
use std::io::{Read, Seek};

/// A GUID, as its 16 bytes lie on disk: the first three groups are little-endian.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guid(pub [u8; 16]);

impl Guid {
    /// Whether all bytes are zero, which stands for "none".
    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }
}

impl fmt::Display for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        uuid::Uuid::from_bytes_le(self.0).hyphenated().fmt(f)
    }
}

impl fmt::Debug for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<'a> Stored<'a> for Guid {
    type Args = ();

    #[inline(always)]
    fn load<R: Read + Seek>(site: &mut Site<'a, '_, R>, (): ()) -> Option<Self> {
        site.exactly(size_of::<Self>())?.first_chunk().copied().map(Self)
    }
}

impl Inspect for Guid {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        node.set_leaf(Value::Guid(*self), size_of::<Self>(), trace);
    }
}
