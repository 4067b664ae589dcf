//! How much of a deleted file's content other files have overwritten.

use super::File;
use crate::{Diagnostic, DiagnosticKind, Stream};

/// Counts of clusters.
#[derive(Default)]
pub(crate) struct Reuse {
    record: u64,
    total: u64,
    in_use: u64,
    /// Those that are free again, after another deleted file had them.
    taken: u64,
    /// The first such file.
    taker: Option<u64>,
}

impl File<'_> {
    /// `None` for a live file, and if $Bitmap cannot be read.
    pub(crate) fn reuse(&self, stream: &Stream) -> Option<Reuse> {
        if self.in_use() {
            return None;
        }
        let mut reuse = Reuse { record: self.number(), ..Reuse::default() };
        let Some(stored) = stream.stored().clusters() else { return Some(reuse) };
        let warnings = self.volume.warnings();
        let map = warnings.ok(self.volume.cluster_map())?;
        for (lcn, count) in stored.runs.iter().filter_map(|run| Some((run.lcn?, run.clusters))) {
            let clusters = lcn..lcn.saturating_add(count);
            reuse.total = reuse.total.saturating_add(count);
            reuse.in_use += warnings.ok(map.count_allocated(clusters.clone()))?;
            for (shared, taker) in self.volume.taken_by_deleted(reuse.record, clusters) {
                let free = shared.end - shared.start - warnings.ok(map.count_allocated(shared))?;
                reuse.taken = reuse.taken.saturating_add(free);
                if free > 0 {
                    reuse.taker.get_or_insert(taker);
                }
            }
        }
        Some(reuse)
    }
}

impl Reuse {
    /// It is rounded up, so that 0 means none.
    pub(crate) fn percent(&self) -> u8 {
        let overwritten = u128::from(self.in_use) + u128::from(self.taken);
        (100 * overwritten).div_ceil(self.total.max(1).into()).min(100) as u8
    }

    pub(crate) fn warning(&self) -> Option<Diagnostic> {
        let Self { record, total, in_use, taken, taker } = self;
        let mut causes = Vec::new();
        if *in_use > 0 {
            causes.push(format!("{in_use} of its {total} clusters are in use again"));
        }
        if let Some(taker) = taker {
            causes.push(format!(
                "{taken} of its {total} clusters belonged to other deleted files too, such as record {taker}"
            ));
        }
        if causes.is_empty() {
            return None;
        }
        let causes = causes.join(", and ");
        let message =
            format!("record {record} is deleted, and {causes}: they may hold another file's data");
        Some(Diagnostic::warning(DiagnosticKind::Doubtful, message).in_record(*record))
    }
}
