//! A file as references name it.

use crate::fs::mft::referenced_sequence;
use ntfs_structs::{FileRecord, FileReference};

/// A record, and the sequence number that its file had in life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId {
    pub record: u64,
    pub sequence: u16,
}

impl FileId {
    /// How references name the file in a base record, live or deleted.
    #[inline]
    pub(crate) fn of_record(number: u64, record: &FileRecord) -> Self {
        Self { record: number, sequence: referenced_sequence(record) }
    }
}

impl From<FileReference> for FileId {
    #[inline]
    fn from(reference: FileReference) -> Self {
        Self { record: reference.record, sequence: reference.sequence }
    }
}
