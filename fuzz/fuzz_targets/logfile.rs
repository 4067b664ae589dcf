//! The input changes a $LogFile with a creation, a rename and a deletion.

#![no_main]

mod changed;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../tests/cli/support/log.rs"]
mod log;
#[path = "../../tests/cli/support/pieces.rs"]
mod pieces;

use changed::Seed;
use log::{Log, Name, PAGES};
use ntfs_volume::{Select, Source};
use std::sync::LazyLock;

static SEED: LazyLock<Seed> = LazyLock::new(|| {
    let (mut log, old, new) = (Log::new(2), Name(5, "old"), Name(70, "new"));
    log.place = (PAGES - 1, 3000);
    log.create(70, old)
        .end()
        .create(71, new)
        .end()
        .rename(71, new, old)
        .end()
        .delete(70, old)
        .end();
    Seed::new(log.crash().bytes())
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(source) = Source::from_reader(SEED.changed(input), Select::Only, |_| ()) else { return };
    let mut lsns = Vec::new();
    _ = source.log_records(|entry| {
        lsns.push(entry.record.header.lsn);
        Ok(())
    });
    assert!(lsns.is_sorted());
    lsns.iter().take(32).for_each(|lsn| _ = source.inspect_log_record(*lsn));
    _ = source.log_events(|_| Ok(()));
});
