//! Finds names by the parent references in the $MFT, for where no index can tell: the name was
//! deleted, or the index lies in clusters that an extracted $MFT does not have.

use super::{Collector, ScannedRecord};
use crate::Volume;
use crate::fs::file::File;
use crate::fs::mft::Losses;
use crate::fs::name::name_hash;
use ntfs_structs::Text;

/// Twelve bytes for each name, live or deleted: its directory, its hash and its base record.
#[derive(Default)]
pub(crate) struct NameTable(Vec<[u32; 3]>);

impl Collector for NameTable {
    fn add(&mut self, record: &ScannedRecord) {
        let Ok(base) = record.base().try_into() else { return };
        for name in &record.parsed.names {
            if let Ok(directory) = name.parent.record.try_into() {
                self.0.push([directory, name_hash(0, name.name) as u32, base]);
            }
        }
    }

    fn append(&mut self, later: &mut Self) {
        self.0.append(&mut later.0);
    }

    fn finish(&mut self) {
        self.0.sort_unstable();
        self.0.dedup();
    }
}

impl NameTable {
    fn records_with<'t>(&'t self, prefix: &'t [u32]) -> impl Iterator<Item = u64> + 't {
        let from = &self.0[self.0.partition_point(|entry| entry[..prefix.len()] < *prefix)..];
        from.iter().take_while(move |entry| entry.starts_with(prefix)).map(|entry| entry[2].into())
    }
}

impl Volume {
    fn name_table(&self) -> &NameTable {
        self.names.get_or_init(|| self.scan(self.threads(), Losses::Warned))
    }

    /// The files that may have a name in this directory record, each once.
    pub(crate) fn files_claiming(&self, directory: u64) -> impl Iterator<Item = File<'_>> {
        let mut numbers: Vec<u64> = self.name_table().records_with(&[directory as u32]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().filter_map(|number| self.file(number).ok())
    }

    /// The base records that have this name in this directory record, and by chance a few others.
    pub(crate) fn records_maybe_named(&self, directory: u64, name: Text) -> Vec<u64> {
        self.name_table().records_with(&[directory as u32, name_hash(0, name) as u32]).collect()
    }
}
