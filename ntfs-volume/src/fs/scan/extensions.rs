//! Finds extension records by their base references, for where no attribute list can tell.

use super::{Collector, ScannedRecord};
use crate::Volume;
use crate::fs::mft::{Losses, RecordState};
use ntfs_structs::FileRecord;

/// All extension records of a $MFT, ordered by the base record that each names.
#[derive(Default)]
pub(crate) struct Extensions(Vec<Extension>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    base: u64,
    number: u64,
}

impl Collector for Extensions {
    #[inline]
    fn wants(header: &FileRecord) -> bool {
        header.is_extension()
    }

    #[inline]
    fn add(&mut self, record: &ScannedRecord) {
        if record.header.is_extension() {
            self.0.push(Extension { base: record.base(), number: record.number });
        }
    }

    fn append(&mut self, later: &mut Self) {
        self.0.append(&mut later.0);
    }

    fn finish(&mut self) {
        self.0.sort_unstable();
    }
}

impl Extensions {
    /// The records that name `base` as theirs.
    #[inline]
    pub(crate) fn claiming(&self, base: u64) -> impl Iterator<Item = u64> {
        let from = &self.0[self.0.partition_point(|found| found.base < base)..];
        from.iter().take_while(move |found| found.base == base).map(|found| found.number)
    }
}

impl Volume {
    pub(crate) fn extensions(&self) -> &Extensions {
        self.extensions.get_or_init(|| self.collect(self.threads(), Losses::Warned))
    }
}
