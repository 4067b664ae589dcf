//! The table by which operations name non-resident attributes. Its slots are reused.

use foldhash::HashMap;
use ntfs_structs::{
    AttributeType, FileReference, LogCode, LogOpenAttribute, LogOperation, LogPayload,
    LogTableEntry,
};

pub(super) struct OpenAttribute {
    pub file: FileReference,
    pub kind: AttributeType,
    pub name: String,
}

#[derive(Default)]
pub(super) struct OpenAttributes(HashMap<u16, OpenAttribute>);

impl OpenAttributes {
    pub(super) fn get(&self, slot: u16) -> Option<&OpenAttribute> {
        self.0.get(&slot)
    }

    /// Takes each operation in turn.
    pub(super) fn follow(&mut self, operation: &LogOperation) {
        let payload = || operation.redo_data.and_then(|payload| payload.get().ok());
        match operation.redo {
            LogCode::OPEN_NONRESIDENT_ATTRIBUTE => {
                self.0.remove(&operation.slot);
                let name = match operation.undo_data.map(|payload| payload.get()) {
                    Some(Ok(LogPayload::LoggedName(own))) => own.name.to_string(),
                    _ => String::new(),
                };
                if let Some(LogPayload::LogOpenAttribute(entry)) = payload() {
                    self.put(operation.slot, &entry, name);
                }
            }
            LogCode::OPEN_ATTRIBUTE_TABLE_DUMP => {
                self.0.clear();
                let Some(LogPayload::LogTable(table)) = payload() else { return };
                let slots = (ntfs_structs::LogTable::FIXED_SIZE as u16..=u16::MAX)
                    .step_by(table.slot_size.into());
                for (slot, entry) in slots.zip(table.slots) {
                    if let Ok(LogTableEntry::LogOpenAttribute(
                        entry @ LogOpenAttribute { is_in_use: true, .. },
                    )) = entry
                    {
                        self.put(slot, &entry, String::new());
                    }
                }
            }
            LogCode::ATTRIBUTE_NAMES_DUMP => {
                let Some(LogPayload::LogNames(all)) = payload() else { return };
                for entry in all.names.iter().flatten() {
                    self.0
                        .entry(entry.slot)
                        .and_modify(|known| known.name = entry.name.to_string());
                }
            }
            _ => {}
        }
    }

    fn put(&mut self, slot: u16, entry: &LogOpenAttribute, name: String) {
        self.0.insert(slot, OpenAttribute { file: entry.file, kind: entry.r#type, name });
    }
}
