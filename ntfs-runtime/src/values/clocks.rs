//! The times of other formats than NTFS.

use super::time::{FileTime, SECONDS_FROM_1601_TO_1970, TICKS_PER_SECOND};
use std::fmt;

/// A time: seconds since 1970-01-01 UTC, stored as a `u32` or an `i64`.
///
/// It is displayed as `2012-04-05T05:13:29Z`, or outside the years of a [`FileTime`] as `@` and
/// its number.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnixTime<T = i64>(pub T);

impl<T: Copy + Into<i64>> fmt::Display for UnixTime<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds: i64 = self.0.into();
        let ticks = (i128::from(seconds) + i128::from(SECONDS_FROM_1601_TO_1970))
            * i128::from(TICKS_PER_SECOND);
        match u64::try_from(ticks) {
            Ok(ticks) => f.pad(&FileTime(ticks).to_string().replace(".0000000", "")),
            Err(_) => f.pad(&format!("@{seconds}")),
        }
    }
}

impl<T: Copy + Into<i64>> fmt::Debug for UnixTime<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A date and a time as FAT and zip store them: local, in steps of two seconds. Zero means "not
/// set".
///
/// It is displayed as `2012-04-05T05:13:28`, also where its parts make no date.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DosTime<const DATE_FIRST: bool = false>(pub u32);

impl<const DATE_FIRST: bool> DosTime<DATE_FIRST> {
    /// The same with the date in the high half, as `DosTime<false>` has it.
    pub(crate) fn usual(self) -> DosTime {
        DosTime(if DATE_FIRST { self.0.rotate_left(16) } else { self.0 })
    }
}

impl<const DATE_FIRST: bool> fmt::Display for DosTime<DATE_FIRST> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |shift: u32, width: u32| self.usual().0 >> shift & ((1 << width) - 1);
        let (year, month, day) = (1980 + part(25, 7), part(21, 4), part(16, 5));
        let (hour, minute, second) = (part(11, 5), part(5, 6), 2 * part(0, 5));
        f.pad(&format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
    }
}

impl<const DATE_FIRST: bool> fmt::Debug for DosTime<DATE_FIRST> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
