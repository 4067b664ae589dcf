//! The checked schema. `ntfs-codegen` makes it, every back end works from it, and none can fail.
//!
//! This crate is internal to those: it has no stable interface.

#![doc(hidden)]
#![allow(missing_docs)]

mod carve;
mod declarations;
mod expression;
mod field;
mod guid;
mod relations;
mod signatures;
pub mod text;
pub mod topic;
mod types;
mod write_plan;

pub use carve::*;
pub use declarations::*;
pub use expression::*;
pub use field::*;
pub use guid::Guid;
pub use types::*;
pub use write_plan::*;
