//! The contradictions in a volume.

use super::{Report, Summary, fill, map_owned};
use crate::FormatOptions;
use crate::table::cell::Word;
use crate::table::{Heading, columns};
use ntfs_volume::{Error, Finding, Result, Severity, Source};
use std::io::Write;

columns!(Finding, finding, text: [severity, rule, record, message], {
    /// The rule that is broken.
    rule: Text = Word(finding.rule.name()),
    /// Either error or note.
    severity: Text = Word(finding.rule.severity().name()),
    /// The MFT entry concerned, if there is one.
    record: Integer = finding.record,
    /// What contradicts what, with the values.
    message: Text = &finding.message,
});

/// The places where the structures of a volume contradict each other.
pub struct Check<'s> {
    source: &'s Source,
    with_notes: bool,
}

impl<'s> Check<'s> {
    /// With `with_notes`, harmless differences get rows too.
    pub fn new(source: &'s Source, with_notes: bool) -> Self {
        Self { source, with_notes }
    }
}

impl Report for Check<'_> {
    type Row<'r> = Finding;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<Finding>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.source.iter_findings(self.with_notes)?, map))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        let mut errors = 0_u64;
        let mut notes = 0_u64;
        let count = |finding: &Finding| match finding.rule.severity() {
            Severity::Error => errors += 1,
            _ => notes += 1,
        };
        fill(self, out, options, count)?.finish().map_err(Error::output)?;
        Ok(Summary::of_totals(if self.with_notes {
            format!("errors: {errors}, notes: {notes}")
        } else {
            format!("errors: {errors}")
        }))
    }
}
