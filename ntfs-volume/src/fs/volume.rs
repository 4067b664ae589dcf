//! A volume: from its boot sector to its $MFT.

use crate::fs::file::{File, MetadataCache, NumberedRecord};
use crate::fs::index::UpCase;
use crate::fs::mft::{Losses, Mft, Slot, header};
use crate::fs::paths::{PathTable, Root};
use crate::fs::scan::{DeletedNames, DeletedRuns, Extensions, NameTable};
use crate::fs::stream::{Clusters, Disk};
use crate::{Diagnostic, DiagnosticKind, Environment, Error, Result, Stream, Warnings};
use ntfs_image::{Boot, Image};
use ntfs_structs::{AttributeType, FILE_SIGNATURE, MIRRORED_RECORDS, Run, SystemRecord};
use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

/// Each round maps all pieces of the $MFT that the map so far leads to; real volumes need two or
/// three. What is still unmapped after these is reported as missing.
const MAX_ROUNDS: usize = 64;
/// Without record 0, the $MFT is taken to end before this many slots without a record.
const MAX_GAP: u64 = 4096;

/// What record 0 must be for the $MFT to be mapped from it.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Sound,
    Usable,
}

/// An NTFS volume, or what an extracted $MFT tells of one. With only the $MFT, a call that needs
/// clusters fails with [`ErrorKind::NeedsImage`](crate::ErrorKind::NeedsImage).
pub struct Volume {
    pub(crate) mft: Mft,
    /// `None` for an extracted $MFT.
    pub(crate) disk: Option<Disk>,
    pub(crate) environment: Environment,
    // These cost a read of their own, and most calls need none of them.
    pub(crate) upcase: OnceLock<UpCase>,
    pub(crate) extensions: OnceLock<Extensions>,
    pub(crate) names: OnceLock<NameTable>,
    pub(crate) deleted: OnceLock<DeletedNames>,
    pub(crate) paths: OnceLock<PathTable>,
    pub(crate) deleted_runs: OnceLock<DeletedRuns>,
    pub(crate) root: OnceLock<Root>,
    pub(crate) metadata: MetadataCache,
    /// Whether a pass has seen all slots, and warned of the lost ones.
    pub(crate) has_told_of_slots: AtomicBool,
}

impl Volume {
    pub(super) fn new(mft: Mft, disk: Option<Disk>, environment: &Environment) -> Self {
        Self {
            mft,
            disk,
            environment: environment.clone(),
            upcase: OnceLock::new(),
            extensions: OnceLock::new(),
            names: OnceLock::new(),
            deleted: OnceLock::new(),
            paths: OnceLock::new(),
            deleted_runs: OnceLock::new(),
            root: OnceLock::new(),
            metadata: MetadataCache::default(),
            has_told_of_slots: AtomicBool::new(false),
        }
    }

    /// The same volume, whose warnings go elsewhere.
    pub(crate) fn with_warnings(&self, warnings: Warnings) -> Self {
        let mut mft = self.mft.clone();
        mft.stream.warnings = warnings.clone();
        let mut environment = self.environment.clone();
        environment.warnings = warnings;
        Self::new(mft, self.disk.clone(), &environment)
    }

    pub(crate) fn warnings(&self) -> &Warnings {
        &self.environment.warnings
    }

    pub(crate) fn threads(&self) -> NonZeroUsize {
        self.environment.threads
    }

    pub(crate) fn open(image: &Image, boot: Boot, environment: &Environment) -> Result<Self> {
        let warnings = &environment.warnings;
        if let Some(problem) = &boot.replaces {
            warnings.report(
                Diagnostic::warning(
                    DiagnosticKind::Recovered,
                    format_args!(
                        "{problem}; using the backup boot sector at the end of the volume"
                    ),
                )
                .in_file("$Boot"),
            );
        }
        let sector = boot.sector();
        let cluster_size = u64::from(sector.cluster_size);
        let clusters = sector.clusters;
        let record_size = sector.record_size as usize;
        let first = sector.mft_cluster;
        let mirror = sector.mft_mirror_cluster;
        let disk = Disk {
            image: image.clone(),
            boot: Arc::new(boot),
            cluster_size,
            clusters,
            threads: environment.threads,
        };
        let stream = Stream::resident(&[], warnings);
        let mft = Mft { stream, record_size, is_numbered_by_place: true };
        let mut volume = Self::new(mft, Some(disk), environment);
        if let Err(problem) = volume.map_mft(first, Demand::Sound) {
            // Damage in record 0 is better than nothing, but an intact mirror is better still.
            match volume.map_mft(mirror, Demand::Sound) {
                Ok(()) => warnings.report(
                    Diagnostic::warning(
                        DiagnosticKind::Recovered,
                        format_args!(
                            "record 0 is unusable ({problem}); using its copy in $MFTMirr"
                        ),
                    )
                    .in_record(0),
                ),
                Err(_) => {
                    volume
                        .map_mft(first, Demand::Usable)
                        .or_else(|_| volume.map_mft(mirror, Demand::Usable))
                        .or_else(|_| {
                            volume.map_first_piece(first, &format!(
                            "record 0 is unusable ({problem}), and so is its copy in $MFTMirr"
                        ))
                        })?
                }
            }
        }
        let stream = &volume.mft.stream;
        stream.warn_of_missing("$MFT");
        if let Some(map) = stream.clusters().filter(|map| map.initialized < stream.size()) {
            warnings.report(Diagnostic::warning(DiagnosticKind::Doubtful, format_args!(
                "$MFT: only {} of its {} bytes are marked as written; the rest counts as zeros",
                map.initialized,
                stream.size()
            )).in_file("$MFT").in_bytes(map.initialized..stream.size()));
        }
        Ok(volume)
    }

