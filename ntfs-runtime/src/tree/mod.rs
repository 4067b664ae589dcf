//! The field tree, from which every renderer works.

mod inspect;
mod node;
mod value;

pub use inspect::{FieldInfo, Fields, Inspect};
pub use node::{Node, Role};
pub use value::Value;
