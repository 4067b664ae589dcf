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

/// For a look at a record whose fixups are still in place; without a state it would not decode.
pub(crate) static UNCHECKED: FixupState =
    FixupState { blocks: 0, already_undone: false, is_logged: false, torn: Vec::new() };

impl FixupState {
    /// What [`FixupHeader::protect`] needs to give the record back as it was found.
    pub(crate) fn found_tails(&self, stamp: u16) -> Option<Vec<u8>> {
        if self.torn.is_empty() {
            return self.already_undone.then(Vec::new);
        }
        let mut tails = vec![stamp; self.blocks];
        self.torn.iter().for_each(|&(block, found)| tails[block] = found);
        Some(tails.into_iter().flat_map(u16::to_le_bytes).collect())
    }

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

    /// Where the array begins, and how many of its blocks are there; `None` if that makes no sense.
    #[inline(always)]
    fn locate(self, record: &[u8]) -> Option<(usize, usize)> {
        let array = usize::from(item(record, self.offset_at)?);
        let count = usize::from(item(record, self.count_at)?);
        if array + count * ITEM > tail(0) || array < self.offset_at.max(self.count_at) + ITEM {
            return None;
        }
        Some((array, count.checked_sub(1)?.min(record.len() / BLOCK)))
    }

    pub(crate) fn can_locate(self, record: &[u8]) -> bool {
        self.locate(record).is_some()
    }

    /// Saves the tail of each block in the array, and puts the stamp in its place. With `tails`,
    /// those take its place instead, and a block for which there is none stays as it is.
    pub fn protect(self, record: &mut [u8], tails: Option<&[u8]>) {
        let Some((array, blocks)) = self.locate(record) else { return };
        for block in 0..blocks {
            let tail = tail(block)..tail(block) + ITEM;
            record.copy_within(tail.clone(), array + (block + 1) * ITEM);
            match tails.map(|tails| tails.get(block * ITEM..(block + 1) * ITEM)) {
                None => record.copy_within(array..array + ITEM, tail.start),
                Some(Some(given)) => record[tail].copy_from_slice(given),
                Some(None) => {}
            }
        }
    }

    /// Puts the saved bytes back. A header that makes no sense is left for the decode to report.
    #[inline(always)]
    pub(crate) fn restore(self, record: &mut [u8]) -> Option<FixupState> {
        let (array, blocks) = self.locate(record)?;
        let stamp = item(record, array)?;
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
