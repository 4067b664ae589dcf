//! Reading fields without trusting any offset or size.

pub(crate) mod arithmetic;
mod faults;
pub(crate) mod field;
pub(crate) mod input;
pub(crate) mod scalar;
pub(crate) mod scope;
pub(crate) mod trace;
