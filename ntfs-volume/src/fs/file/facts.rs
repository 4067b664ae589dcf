//! What one asks of the file behind a name.
//!
//! A file with many hard links is asked about once for each, so its answers are kept.

use super::{File, ParsedAttributes};
use crate::fs::mft::{RecordState, Slot, header};
use crate::{Result, Volume};
use foldhash::HashMap;
use ntfs_structs::{FileRecord, Guid, Restored, StandardInformation};
use std::sync::{Mutex, PoisonError};

const KEPT_FROM_RECORDS: usize = 4;

pub(crate) type KeptFacts = Mutex<HashMap<u64, Facts>>;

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

impl Facts {
    /// Of a live and sound file that has no other record.
    #[inline]
    pub(crate) fn of_lone_record(
        number: u64,
        restored: &Restored<impl AsRef<[u8]>>,
    ) -> Option<Self> {
        let (record, damage) = header(restored);
        let mut parsed = ParsedAttributes::default();
        record.in_use().then(|| parsed.add(number, &record, damage))?;
        (!parsed.has_attribute_list && parsed.damage.is_empty())
            .then(|| Self::new(number, &record, &parsed))
    }

    #[inline]
    fn new(number: u64, record: &FileRecord, parsed: &ParsedAttributes) -> Self {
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
        }
    }
}

impl File<'_> {
    pub(crate) fn facts(&self, parsed: &ParsedAttributes) -> Facts {
        let facts = Facts::new(self.number(), &self.record(), parsed);
        Facts { damage: facts.damage.or_else(|| self.lost_extensions(parsed)), ..facts }
    }

    /// Whether reading it again would cost more than keeping what was learnt of it.
    pub(crate) fn is_worth_keeping(&self) -> bool {
        self.records().len() >= KEPT_FROM_RECORDS
    }
}

impl Volume {
    pub(crate) fn facts(&self, number: u64) -> Result<Facts> {
        if let Ok(Slot::Record(restored)) = self.mft.read(number).map(Slot::new)
            && let Some(facts) = Facts::of_lone_record(number, &restored)
        {
            return Ok(facts);
        }
        let kept = || self.kept_facts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(facts) = kept().get(&number) {
            return Ok(facts.clone());
        }
        let file = self.file(number)?;
        let facts = file.facts(&file.parse_attributes());
        if file.is_worth_keeping() {
            kept().insert(number, facts.clone());
        }
        Ok(facts)
    }
}
