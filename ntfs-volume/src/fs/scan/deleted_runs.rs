//! Which deleted file held a cluster last. $Bitmap shows only the clusters that live files have taken.

use super::{Collector, ScannedRecord};
use crate::Volume;
use crate::fs::mft::{Losses, RecordState};
use foldhash::HashMap;
use ntfs_structs::{FileRecord, FileTime};
use std::collections::BTreeMap;
use std::ops::Range;

/// When a file was last changed: its LSN, which Linux drivers leave at 0, and its time.
type Age = (u64, FileTime);

/// Clusters that several deleted files have held.
struct Shared {
    clusters: Range<u64>,
    last: u64,
    /// The holder before, if nothing shows that it really was the earlier.
    rival: Option<u64>,
}

#[derive(Default)]
pub(crate) struct DeletedRuns {
    /// The runs of free records, each with its base record, until they are compared.
    runs: Vec<(Range<u64>, u64)>,
    ages: HashMap<u64, Age>,
    shared: Vec<Shared>,
}

impl Collector for DeletedRuns {
    fn wants(header: &FileRecord) -> bool {
        !header.in_use()
    }

    fn add(&mut self, record: &ScannedRecord) {
        if !Self::wants(record.header) {
            return;
        }
        let lists =
            record.header.attributes.iter().flatten().filter_map(|attribute| attribute.runs);
        for run in lists.flat_map(|runs| runs.iter().flatten()) {
            let clusters = run.lcn.map(|lcn| lcn..lcn.saturating_add(run.clusters));
            self.runs.extend(clusters.map(|clusters| (clusters, record.base())));
        }
        if let Some(standard) = record.parsed.standard {
            self.ages.insert(record.number, (record.header.lsn, standard.changed));
        }
    }

    fn append(&mut self, later: &mut Self) {
        self.runs.append(&mut later.runs);
        self.ages.extend(later.ages.drain());
    }

    /// Sweeps over the starts and ends of all runs, and keeps the stretches with several holders.
    fn finish(&mut self) {
        let ages = std::mem::take(&mut self.ages);
        let mut edges = Vec::new();
        for (clusters, record) in std::mem::take(&mut self.runs) {
            edges.extend([(clusters.start, record, 1), (clusters.end, record, -1)]);
        }
        edges.sort_unstable();
        let mut holders = BTreeMap::<(Option<Age>, u64), i32>::new();
        let mut position = 0;
        for (cluster, record, change) in edges {
            let mut latest = holders.keys().rev();
            if position < cluster
                && let (Some((age, last)), Some((other_age, other))) =
                    (latest.next(), latest.next())
            {
                let is_certain = age
                    .zip(*other_age)
                    .is_some_and(|(age, other)| age.0 > other.0 && other.0 != 0 || age.1 > other.1);
                let rival = (!is_certain).then_some(*other);
                self.shared.push(Shared { clusters: position..cluster, last: *last, rival });
            }
            position = cluster;
            let key = (ages.get(&record).copied(), record);
            let count = holders.entry(key).or_default();
            *count += change;
            if *count == 0 {
                holders.remove(&key);
            }
        }
    }
}

impl Volume {
    /// The parts of a deleted file's `clusters` that another deleted file has held since, or may
    /// have, each with that file's record.
    pub(crate) fn taken_by_deleted(
        &self,
        record: u64,
        clusters: Range<u64>,
    ) -> impl Iterator<Item = (Range<u64>, u64)> {
        let Range { start, end } = clusters;
        let all =
            &self.deleted_runs.get_or_init(|| self.scan(self.threads(), Losses::Silent)).shared;
        let from = &all[all.partition_point(|shared| shared.clusters.end <= start)..];
        from.iter().take_while(move |shared| shared.clusters.start < end).filter_map(
            move |shared| {
                let other = if shared.last == record { shared.rival? } else { shared.last };
                Some((shared.clusters.start.max(start)..shared.clusters.end.min(end), other))
            },
        )
    }
}
