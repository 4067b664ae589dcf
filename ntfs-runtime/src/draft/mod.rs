//! Field values on their way to bytes, or to and from the owned types.

pub(crate) mod binrw_impls;
pub(crate) mod own;
#[cfg(feature = "serde")]
pub(crate) mod serde_impls;
mod spelling;
mod times;
pub(crate) mod tree;

/// Gives a generated type `Serialize` and `Deserialize`.
#[doc(hidden)]
#[macro_export]
macro_rules! serde_by_value_tree {
    ($($owned:ty),* $(,)?) => {$(
        impl $crate::rt::serde::Serialize for $owned {
            fn serialize<_S>(&self, to: _S) -> ::core::result::Result<_S::Ok, _S::Error>
            where
                _S: $crate::rt::serde::Serializer,
            {
                $crate::rt::serialize(self, to)
            }
        }

        impl<'de> $crate::rt::serde::Deserialize<'de> for $owned {
            fn deserialize<_D>(from: _D) -> ::core::result::Result<Self, _D::Error>
            where
                _D: $crate::rt::serde::Deserializer<'de>,
            {
                $crate::rt::deserialize(from)
            }
        }
    )*};
}
