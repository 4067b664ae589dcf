//! Reading fields without trusting any offset or size.

pub(crate) mod arguments;
pub(crate) mod arithmetic;
pub(crate) mod decode;
mod faults;
pub(crate) mod field;
pub(crate) mod input;
pub(crate) mod leaves;
pub(crate) mod scope;
