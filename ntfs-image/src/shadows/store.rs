//! Where one store has saved which block.

use super::chain::Volume;
use crate::{Error, Result};
use ntfs_structs::{
    Layout, SHADOW_BLOCK_SIZE, ShadowBlockKind, ShadowCatalogEntry, ShadowDescriptor, ShadowRange,
    ShadowSavedFlags,
};
use std::collections::HashMap;

/// A sector of 512 bytes holds this many descriptors.
const SECTOR_ENTRIES: u64 = 16;

#[derive(Clone, Copy)]
pub(super) enum Saved {
    /// In the volume of the stores.
    At(u64),
    /// It is what newer stores or the live volume have for this other block.
    Forwarded(u64),
}

/// Sectors that hold for one copy alone.
#[derive(Clone, Copy)]
pub(super) struct Overlay {
    pub at: u64,
    pub sectors: u32,
}

/// By the offset of the block. A list grows more evenly than a hash table, and needs less memory.
#[derive(Default)]
pub(super) struct SavedBlocks(Vec<(u64, Option<Saved>)>);

impl SavedBlocks {
    /// Of several entries for a block, the last holds.
    pub(super) fn get(&self, block: u64) -> Option<Saved> {
        let last = self.0[..self.0.partition_point(|(own, _)| *own <= block)].last();
        last.filter(|(own, _)| *own == block)?.1
    }
}

#[derive(Default)]
pub(super) struct Store {
    pub saved: SavedBlocks,
    /// By the offset of the block.
    pub overlays: HashMap<u64, Vec<Overlay>>,
    /// How many descriptors are junk, or were zeroed.
    pub lost: u64,
}

impl Store {
    pub(super) fn read(storage: &Volume, entry: &ShadowCatalogEntry) -> Result<Self> {
        let first = entry.descriptors.filter(|first| *first != 0);
        let first = first.ok_or_else(|| Error::damaged("the catalog has lost its descriptors"))?;
        let ranges = ranges(storage, entry.ranges.unwrap_or(0));
        let mut store = Self::default();
        // The original offset of each forwarder whose target has not been overwritten yet, by that target.
        let mut pending = HashMap::new();
        for block in storage.chain(first, ShadowBlockKind::DESCRIPTORS) {
            let block = block?;
            let entries = block
                .payload()
                .chunks_exact(ShadowDescriptor::FIXED_SIZE)
                .filter_map(ShadowDescriptor::decode_if_sound);
            // Descriptors are appended, so no sector of empty ones lies before one that is used.
            let mut empty = 0;
            for entry in entries {
                if entry.is_empty {
                    empty += 1;
                    continue;
                }
                if let zeroed @ SECTOR_ENTRIES.. = std::mem::take(&mut empty) {
                    store.lost += zeroed;
                }
                if is_credible(&entry, &ranges) {
                    store.add(entry, &mut pending);
                } else {
                    store.lost += 1;
                }
            }
        }
        store.saved.0.sort_by_key(|(block, _)| *block);
        store.saved.0.shrink_to_fit();
        Ok(store)
    }

    fn add(&mut self, entry: ShadowDescriptor, pending: &mut HashMap<u64, u64>) {
        if entry.flags.contains(ShadowSavedFlags::IGNORED) {
            return;
        }
        if entry.flags.contains(ShadowSavedFlags::OVERLAY) {
            let overlays = self.overlays.entry(entry.original).or_default();
            overlays.iter_mut().for_each(|older| older.sectors &= !entry.sectors);
            overlays.push(Overlay { at: entry.saved, sectors: entry.sectors });
            return overlays.retain(|overlay| overlay.sectors != 0);
        }
        let original = pending.remove(&entry.original).unwrap_or(entry.original);
        if !entry.flags.contains(ShadowSavedFlags::FORWARDER) {
            self.saved.0.push((original, Some(Saved::At(entry.saved))));
        } else if entry.target == original {
            self.saved.0.push((original, None));
        } else {
            self.saved.0.push((original, Some(Saved::Forwarded(entry.target))));
            pending.insert(entry.target, original);
        }
    }
}

/// The parts of the store's file, in its order. Reading needs none, so their loss is no error.
fn ranges(storage: &Volume, first: u64) -> Vec<ShadowRange> {
    let mut ranges = Vec::new();
    for block in storage.chain(first, ShadowBlockKind::RANGES).flatten() {
        let entries = block.payload().chunks_exact(ShadowRange::FIXED_SIZE);
        let entries = entries.filter_map(ShadowRange::decode_if_sound);
        ranges.extend(entries.filter(|range| range.length > 0));
    }
    ranges.sort_by_key(|range| range.file_offset);
    ranges
}

/// A descriptor names whole blocks, and says twice where the saved one lies: in the volume, and in
/// the store's file.
fn is_credible(entry: &ShadowDescriptor, ranges: &[ShadowRange]) -> bool {
    if ![entry.original, entry.saved].iter().all(|at| at.is_multiple_of(SHADOW_BLOCK_SIZE)) {
        return false;
    }
    let special =
        [ShadowSavedFlags::FORWARDER, ShadowSavedFlags::OVERLAY, ShadowSavedFlags::IGNORED];
    if special.into_iter().any(|flag| entry.flags.contains(flag)) {
        return true;
    }
    let before = &ranges[..ranges.partition_point(|range| range.file_offset <= entry.target)];
    before.last().is_none_or(|range| {
        let within = entry.target - range.file_offset;
        within >= range.length || range.volume_offset.checked_add(within) == Some(entry.saved)
    })
}
