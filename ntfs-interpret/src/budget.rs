//! Bounds the work of one decode or encode. A few lines of schema can read the same bytes over and over, in
//! more ways than memory holds.

use std::cell::Cell;
use std::rc::Rc;

const LEAST_FIELDS: usize = 1 << 20;
/// A node of a tree takes about this many bytes.
pub(crate) const BYTES_PER_FIELD: usize = 256;

pub(crate) const SPENT: &str = "the rest is not decoded: the limit for a schema that is loaded at run time is a million fields, and one more for each byte";

#[derive(Clone, Default)]
pub(crate) struct Budget(Rc<Cell<usize>>);

impl Budget {
    pub(crate) fn for_input(size: usize) -> Self {
        Self(Rc::new(Cell::new(LEAST_FIELDS + size)))
    }

    pub(crate) fn spend(&self, fields: usize) {
        self.0.set(self.0.get().saturating_sub(fields));
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}
