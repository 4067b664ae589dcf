//! Looks up entries of tables that are too large to keep, through a few pages of them.

use crate::pool::Recent;
use crate::{Image, Result};
use ntfs_structs::Layout;
use std::sync::Arc;

const PAGE: u64 = 4096;
/// An entry may reach this far into the next page.
const OVERLAP: usize = 32;
const KEPT_PAGES: usize = 64;

/// The pages of some files that were used last, by the number of the file and their own.
pub(crate) struct Tables(Recent<Result<Arc<[u8]>>, (usize, u64)>);

/// One of those files.
#[derive(Clone, Copy)]
pub(crate) struct Table<'t> {
    tables: &'t Tables,
    number: usize,
    file: &'t Image,
}

impl Tables {
    pub(crate) fn new() -> Self {
        Self(Recent::new(KEPT_PAGES))
    }

    pub(crate) fn of<'t>(&'t self, number: usize, file: &'t Image) -> Table<'t> {
        Table { tables: self, number, file }
    }
}

impl Table<'_> {
    fn with<T>(self, offset: u64, size: usize, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let start = offset - offset % PAGE;
        let read = || self.file.read_up_to(start, PAGE as usize + OVERLAP).map(Arc::from);
        let page = self.tables.0.get((self.number, start), read)?;
        let rest = page.get((offset - start) as usize..).filter(|rest| rest.len() >= size);
        rest.map(look).ok_or_else(|| self.file.cut_off())
    }

    /// Entry `index` of the table at `start`, whose entries have `size` bytes.
    pub(crate) fn entry<T: for<'a> Layout<'a>>(
        self,
        start: u64,
        index: u64,
        size: usize,
    ) -> Result<T> {
        let offset = start.saturating_add(index.saturating_mul(size as u64));
        Ok(self.with(offset, size, |bytes| T::decode(bytes))??)
    }

    /// Bit `index` of the bitmap at `start`, and how many from it on are known to be alike.
    pub(crate) fn bits(self, start: u64, index: u64, order: BitOrder) -> Result<(bool, u64)> {
        self.with(start.saturating_add(index / 8), 1, |bytes| {
            let bit = |at: u64| {
                let shift = if order == BitOrder::HighestFirst { 7 - at % 8 } else { at % 8 };
                bytes.get((at / 8) as usize).map(|byte| byte >> shift & 1 == 1)
            };
            let first = index % 8;
            (
                bit(first) == Some(true),
                (first..first + 2048).take_while(|at| bit(*at) == bit(first)).count() as u64,
            )
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BitOrder {
    HighestFirst,
    LowestFirst,
}
