//! What the tests of owned types share.

use super::decode::Owned;
use crate::catalog::Type;
use crate::draft::own::Own;
use crate::layout::Layout;
use crate::tree::inspect::Inspect;
use binrw::{BinRead, BinResult, BinWrite, Endian};
use std::fmt::Debug;
use std::io::Cursor;

/// All that a generated owned struct can do.
pub trait OwnedStruct:
    Owned
    + Own
    + Inspect
    + Default
    + Debug
    + for<'a> BinRead<Args<'a>: Default>
    + for<'a> BinWrite<Args<'a>: Default>
{
    /// The type descriptor of the borrowed struct that this one mirrors.
    fn layout() -> &'static Type {
        <Self::View<'_>>::TYPE
    }

    /// Reads one through binrw, without arguments.
    fn read_from(stream: &mut Cursor<&[u8]>) -> BinResult<Self> {
        Self::read_options(stream, Endian::Little, Default::default())
    }

    /// Writes it through binrw, without arguments.
    fn written(&self) -> BinResult<Vec<u8>> {
        let mut stream = Cursor::new(Vec::new());
        self.write_options(&mut stream, Endian::Little, Default::default())?;
        Ok(stream.into_inner())
    }
}

impl<T> OwnedStruct for T where
    T: Owned
        + Own
        + Inspect
        + Default
        + Debug
        + for<'a> BinRead<Args<'a>: Default>
        + for<'a> BinWrite<Args<'a>: Default>
{
}

/// What a test does with every owned struct of a schema.
pub trait Visitor {
    /// Is called for each.
    fn visit<T: OwnedStruct>(&mut self);
}

/// Reads structs from an example until it ends, and writes each back. A damaged one must be refused.
#[track_caller]
pub fn round_trip<T: OwnedStruct>(bytes: &[u8]) {
    let root = T::layout().inspect(bytes).root;
    let elements = if root.is_list { &root.children[..] } else { std::slice::from_ref(&root) };
    for element in elements.iter().filter(|element| element.type_name.is_some()) {
        let mut stream = Cursor::new(bytes);
        stream.set_position(element.range.start as u64);
        let value = T::read_from(&mut stream);
        assert_eq!(value.is_err(), element.is_damaged(), "{value:?}");
        let Ok(value) = value else { continue };
        let read = &bytes[element.range.start..stream.position() as usize];
        assert_eq!(value.written().map_err(|error| error.to_string()).as_deref(), Ok(read));
        let copy = T::from_draft(&value.to_draft());
        assert_eq!(copy.map(|copy| copy.to_draft()), Ok(value.to_draft()));
    }
}
