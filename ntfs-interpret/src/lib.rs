//! The second back end of a schema: it decodes without a compiler, into the field trees that
//! generated code gives. Both call the same runtime, so bounds, damage, text, fixups and runs are
//! defined once. It also turns field values into bytes.
//!
//! ```
//! use ntfs_codegen::Schema;
//! use ntfs_interpret::LoadedSchema;
//!
//! let file = br#"
//!     [struct.Pair]
//!     doc = "Two numbers."
//!     fields = [{ name = "both", type = "u8", count = 2, essential = true, doc = "Each." }]
//! "#;
//! let schema = LoadedSchema::new(Schema::parse("pair.toml", file)?);
//! let tree = schema.find("Pair").unwrap().inspect(&[3, 4]).root;
//! assert_eq!(tree.find("both[1]").unwrap().value.to_string(), "4");
//! # Ok::<(), ntfs_codegen::Error>(())
//! ```

mod arguments;
mod budget;
mod evaluate;
mod examples;
mod intern;
mod interpreter;
mod leaf;
mod loaded;
mod number;
mod plan;
mod planner;
mod read;
mod reference;
mod tree;
mod write;

pub use examples::ExampleResult;
pub use interpreter::Interpreter;
pub use loaded::LoadedSchema;
pub use ntfs_runtime::{Draft, EncodeError, TypeSet};
pub use write::Encoded;
