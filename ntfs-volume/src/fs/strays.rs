//! Lists files that no directory leads to, under the paths that their parent references give.

use crate::cursor::Progress;
use crate::fs::list::ListEntry;
use crate::fs::paths::{ORPHANS, Resolver};
use crate::fs::slot_losses::RESERVED_SLOTS;
use crate::fs::walk::Reach;
use crate::{Diagnostic, DiagnosticKind, Result, Volume};
use foldhash::HashMap;
use ntfs_structs::SystemRecord;

/// A set of record numbers, with a bit for each.
#[derive(Default)]
pub(super) struct RecordSet(HashMap<u64, u64>);

impl RecordSet {
    #[inline]
    pub(super) fn insert(&mut self, number: u64) {
        *self.0.entry(number / 64).or_default() |= 1 << (number % 64);
    }

    pub(super) fn contains(&self, number: u64) -> bool {
        self.0.get(&(number / 64)).is_some_and(|bits| bits >> (number % 64) & 1 == 1)
    }
}

pub(super) struct Strays<'v> {
    volume: &'v Volume,
    records: std::vec::IntoIter<u64>,
    resolver: Resolver<'v>,
    /// It is set for a listing of [`ORPHANS`], which leaves out other names of these files.
    of_orphans: Option<Reach>,
}

impl<'v> Strays<'v> {
    /// The live files that a walk of the whole volume has not come to.
    pub(super) fn unlisted(volume: &'v Volume, mut records: Vec<u64>) -> Self {
        // A few records are in use on every volume, and have no name.
        records.retain(|number| {
            let has_name = || volume.file(*number).is_ok_and(|file| !file.names().is_empty());
            *number >= RESERVED_SLOTS.end || *number != SystemRecord::ROOT.0 && has_name()
        });
        if let Some(first) = records.first() {
            let message = format!(
                "no directory lists {} of the files, from record {first} on; they follow under \
                 the paths that their parent references give",
                records.len()
            );
            volume.warnings().report(Diagnostic::warning(DiagnosticKind::Recovered, message));
        }
        Self {
            volume,
            records: records.into_iter(),
            resolver: Resolver::new(volume),
            of_orphans: None,
        }
    }

    pub(super) fn orphans(volume: &'v Volume, reach: Reach) -> Self {
        let records = volume.path_table().orphans.clone().into_iter();
        Self { volume, records, resolver: Resolver::new(volume), of_orphans: Some(reach) }
    }

    /// Visits the names of the next file.
    pub(super) fn step(
        &mut self,
        visit: &mut impl FnMut(&ListEntry) -> Result<()>,
    ) -> Result<Progress> {
        let Some(number) = self.records.next() else { return Ok(Progress::Done) };
        let Some(file) = self.volume.warnings().ok(self.volume.file(number)) else {
            return Ok(Progress::More);
        };
        let metadata = file.metadata(&file.parse_attributes());
        for path in self.resolver.paths_of_file(&file) {
            let is_wanted = self.of_orphans.is_none_or(|reach| {
                let below = path.strip_prefix(ORPHANS).and_then(|rest| rest.strip_prefix('/'));
                below.is_some_and(|below| reach.is_recursive || !below.contains('/'))
                    && (reach.has_deleted || metadata.in_use)
            });
            if is_wanted {
                visit(&ListEntry::of_file(&metadata, &path))?;
            }
        }
        Ok(Progress::More)
    }
}
