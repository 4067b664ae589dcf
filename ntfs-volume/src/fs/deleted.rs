//! The names of deleted files. No index has them, so they are found by their parent references.

use crate::Volume;
use crate::fs::file::ParsedAttributes;
use crate::fs::file_id::FileId;
use crate::fs::list::Child;
use crate::fs::mft::{RecordState, header};
use ntfs_structs::Text;

/// For each name in a free record: its directory and its base record, in that order.
pub(crate) struct Deleted(Vec<(FileId, u64)>);

impl Volume {
    fn deleted(&self) -> &[(FileId, u64)] {
        let found = self.deleted.get_or_init(|| {
            let mut names = Vec::new();
            self.warnings.ok(self.mft.scan(|number, restored| {
                let record = header(restored).0;
                let mut parsed = ParsedAttributes::default();
                if !record.in_use() {
                    parsed.add(number, &record, Vec::new());
                    let base = if record.is_extension() { record.base.record } else { number };
                    names.extend(parsed.names.iter().map(|name| (FileId::from(name.parent), base)));
                }
                Ok(())
            }));
            names.sort_unstable();
            names.dedup();
            Deleted(names)
        });
        &found.0
    }

    /// The directories that deleted files name as theirs, each once.
    pub(crate) fn parents_of_deleted(&self) -> impl Iterator<Item = FileId> {
        self.deleted().chunk_by(|one, other| one.0 == other.0).map(|alike| alike[0].0)
    }

    /// The deleted files of a directory, in the order that its index would have.
    pub(crate) fn deleted_children(&self, directory: FileId) -> Vec<Child> {
        let all = self.deleted();
        let mut children = Vec::new();
        let own = all[all.partition_point(|(parent, _)| *parent < directory)..]
            .iter()
            .take_while(|(parent, _)| *parent == directory);
        for file in
            own.filter_map(|(_, number)| self.file(*number).ok()).filter(|file| !file.in_use())
        {
            let parsed = file.parse_attributes();
            let key = FileId::of_record(file.number(), &file.record());
            let here = parsed.links().filter(|name| FileId::from(name.parent) == directory);
            children.extend(here.map(|name| Child::deleted(key, name)));
        }
        children.sort_by_cached_key(|child| self.upcase().sort_key(Text::unescape(&child.name)));
        children
    }
}
