//! Joins the unreadable ranges of a stream that is read piece by piece.

use crate::{Diagnostic, Error, Warnings};
use std::ops::Range;

/// Bytes that could not be read, with the reason for the first of them.
pub(crate) struct Lost {
    pub range: Range<u64>,
    pub error: Error,
}

impl Lost {
    /// A warning that reads "NAME: bytes 0-511 are skipped: REASON", without a location.
    pub(crate) fn skipped(&self, name: &str) -> Diagnostic {
        self.diagnostic(&format!("{name}: "), "skipped")
    }

    pub(super) fn diagnostic(&self, prefix: &str, fate: &str) -> Diagnostic {
        let reason = format!(" are {fate}: {}", self.error);
        Diagnostic::of_range(self.error.diagnostic_kind(), prefix, reason)
    }
}

/// Reports each lost range once, however many reads it spans. A range that may still grow is
/// reported when this is dropped.
pub(crate) struct LostRanges<'r> {
    growing: Option<Lost>,
    report: Box<dyn FnMut(Lost) + Send + 'r>,
}

impl<'r> LostRanges<'r> {
    pub(crate) fn new(report: impl FnMut(Lost) + Send + 'r) -> Self {
        Self { growing: None, report: Box::new(report) }
    }

    /// Warns of each range as skipped in the system file `name`.
    pub(crate) fn of_file(name: &'static str, warnings: &Warnings) -> Self {
        let warnings = warnings.clone();
        Self::new(move |lost| {
            warnings.report(lost.skipped(name).in_file(name).in_bytes(lost.range))
        })
    }

    /// Takes the losses of a read that ended at `read_end`. Reads must come in their order.
    pub(crate) fn add(&mut self, losses: impl IntoIterator<Item = Lost>, read_end: u64) {
        for lost in losses {
            match &mut self.growing {
                Some(last) if last.range.end == lost.range.start => last.range.end = lost.range.end,
                _ => {
                    self.flush();
                    self.growing = Some(lost);
                }
            }
        }
        if self.growing.as_ref().is_some_and(|last| last.range.end < read_end) {
            self.flush();
        }
    }

    pub(crate) fn flush(&mut self) {
        if let Some(lost) = self.growing.take() {
            (self.report)(lost);
        }
    }
}

impl Drop for LostRanges<'_> {
    fn drop(&mut self) {
        self.flush();
    }
}
