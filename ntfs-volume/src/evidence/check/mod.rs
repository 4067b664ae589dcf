//! Finds where the structures of a volume contradict each other.

mod clusters;
mod copies;
mod definitions;
mod indexes;
mod links;
mod records;
mod rule;

pub use rule::{Finding, Rule, Severity};

use crate::fs::mft::{Losses, RecordState, Slot, header};
use crate::fs::read_buffer::ReadBuffer;
use crate::fs::system::Bits;
use crate::{Error, ErrorKind, Result, Volume};
use ntfs_structs::{AttributeType, SystemRecord};
use std::{fmt, io};

/// Hands findings to the caller.
struct Report<'r> {
    visit: &'r mut dyn FnMut(&Finding) -> io::Result<()>,
    with_notes: bool,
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
        (self.visit)(&Finding { rule, record: record.into(), message: message.to_string() })
            .map_err(Error::output)
    }

    /// The value. Without one, what it takes to get it is a finding, unless that is the image.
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
        mut visit: impl FnMut(&Finding) -> io::Result<()>,
    ) -> Result<()> {
        let report = &mut Report { visit: &mut visit, with_notes };
        if !self.has_image() {
            self.warnings.warn(
                "an extracted $MFT can be checked only in itself; \
                 $AttrDef, the bitmaps, index records and the backups need the volume's image",
            );
        }
        copies::check(self, report)?;
        let definitions = definitions::Definitions::read(self, report)?;
        let in_use =
            self.file(SystemRecord::MFT.0).and_then(|mft| mft.stream(AttributeType::BITMAP, ""));
        let in_use = report.needed(SystemRecord::MFT.0, "the $BITMAP of the $MFT", in_use)?;
        let mut in_use = in_use.as_ref().map(Bits::new);
        let mut claims = clusters::Claims::default();
        let mut links = links::Links::new(self);

        let mut buffer = ReadBuffer::default();
        let mut sound = foldhash::HashSet::default();
        for chunk in self.mft.chunks() {
            self.mft.visit_chunk(chunk, Losses::Warned, &mut buffer, |number, slot| {
                let marked = match in_use.as_mut().map(|bits| bits.get(number)).transpose() {
                    Ok(marked) => marked,
                    Err(error) => {
                        in_use = None;
                        report.needed(SystemRecord::MFT.0, "the $BITMAP of the $MFT", Err(error))?
                    }
                };
                records::check_slot(number, &slot, marked, report)?;
                let Slot::Record(restored) = slot else { return Ok(()) };
                let record = header(&restored).0;
                if !record.in_use() {
                    return Ok(());
                }
                records::check_fields(self, number, &restored, &mut sound, report)?;
                definitions.check(number, &record, report)?;
                claims.add(self, number, &record, report)?;
                if !record.is_extension()
                    && let Some(file) = report.needed(number, "the record", self.file(number))?
                {
                    records::check_file(&file, report)?;
                    links.add_file(&file);
                    indexes::check(&file, &mut links, report)?;
                }
                Ok(())
            })?;
        }
        if let Some(missing) = self.mft.stream.missing_end() {
            report.add(Rule::Unreadable, SystemRecord::MFT.0, missing.within("$MFT"))?;
        }
        links.finish(self, report)?;
        claims.finish(self, report)
    }
}
