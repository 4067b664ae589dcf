//! Compares a log with an extracted $MFT, by the LSNs in the file records.

use super::geometry::Geometry;
use crate::Volume;
use crate::fs::slot_losses::RESERVED_SLOTS;
use crate::fs::system::log::{Found, Log};
use crate::fs::system::pairing::{SAMPLE, Tally, Witness};
use ntfs_structs::{Layout, LogRecord};
use std::collections::BTreeSet;

/// A log reaches back for hours, so some file in it has not been changed since.
const MAX_UNCONFIRMED: u64 = 4;
/// A record that a Linux driver has written has no LSN, which proves less.
const MAX_WITHOUT_LSN: u64 = 12;

/// Whether the $MFT may be used. If not, that is warned of.
pub(super) fn confirms(volume: &Volume, log: &Log, geometry: Geometry) -> bool {
    let target = |found: Found| {
        let bytes = log.read(found).bytes;
        geometry.record_of(&LogRecord::salvage(&bytes).0.operation?.salvage().0)
    };
    let spread = log.records.iter().step_by(log.records.len() / (4 * SAMPLE) + 1);
    let numbers = BTreeSet::from_iter(spread.filter_map(|found| target(*found)));
    let mut tally = Tally::default();
    let mut without_lsn = 0;
    // The system files of two new volumes may have the same LSNs.
    for &number in numbers.range(RESERVED_SLOTS.end..) {
        let lsn = Witness::of(volume, number).map(|witness| witness.lsn);
        tally.compared += 1;
        if lsn == Some(0) {
            without_lsn += 1;
        }
        let Some(lsn @ 1..) = lsn else { continue };
        let next = log.records.partition_point(|found| found.lsn < lsn);
        match (next.checked_sub(1), log.records.get(next)) {
            (_, Some(&found)) if found.lsn == lsn && target(found) == Some(number) => {
                tally.agreeing += 1
            }
            (_, Some(found)) if found.lsn == lsn => tally.contradicting += 1,
            (Some(before), Some(&found)) if log.are_neighbours(log.records[before], found) => {
                tally.contradicting += 1
            }
            _ => {}
        }
    }
    let has_lsns = tally.compared - without_lsn >= MAX_UNCONFIRMED;
    tally.confirms(volume, "$LogFile", if has_lsns { MAX_UNCONFIRMED } else { MAX_WITHOUT_LSN })
}
