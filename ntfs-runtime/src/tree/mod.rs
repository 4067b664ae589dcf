//! The field tree, from which every renderer works.

pub(crate) mod fields;
pub(crate) mod inspect;
pub(crate) mod node;
pub(crate) mod trace;
