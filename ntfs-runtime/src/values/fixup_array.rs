//! An update sequence array that owns its bytes.

/// A record's update sequence array, in an owned struct.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FixupArray {
    /// The update sequence number, which ends every block on disk.
    pub stamp: u16,
    /// The true last two bytes of each block. When the record is written, they follow from it.
    pub saved: Vec<u8>,
}
