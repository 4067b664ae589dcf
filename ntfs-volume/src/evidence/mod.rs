//! What is concluded from the file system: the export, slack entries, contradictions and history.
//! Nothing in `fs` uses this.

pub(crate) mod carve;
pub(crate) mod check;
pub(crate) mod export;
pub(crate) mod extract;
pub(crate) mod log;
pub(crate) mod owners;
pub(crate) mod slack;
pub(crate) mod timeline;
mod timestomping;
