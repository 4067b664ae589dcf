//! Volume shadow copies. Their layouts are in `schema/disk`.
//!
//! A copy has a store, in which blocks are saved before they are first overwritten, until the next
//! copy is made. So reading it takes its own store, all newer ones and the live volume.

mod catalog;
mod chain;
mod reader;
mod store;

use crate::{Boot, Diagnostic, DiagnosticKind, Error, Image, Result, Survey, Warnings};
use catalog::Catalog;
use chain::Volume;
use ntfs_structs::{
    FileTime, Guid, Layout, ShadowBlockKind, ShadowCatalogEntry, ShadowFlags, ShadowInformation,
};

const OTHER_TIME: &str = "what is read may be from another point in time";

/// One shadow copy of a volume.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "VSS")]
pub struct ShadowCopy {
    /// From 1 for the oldest.
    pub number: usize,
    /// When it was made.
    pub created: FileTime,
    /// The id that Windows shows. It is kept in the store, like the next two.
    pub id: Option<Guid>,
    /// Is shared by the copies that were made together.
    pub set_id: Option<Guid>,
    /// The computer that made it.
    pub machine: Option<String>,
    /// Whether it can be read.
    pub state: ShadowState,
}

/// Whether a [`ShadowCopy`] can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShadowState {
    /// Windows offers it.
    Online,
    /// Windows no longer offers it, but it can be read.
    Offline,
    /// Its store, or that of a newer copy, has not been found.
    NoStore,
}

impl ShadowState {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Online => "online",
            Self::Offline => "offline",
            Self::NoStore => "no_store",
        }
    }
}

/// The shadow copies of one volume.
pub struct Shadows {
    volume: Volume,
    /// The volume that holds the stores.
    storage: Option<Volume>,
    /// Each copy with its store, the oldest first.
    entries: Vec<(ShadowCatalogEntry, Option<ShadowCatalogEntry>)>,
    /// What is wrong with the catalog of the volume, or with that of the storage.
    damage: Option<String>,
    warnings: Warnings,
}

impl Shadows {
    /// Reads the catalog of the volume at `boot`. Stores that lie on another volume are looked for
    /// on its own disk, and then on the `others`.
    pub fn of(disk: &Image, boot: &Boot, others: &[Image], warnings: &Warnings) -> Result<Self> {
        let volume = Volume::new(disk, boot)?;
        let Catalog { copies, damage, .. } = Catalog::read(&volume)?;
        let mut elsewhere = std::iter::once(disk).chain(others).flat_map(|disk| {
            let found = Survey::of(disk, &Warnings::default()).unwrap_or_default().volumes;
            found.into_iter().filter_map(|found| Volume::new(disk, &found.boot.ok()?).ok())
        });
        let storage = if copies.is_empty() || volume.storage_id == volume.id {
            Some(volume.clone())
        } else {
            elsewhere.find(|other| other.id == volume.storage_id)
        };
        let Catalog { stores, damage: of_storage, .. } =
            storage.as_ref().map(Catalog::read).transpose()?.unwrap_or_default();
        let damage = damage.or(of_storage);
        if let Some(damage) = &damage {
            warnings.report(Diagnostic::warning(DiagnosticKind::Damaged, damage));
        }
        let store_of = |copy: &ShadowCatalogEntry| {
            stores.iter().copied().find(|store| store.store_id == copy.store_id)
        };
        let entries = copies.into_iter().map(|copy| (copy, store_of(&copy))).collect();
        Ok(Self { volume, storage, entries, damage, warnings: warnings.clone() })
    }

    /// Whether the volume's header leads to a catalog, which may be empty.
    pub fn has_catalog(&self) -> bool {
        self.volume.catalog != 0
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Each of them, the oldest first.
    pub fn list(&self) -> Vec<ShadowCopy> {
        let copies = self.entries.iter().enumerate().map(|(index, (copy, store))| {
            let block = store.zip(self.storage.as_ref()).and_then(|(store, storage)| {
                let block =
                    storage.block(store.information.unwrap_or(0), ShadowBlockKind::INFORMATION);
                self.warnings
                    .ok(block
                        .map_err(|error| error.within(format_args!("shadow copy {}", index + 1))))
            });
            let information =
                block.as_ref().map(|block| ShadowInformation::salvage(block.payload()).0);
            ShadowCopy {
                number: index + 1,
                created: copy.created.unwrap_or_default(),
                id: information.map(|own| own.id),
                set_id: information.map(|own| own.set_id),
                machine: information.map(|own| own.machine.to_string()),
                state: match copy.flags.unwrap_or_default() {
                    _ if self.entries[index..].iter().any(|(_, store)| store.is_none()) => {
                        ShadowState::NoStore
                    }
                    flags if flags.contains(ShadowFlags::OFFLINE) => ShadowState::Offline,
                    _ => ShadowState::Online,
                },
            }
        });
        copies.collect()
    }

    /// The disk as it would be with the volume as copy `number` has it. Only the volume's own bytes
    /// can be read, and not the blocks that the copy did not preserve.
    pub fn open(&self, number: usize) -> Result<Image> {
        let Some(needed @ [(copy, _), ..]) = self.entries.get(number.wrapping_sub(1)..) else {
            return Err(Error::source(format_args!(
                "there is no shadow copy {number}: the volume has {}",
                self.count()
            )));
        };
        let (Some(storage), Some(stores)) =
            (&self.storage, needed.iter().map(|(_, store)| *store).collect::<Option<Vec<_>>>())
        else {
            return Err(Error::source(match self.storage {
                Some(_) => {
                    format!("shadow copy {number} needs a store that is no longer in the catalog")
                }
                None => format!(
                    "the stores of shadow copy {number} lie on the volume {}; give its disk with --shadow-storage",
                    self.volume.storage_id
                ),
            }));
        };
        let reader = reader::Reader::new(
            &self.volume,
            storage,
            copy.volume_size.unwrap_or(0),
            &stores,
            &self.warnings,
        )
        .map_err(|error| error.within(format_args!("shadow copy {number}")))?;
        let message = |cause: &str| format!("shadow copy {number}: {cause}; {OTHER_TIME}");
        if self.damage.is_some() {
            let message = message("a store that it needs may be lost from the catalog");
            self.warnings.report(Diagnostic::error(DiagnosticKind::Damaged, message));
        } else if let Some(doubt) = catalog::doubt(self.entries.iter().map(|(copy, _)| copy)) {
            self.warnings.report(Diagnostic::warning(DiagnosticKind::Doubtful, message(doubt)));
        }
        if let lost @ 1.. = reader.lost_descriptors {
            let message = message(&format!("{lost} descriptors of saved blocks are damaged"));
            self.warnings.report(Diagnostic::error(DiagnosticKind::Damaged, message));
        }
        Ok(Image::new(reader))
    }
}
