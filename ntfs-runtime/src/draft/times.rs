//! Reads times as they are displayed.

use crate::values::time::{SECONDS_FROM_1601_TO_1970, TICKS_PER_SECOND, days_of};

/// Year, month, day, hour, minute and second; a date alone is at midnight.
fn parts(text: &str) -> Option<[u32; 6]> {
    let (date, clock) = text.split_once(['T', ' ']).unwrap_or((text, "0:0:0"));
    let three = |text: &str, separator| -> Option<[u32; 3]> {
        let numbers = text.split(separator).map(|number| number.parse().ok());
        numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
    };
    let ([year, month, day], [hour, minute, second]) = (three(date, '-')?, three(clock, ':')?);
    Some([year, month, day, hour, minute, second])
}

pub(super) fn file_time(text: &str) -> Option<i128> {
    let text = text.strip_suffix('Z').unwrap_or(text);
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let [year, month, day, hour @ ..24, minute @ ..60, second @ ..60] = parts(whole)? else {
        return None;
    };
    let ticks = format!("0{:0<7}", fraction.trim_end_matches('0'));
    let ticks: i128 = ticks.parse().ok().filter(|_| ticks.len() == 8)?;
    let seconds = i128::from(days_of((year, month, day))?) * 86_400
        + i128::from(hour * 3600 + minute * 60 + second);
    Some(seconds * i128::from(TICKS_PER_SECOND) + ticks)
}

/// Takes UTC, as in `2020-01-31`, `2020-01-31 12:00:00` or `2020-01-31T12:00:00.1234567Z`.
impl std::str::FromStr for crate::FileTime {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let ticks = file_time(text).and_then(|ticks| ticks.try_into().ok());
        ticks.map(Self).ok_or("write a time in UTC, as 2020-01-31 or 2020-01-31T12:00:00Z")
    }
}

pub(super) fn unix_time(text: &str) -> Option<i128> {
    if let Some(seconds) = text.strip_prefix('@') {
        return seconds.parse().ok();
    }
    let (ticks, second) = (file_time(text)?, i128::from(TICKS_PER_SECOND));
    (ticks % second == 0).then(|| ticks / second - i128::from(SECONDS_FROM_1601_TO_1970))
}

pub(super) fn dos_time(text: &str) -> Option<u32> {
    let [year, month, day, hour, minute, second] = parts(text).filter(|parts| parts[5] % 2 == 0)?;
    let widths = [
        (year.checked_sub(1980)?, 7),
        (month, 4),
        (day, 5),
        (hour, 5),
        (minute, 6),
        (second / 2, 5),
    ];
    widths
        .into_iter()
        .try_fold(0, |bits, (part, width)| (part >> width == 0).then(|| bits << width | part))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{DosTime, FileTime, UnixTime};
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn every_time_is_read_as_it_is_displayed(bits: u64, shift in 0_u32..40) {
            let (ticks, seconds) = (bits >> shift, bits as i64 >> shift);
            prop_assert_eq!(file_time(&FileTime(ticks).to_string()), Some(ticks.into()));
            prop_assert_eq!(unix_time(&UnixTime(seconds).to_string()), Some(seconds.into()));
            prop_assert_eq!(dos_time(&DosTime::<false>(bits as u32).to_string()), Some(bits as u32));
        }
    }

    #[test]
    fn what_is_no_time_is_refused() {
        assert_eq!(file_time("1601-01-02"), Some(864_000_000_000));
        for text in [
            "2021-02-29",
            "1600-12-31",
            "2020-01-01T24:00:00Z",
            "2020-01-01T00:00:00+01:00",
            "2020-01-01T00:00:00.00000001Z",
        ] {
            assert_eq!(file_time(text), None, "{text}");
        }
    }
}
