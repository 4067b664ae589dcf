//! The names of deleted files. No index has them, so they are found by their parent references.

use super::{Collector, ScannedRecord};
use crate::Volume;
use crate::fs::file_id::FileId;
use crate::fs::list::Child;
use crate::fs::mft::{Losses, RecordState};
use crate::fs::slot_losses::RESERVED_SLOTS;
use ntfs_structs::{FileRecord, Text};

/// A file without a name is kept under this, which no reference can hold.
const NO_DIRECTORY: FileId = FileId { record: u64::MAX, sequence: 0 };

/// For each name in a free record: its directory and its base record, in that order.
#[derive(Default)]
pub(crate) struct DeletedNames(Vec<(FileId, u64)>);

impl Collector for DeletedNames {
    fn wants(header: &FileRecord) -> bool {
        !header.in_use()
    }

    fn add(&mut self, record: &ScannedRecord) {
        if !Self::wants(record.header) {
            return;
        }
        let parsed = record.parsed;
        self.0.extend(parsed.names.iter().map(|name| (name.parent.into(), record.base())));
        // Formatting leaves thousands of records without a name or content, which never were files.
        let has_content = parsed.streams.iter().any(|stream| stream.size > 0);
        let is_base = !record.header.is_extension() && record.number >= RESERVED_SLOTS.end;
        if parsed.names.is_empty() && has_content && is_base {
            self.0.push((NO_DIRECTORY, record.number));
        }
    }

    fn append(&mut self, later: &mut Self) {
        self.0.append(&mut later.0);
    }

    fn finish(&mut self) {
        self.0.sort_unstable();
        self.0.dedup();
    }
}

impl Volume {
    fn deleted(&self) -> &[(FileId, u64)] {
        &self.deleted.get_or_init(|| self.scan(self.threads(), Losses::Warned)).0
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
            if directory == NO_DIRECTORY && parsed.names.is_empty() {
                children.push(Child::nameless(key, file.is_directory()));
            }
        }
        children.sort_by_cached_key(|child| self.upcase().sort_key(Text::unescape(&child.name)));
        children
    }
}
