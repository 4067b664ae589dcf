//! Gives each quick decode its own copy of binrw's generated function.
//!
//! That function cannot be marked for inlining, but one with a single caller is always inlined, and
//! all code for traces then falls away from it. So its reader's type names the caller.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::marker::PhantomData;

/// Who has begun a decode.
pub trait Pass {
    /// Whether it gets copies of its own.
    const IS_QUICK: bool;
}

/// Every decode that need not be fast.
pub(super) struct Shared;

/// The quick decode for one caller: `Input::quick_for_any` of that type, or a visitor of that type.
pub(super) struct Quick<Caller>(PhantomData<Caller>);

impl Pass for Shared {
    const IS_QUICK: bool = false;
}

impl<Caller> Pass for Quick<Caller> {
    // Without optimisation, more copies would only slow the build.
    const IS_QUICK: bool = !cfg!(debug_assertions);
}

pub(super) struct Reader<'a, P>(pub Cursor<&'a [u8]>, pub PhantomData<P>);

impl<P> Read for Reader<'_, P> {
    #[inline(always)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }

    #[inline(always)]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.0.read_exact(buffer)
    }
}

impl<P> Seek for Reader<'_, P> {
    #[inline(always)]
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }

    #[inline(always)]
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.0.position())
    }
}
