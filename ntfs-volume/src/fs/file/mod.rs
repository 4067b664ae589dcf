//! A file: its base record together with its extension records.

mod content;
mod extensions;
mod metadata;
mod parsed;
mod reparse;
mod reuse;

pub(crate) use extensions::Base;
pub(crate) use metadata::{Metadata, MetadataCache, link_hash, with_lone_record};
pub(crate) use parsed::{ParsedAttributes, value_size};
pub(crate) use reparse::Reparse;

use crate::fs::mft::{RecordState, Slot, header};
use crate::{Error, Result, Volume};
use ntfs_structs::{Attribute, Damage, FileName, FileRecord, Restored, SystemRecord};

/// A record with its number.
#[derive(Clone)]
pub(crate) struct NumberedRecord {
    pub number: u64,
    pub restored: Restored<Vec<u8>>,
}

/// A file or directory, live or deleted.
pub struct File<'v> {
    pub(crate) volume: &'v Volume,
    /// The base record comes first.
    records: Vec<NumberedRecord>,
    /// The path by which it was found, since a file with hard links has several.
    pub(crate) found_as: Option<String>,
}

impl Volume {
    /// The file in a record. For an extension record, that is only the record itself.
    pub fn file(&self, number: u64) -> Result<File<'_>> {
        Ok(self.file_in(self.base_record(number)?))
    }

    fn base_record(&self, number: u64) -> Result<NumberedRecord> {
        let problem = match Slot::new(self.read_record(number)?) {
            Slot::Record(restored) => return Ok(NumberedRecord { number, restored }),
            Slot::Zeroed => "is all zeros",
            Slot::Bad => "is marked BAAD: Windows found it torn",
            Slot::Foreign | Slot::Unreadable => "does not begin with FILE",
        };
        Err(Error::damaged(format_args!("record {number} {problem}")).in_record(number))
    }

    /// The file whose base record has been read.
    pub(crate) fn file_in(&self, record: NumberedRecord) -> File<'_> {
        let mut file = File::from_records(self, vec![record]);
        file.load_extensions();
        file
    }

    pub(crate) fn system_file(&self, which: SystemRecord) -> Result<File<'_>> {
        self.file(which.0).inspect(File::warn_of_damage)
    }
}

impl<'v> File<'v> {
    pub(crate) fn from_records(volume: &'v Volume, records: Vec<NumberedRecord>) -> Self {
        Self { volume, records, found_as: None }
    }

    pub(crate) fn into_records(self) -> Vec<NumberedRecord> {
        self.records
    }

    pub(crate) fn records(&self) -> &[NumberedRecord] {
        &self.records
    }

    /// The number of its base record.
    pub fn number(&self) -> u64 {
        self.records[0].number
    }

    /// Its base record, as far as that can be read.
    pub fn record(&self) -> FileRecord<'_> {
        self.records[0].restored.salvage().0
    }

    /// Whether it exists, rather than was deleted.
    pub fn in_use(&self) -> bool {
        self.record().in_use()
    }

    /// Whether it is a directory.
    pub fn is_directory(&self) -> bool {
        self.record().is_directory()
    }

    /// The attributes in all its records, and the damage that hides others.
    pub fn attributes(&self) -> impl Iterator<Item = Result<Attribute<'_>, Damage>> {
        self.records.iter().flat_map(|own| own.restored.salvage::<FileRecord>().0.attributes)
    }

    /// Hands `visit` what [`attributes`](Self::attributes) would give, without moving them about.
    pub(crate) fn visit_attributes<'f>(
        &'f self,
        mut visit: &mut dyn FnMut(Result<&Attribute<'f>, Damage>),
    ) {
        for own in &self.records {
            own.restored.salvage::<FileRecord>().0.attributes.visit(&mut visit);
        }
    }

    /// Its names: one for each hard link, and 8.3 aliases.
    pub fn names(&self) -> Vec<FileName<'_>> {
        self.parse_attributes().names.into_vec()
    }

    pub(crate) fn parse_attributes(&self) -> ParsedAttributes<'_> {
        let mut parsed = ParsedAttributes::default();
        for NumberedRecord { number, restored } in &self.records {
            let (record, damage) = header(restored);
            parsed.add(*number, &record, damage);
        }
        parsed
    }

    pub(crate) fn warn_of_damage(&self) {
        for (number, damage) in self.parse_attributes().damage {
            self.volume.warnings().report(Error::from(damage).within_record(number));
        }
    }
}
