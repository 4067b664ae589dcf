//! $AttrDef: the attribute types that a volume allows.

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
        definitions(&self.system_stream(SystemFile::AttrDef, Volume::attr_def)?, visit)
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
        definitions(&self.attr_def()?, visit)
    }
}

fn definitions(
    stream: &Stream,
    mut visit: impl FnMut(&AttrDefEntry) -> io::Result<()>,
) -> Result<()> {
    for (index, bytes) in stream.read_all()?.chunks(AttrDefEntry::FIXED_SIZE).enumerate() {
        match AttrDefEntry::decode(bytes) {
            Ok(entry) if entry.r#type == 0 => break,
            Ok(entry) => visit(&entry).map_err(Error::output)?,
            Err(damage) => stream.warnings.warn(format_args!("$AttrDef: entry {index}: {damage}")),
        }
    }
    Ok(())
}
