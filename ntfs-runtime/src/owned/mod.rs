//! What the generated owned types stand on: copying from a view, and reading from a binrw stream.

pub(crate) mod buffer;
pub(crate) mod copier;
pub(crate) mod decode;
pub(crate) mod directives;
pub(crate) mod entry;
pub(crate) mod load;
pub(crate) mod operands;
mod storage;
pub(crate) mod stream;
pub(crate) mod testing;
pub(crate) mod views;
