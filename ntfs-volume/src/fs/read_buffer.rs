//! A buffer for large reads.

const PAGE: usize = 4096;

/// Begins at a page boundary. The allocator's own start, 16 bytes behind one, makes the kernel's copy
/// several times slower on some AMD processors.
#[derive(Default)]
pub(crate) struct ReadBuffer(Vec<u8>);

impl ReadBuffer {
    /// Room for `size` bytes, which holds what was last put into room of that size.
    pub(crate) fn room(&mut self, size: usize) -> &mut [u8] {
        let alignment = if size > PAGE { PAGE } else { 1 };
        if self.0.len() < size + alignment {
            self.0.resize(size + alignment, 0);
        }
        let start = self.0.as_ptr().addr().wrapping_neg() % alignment;
        &mut self.0[start..start + size]
    }
}
