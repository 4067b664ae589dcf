//! Values to bytes, by executing the model's write plans over the runtime's writer.

// Each module uses only those above it.
mod content;
mod environment;
mod forms;

mod executor;
mod fields;
mod variables;

mod steps;

mod nested;
mod verify;

mod job;

pub(crate) use forms::stored_bytes;
pub use job::Encoded;
pub(crate) use job::Job;