    /// Finds the clusters of the $MFT from the record 0 that lies at `cluster`.
    fn map_mft(&mut self, cluster: u64, demand: Demand) -> Result<()> {
        let Slot::Record(restored) = Slot::new(self.read_placed(cluster, 0)?) else {
            return Err(Error::damaged("it is no file record"));
        };
        let (record, mut damage) = header(&restored);
        for attribute in record.attributes {
            let runs = attribute.map(|attribute| attribute.runs?.damage());
            damage.extend(runs.unwrap_or_else(Some));
        }
        match damage.into_iter().next() {
            Some(damage) if demand == Demand::Sound => return Err(damage.into()),
            Some(damage) => self.warnings().report(Error::from(damage).within_record(0)),
            None => {}
        }
        // Each piece of $DATA may map the record that holds the next, so the map grows in rounds.
        let mut records = vec![NumberedRecord { number: SystemRecord::MFT.0, restored }];
        for _ in 0..MAX_ROUNDS {
            let mut file = File::from_records(self, records);
            let stream = file.stream(AttributeType::DATA, "")?;
            if stream.clusters().is_none() || stream.size() == 0 {
                return Err(Error::damaged("its $DATA has no clusters"));
            }
            let grown = file
                .load_listed(&Mft { stream: stream.clone(), ..self.mft.clone() }, Losses::Silent)
                .is_ok_and(|added| added > 0);
            records = file.into_records();
            self.mft.stream = stream;
            if !grown {
                break;
            }
        }
        Ok(())
    }

    /// Without record 0, the $MFT is what lies in one piece where the boot sector says: as far as
    /// the records have the numbers of their places.
    fn map_first_piece(&mut self, cluster: u64, problem: &str) -> Result<()> {
        let disk = self.disk("the $MFT")?.clone();
        let size = self.mft.record_size as u64;
        let room = disk.clusters.saturating_sub(cluster).saturating_mul(disk.cluster_size) / size;
        let mut slots = 0;
        let mut number = 0;
        while number < room.min(slots + MAX_GAP) {
            if let Ok(Slot::Record(restored)) = self.read_placed(cluster, number).map(Slot::new) {
                match header(&restored).0.record_number.map(u64::from) {
                    Some(own @ 1..) if own != number => break,
                    // What has no number behind a gap may be from anywhere.
                    None | Some(0) if slots > 0 && slots < number => {}
                    _ => slots = number + 1,
                }
            }
            number += 1;
        }
        if slots <= MIRRORED_RECORDS {
            return Err(Error::damaged(problem));
        }
        let message = format!(
            "{problem}; only the {slots} records that lie in one piece from cluster {cluster} on \
             are read, and `carve` finds any others"
        );
        self.warnings().report(Diagnostic::warning(DiagnosticKind::Missing, message).in_record(0));
        let runs = vec![Run::new((slots * size).div_ceil(disk.cluster_size), Some(cluster))];
        let clusters = Clusters { disk, runs, initialized: slots * size, unit_clusters: None };
        self.mft.stream = Stream::in_clusters(clusters, slots * size, self.warnings());
        Ok(())
    }

    /// Record `number` of a table that lies in one piece from `cluster` on.
    pub(crate) fn read_placed(&self, cluster: u64, number: u64) -> Result<Vec<u8>> {
        let disk = self.disk("$MFTMirr")?;
        let size = self.mft.record_size;
        let offset = disk.position(cluster).saturating_add(number * size as u64);
        match disk.image.read_up_to(offset, size)? {
            bytes if bytes.is_empty() => Err(Error::damaged(format_args!(
                "cluster {cluster} lies past the end of the image"
            ))),
            bytes => Ok(bytes),
        }
    }

    /// The clusters, which are needed to read `what`.
    pub(crate) fn disk(&self, what: impl std::fmt::Display) -> Result<&Disk> {
        self.disk.as_ref().ok_or_else(|| Error::needs_image(what))
    }

    /// The bytes of a slot, or of its copy in $MFTMirr if it has one and is no record itself.
    pub(crate) fn read_record(&self, number: u64) -> Result<Vec<u8>> {
        let is_record = |bytes: &Result<Vec<u8>>| {
            bytes.as_ref().is_ok_and(|bytes| bytes.starts_with(FILE_SIGNATURE.as_bytes()))
        };
        let own = self.mft.read(number);
        if number < MIRRORED_RECORDS
            && !is_record(&own)
            && let Some(disk) = &self.disk
        {
            let copy = self.read_placed(disk.boot.sector().mft_mirror_cluster, number);
            if is_record(&copy) {
                self.warnings().report(
                    Diagnostic::warning(
                        DiagnosticKind::Recovered,
                        format_args!("record {number} is lost; using its copy in $MFTMirr"),
                    )
                    .in_record(number),
                );
                return copy;
            }
        }
        own
    }

    /// How many slots the $MFT has, used or not.
    pub fn records(&self) -> u64 {
        self.mft.slots()
    }

    /// Whether the volume's clusters are at hand, and not just its $MFT.
    pub fn has_image(&self) -> bool {
        self.disk.is_some()
    }
}
