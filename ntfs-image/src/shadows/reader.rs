//! Reads a volume as one shadow copy has it.

use super::chain::Volume;
use super::store::{Overlay, Saved, SavedBlocks, Store};
use crate::tables::{BitOrder, Tables};
use crate::{Diagnostic, DiagnosticKind, Error, ReadAt, Result, Warnings};
use ntfs_structs::{
    SHADOW_BLOCK_SIZE as BLOCK, ShadowBlockHeader, ShadowBlockKind, ShadowCatalogEntry,
};
use std::collections::HashMap;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

/// An overlay has a bit for each of these.
const SECTOR: u64 = BLOCK / u32::BITS as u64;
const HEADER: u64 = ShadowBlockHeader::FIXED_SIZE as u64;
const BITS_IN_BLOCK: u64 = (BLOCK - HEADER) * 8;

pub(super) struct Reader {
    volume: Volume,
    storage: Volume,
    size: u64,
    /// What the copy's store and the newer ones have saved, in that order.
    stores: Vec<SavedBlocks>,
    overlays: HashMap<u64, Vec<Overlay>>,
    /// The blocks of the copy's bitmap, and of the one before if there is one.
    bitmaps: Vec<Vec<u64>>,
    tables: Tables,
    /// How many descriptors of all those stores cannot be used.
    pub lost_descriptors: u64,
    warnings: Warnings,
    has_warned: AtomicBool,
}

impl Reader {
    pub(super) fn new(
        volume: &Volume,
        storage: &Volume,
        size: u64,
        entries: &[ShadowCatalogEntry],
        warnings: &Warnings,
    ) -> Result<Self> {
        let mut stores = Vec::new();
        let mut overlays = None;
        let mut lost_descriptors = 0;
        for entry in entries {
            let store = Store::read(storage, entry)?;
            lost_descriptors += store.lost;
            overlays.get_or_insert(store.overlays);
            stores.push(store.saved);
        }
        let firsts = entries
            .iter()
            .take(1)
            .flat_map(|own| [own.bitmap, own.previous_bitmap.filter(|first| *first != 0)])
            .flatten();
        let blocks = |first| {
            storage.chain(first, ShadowBlockKind::BITMAP).map(|block| Ok(block?.offset)).collect()
        };
        let bitmaps = firsts.map(blocks).collect::<Result<_>>()?;
        let overlays = overlays.unwrap_or_default();
        Ok(Self {
            volume: volume.clone(),
            storage: storage.clone(),
            size,
            stores,
            overlays,
            bitmaps,
            tables: Tables::new(),
            lost_descriptors,
            warnings: warnings.clone(),
            has_warned: AtomicBool::new(false),
        })
    }

    /// Windows saves no block that was free when the copy was made, and before.
    fn was_unused(&self, block: u64) -> Result<bool> {
        let number = block / BLOCK;
        let table = self.tables.of(0, &self.storage.disk);
        self.bitmaps.iter().try_fold(true, |unused, blocks| {
            if !unused {
                return Ok(false);
            }
            let Some(at) = blocks.get((number / BITS_IN_BLOCK) as usize) else {
                return Ok(false);
            };
            let start = self.storage.start.saturating_add(*at).saturating_add(HEADER);
            Ok(table.bits(start, number % BITS_IN_BLOCK, BitOrder::LowestFirst)?.0)
        })
    }

    /// The volume that has the sector at `offset`, and where its block begins there.
    fn locate(&self, offset: u64) -> Result<(&Volume, u64)> {
        let block = offset - offset % BLOCK;
        let sector = offset % BLOCK / SECTOR;
        let overlays = self.overlays.get(&block);
        if let Some(overlay) =
            overlays.into_iter().flatten().find(|overlay| overlay.sectors >> sector & 1 == 1)
        {
            return Ok((&self.storage, overlay.at));
        }
        let mut target = block;
        for (index, store) in self.stores.iter().enumerate() {
            match store.get(target) {
                Some(Saved::At(at)) => {
                    if index > 0 && target == block && self.was_unused(block)? {
                        self.warn_of_later_block(block);
                    }
                    return Ok((&self.storage, at));
                }
                Some(Saved::Forwarded(other)) => target = other,
                None => {}
            }
        }
        if target == block && self.was_unused(block)? {
            let lost = if overlays.is_some() { 0 } else { BLOCK - offset % BLOCK };
            return Err(Error::unreadable(
                "the shadow copy did not preserve this block, which was not in use",
                lost,
            ));
        }
        Ok((&self.volume, target))
    }

    /// A free block is given as a newer store has it, though it may have been written in between.
    fn warn_of_later_block(&self, block: u64) {
        if !self.has_warned.swap(true, Ordering::Relaxed) {
            let message = format!(
                "the shadow copy did not preserve its free block at byte {block}; this and any \
                 like it are read as a newer copy has them"
            );
            self.warnings.report(Diagnostic::warning(DiagnosticKind::Doubtful, message));
        }
    }
}

impl ReadAt for Reader {
    fn size(&self) -> u64 {
        self.volume.start.saturating_add(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let offset = offset
            .checked_sub(self.volume.start)
            .ok_or_else(|| Error::damaged("it lies before the volume"))?;
        let step =
            if self.overlays.contains_key(&(offset - offset % BLOCK)) { SECTOR } else { BLOCK };
        let wanted = (step - offset % step)
            .min(self.size.saturating_sub(offset))
            .min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let (volume, block) = self.locate(offset)?;
        Ok(volume.disk.read_some(
            volume.start.saturating_add(block).saturating_add(offset % BLOCK),
            &mut buffer[..wanted],
        )?)
    }
}
