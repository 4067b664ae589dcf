//! Finds the extension records of a file: through its attribute list, or by their base references.

use super::{File, NumberedRecord, ParsedAttributes};
use crate::fs::mft::{Losses, Mft, RecordState, Slot};
use crate::limits::MAX_EXTENSION_RECORDS;
use crate::{Error, ErrorKind, Result};
use ntfs_structs::{AttributeList, AttributeType, FileRecord, Layout};

/// A base record, whose extensions are looked for.
#[derive(Clone, Copy)]
pub(crate) struct Base<'r> {
    pub number: u64,
    pub record: &'r FileRecord<'r>,
}

impl Mft {
    /// Record `number`, if it is an extension of `base`. A live file has only live ones.
    pub(crate) fn extension_of(&self, base: Base, number: u64) -> Result<NumberedRecord> {
        if let Slot::Record(restored) = Slot::new(self.read(number)?) {
            let record: FileRecord = restored.salvage().0;
            let names_base = record.is_extension()
                && record.base.record == base.number
                && base.record.answers_to(record.base.sequence);
            if names_base && record.in_use() == base.record.in_use() {
                return Ok(NumberedRecord { number, restored });
            }
        }
        Err(Error::damaged(format_args!("record {number} is not one of its extensions"))
            .in_record(number))
    }

    /// Those of `candidates` that are extensions of `base`.
    pub(crate) fn extensions_among(
        &self,
        base: Base,
        candidates: impl Iterator<Item = u64>,
    ) -> Vec<NumberedRecord> {
        let mut found = candidates.filter_map(|number| self.extension_of(base, number).ok());
        let within_limit: Vec<_> = found.by_ref().take(MAX_EXTENSION_RECORDS).collect();
        if found.next().is_some() {
            self.stream.warnings.report(too_many().within_record(base.number));
        }
        within_limit
    }
}

/// Attributes ascend by type, so the search ends early.
fn has_list(record: &FileRecord) -> bool {
    let mut types = record.attributes.iter().flatten().map(|attribute| attribute.r#type);
    types.find(|ty| *ty >= AttributeType::ATTRIBUTE_LIST) == Some(AttributeType::ATTRIBUTE_LIST)
}

fn too_many() -> Error {
    Error::new(
        ErrorKind::Limit,
        format_args!("it has more extension records than the limit of {MAX_EXTENSION_RECORDS}"),
    )
}

impl File<'_> {
    pub(super) fn load_extensions(&mut self) {
        let volume = self.volume;
        let number = self.number();
        let record = self.record();
        let in_use = record.in_use();
        if record.is_extension() || in_use && !has_list(&record) {
            return;
        }
        // A deleted file's list may be gone or overwritten, while its extensions still name it.
        if in_use {
            match self.load_listed(&volume.mft, Losses::Warned) {
                Ok(_) => return,
                Err(error) if error.kind() == ErrorKind::NeedsImage => {}
                Err(error) => {
                    let error = error.within("$ATTRIBUTE_LIST").within_record(number);
                    volume
                        .warnings()
                        .report(error.followed_by("searching the $MFT for its extensions"));
                }
            }
            self.records.truncate(1);
        }
        let found = volume.mft.extensions_among(
            Base { number, record: &self.record() },
            volume.extensions().claiming(number),
        );
        self.records.extend(found);
    }

    /// Adds the records that the attribute list names, and says how many were new.
    /// `losses` says whether one that is no extension of this file is warned of.
    pub(crate) fn load_listed(&mut self, mft: &Mft, losses: Losses) -> Result<usize> {
        if !has_list(&self.record()) {
            return Ok(0);
        }
        let holders = self.listed_holders()?;
        let known: foldhash::HashSet<u64> = self.records.iter().map(|own| own.number).collect();
        let base = self.record();
        let mut found = Vec::new();
        for number in holders.into_iter().filter(|number| !known.contains(number)) {
            match mft.extension_of(Base { number: self.number(), record: &base }, number) {
                Ok(extension) => found.push(extension),
                Err(error) if losses == Losses::Warned => {
                    let error = error.within("$ATTRIBUTE_LIST").within_record(self.number());
                    self.volume.warnings().report(error);
                }
                Err(_) => {}
            }
        }
        self.records.extend(found);
        Ok(self.records.len() - known.len())
    }

    /// The records that the attribute list names, in order.
    fn listed_holders(&self) -> Result<Vec<u64>> {
        let list = self.stream(AttributeType::ATTRIBUTE_LIST, "")?.read_all()?;
        let entries = AttributeList::decode(&list)?.entries.iter();
        let mut holders =
            entries.map(|entry| Ok(entry?.holder.record)).collect::<Result<Vec<u64>>>()?;
        holders.sort_unstable();
        holders.dedup();
        if holders.len() > MAX_EXTENSION_RECORDS {
            return Err(too_many());
        }
        Ok(holders)
    }

    /// Says so if a live file lacks some of its extension records.
    pub(crate) fn lost_extensions(&self, parsed: &ParsedAttributes) -> Option<String> {
        if !parsed.has_attribute_list || !self.in_use() {
            return None;
        }
        if let Ok(mut holders) = self.listed_holders() {
            let known: foldhash::HashSet<u64> = self.records.iter().map(|own| own.number).collect();
            holders.retain(|number| !known.contains(number));
            let first = holders.first()?;
            let count = holders.len();
            return Some(format!(
                "{count} of its extension records are lost, the first is {first}"
            ));
        }
        let links = usize::from(self.record().link_count);
        let names = parsed.names.len();
        (names < links).then(|| format!("only {names} of its {links} names were found"))
    }
}
