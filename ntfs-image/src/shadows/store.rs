//! Where one store has saved which block.

use super::chain::Volume;
use crate::Result;
use ntfs_structs::{Layout, ShadowBlockKind, ShadowDescriptor, ShadowSavedFlags};
use std::collections::HashMap;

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
}

impl Store {
    pub(super) fn read(storage: &Volume, first: u64) -> Result<Self> {
        // The original offset of each forwarder whose target has not been overwritten yet, by that target.
        let mut store = Self::default();
        let mut pending = HashMap::new();
        for block in storage.chain(first, ShadowBlockKind::DESCRIPTORS) {
            let block = block?;
            let entries = block
                .payload()
                .chunks_exact(ShadowDescriptor::FIXED_SIZE)
                .filter_map(ShadowDescriptor::decode_if_sound);
            entries.for_each(|entry| store.add(entry, &mut pending));
        }
        store.saved.0.sort_by_key(|(block, _)| *block);
        store.saved.0.shrink_to_fit();
        Ok(store)
    }

    fn add(&mut self, entry: ShadowDescriptor, pending: &mut HashMap<u64, u64>) {
        if entry.is_empty || entry.flags.contains(ShadowSavedFlags::IGNORED) {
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
