//! The trait through which programs decode generated structs.

use crate::catalog::{Inspection, Type, glance};
use crate::damage::Damage;
use crate::read::arguments::Arguments;
use crate::read::decode::Decode;
use crate::read::input::Input;
use crate::values::bytes::Bytes;

/// A struct or choice that is declared in a schema.
pub trait Layout<'a>: Decode<'a, Args: Copy> + Copy {
    /// Its description, as the [`Catalog`](crate::Catalog) has one for each struct.
    const TYPE: &'static Type;

    #[doc(hidden)]
    fn arguments(given: Arguments<'a>) -> Self::Args;

    /// Whether the bytes look like this structure, by the schema's `recognized_by`.
    fn is_recognized(&self) -> bool {
        false
    }

    /// Whether it meets the conditions of the schema's `carve.plausible`, if there are any.
    fn is_plausible(&self) -> bool {
        true
    }

    /// Decodes the structure at the start of `bytes`, or gives the first damage in its own fields.
    ///
    /// A structure with fixups is decoded through [`Restored`](crate::Restored) instead; calling
    /// this on one does not compile.
    #[inline]
    fn decode(bytes: &'a [u8]) -> Result<Self, Damage> {
        const { assert!(!Self::TYPE.has_fixups(), "this structure needs Restored::decode") };
        Input::new(Bytes::from(bytes)).decode(Self::arguments(Arguments::NONE))
    }

    /// Like [`decode`](Self::decode), for a search through bytes that are mostly something else:
    /// it does not work out what is wrong, which is far quicker.
    #[inline]
    #[doc(alias = "decode_if_intact")]
    fn decode_if_sound(bytes: &'a [u8]) -> Option<Self> {
        const { assert!(!Self::TYPE.has_fixups(), "this structure needs Restored::decode") };
        Input::new(Bytes::from(bytes))
            .quick(Self::arguments(Arguments::NONE))
            .map(|(value, _)| value)
    }

    /// Like [`decode`](Self::decode), but goes on past damage and returns all of it.
    /// A field that could not be read is zero or empty.
    fn salvage(bytes: &'a [u8]) -> (Self, Vec<Damage>) {
        const { assert!(!Self::TYPE.has_fixups(), "this structure needs Restored::salvage") };
        Input::new(Bytes::from(bytes)).salvage(Self::arguments(Arguments::NONE))
    }

    /// The field tree of `bytes`, with everything nested in it.
    fn inspect(bytes: &[u8]) -> Inspection {
        Self::TYPE.inspect(bytes)
    }
}

/// Whether `bytes` begin with the signature of a `T`.
pub fn recognizes<'a, T: Layout<'a>>(bytes: &'a [u8]) -> bool {
    glance::<T>(bytes, T::arguments(Arguments::NONE), T::TYPE.has_fixups()).is_recognized()
}
