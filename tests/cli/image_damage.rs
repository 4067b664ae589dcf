//! Whatever is cut, flipped or swapped in an image, a file comes out right or not with success.

use crate::support::disks::{BIG, DATA, Noisy, disk, put_gpt};
use crate::support::ewf::{Acquisition, Flavour};
use fastrand::Rng;
use ntfs_volume::{Result, Select, Source};
use std::ops::Range;

/// What `cat` does.
fn content(source: Result<Source>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source?.volume()?.find(BIG)?.content("")?.copy_to(&mut bytes).map(|()| bytes)
}

fn rounds() -> u64 {
    std::env::var("NTFS_DAMAGE_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap())
}

/// Flips, wipes or swaps a few bytes, mostly within `tables`.
fn spoil(random: &mut Rng, bytes: &mut [u8], tables: &[Range<usize>]) {
    let width = [1, 1, 4, 8, 16, 512][random.usize(..6)].min(bytes.len());
    let anywhere = 0..bytes.len();
    let range = random.choice(tables).filter(|_| random.u8(..4) > 0).unwrap_or(&anywhere);
    let [one, other] = [(); 2].map(|()| random.usize(range.clone()).min(bytes.len() - width));
    match random.u8(..3) {
        0 => bytes[one] ^= 1 << random.u8(..8),
        1 => bytes[one..one + width].fill(0),
        _ => (0..width).for_each(|step| bytes.swap(one + step, other + step)),
    }
}

fn headers_and_tables(segment: &[u8]) -> Vec<Range<usize>> {
    let named = (0..segment.len() - 5)
        .filter(|at| segment[*at] == b't' && segment[*at..].starts_with(b"table"));
    let ends = [0..200, segment.len().saturating_sub(400)..segment.len()];
    named.map(|at| at..at + 124).chain(ends).collect()
}

#[track_caller]
fn assert_both_outcomes(right: u64) {
    assert!(
        (rounds() / 10..rounds() * 95 / 100).contains(&right),
        "{right} of {} came out right",
        rounds()
    );
}

fn expert_witness(flavour: Flavour) {
    let (noisy, acquisition) = (Noisy::new(1), Acquisition::new(flavour));
    let sound = acquisition.segments(&noisy.volume);
    let tables: Vec<_> = sound.iter().map(|segment| headers_and_tables(segment)).collect();
    let mut right = 0;
    for seed in 0..rounds() {
        let (mut random, mut segments) = (Rng::with_seed(seed), sound.clone());
        let mut changes: Vec<u8> = (0..random.usize(1..5)).map(|_| random.u8(..10)).collect();
        changes.sort_unstable();
        for change in changes {
            let [index, other] = [(); 2].map(|()| random.usize(..segments.len()));
            let place = random.usize(..segments[index].len().max(1));
            match change {
                0..7 => spoil(&mut random, &mut segments[index], &tables[index]),
                7 => segments[index].truncate(place),
                8 => _ = segments[index].splice(place / 2..place, []),
                _ => segments.swap(index, other),
            }
        }
        let saved = acquisition.save(&segments);
        if let Ok(found) = content(Source::open(saved.path(), Select::Only, |_| ())) {
            assert!(found == noisy.content, "seed {seed} gives other bytes");
            right += 1;
        }
    }
    assert_both_outcomes(right);
}

#[test]
fn e01() {
    expert_witness(Flavour::E01);
}

#[test]
fn smart() {
    expert_witness(Flavour::Smart);
}

#[test]
fn ex01() {
    expert_witness(Flavour::Ex01);
}

#[test]
fn gpt() {
    let volumes = [Noisy::new(1), Noisy::new(2)];
    let places = [20_480..20_480 + (2 << 20), 2_150_400..2_150_400 + (2 << 20)];
    let mut sound = disk(&[
        (places[0].start, &volumes[0].volume),
        (places[1].start, &volumes[1].volume),
        (4_300_799, &[0]),
    ]);
    put_gpt(&mut sound, 512, 128, &places.clone().map(|place| (DATA, place)));
    let (backup, mut right) = (places[1].end, 0);
    let last = sound.len() - backup - 512;
    for seed in 0..rounds() {
        let (mut random, mut bytes) = (Rng::with_seed(seed), sound.clone());
        for _ in 0..random.usize(1..4) {
            spoil(&mut random, &mut bytes[..places[0].start], &[446..512, 512..604, 1024..1280]);
            spoil(
                &mut random,
                &mut bytes[backup..],
                &[last..last + 92, last - 16_384..last - 16_128],
            );
        }
        if random.u8(..4) == 0 {
            bytes.truncate(random.usize(places[1].start + 512..bytes.len()));
        }
        let open = |select| Source::from_reader(bytes.clone(), select, |_| ());
        assert!(open(Select::Only).is_err(), "seed {seed} leaves only one volume");
        let number = random.usize(1..=2);
        if let Ok(found) = content(open(Select::Partition(number))) {
            assert!(found == volumes[number - 1].content, "seed {seed} gives other bytes");
            right += 1;
        }
    }
    assert_both_outcomes(right);
}
