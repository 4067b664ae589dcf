//! The one scan of the $MFT that builds tables. Each table is a collector; a caller names all that it
//! needs at once, and each record is then read and decoded once for all of them.

mod deleted;
mod deleted_runs;
mod extensions;
mod names;

pub(crate) use deleted::DeletedNames;
pub(crate) use deleted_runs::DeletedRuns;
pub(crate) use extensions::Extensions;
pub(crate) use names::NameTable;

use crate::Volume;
use crate::fs::file::ParsedAttributes;
use crate::fs::mft::{Losses, RecordState, Slot, header};
use crate::fs::pass::Batch;
use ntfs_structs::{FileRecord, Restored};
use std::num::NonZeroUsize;

/// One file record, as collectors get it.
pub(crate) struct ScannedRecord<'r, 'a> {
    pub number: u64,
    pub header: &'r FileRecord<'a>,
    /// The attributes of this record alone, without those in other records of its file.
    pub parsed: &'r ParsedAttributes<'a>,
}

impl ScannedRecord<'_, '_> {
    /// The number of its file's base record.
    pub(crate) fn base(&self) -> u64 {
        if self.header.is_extension() { self.header.base.record } else { self.number }
    }
}

/// A table that is built from the records. Each thread fills one from a few chunks, and those are
/// joined in the order of their records.
pub(crate) trait Collector: Default + Send {
    /// Whether the record is of use, by the leading fields of its header. A record that no
    /// collector wants is not decoded.
    fn wants(_header: &FileRecord) -> bool {
        true
    }

    /// Takes a record, which may be one that only another collector wants.
    fn add(&mut self, record: &ScannedRecord);

    /// Takes note of a slot that is neither a record nor empty.
    fn add_lost_slot(&mut self) {}

    /// Moves in a table that was made from later records, and leaves that empty.
    fn append(&mut self, later: &mut Self);

    /// Makes it ready for questions.
    fn finish(&mut self);
}

impl<A: Collector, B: Collector> Collector for (A, B) {
    #[inline]
    fn wants(header: &FileRecord) -> bool {
        A::wants(header) || B::wants(header)
    }

    #[inline]
    fn add(&mut self, record: &ScannedRecord) {
        self.0.add(record);
        self.1.add(record);
    }

    fn add_lost_slot(&mut self) {
        self.0.add_lost_slot();
        self.1.add_lost_slot();
    }

    fn append(&mut self, later: &mut Self) {
        self.0.append(&mut later.0);
        self.1.append(&mut later.1);
    }

    fn finish(&mut self) {
        self.0.finish();
        self.1.finish();
    }
}

impl Volume {
    /// Builds the tables `C`. The table of extension records comes with every scan, since nearly
    /// every use of another table leads to it.
    pub(crate) fn scan<C: Collector>(&self, threads: NonZeroUsize, losses: Losses) -> C {
        let (extensions, tables) = self.collect::<(Extensions, C)>(threads, losses);
        _ = self.extensions.set(extensions);
        tables
    }

    fn collect<C: Collector>(&self, threads: NonZeroUsize, losses: Losses) -> C {
        let mut tables = C::default();
        let scanned = self.pass_in_parallel(
            threads,
            losses,
            || (),
            |(), number, stored, batch: &mut Batch<C>, _| {
                add_slot(&mut batch.output, number, stored);
                Ok(())
            },
            |batch| {
                tables.append(&mut batch.output);
                Ok(())
            },
        );
        self.warnings().ok(scanned);
        tables.finish();
        tables
    }
}

#[inline]
fn add_slot<C: Collector>(tables: &mut C, number: u64, stored: Option<&mut [u8]>) {
    if stored.as_deref().is_some_and(|stored| !is_wanted::<C>(stored)) {
        return;
    }
    match Slot::of_stored(stored) {
        Slot::Record(restored) => {
            let (header, damage) = &mut header(&restored);
            let mut parsed = ParsedAttributes::default();
            parsed.add(number, header, std::mem::take(damage));
            tables.add(&ScannedRecord { number, header, parsed: &parsed });
        }
        Slot::Zeroed => {}
        Slot::Bad | Slot::Foreign | Slot::Unreadable => tables.add_lost_slot(),
    }
}

#[inline(never)]
fn is_wanted<C: Collector>(stored: &[u8]) -> bool {
    Restored::peek(stored, |header: &FileRecord| C::wants(header)) != Some(false)
}
