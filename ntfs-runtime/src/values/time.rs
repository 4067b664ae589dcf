//! Windows file times. Date crates stop at year 9999, and an `mft` export formats eight times a
//! row, so the calendar is computed here.

use std::fmt;

pub(crate) const TICKS_PER_SECOND: u64 = 10_000_000;
pub(crate) const SECONDS_FROM_1601_TO_1970: i64 = 11_644_473_600;

/// A time: 100 ns ticks since 1601-01-01 UTC. Zero means "not set".
///
/// It is displayed as `2012-04-05T05:13:29.6134072Z`, with five digits for a year past 9999.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileTime(pub u64);

impl FileTime {
    /// Whether it holds a time at all.
    pub fn is_set(self) -> bool {
        self.0 != 0
    }

    /// Whole seconds since 1970, negative before.
    pub fn unix_seconds(self) -> i64 {
        (self.0 / TICKS_PER_SECOND) as i64 - SECONDS_FROM_1601_TO_1970
    }

    /// The ticks past the whole second, below 10,000,000.
    pub fn subsecond_ticks(self) -> u32 {
        (self.0 % TICKS_PER_SECOND) as u32
    }

    /// Appends what `Display` would, several times faster.
    #[inline]
    pub fn append_to(self, out: &mut Vec<u8>) {
        let seconds = self.0 / TICKS_PER_SECOND;
        let (mut year, month, day) = civil_date((seconds / 86_400) as u32);
        let (clock, ticks) = ((seconds % 86_400) as u32, self.subsecond_ticks());
        if year > 9999 {
            out.push(b'0' + (year / 10_000) as u8);
            year %= 10_000;
        }
        let two = |number: u32, at: u32| u64::from(TWO_DIGITS[number as usize % 128]) << (8 * at);
        let word = |text: &[u8; 8], digits: u64| (u64::from_le_bytes(*text) | digits).to_le_bytes();
        let (century, minutes, hundredths) = (year / 100, clock / 60, ticks / 100_000);
        // Whole words, since a wide load of narrow stores stalls the processor.
        let words = [
            word(b"0000-00-", two(century, 0) | two(year % 100, 2) | two(month, 5)),
            word(b"00T00:00", two(day, 0) | two(minutes / 60, 3) | two(minutes % 60, 6)),
            word(
                b":00.0000",
                two(clock % 60, 1) | two(hundredths, 4) | two(ticks / 1000 - 100 * hundredths, 6),
            ),
            word(b"000Z    ", two(ticks % 1000 / 10, 0) | u64::from(ticks % 10) << 16),
        ];
        out.extend_from_slice(&words.as_flattened()[..28]);
    }
}

/// The days from 1601-01-01 to a date, if it is one.
pub(crate) fn days_of(date: (u32, u32, u32)) -> Option<u32> {
    let (year, month, day) = date;
    if !(1601..100_000).contains(&year) || !(1..=12).contains(&month) || !(1..=31).contains(&day) {
        return None;
    }
    let (year, month) = if month < 3 { (year - 1601, month + 9) } else { (year - 1600, month - 3) };
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 307;
    (civil_date(days) == date).then_some(days)
}

/// 128 entries, so that a mask replaces the bounds check.
const TWO_DIGITS: [u16; 128] = {
    let mut table = [0; 128];
    let mut number = 0;
    while number < 100 {
        table[number as usize] = u16::from_le_bytes([number / 10, number % 10]);
        number += 1;
    }
    table
};

/// Year, month and day of the Gregorian calendar, from days since 1601-01-01.
#[inline]
fn civil_date(days: u32) -> (u32, u32, u32) {
    // Years that start in March end in the leap day, so count from 1600-03-01, in quarter days.
    let quarters = 4 * (days + 306) + 3;
    let (century, in_century) = (quarters / 146_097, (quarters % 146_097) | 3);
    let (year, day_of_year) = (1600 + 100 * century + in_century / 1461, in_century % 1461 / 4);
    let (month, day) = ((5 * day_of_year + 2) / 153, (5 * day_of_year + 2) % 153 / 5 + 1);
    if month < 10 { (year, month + 3, day) } else { (year + 1, month - 9, day) }
}

impl fmt::Display for FileTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.append_to(&mut text);
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for FileTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
