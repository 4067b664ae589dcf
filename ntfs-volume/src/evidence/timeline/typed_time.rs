//! Times as people type them.

use ntfs_structs::FileTime;
use std::str::FromStr;

const SECOND: u64 = 10_000_000;
const ADVICE: &str = "write a time as 2020-01-31, 2020-01-31 12:00 or 2020-01-31T12:00:00+02:00";

/// All that a typed time stands for: `2020-01` is a month, and `2020-01-31 12:00` a minute.
///
/// It is UTC, unless it ends in an offset such as `+02:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedTime {
    /// Its first tick.
    pub first: FileTime,
    /// Its last tick.
    pub last: FileTime,
}

impl FromStr for TypedTime {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse(&text.trim().to_uppercase()).ok_or(ADVICE)
    }
}

fn parse(text: &str) -> Option<TypedTime> {
    let date_end = text.find(|sign: char| !sign.is_ascii_digit() && !"-/".contains(sign));
    let (date, rest) = text.split_at(date_end.unwrap_or(text.len()));
    let rest = rest.strip_prefix('T').unwrap_or(rest).trim_start();
    let clock_end = rest.find(|sign: char| !sign.is_ascii_digit() && !":.,".contains(sign));
    let (clock, zone) = rest.split_at(clock_end.unwrap_or(rest.len()));
    let date = numbers(date, ['-', '/'])?;
    let midnight = |year: u64, month: u64, day: u64| {
        format!("{year}-{month}-{day}").parse::<FileTime>().ok().map(|time| time.0)
    };
    let (first, end) = match (&date[..], clock) {
        (&[year], "") => (midnight(year, 1, 1)?, midnight(year + 1, 1, 1)?),
        (&[year, month], "") => {
            (midnight(year, month, 1)?, midnight(year + month / 12, month % 12 + 1, 1)?)
        }
        (&[year, month, day], _) => {
            let (ticks, unit) = time_of_day(clock)?;
            let first = midnight(year, month, day)?.checked_add(ticks)?;
            (first, first.saturating_add(unit))
        }
        _ => return None,
    };
    let to_utc = -offset(zone)?;
    Some(TypedTime {
        first: FileTime(first.saturating_add_signed(to_utc)),
        last: FileTime((end - 1).saturating_add_signed(to_utc)),
    })
}

fn numbers<const N: usize>(text: &str, separators: [char; N]) -> Option<Vec<u64>> {
    text.split(separators).map(|part| part.parse::<u32>().ok().map(u64::from)).collect()
}

/// The ticks since midnight, and those in the last unit that is given.
fn time_of_day(clock: &str) -> Option<(u64, u64)> {
    if clock.is_empty() {
        return Some((0, 86_400 * SECOND));
    }
    let (whole, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
    let (seconds, unit) = match (&numbers(whole, [':'])?[..], fraction) {
        (&[hour @ ..24], "") => (hour * 3600, 3600),
        (&[hour @ ..24, minute @ ..60], "") => (hour * 3600 + minute * 60, 60),
        (&[hour @ ..24, minute @ ..60, second @ ..60], _) => {
            (hour * 3600 + minute * 60 + second, 1)
        }
        _ => return None,
    };
    let mut ticks = seconds * SECOND;
    let mut unit = unit * SECOND;
    // Digits past the seventh are finer than a tick.
    for digit in fraction.chars().take(7) {
        unit /= 10;
        ticks += unit * u64::from(digit.to_digit(10)?);
    }
    Some((ticks, unit))
}

/// The ticks by which a zone is ahead of UTC.
fn offset(zone: &str) -> Option<i64> {
    let zone = zone.trim();
    let zone = ["UTC", "GMT", "Z"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    if zone.is_empty() {
        return Some(0);
    }
    let (sign, digits) = zone.trim_start().split_at_checked(1)?;
    let minutes = match numbers(digits, [':'])?[..] {
        [both @ ..2400] if digits.len() == 4 && both % 100 < 60 => both / 100 * 60 + both % 100,
        [hours @ ..24] => hours * 60,
        [hours @ ..24, minutes @ ..60] => hours * 60 + minutes,
        _ => return None,
    };
    let ticks = (minutes * 60 * SECOND) as i64;
    match sign {
        "+" => Some(ticks),
        "-" => Some(-ticks),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_stands_for_its_whole_last_unit() {
        for (text, first, last) in [
            ("2024", "2024-01-01T00:00:00", "2024-12-31T23:59:59.9999999"),
            ("2024-02", "2024-02-01T00:00:00", "2024-02-29T23:59:59.9999999"),
            ("2024/12/01 UTC", "2024-12-01T00:00:00", "2024-12-01T23:59:59.9999999"),
            ("2025-09-01 13:03", "2025-09-01T13:03:00", "2025-09-01T13:03:59.9999999"),
            ("2025-09-01t01:03+02:00", "2025-08-31T23:03:00", "2025-08-31T23:03:59.9999999"),
            ("2025-09-01 13:03:04 -0130", "2025-09-01T14:33:04", "2025-09-01T14:33:04.9999999"),
            ("2025-09-01 13:03:04.5 utc+2", "2025-09-01T11:03:04.5", "2025-09-01T11:03:04.5999999"),
            (
                "2025-09-01T13:03:04.1234567Z",
                "2025-09-01T13:03:04.1234567",
                "2025-09-01T13:03:04.1234567",
            ),
        ] {
            let [first, last] = [first, last].map(|time| time.parse().unwrap());
            assert_eq!(text.parse(), Ok(TypedTime { first, last }), "{text}");
        }
    }

    #[test]
    fn what_may_mean_several_times_is_refused() {
        for text in [
            "",
            "01/02/2024",
            "2024-02-30",
            "2024-02 12:00",
            "2024-02-01 1:00 PM",
            "2024-02-01 12:00 CET",
        ] {
            assert!(text.parse::<TypedTime>().is_err(), "{text}");
        }
    }
}
