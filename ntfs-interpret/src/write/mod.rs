//! Values to bytes, by executing the model's write plans over the runtime's writer.

// Each module uses only those above it.
mod content;
mod environment;
mod forms;

mod fields;
mod steps;

mod nested;

mod keep;
mod verify;

mod job;

mod in_place;

pub(crate) use in_place::encode_tree;
pub use job::Encoded;
pub(crate) use job::Job;
