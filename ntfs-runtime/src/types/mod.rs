//! The types that fields have.

pub(crate) mod bytes;
pub(crate) mod fixups;
pub(crate) mod guid;
pub(crate) mod lazy;
pub(crate) mod list;
pub(crate) mod names;
pub(crate) mod runs;
pub(crate) mod text;
pub(crate) mod time;
