//! What one asks of the file behind a name.
//!
//! A file with many hard links is asked about once for each, so its answers are kept.

use super::{Digest, File};
use crate::mft::{RecordState, Slot, header};
use crate::names::link_hash;
use crate::paths::{Key, key};
use crate::{Result, Volume};
use foldhash::HashMap;
use ntfs_structs::{FileRecord, FileTime, Guid, StandardInformation, Text};
use smallvec::SmallVec;
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

/// A file in fewer records is read again in less time than its summary is worth in memory.
const KEPT_FROM_RECORDS: usize = 4;

pub(crate) type Summaries = Mutex<HashMap<u64, Arc<Summary>>>;

/// What holds for a file under all its names.
#[derive(Clone)]
pub(crate) struct Facts {
    pub number: u64,
    pub sequence: u16,
    pub in_use: bool,
    pub is_directory: bool,
    pub is_extension: bool,
    pub standard: Option<StandardInformation>,
    pub size: Option<u64>,
    pub object_id: Option<Guid>,
    pub damage: Option<String>,
}

pub(crate) struct Summary {
    facts: Facts,
    pub first_name: Option<String>,
    /// The hash of each name with its creation time, in order.
    names: SmallVec<[(u64, FileTime); 2]>,
}

impl Deref for Summary {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.facts
    }
}

impl Facts {
    #[inline]
    fn new(number: u64, record: &FileRecord, digest: &Digest) -> Self {
        Self {
            number,
            sequence: record.sequence,
            in_use: record.in_use(),
            is_directory: record.is_directory(),
            is_extension: record.is_extension(),
            standard: digest.standard,
            size: digest.size(record.is_directory()),
            object_id: digest.object_id,
            damage: digest.damage_text(number),
        }
    }
}

impl Summary {
    /// When the file got this name, if it has it.
    pub(crate) fn named(&self, parent: Key, name: Text) -> Option<FileTime> {
        let hash = link_hash(self.number, parent, name);
        let found = self.names.binary_search_by_key(&hash, |(hash, _)| *hash);
        found.ok().map(|position| self.names[position].1)
    }
}

impl File<'_> {
    pub(crate) fn summary(&self) -> Summary {
        let (number, digest) = (self.number(), self.digest());
        let mut facts = Facts::new(number, &self.record(), &digest);
        facts.damage = facts.damage.or_else(|| self.lost_extensions(&digest));
        let mut names: SmallVec<[_; 2]> = (digest.names.iter())
            .map(|name| (link_hash(number, key(name.parent), name.name), name.created))
            .collect();
        names.sort_unstable();
        Summary {
            facts,
            first_name: digest.links().next().map(|link| link.name.to_string()),
            names,
        }
    }
}

impl Volume {
    pub(crate) fn summary(&self, number: u64) -> Result<Arc<Summary>> {
        let kept = || self.summaries.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(summary) = kept().get(&number) {
            return Ok(summary.clone());
        }
        let file = self.file(number)?;
        let summary = Arc::new(file.summary());
        if file.records().len() >= KEPT_FROM_RECORDS {
            kept().insert(number, summary.clone());
        }
        Ok(summary)
    }

    /// The same as in the summary, but quicker for a live file in one record.
    pub(crate) fn facts(&self, number: u64) -> Result<Facts> {
        if let Ok(Slot::Record(restored)) = self.mft.read(number).map(Slot::new) {
            let ((record, damage), mut digest) = (header(&restored), Digest::default());
            digest.add(number, &record, damage);
            if record.in_use() && !digest.has_attribute_list && digest.damage.is_empty() {
                return Ok(Facts::new(number, &record, &digest));
            }
        }
        Ok(self.summary(number)?.facts.clone())
    }
}
