//! What the code that `ntfs-codegen` generates stands on, and the types that it hands out.
//!
//! A generated struct implements [`Layout`]. [`Layout::decode`] gives typed values that borrow
//! from the input and allocate nothing; nested values ([`Lazy`], [`List`], [`Runs`]) are decoded
//! only when asked for. [`Layout::inspect`] gives a tree of [`Node`]s that accounts for every
//! byte, damaged or not.

mod catalog;
mod checksum;
mod damage;
mod layout;
mod read;
mod reference;
#[doc(hidden)]
pub mod testing;
mod tree;
mod types;

pub use catalog::{Catalog, Inspection, Type};
pub use checksum::Checksum;
pub use damage::{Damage, Problem};
pub use layout::Layout;
pub use ntfs_derive::Inspect;
pub use reference::{Member, Topic};
pub use tree::{Inspect, Node, Role, Value};
pub use types::bytes::Bytes;
pub use types::fixups::{Fixups, Restored};
pub use types::guid::Guid;
pub use types::lazy::Lazy;
pub use types::list::{Items, List};
pub use types::names::{EnumValue, FlagSet};
pub use types::runs::{Run, Runs};
pub use types::text::Text;
pub use types::time::FileTime;

/// For generated code only. It changes together with the generator.
#[doc(hidden)]
pub mod rt {
    pub use crate::catalog::{Arguments, TypeSpec, inspect_as, recognizes};
    pub use crate::display_as_value;
    pub use crate::layout::Decode;
    pub use crate::read::arithmetic::*;
    pub use crate::read::field::{At, Site, Stored, at, field};
    pub use crate::read::scalar::{Scalar, Width};
    pub use crate::read::scope::Scope;
    pub use crate::read::trace::Trace;
    pub use crate::reference::{member, topic};
    pub use crate::tree::{FieldInfo, Fields};
    pub use crate::types::fixups::FixupHeader;
    pub use crate::types::list::Repeat;
    pub use crate::types::names::Named;
    pub use crate::types::text::{UTF8, UTF8Z, UTF16, UTF16Z};
    pub use binrw;
}
