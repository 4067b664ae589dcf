//! Tells where a log lacks records that it must have had.

use super::Log;
use crate::{Diagnostic, DiagnosticKind, Stream};
use std::ops::Range;

const NAMED_GAPS: usize = 10;

impl Log {
    /// `zeroed` are the pages of zeros; one that was never written is filled with 0xFF instead.
    /// With `has_skipped`, a page has been warned of.
    pub(super) fn warn_of_gaps(&self, stream: &Stream, zeroed: &[Range<u64>], has_skipped: bool) {
        let ring = &self.ring;
        let warn = |message: String, bytes: Range<u64>| {
            let warning =
                Diagnostic::warning(DiagnosticKind::Missing, format!("$LogFile: {message}"));
            stream.warnings.report(warning.in_file("$LogFile").in_bytes(bytes));
        };
        if stream.size() < ring.size {
            let size = stream.size();
            let message =
                format!("it has {size} of the {} bytes that its restart page states", ring.size);
            warn(message, size..ring.size);
        }
        if stream.size() > ring.size && stream.clusters().is_none() {
            let message = format!(
                "it is longer than the {} bytes that its restart page states; records that have moved are not found",
                ring.size
            );
            warn(message, ring.size..stream.size());
        }
        if self.records.is_empty() && !ring.has_restart_page {
            return;
        }
        let mut gaps = Vec::new();
        for pages in zeroed {
            let message = format!("pages {}-{} are zeros", pages.start, pages.end - 1);
            gaps.push((message, pages.start * ring.page_size..pages.end * ring.page_size));
        }
        if gaps.is_empty() && !has_skipped {
            gaps.extend(self.gaps_within_laps());
        }
        if let Some((_, first)) = gaps.get(NAMED_GAPS) {
            let more = (format!("it has {} more gaps", gaps.len() - NAMED_GAPS), first.clone());
            gaps.truncate(NAMED_GAPS);
            gaps.push(more);
        }
        gaps.into_iter().for_each(|(message, bytes)| warn(message, bytes));
    }

    /// A lap is written without a break. Only the copies of pages keep scattered parts of older laps.
    fn gaps_within_laps(&self) -> impl Iterator<Item = (String, Range<u64>)> {
        let ring = &self.ring;
        self.records.windows(2).filter_map(|pair| {
            let is_in_ring = pair
                .iter()
                .all(|found| ring.offset_of(found.lsn) / ring.page_size == u64::from(found.page));
            let [before, behind] = [pair[0].lsn, pair[1].lsn];
            let is_gap = is_in_ring
                && ring.lap_of(before) == ring.lap_of(behind)
                && !self.are_neighbours(pair[0], pair[1]);
            is_gap.then(|| {
                let message = format!("records are lost between the LSNs {before} and {behind}");
                (message, ring.offset_of(before)..ring.offset_of(behind))
            })
        })
    }
}
