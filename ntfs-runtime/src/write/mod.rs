//! The one writer, under generated code and the interpreter.
//!
//! A struct is first written exactly as it stands, which gives back what was read. If its fields do
//! not agree with each other, a copy is updated by the struct's write plan and then written. Every
//! size, offset, condition and constraint is checked on the way out, whoever set it.

pub(crate) mod arrays;
mod checks;
pub(crate) mod constraints;
pub(crate) mod encode;
pub(crate) mod error;
mod finish;
pub(crate) mod form;
mod layout;
pub(crate) mod leaves;
pub(crate) mod list;
pub(crate) mod nested;
pub(crate) mod output;
pub(crate) mod place;
pub(crate) mod search;
mod text;
pub(crate) mod update;
pub(crate) mod variables;
pub(crate) mod writer;
