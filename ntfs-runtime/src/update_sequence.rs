//! The update sequence, which shows whether all blocks of a record were written together.
//!
//! Before a record is written, the last two bytes of each 512-byte block move into an array and
//! a stamp takes their place. They must be put back before any field is read.

/// The stride of the stamps, whatever the size of a sector.
pub(crate) const BLOCK: usize = 512;
pub(crate) const ITEM: usize = size_of::<u16>();

/// Where a structure keeps the two `u16` that locate its array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FixupHeader {
    /// The place of the array's offset.
    pub offset_at: usize,
    /// The place of the array's item count.
    pub count_at: usize,
}

/// What restoring a record found.
#[derive(Clone, Debug, Default)]
pub(crate) struct FixupState {
    /// The blocks whose tails were checked.
    pub blocks: usize,
    /// The record came with its saved bytes already in place, as some tools export it.
    pub already_undone: bool,
    /// The record is in the form that the log has: never stamped, and only as long as it is used.
    pub is_logged: bool,
    /// Each block that lacks the stamp, with what it held instead.
    pub torn: Vec<(usize, u16)>,
}

pub(crate) static LOGGED: FixupState =
    FixupState { blocks: 0, already_undone: false, is_logged: true, torn: Vec::new() };

impl FixupState {
    /// The offsets of the bytes that were restored.
    pub(crate) fn tails(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.blocks).flat_map(|block| tail(block)..tail(block) + ITEM)
    }
}

pub(crate) fn tail(block: usize) -> usize {
    (block + 1) * BLOCK - ITEM
}

#[inline]
pub(crate) fn item(bytes: &[u8], at: usize) -> Option<u16> {
    bytes.get(at..)?.first_chunk().copied().map(u16::from_le_bytes)
}

impl FixupHeader {
    /// The bytes that the array protects, if it protects any.
    pub(crate) fn record_size(self, record: &[u8]) -> Option<usize> {
        let blocks = usize::from(item(record, self.count_at)?).checked_sub(1)?;
        (blocks > 0).then_some(blocks * BLOCK)
    }

    /// Puts the saved bytes back. A header that makes no sense is left for the decode to report.
    #[inline]
    pub(crate) fn restore(self, record: &mut [u8]) -> Option<FixupState> {
        let array = usize::from(item(record, self.offset_at)?);
        let count = usize::from(item(record, self.count_at)?);
        if array + count * ITEM > tail(0) || array < self.offset_at.max(self.count_at) + ITEM {
            return None;
        }
        let stamp = item(record, array)?;
        let blocks = count.checked_sub(1)?.min(record.len() / BLOCK);
        let mut state = FixupState { blocks, ..FixupState::default() };
        let mut all_as_saved = true;
        for block in 0..blocks {
            let (found, saved) =
                (item(record, tail(block))?, item(record, array + (block + 1) * ITEM)?);
            all_as_saved &= found == saved;
            if found != stamp {
                state.torn.push((block, found));
            }
            record[tail(block)..][..ITEM].copy_from_slice(&saved.to_le_bytes());
        }
        if all_as_saved && !state.torn.is_empty() {
            (state.already_undone, state.torn) = (true, Vec::new());
        }
        Some(state)
    }
}
