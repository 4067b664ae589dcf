//! Finds names by the parent references in the $MFT, for where no index can tell: the name was
//! deleted, or the index lies in clusters that an extracted $MFT does not have.

use crate::Volume;
use crate::fs::file::{File, ParsedAttributes};
use crate::fs::mft::{RecordState, header};
use crate::fs::name::name_hash;
use ntfs_structs::Text;

/// Twelve bytes for each name, live or deleted: its directory, its hash and its base record.
pub(crate) struct NameTable(Vec<[u32; 3]>);

impl NameTable {
    fn records_with<'t>(&'t self, prefix: &'t [u32]) -> impl Iterator<Item = u64> + 't {
        let from = &self.0[self.0.partition_point(|entry| entry[..prefix.len()] < *prefix)..];
        from.iter().take_while(move |entry| entry.starts_with(prefix)).map(|entry| entry[2].into())
    }
}

impl Volume {
    fn name_table(&self) -> &NameTable {
        self.names.get_or_init(|| {
            let mut entries = Vec::new();
            self.warnings.ok(self.mft.scan(|number, restored| {
                let record = header(restored).0;
                let mut parsed = ParsedAttributes::default();
                parsed.add(number, &record, Vec::new());
                let base = if record.is_extension() { record.base.record } else { number };
                entries.extend(parsed.names.iter().filter_map(|name| {
                    Some([
                        name.parent.record.try_into().ok()?,
                        name_hash(0, name.name) as u32,
                        base.try_into().ok()?,
                    ])
                }));
                Ok(())
            }));
            entries.sort_unstable();
            entries.dedup();
            NameTable(entries)
        })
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
