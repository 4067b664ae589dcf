//! Plain values, which know nothing of decoding.

pub(crate) mod bytes;
pub(crate) mod clocks;
mod escapes;
pub(crate) mod fixup_array;
pub(crate) mod float;
pub(crate) mod guid;
pub(crate) mod names;
pub(crate) mod run;
pub(crate) mod scalar;
pub(crate) mod text;
pub(crate) mod time;
pub(crate) mod value;
