//! What is concluded from the file system: the export, left-over names and contradictions.
//! Nothing in `fs` uses this.

pub(crate) mod check;
pub(crate) mod export;
pub(crate) mod extract;
pub(crate) mod owners;
pub(crate) mod slack;
mod summary;
