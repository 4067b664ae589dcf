//! The list of a volume's shadow copies, and of the stores that lie on it.

use super::chain::Volume;
use crate::limits::MAX_SHADOW_COPIES;
use crate::{Error, ErrorKind, Result};
use ntfs_structs::{
    Layout, SHADOW_ENTRY_SIZE, ShadowBlockKind, ShadowCatalogEntry, ShadowEntryKind,
};

/// A volume may hold the stores of several others.
const MAX_STORES: usize = 64 * MAX_SHADOW_COPIES;

#[derive(Default)]
pub(super) struct Catalog {
    /// The oldest comes first.
    pub copies: Vec<ShadowCatalogEntry>,
    pub stores: Vec<ShadowCatalogEntry>,
    /// The first sign that an entry is lost or wrong.
    pub damage: Option<String>,
}

impl Catalog {
    pub(super) fn read(volume: &Volume) -> Result<Self> {
        let mut catalog = Self::default();
        for block in volume.chain(volume.catalog, ShadowBlockKind::CATALOG) {
            let block = block.map_err(|error| error.within("the catalog of shadow copies"))?;
            // An entry that is given up gets the kind `unused`, so blank ones lie only at the end.
            let mut has_blank = false;
            for bytes in block.payload().chunks_exact(SHADOW_ENTRY_SIZE as usize) {
                if bytes.iter().all(|byte| *byte == 0) {
                    has_blank = true;
                    continue;
                }
                if has_blank {
                    catalog.note("entries are zeroed");
                }
                catalog.add(ShadowCatalogEntry::salvage(bytes).0);
            }
            if catalog.copies.len() > MAX_SHADOW_COPIES || catalog.stores.len() > MAX_STORES {
                let message = format!("the limit is {MAX_SHADOW_COPIES} shadow copies");
                return Err(Error::new(ErrorKind::Limit, message));
            }
        }
        catalog.copies.sort_by_key(|copy| copy.position);
        if catalog.copies.windows(2).any(|pair| pair[0].position == pair[1].position) {
            catalog.note("two copies have the same position");
        }
        let mut ids = Vec::from_iter(catalog.stores.iter().map(|store| store.store_id.0));
        ids.sort_unstable();
        if ids.windows(2).any(|pair| pair[0] == pair[1]) {
            catalog.note("two stores have the same id");
        }
        Ok(catalog)
    }

    fn add(&mut self, entry: ShadowCatalogEntry) {
        match entry.kind {
            ShadowEntryKind::COPY => self.copies.push(entry),
            ShadowEntryKind::STORE => self.stores.push(entry),
            ShadowEntryKind::UNUSED => {}
            _ => self.note("an entry is of no known kind"),
        }
    }

    fn note(&mut self, problem: &str) {
        self.damage
            .get_or_insert_with(|| format!("the catalog of shadow copies is damaged: {problem}"));
    }
}

/// Why these copies, the oldest first, may not be all that were made or not be in their order.
pub(super) fn doubt<'c>(
    copies: impl Iterator<Item = &'c ShadowCatalogEntry> + Clone,
) -> Option<&'static str> {
    copies.clone().zip(copies.skip(1)).find_map(|(older, newer)| {
        if older.created > newer.created {
            Some("the order of the copies disagrees with their times")
        } else if newer.position? - older.position? > 1 {
            Some("the positions of the copies have a gap, so one may be lost")
        } else {
            None
        }
    })
}
