//! Tables that can be left and resumed, so that each can be visited or pulled without a thread.

use crate::{Error, Result};
use std::collections::VecDeque;
use std::io;

/// Whether a cursor has more to give.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Progress {
    More,
    Done,
}

/// Makes the rows of a table a few at a time. Rows may borrow from its buffers.
pub(crate) trait Cursor: Sized {
    type Row<'r>;

    /// Does one small piece of the work, such as a chunk of the $MFT, which may give no row.
    fn step(&mut self, visit: &mut impl FnMut(&Self::Row<'_>) -> Result<()>) -> Result<Progress>;

    /// Hands every row to a caller's closure, whose errors are those of the output.
    fn visit_all(mut self, mut visit: impl FnMut(&Self::Row<'_>) -> io::Result<()>) -> Result<()> {
        while self.step(&mut |row| visit(row).map_err(Error::output))? == Progress::More {}
        Ok(())
    }

    /// An iterator over what `map` makes of each row. An error is its last item.
    fn into_rows<T, F: FnMut(&Self::Row<'_>) -> T>(self, map: F) -> Rows<Self, F, T> {
        Rows { cursor: Some(self), map, ready: VecDeque::new(), failure: None }
    }
}

pub(crate) struct Rows<C, F, T> {
    /// It is dropped as soon as it ends, which reports the last of its warnings.
    cursor: Option<C>,
    map: F,
    ready: VecDeque<T>,
    failure: Option<Error>,
}

impl<C: Cursor, F: FnMut(&C::Row<'_>) -> T, T> Iterator for Rows<C, F, T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        while self.ready.is_empty()
            && let Some(cursor) = &mut self.cursor
        {
            let progress = cursor.step(&mut |row| {
                self.ready.push_back((self.map)(row));
                Ok(())
            });
            if !matches!(progress, Ok(Progress::More)) {
                self.cursor = None;
                self.failure = progress.err();
            }
        }
        match self.ready.pop_front() {
            Some(row) => Some(Ok(row)),
            None => self.failure.take().map(Err),
        }
    }
}
