//! Counts the slots of a $MFT by kind.

use crate::fs::mft::{Mft, Slot};

/// What an export found. All counts but `damaged` and `rows` add up to [`Census::slots`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "statistics")]
pub struct Census {
    /// Base records that are in use.
    pub base_in_use: u64,
    /// Base records that are free: deleted files, and slots that were prepared but never used.
    pub base_free: u64,
    /// Extension records that are in use.
    pub extension_in_use: u64,
    /// Extension records that are free.
    pub extension_free: u64,
    /// Slots of only zeros.
    pub zeroed: u64,
    /// Slots marked `BAAD`.
    pub bad: u64,
    /// Slots that hold something else.
    pub foreign: u64,
    /// Slots that could not be read, or are not in the image.
    pub unreadable: u64,
    /// Base records whose rows have damage.
    pub damaged: u64,
    /// The rows that were written.
    pub rows: u64,
}

/// What a file record turned out to be.
pub(crate) struct RecordKind {
    pub is_extension: bool,
    pub in_use: bool,
    pub is_damaged: bool,
}

impl Census {
    /// The slots of the $MFT.
    pub fn slots(&self) -> u64 {
        let records =
            self.base_in_use + self.base_free + self.extension_in_use + self.extension_free;
        records + self.zeroed + self.bad + self.foreign + self.unreadable
    }

    #[inline]
    pub(super) fn count_record(&mut self, kind: RecordKind) {
        self.damaged += u64::from(kind.is_damaged);
        *match (kind.is_extension, kind.in_use) {
            (false, true) => &mut self.base_in_use,
            (false, false) => &mut self.base_free,
            (true, true) => &mut self.extension_in_use,
            (true, false) => &mut self.extension_free,
        } += 1;
    }

    pub(super) fn count_other<B>(&mut self, slot: &Slot<B>) {
        *match slot {
            Slot::Zeroed => &mut self.zeroed,
            Slot::Bad => &mut self.bad,
            Slot::Unreadable => &mut self.unreadable,
            Slot::Foreign | Slot::Record(_) => &mut self.foreign,
        } += 1;
    }

    /// Counts the slots that were not stored: in holes, never written, or out of the image.
    pub(super) fn count_unvisited(&mut self, mft: &Mft) {
        let unvisited = mft.slots().saturating_sub(self.slots());
        let missing =
            mft.stream.clusters().map_or(0, |clusters| clusters.missing_bytes(mft.stream.size()));
        let unreadable = (missing / mft.record_size as u64).min(unvisited);
        self.unreadable += unreadable;
        self.zeroed += unvisited - unreadable;
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.base_in_use += other.base_in_use;
        self.base_free += other.base_free;
        self.extension_in_use += other.extension_in_use;
        self.extension_free += other.extension_free;
        self.zeroed += other.zeroed;
        self.bad += other.bad;
        self.foreign += other.foreign;
        self.unreadable += other.unreadable;
        self.damaged += other.damaged;
        self.rows += other.rows;
    }
}
