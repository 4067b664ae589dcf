//! $AttrDef: the attribute types that a volume allows.

use crate::cursor::{Cursor, Progress};
use crate::fs::source::SystemFile;
use crate::{Error, Result, Source, Stream, Volume};
use ntfs_structs::{AttrDefEntry, AttributeType, Layout, SystemRecord};
use std::io;

impl Source {
    /// Visits the definitions of a volume, or of an extracted $AttrDef.
    pub fn attribute_definitions(
        &self,
        visit: impl FnMut(&AttrDefEntry) -> io::Result<()>,
    ) -> Result<()> {
        Definitions(self.system_stream(SystemFile::AttrDef, Volume::attr_def)?).visit_all(visit)
    }

    /// What `map` makes of each of those definitions.
    pub fn iter_attribute_definitions<T>(
        &self,
        map: impl FnMut(&AttrDefEntry) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(Definitions(self.system_stream(SystemFile::AttrDef, Volume::attr_def)?).into_rows(map))
    }
}

impl Volume {
    fn attr_def(&self) -> Result<Stream> {
        self.system_file(SystemRecord::ATTR_DEF)?.stream(AttributeType::DATA, "")
    }

    pub(crate) fn attribute_definitions(
        &self,
        visit: impl FnMut(&AttrDefEntry) -> io::Result<()>,
    ) -> Result<()> {
        Definitions(self.attr_def()?).visit_all(visit)
    }
}

/// The table is small, so one step reads all of it.
struct Definitions(Stream);

impl Cursor for Definitions {
    type Row<'r> = AttrDefEntry<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&AttrDefEntry) -> Result<()>) -> Result<Progress> {
        const SIZE: usize = AttrDefEntry::FIXED_SIZE;
        let table = self.0.read_all()?;
        let mut problem = Some("it is cut off before the entry of zeros that ends it");
        for (index, bytes) in table.chunks(SIZE).enumerate() {
            match AttrDefEntry::decode(bytes) {
                Ok(entry) if entry.r#type == 0 => {
                    let has_more =
                        index == 0 || table[index * SIZE..].iter().any(|byte| *byte != 0);
                    problem = has_more.then_some("an entry is zeroed, so the rest is left out");
                    break;
                }
                Ok(entry) => visit(&entry)?,
                Err(damage) => {
                    let start = (index * SIZE) as u64;
                    let error = Error::from(damage).in_bytes(start..start + bytes.len() as u64);
                    self.0.warnings.report(
                        error.within(format_args!("entry {index}")).within_file("$AttrDef"),
                    );
                }
            }
        }
        if let Some(problem) = problem {
            self.0.warnings.report(Error::damaged(problem).within_file("$AttrDef"));
        }
        Ok(Progress::Done)
    }
}
