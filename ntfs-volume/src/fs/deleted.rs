//! The names of deleted files. No index has them, so they are found by their parent references.

use crate::Volume;
use crate::fs::file::Digest;
use crate::fs::key::Key;
use crate::fs::list::Child;
use crate::fs::mft::{RecordState, header};
use ntfs_structs::Text;

/// For each name in a free record: its directory and its base record, in that order.
pub(crate) struct Deleted(Vec<(Key, u64)>);

impl Volume {
    fn deleted(&self) -> &[(Key, u64)] {
        let found = self.deleted.get_or_init(|| {
            let mut names = Vec::new();
            self.warnings.ok(self.mft.scan(|number, restored| {
                let (record, mut digest) = (header(restored).0, Digest::default());
                if !record.in_use() {
                    digest.add(number, &record, Vec::new());
                    let base = if record.is_extension() { record.base.record } else { number };
                    names.extend(digest.names.iter().map(|name| (Key::from(name.parent), base)));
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
    pub(crate) fn parents_of_deleted(&self) -> impl Iterator<Item = Key> {
        self.deleted().chunk_by(|one, other| one.0 == other.0).map(|alike| alike[0].0)
    }

    /// The deleted files of a directory, in the order that its index would have.
    pub(crate) fn deleted_children(&self, directory: Key) -> Vec<Child> {
        let (all, mut children) = (self.deleted(), Vec::new());
        let own = all[all.partition_point(|(parent, _)| *parent < directory)..]
            .iter()
            .take_while(|(parent, _)| *parent == directory);
        for file in
            own.filter_map(|(_, number)| self.file(*number).ok()).filter(|file| !file.in_use())
        {
            let (digest, key) = (file.digest(), Key::of_record(file.number(), &file.record()));
            let here = digest.links().filter(|name| Key::from(name.parent) == directory);
            children.extend(here.map(|name| Child::deleted(key, name)));
        }
        children.sort_by_cached_key(|child| self.upcase().sort_key(Text::unescape(&child.name)));
        children
    }
}
