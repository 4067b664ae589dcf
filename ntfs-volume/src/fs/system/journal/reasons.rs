//! Tells what is new in a record of the journal. Its reasons add up until the file is closed.

use crate::fs::file_id::FileId;
use foldhash::HashMap;
use ntfs_structs::{UsnReasons, UsnRecord};

/// The reasons so far of each file that is open.
#[derive(Default)]
pub(crate) struct OpenFiles(HashMap<FileId, u32>);

impl OpenFiles {
    /// The reasons that this record is the first to have. Records must come in their order.
    pub(crate) fn new_reasons(&mut self, record: &UsnRecord) -> UsnReasons {
        // A record of version 4 only repeats the reasons of its neighbour.
        if record.time.is_none() {
            return UsnReasons(0);
        }
        let file = record.file.into();
        let reasons = record.reasons.0;
        // Each rename begins anew, and the old name is in one record only.
        let mut rename = 0;
        if record.reasons.contains(UsnReasons::RENAME_OLD_NAME) {
            rename = UsnReasons::RENAME_OLD_NAME.0 | UsnReasons::RENAME_NEW_NAME.0;
        }
        let before = self.0.remove(&file).unwrap_or(0);
        // If a reason has gone, the file was opened anew, and the record of its close is lost.
        let before = if before & !reasons & !rename == 0 { before } else { 0 };
        if !record.reasons.contains(UsnReasons::CLOSE) {
            self.0.insert(file, reasons & !rename);
        }
        UsnReasons(reasons & !before)
    }
}
