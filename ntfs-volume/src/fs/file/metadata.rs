//! A cache of each file's size, times, flags and names, for directory listings, slack and checks.
//!
//! A file with many hard links is asked about once for each, so the answer is kept.

use super::{File, ParsedAttributes};
use crate::fs::file_id::FileId;
use crate::fs::mft::{RecordState, header};
use crate::fs::name::name_hash;
use crate::{Result, Volume};
use foldhash::HashMap;
use ntfs_structs::{FileRecord, FileTime, Guid, Restored, StandardInformation, Text};
use smallvec::SmallVec;
use std::sync::{Arc, Mutex, PoisonError};

/// A file with fewer records is cheaper to read again than to keep.
const KEPT_FROM_RECORDS: usize = 4;

pub(crate) type MetadataCache = Mutex<HashMap<u64, Arc<Metadata>>>;

/// What holds for a file under all its names.
pub(crate) struct Metadata {
    pub number: u64,
    pub sequence: u16,
    pub in_use: bool,
    pub is_directory: bool,
    pub is_extension: bool,
    pub standard: Option<StandardInformation>,
    pub size: Option<u64>,
    pub object_id: Option<Guid>,
    pub damage: Option<String>,
    /// The [`link_hash`] of each name with its creation time, in the order of the hashes.
    links: SmallVec<[(u64, FileTime); 2]>,
}

/// Stands for one name of one file in one directory.
pub(crate) fn link_hash(file: u64, parent: FileId, name: Text) -> u64 {
    let sequence = u64::from(parent.sequence).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    name_hash(file ^ (parent.record << 32) ^ sequence, name)
}

/// Decodes the record if it holds the whole of a live and intact file.
#[inline]
pub(crate) fn with_lone_record<T>(
    number: u64,
    restored: &Restored<impl AsRef<[u8]>>,
    take: impl FnOnce(&FileRecord, &ParsedAttributes) -> Option<T>,
) -> Option<T> {
    let (record, damage) = header(restored);
    if !record.in_use() {
        return None;
    }
    let mut parsed = ParsedAttributes::default();
    parsed.add(number, &record, damage);
    if parsed.has_attribute_list || !parsed.damage.is_empty() {
        return None;
    }
    take(&record, &parsed)
}

impl Metadata {
    fn new(number: u64, record: &FileRecord, parsed: &ParsedAttributes) -> Self {
        let mut links = SmallVec::new();
        for name in &parsed.names {
            links.push((link_hash(number, name.parent.into(), name.name), name.created));
        }
        links.sort_unstable();
        Self {
            number,
            sequence: record.sequence,
            in_use: record.in_use(),
            is_directory: record.is_directory(),
            is_extension: record.is_extension(),
            standard: parsed.standard,
            size: parsed.size(record.is_directory()),
            object_id: parsed.object_id,
            damage: parsed.damage_text(number),
            links,
        }
    }

    /// The creation time in the $FILE_NAME with this name, if the file has one.
    pub(crate) fn named(&self, parent: FileId, name: Text) -> Option<FileTime> {
        let hash = link_hash(self.number, parent, name);
        let position = self.links.binary_search_by_key(&hash, |(hash, _)| *hash).ok()?;
        Some(self.links[position].1)
    }
}

impl File<'_> {
    pub(crate) fn metadata(&self, parsed: &ParsedAttributes) -> Metadata {
        let mut metadata = Metadata::new(self.number(), &self.record(), parsed);
        if metadata.damage.is_none() {
            metadata.damage = self.lost_extensions(parsed);
        }
        metadata
    }
}

impl Volume {
    pub(crate) fn metadata(&self, number: u64) -> Result<Arc<Metadata>> {
        let cache = || self.metadata.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(metadata) = cache().get(&number) {
            return Ok(metadata.clone());
        }
        let base = self.base_record(number)?;
        let lone = with_lone_record(number, &base.restored, |record, parsed| {
            Some(Arc::new(Metadata::new(number, record, parsed)))
        });
        if let Some(metadata) = lone {
            return Ok(metadata);
        }
        let file = self.file_in(base);
        let metadata = Arc::new(file.metadata(&file.parse_attributes()));
        if file.records().len() >= KEPT_FROM_RECORDS {
            cache().insert(number, metadata.clone());
        }
        Ok(metadata)
    }
}
