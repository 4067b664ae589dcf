//! Decompresses zlib streams, and checks their sums.

use std::cell::RefCell;
use zlib_rs::{Inflate, InflateFlush, Status};

pub(crate) const WINDOW_BITS: u8 = 15;

/// What a whole stream took and gave.
pub(crate) struct Inflated {
    pub compressed: usize,
    pub plain: usize,
}

/// Decompresses the stream at the start of `compressed`. `None` if it is damaged or larger than `plain`.
pub(crate) fn inflate(compressed: &[u8], plain: &mut [u8]) -> Option<Inflated> {
    thread_local!(static STATE: RefCell<Inflate> = Inflate::new(true, WINDOW_BITS).into());
    STATE.with_borrow_mut(|state| {
        state.reset(true);
        let status = state.decompress(compressed, plain, InflateFlush::Finish).ok()?;
        (status == Status::StreamEnd).then(|| Inflated {
            compressed: state.total_in() as usize,
            plain: state.total_out() as usize,
        })
    })
}

/// Whether a stream without a zlib header, and perhaps with more behind it, fills `plain` exactly.
pub(crate) fn inflate_bare(compressed: &[u8], plain: &mut [u8]) -> bool {
    let mut state = Inflate::new(false, WINDOW_BITS);
    let status = state.decompress(compressed, plain, InflateFlush::Finish);
    matches!(status, Ok(Status::StreamEnd)) && state.total_out() == plain.len() as u64
}
