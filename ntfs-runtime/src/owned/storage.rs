//! A growing run of bytes that allocates only if it outgrows most structs.

const IN_LINE: usize = 192;

pub(super) struct Storage {
    small: [u8; IN_LINE],
    /// Holds all the bytes, once there are too many for `small`.
    large: Vec<u8>,
    size: usize,
}

impl Storage {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { small: [0; IN_LINE], large: Vec::new(), size: 0 }
    }

    /// Room for the bytes from the present end up to `end`. They count once they are `filled`.
    #[inline(always)]
    pub(super) fn spare(&mut self, end: usize) -> &mut [u8] {
        if end <= IN_LINE && self.large.is_empty() {
            return &mut self.small[self.size..end];
        }
        if self.large.is_empty() {
            self.large.reserve_exact(end);
            self.large.extend_from_slice(&self.small[..self.size]);
        }
        self.large.resize(end, 0);
        &mut self.large[self.size..]
    }

    #[inline(always)]
    pub(super) fn filled(&mut self, count: usize) {
        self.size += count;
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.size
    }
}

impl std::ops::Deref for Storage {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        if self.large.is_empty() { &self.small[..self.size] } else { &self.large[..self.size] }
    }
}
