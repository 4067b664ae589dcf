//! Seeded damage to the structures of a volume, through every call and every command.

use crate::support::{Image, exercise, save};

/// Changes a few fields of the boot sector, and of records that are not blank.
fn mutate(image: &Image, seed: u64) -> (Vec<u8>, Vec<u64>) {
    let (mut random, mut bytes, mut records) =
        (fastrand::Rng::with_seed(seed), image.bytes.clone(), Vec::new());
    let indexes: Vec<usize> =
        (0..bytes.len()).step_by(512).filter(|at| bytes[*at..].starts_with(b"INDX")).collect();
    for _ in 0..random.usize(1..12) {
        let number = match random.u8(..3) {
            0 => random.u64(..12),
            _ => random.u64(..image.volume().records()),
        };
        records.push(number);
        let area = match random.u8(..20) {
            0 => 0..0x50,
            1..5 => indexes[random.usize(..indexes.len())]..bytes.len(),
            _ => image.slot(number),
        };
        let at = area.start + random.usize(..area.len().min(600));
        let value = [0, 1, u64::MAX, i64::MAX as u64, 1 << 32, random.u64(..64), random.u64(..)]
            [random.usize(..7)];
        let width = 1 << random.usize(..4);
        bytes[at - at % width..][..width].copy_from_slice(&value.to_le_bytes()[..width]);
    }
    if random.u8(..10) == 0 {
        bytes.truncate(random.usize(..bytes.len()));
    }
    (bytes, records)
}

#[test]
fn every_call_returns() {
    let rounds = std::env::var("NTFS_MUTATION_ROUNDS").map_or(25, |rounds| rounds.parse().unwrap());
    for fixture in ["features", "cluster-512"] {
        let image = Image::new(fixture);
        let opened = (0..rounds).filter(|seed| {
            let (bytes, records) = mutate(&image, *seed);
            std::panic::catch_unwind(|| exercise(bytes, records))
                .unwrap_or_else(|_| panic!("{fixture}, seed {seed}"))
        });
        assert!(opened.count() as u64 > rounds / 2, "most of the volumes must get past opening");
    }
}

#[test]
fn every_command_ends_with_a_status_of_its_own() {
    let (image, mut damaged) = (Image::features(), 0);
    for seed in 1000..1005 {
        let (bytes, records) = mutate(&image, seed);
        let (saved, record) = (save(&bytes), records[0].to_string());
        for (name, rest) in [
            ("ls", &["-r"][..]),
            ("record", &[&record, "--hex"]),
            ("record", &[&record, "--format", "html"]),
            ("cat", &[&record]),
        ] {
            saved.run(name, rest);
        }
        for name in [
            "info", "index", "attrdef", "objid", "secure", "usn", "bitmap", "mft", "slack", "check",
        ] {
            damaged += saved.run(name, &[]).status;
        }
    }
    assert!(damaged > 0, "the changes must be noticed");
}
