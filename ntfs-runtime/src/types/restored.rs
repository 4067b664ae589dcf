//! A record whose fixups have been undone.

use crate::damage::Damage;
use crate::layout::Layout;
use crate::read::arguments::Arguments;
use crate::read::input::Input;
use crate::update_sequence::{FixupHeader, FixupState, UNCHECKED};
use crate::values::bytes::Bytes;

/// The bytes of a record with its fixups undone, from which it can be decoded.
#[derive(Clone, Debug)]
pub struct Restored<B> {
    bytes: B,
    state: Option<FixupState>,
}

impl<B: AsRef<[u8]>> Restored<B> {
    /// Undoes, in place, the fixups of the `T` at the start of `bytes`.
    #[inline(always)]
    pub fn new<'a, T: Layout<'a>>(bytes: B) -> Self
    where
        B: AsMut<[u8]>,
    {
        Self::by(T::TYPE.0.fixups, bytes)
    }

    #[inline(always)]
    pub(super) fn by(header: Option<FixupHeader>, mut bytes: B) -> Self
    where
        B: AsMut<[u8]>,
    {
        let state = header.and_then(|header| header.restore(bytes.as_mut()));
        Self { bytes, state }
    }

    /// The restored bytes.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// Decodes the record. A torn one decodes too: ask its [`torn`](crate::Fixups::torn).
    #[inline]
    pub fn decode<'a, T: Layout<'a>>(&'a self) -> Result<T, Damage> {
        self.input(0).decode(T::arguments(Arguments::NONE))
    }

    /// Decodes what can be decoded; see [`Layout::salvage`].
    #[inline]
    pub fn salvage<'a, T: Layout<'a>>(&'a self) -> (T, Vec<Damage>) {
        self.input(0).salvage(T::arguments(Arguments::NONE))
    }

    #[inline(always)]
    pub(crate) fn input(&self, offset: usize) -> Input<'_> {
        Input { bytes: Bytes::at(offset, self.bytes()), fixups: self.state.as_ref() }
    }
}

impl<'a> Restored<&'a [u8]> {
    /// What `look` makes of a record as it is stored, if it is sound. Quicker than a decode, but
    /// only right for fields that lie before the first fixup.
    #[doc(hidden)]
    #[inline(always)]
    pub fn peek<T: Layout<'a>, R, F: FnOnce(&T) -> R>(stored: &'a [u8], look: F) -> Option<R> {
        let input = Input { bytes: Bytes::from(stored), fixups: Some(&UNCHECKED) };
        let (record, _) = &input.quick_in_line::<T>(T::arguments(Arguments::NONE))?;
        Some(look(record))
    }
}
