//! The two methods of compression that are read, behind one interface.

use crate::inflate::WINDOW_BITS;
use deflate64::InflaterManaged;
use zlib_rs::{Inflate, InflateFlush, Status};

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Deflate,
    /// KAPE writes this, and Windows Explorer does for large files.
    Deflate64,
}

pub(super) enum Decoder {
    Deflate(Box<Inflate>),
    Deflate64(Box<InflaterManaged>),
}

/// What one call of a decoder did.
pub(super) struct Step {
    pub taken: usize,
    pub given: usize,
    pub has_ended: bool,
    pub has_failed: bool,
}

impl Decoder {
    pub(super) fn new(codec: Codec) -> Self {
        match codec {
            Codec::Deflate => Self::Deflate(Box::new(Inflate::new(false, WINDOW_BITS))),
            Codec::Deflate64 => Self::Deflate64(Box::new(InflaterManaged::new())),
        }
    }

    pub(super) fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        match self {
            Self::Deflate(state) => {
                let taken_before = state.total_in();
                let given_before = state.total_out();
                let status = state.decompress(input, output, InflateFlush::NoFlush);
                Step {
                    taken: (state.total_in() - taken_before) as usize,
                    given: (state.total_out() - given_before) as usize,
                    has_ended: matches!(status, Ok(Status::StreamEnd)),
                    has_failed: status.is_err(),
                }
            }
            Self::Deflate64(state) => {
                let result = state.inflate(input, output);
                Step {
                    taken: result.bytes_consumed,
                    given: result.bytes_written,
                    has_ended: state.finished(),
                    has_failed: result.data_error,
                }
            }
        }
    }
}
