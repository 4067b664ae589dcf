//! Bounded searches, for the few expressions that the checker cannot invert.
//!
//! Each takes a function that tries one value of a variable, and leaves the variable as it was.

use std::ops::RangeInclusive;

/// How many values in a row are tried.
const NEIGHBOURS: i128 = 4096;

/// The first value for which a condition holds: among those from `now` on, those from the start of
/// a small range, and those that differ from `now` in one bit.
pub fn search_until(
    now: i128,
    range: RangeInclusive<i128>,
    mut holds_with: impl FnMut(i128) -> Option<bool>,
) -> Option<i128> {
    let one_bit_away = (0..64).map(|bit| now ^ 1 << bit);
    let candidates =
        (now..now + NEIGHBOURS).chain(0..256).chain((-128..0).rev()).chain(one_bit_away);
    let mut candidates = candidates.filter(|candidate| range.contains(candidate));
    let found = candidates.find(|candidate| holds_with(*candidate) == Some(true));
    holds_with(now);
    found
}

/// The value with the least excess over a goal, and of several the smallest with the sign of `now`.
/// Small values are all tried; beyond them, the excess must rise or fall steadily.
pub fn search_least(
    now: i128,
    range: RangeInclusive<i128>,
    mut excess_with: impl FnMut(i128) -> Option<i128>,
) -> Option<i128> {
    let mut candidates = Vec::from_iter(-128..256);
    for (low, high) in [(0, *range.end()), (*range.start(), 0)] {
        // An overflow counts as reaching the goal.
        let mut reaches = |value| excess_with(value).is_none_or(|excess| excess >= 0);
        let starts_reached = reaches(low);
        let crossing = bisect(low, high, |value| reaches(value) != starts_reached);
        candidates.extend([crossing - 1, crossing]);
    }
    candidates.retain(|candidate| range.contains(candidate));
    let rank = |value: i128| {
        let excess = excess_with(value).filter(|excess| *excess >= 0)?;
        Some((excess, (value < 0) != (now < 0), value.abs(), value))
    };
    let best = candidates.into_iter().filter_map(rank).min();
    excess_with(now);
    best.map(|(.., value)| value)
}

/// The same where there must be no excess.
pub fn search_zero(
    now: i128,
    range: RangeInclusive<i128>,
    mut excess_with: impl FnMut(i128) -> Option<i128>,
) -> Option<i128> {
    let least = search_least(now, range, &mut excess_with)?;
    let is_exact = excess_with(least) == Some(0);
    excess_with(now);
    is_exact.then_some(least)
}

/// The least value from which on the test holds, or `high` if there is none.
fn bisect(mut low: i128, mut high: i128, mut test: impl FnMut(i128) -> bool) -> i128 {
    while low < high {
        let middle = (low + high) >> 1;
        if test(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
