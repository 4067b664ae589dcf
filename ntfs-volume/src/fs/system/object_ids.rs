//! $ObjId: which file has which object id.

use crate::fs::mft::RecordState;
use crate::fs::paths::Resolver;
use crate::{Error, Index, Result, Volume};
use ntfs_structs::{FileReference, Guid, OBJECT_ID_INDEX, OBJECT_ID_PATH, ObjIdEntry};
use std::io;

/// One entry of $ObjId.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ObjectIdRow {
    /// The id.
    pub object_id: Guid,
    /// The file that has it.
    pub file: FileReference,
    /// That file's path, unless its record has gone to another.
    pub path: Option<String>,
    /// The id of the volume on which the file first got an id.
    pub birth_volume_id: Guid,
    /// The file's first id.
    pub birth_object_id: Guid,
    /// Reserved.
    pub birth_domain_id: Guid,
}

impl Volume {
    pub(crate) fn object_id_index(&self) -> Result<(u64, Index<'_>)> {
        let file = self.find(OBJECT_ID_PATH)?;
        file.warn_of_damage();
        Ok((file.number(), file.index(OBJECT_ID_INDEX)?))
    }

    /// Visits the entries of $ObjId in the order of its index.
    pub fn object_ids(&self, mut visit: impl FnMut(&ObjectIdRow) -> io::Result<()>) -> Result<()> {
        self.iter_object_ids()?.try_for_each(|row| visit(&row)).map_err(Error::output)
    }

    /// The entries that [`object_ids`](Self::object_ids) would visit.
    pub fn iter_object_ids(&self) -> Result<impl Iterator<Item = ObjectIdRow>> {
        let (_, index) = self.object_id_index()?;
        let mut resolver = Resolver::new(self);
        Ok(index.into_entries().filter_map(move |item| {
            let row = item.and_then(|item| Ok(self.object_id_row(&item.decode()?, &mut resolver)));
            self.warnings().ok(row.map_err(|error| error.within_file(OBJECT_ID_PATH)))
        }))
    }

    fn object_id_row(&self, entry: &ObjIdEntry, resolver: &mut Resolver) -> ObjectIdRow {
        let file = entry.file.unwrap_or_default();
        let found =
            self.file(file.record).ok().filter(|found| found.record().answers_to(file.sequence));
        ObjectIdRow {
            object_id: entry.object_id.unwrap_or_default(),
            file,
            path: found.and_then(|found| resolver.path_of_file(&found)),
            birth_volume_id: entry.birth_volume_id.unwrap_or_default(),
            birth_object_id: entry.birth_object_id.unwrap_or_default(),
            birth_domain_id: entry.birth_domain_id.unwrap_or_default(),
        }
    }
}
