//! The types of fields that hold more than one value.

pub(crate) mod fixups;
pub(crate) mod lazy;
pub(crate) mod list;
pub(crate) mod origin;
pub(crate) mod records;
pub(crate) mod restored;
pub(crate) mod runs;
