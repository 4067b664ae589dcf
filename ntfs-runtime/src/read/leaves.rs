//! Reading the types that hold one value, as fields and as the elements of lists.

use super::decode::Decode;
use super::field::{Site, Stored, at, field};
use super::scope::Scope;
use crate::values::bytes::Bytes;
use crate::values::guid::Guid;
use crate::values::scalar::{Integer, Scalar, odd_width};
use crate::values::text::{Encoding, Text};
use binrw::Endian;
use std::io::Cursor;

impl<'a, T: Scalar> Stored<'a> for T {
    type Args = ();

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, (): ()) -> Option<Self> {
        let size = site.size.unwrap_or(size_of::<T::Raw>());
        let bytes = site.exactly(size)?;
        if size == size_of::<T::Raw>() {
            return T::Raw::from_bytes(&bytes, site.endian).map(T::from_raw);
        }
        Some(T::from_raw(odd_width(&bytes, site.endian)))
    }
}

impl<'a> Stored<'a> for Bytes<'a> {
    type Args = ();

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, (): ()) -> Option<Self> {
        site.window()
    }
}

impl<'a> Stored<'a> for Guid {
    type Args = ();

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, (): ()) -> Option<Self> {
        let guid = Self(*site.exactly(size_of::<Self>())?.first_chunk()?);
        Some(guid.in_order(site.endian))
    }
}

impl<'a> Stored<'a> for Text<'a> {
    type Args = Encoding;

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, encoding: Encoding) -> Option<Self> {
        let unit = encoding.charset.unit();
        let mut bytes = site.window()?.as_slice();
        if encoding.ends_at_nul {
            let nul = bytes.chunks_exact(unit).position(|unit| unit.iter().all(|byte| *byte == 0));
            let length = nul.map_or(bytes.len(), |units| units * unit);
            if site.size.is_none() {
                site.up_to(length + unit)?;
            }
            bytes = &bytes[..length];
        }
        if bytes.len() % unit != 0 {
            site.invalid(|| format!("UTF-16 text cannot have an odd size, {}", bytes.len()));
            site.taken = bytes.len() - 1;
        }
        Some(Self::stored(bytes, encoding.charset))
    }
}

/// How the elements of a list are stored, if they are not structs.
#[derive(Clone, Copy, Default)]
pub struct Element<A = ()> {
    /// The bytes of each, unless it shows its own end.
    pub size: Option<usize>,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
    /// What a field of that type would be given.
    pub args: A,
}

impl<A> Element<A> {
    /// Reads one.
    pub fn read<'a, T: Stored<'a, Args = A>>(self, scope: Scope<'a, '_>) -> T {
        let endian = if self.big_endian { Endian::Big } else { Endian::Little };
        element(scope, endian, self.size, self.args)
    }
}

/// Reads the one field, without a name, that fills `scope`.
pub(crate) fn element<'a, T: Stored<'a>>(
    scope: Scope<'a, '_>,
    endian: Endian,
    size: Option<usize>,
    args: T::Args,
) -> T {
    let reader = &mut Cursor::new(scope.readable().as_slice());
    let place = |_| Some(at(0).sized(size.map(|size| size as i128)).with(args));
    field(reader, endian, (scope, "", &[], place)).unwrap_or_default()
}

macro_rules! elements {
    ($([$($generics:tt)*] $element:ty, $args:ty;)*) => {$(
        impl<'a, $($generics)*> Decode<'a> for $element {
            type Args = Element<$args>;

            fn read(scope: Scope<'a, '_>, element: Self::Args) -> Self {
                element.read(scope)
            }
        }
    )*};
}

elements! {
    [T: Scalar] T, ();
    [] Bytes<'a>, ();
    [] Guid, ();
    [] Text<'a>, Encoding;
}
