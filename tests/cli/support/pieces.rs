//! Small structures, put together without the code under test.

use ntfs_volume::structs::AttributeType;

pub(crate) fn reference(record: u64, sequence: u16) -> [u8; 8] {
    (record | u64::from(sequence) << 48).to_le_bytes()
}

/// An unnamed resident attribute.
pub(crate) fn resident(ty: AttributeType, id: u16, value: &[u8]) -> Vec<u8> {
    let length = (24 + value.len()).next_multiple_of(8);
    let words = [ty.0, length as u32, 0, u32::from(id) << 16, value.len() as u32, 24];
    let mut bytes = [&words.map(u32::to_le_bytes).concat(), value].concat();
    bytes.resize(length, 0);
    bytes
}
