//! Finds where the structures of a volume contradict each other.

mod clusters;
mod copies;
mod definitions;
mod indexes;
mod links;
mod records;
mod rule;
mod timestomping;

pub use rule::{Finding, Rule, Severity};

use crate::cursor::{Cursor, Progress};
use crate::fs::mft::{RecordState, Slot, header};
use crate::fs::pass::Pass;
use crate::fs::system::Bits;
use crate::{Diagnostic, DiagnosticKind, ErrorKind, Result, Volume, Warnings};
use clusters::Claims;
use definitions::Definitions;
use links::Links;
use ntfs_structs::{AttributeType, SystemRecord};
use std::{fmt, io};

const MFT_BITMAP: &str = "the $BITMAP of the $MFT";

/// Hands findings to the caller, and enters the errors among them in the account.
struct Report<'r> {
    visit: &'r mut dyn FnMut(&Finding) -> Result<()>,
    with_notes: bool,
    warnings: &'r Warnings,
}

impl Report<'_> {
    fn add(
        &mut self,
        rule: Rule,
        record: impl Into<Option<u64>>,
        message: impl fmt::Display,
    ) -> Result<()> {
        if rule.severity() == Severity::Note && !self.with_notes {
            return Ok(());
        }
        let finding = Finding { rule, record: record.into(), message: message.to_string() };
        if rule.severity() == Severity::Error {
            let mut error = Diagnostic::error(DiagnosticKind::Damaged, &finding.message);
            error.location.record = finding.record;
            self.warnings.enter(error);
        }
        (self.visit)(&finding)
    }

    /// The value of something that the check needs. An error in its place is a finding, unless it
    /// only says that an extracted $MFT lacks the clusters.
    fn needed<T>(&mut self, record: u64, what: &str, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind() == ErrorKind::NeedsImage => Ok(None),
            Err(error) => {
                self.add(Rule::Unreadable, record, format_args!("{what}: {error}")).map(|()| None)
            }
        }
    }
}

impl Volume {
    /// Visits each contradiction in the volume; with `with_notes`, also harmless differences.
    /// Deleted files are not checked, since nothing keeps them consistent.
    pub fn check(
        &self,
        with_notes: bool,
        visit: impl FnMut(&Finding) -> io::Result<()>,
    ) -> Result<()> {
        Check::new(self, with_notes).visit_all(visit)
    }

    /// The findings that [`check`](Self::check) would visit.
    pub fn iter_findings(&self, with_notes: bool) -> impl Iterator<Item = Result<Finding>> {
        Check::new(self, with_notes).into_rows(Finding::clone)
    }
}

struct Check<'v> {
    volume: &'v Volume,
    with_notes: bool,
    pass: Pass<'v>,
    /// The first step reads what this needs.
    records: Option<RecordCheck<'v>>,
}

/// What is carried from one record to the next.
struct RecordCheck<'v> {
    volume: &'v Volume,
    definitions: Definitions,
    mft_bitmap: Option<Bits>,
    claims: Claims,
    links: Links<'v>,
    intact_descriptors: foldhash::HashSet<Vec<u8>>,
}

impl<'v> Check<'v> {
    fn new(volume: &'v Volume, with_notes: bool) -> Self {
        if !volume.has_image() {
            let message = "an extracted $MFT can be checked only in itself; \
                 $AttrDef, the bitmaps, index records and the backups need the volume's image";
            volume.warnings().report(Diagnostic::warning(DiagnosticKind::Unavailable, message));
        }
        Self { volume, with_notes, pass: volume.pass(), records: None }
    }
}

impl Cursor for Check<'_> {
    type Row<'r> = Finding;

    fn step(&mut self, visit: &mut impl FnMut(&Finding) -> Result<()>) -> Result<Progress> {
        let report =
            &mut Report { visit, with_notes: self.with_notes, warnings: self.volume.warnings() };
        let Some(records) = &mut self.records else {
            copies::check(self.volume, report)?;
            self.records = Some(RecordCheck::new(self.volume, report)?);
            return Ok(Progress::More);
        };
        let progress = self.pass.step(|number, slot| records.slot(number, slot, report))?;
        if progress == Progress::Done {
            records.finish(report)?;
        }
        Ok(progress)
    }
}

impl<'v> RecordCheck<'v> {
    fn new(volume: &'v Volume, report: &mut Report) -> Result<Self> {
        let definitions = Definitions::read(volume, report)?;
        let bitmap =
            volume.file(SystemRecord::MFT.0).and_then(|mft| mft.stream(AttributeType::BITMAP, ""));
        Ok(Self {
            volume,
            definitions,
            mft_bitmap: report
                .needed(SystemRecord::MFT.0, MFT_BITMAP, bitmap)?
                .as_ref()
                .map(Bits::new),
            claims: Claims::default(),
            links: Links::new(volume),
            intact_descriptors: Default::default(),
        })
    }

    fn slot(&mut self, number: u64, slot: Slot<&mut [u8]>, report: &mut Report) -> Result<()> {
        let volume = self.volume;
        let marked = match self.mft_bitmap.as_mut().map(|bits| bits.get(number)).transpose() {
            Ok(marked) => marked,
            Err(error) => {
                self.mft_bitmap = None;
                report.needed(SystemRecord::MFT.0, MFT_BITMAP, Err(error))?
            }
        };
        records::check_slot(number, &slot, marked, report)?;
        let Slot::Record(restored) = slot else { return Ok(()) };
        let record = header(&restored).0;
        if !record.in_use() {
            return Ok(());
        }
        records::check_fields(volume, number, &restored, &mut self.intact_descriptors, report)?;
        self.definitions.check(number, &record, report)?;
        self.claims.add(volume, number, &record, report)?;
        if !record.is_extension()
            && let Some(file) = report.needed(number, "the record", volume.file(number))?
        {
            records::check_file(&file, report)?;
            self.links.add_file(&file);
            indexes::check(&file, &mut self.links, report)?;
        }
        Ok(())
    }

    fn finish(&mut self, report: &mut Report) -> Result<()> {
        if let Some(missing) = self.volume.mft.stream.missing_end() {
            report.add(Rule::Unreadable, SystemRecord::MFT.0, missing.within("$MFT"))?;
        }
        self.links.finish(report)?;
        std::mem::take(&mut self.claims).finish(self.volume, report)
    }
}
