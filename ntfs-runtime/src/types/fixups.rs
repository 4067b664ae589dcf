//! The update sequence, which shows whether all blocks of a record were written together.
//!
//! Before a record is written, the last two bytes of each 512-byte block move into an array and
//! a stamp takes their place. They must be put back before any field is read.

use crate::catalog::Arguments;
use crate::read::field::{Site, Stored};
use crate::read::input::Input;
use crate::read::trace::Trace;
use crate::{Bytes, Damage, Inspect, Layout, Node, Problem, Role, Value};
use std::io::{Read, Seek};

/// The stride of the stamps, whatever the size of a sector.
const BLOCK: usize = 512;
const ITEM: usize = size_of::<u16>();

/// Where a structure keeps the two `u16` that locate its array.
#[derive(Clone, Copy, Debug)]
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
    blocks: usize,
    /// The record came with its saved bytes already in place, as some tools export it.
    already_undone: bool,
    /// Each block that lacks the stamp, with what it held instead.
    torn: Vec<(usize, u16)>,
}

impl FixupState {
    /// The offsets of the bytes that were restored.
    pub(crate) fn tails(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.blocks).flat_map(|block| tail(block)..tail(block) + ITEM)
    }
}

fn tail(block: usize) -> usize {
    (block + 1) * BLOCK - ITEM
}

#[inline]
fn item(bytes: &[u8], at: usize) -> Option<u16> {
    bytes.get(at..)?.first_chunk().copied().map(u16::from_le_bytes)
}

impl FixupHeader {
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

/// The bytes of a record with its fixups undone, from which it can be decoded.
#[derive(Clone, Debug)]
pub struct Restored<B> {
    bytes: B,
    state: Option<FixupState>,
}

impl<B: AsRef<[u8]>> Restored<B> {
    /// Undoes, in place, the fixups of the `T` at the start of `bytes`.
    #[inline]
    pub fn new<'a, T: Layout<'a>>(mut bytes: B) -> Self
    where
        B: AsMut<[u8]>,
    {
        let state = T::TYPE.0.fixups.and_then(|header| header.restore(bytes.as_mut()));
        Self { bytes, state }
    }

    /// The restored bytes.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// Decodes the record. A torn one decodes too: ask its [`Fixups::torn`].
    #[inline]
    pub fn decode<'a, T: Layout<'a>>(&'a self) -> Result<T, Damage> {
        self.input().decode(T::arguments(Arguments::NONE))
    }

    /// Decodes what can be decoded; see [`Layout::salvage`].
    #[inline]
    pub fn salvage<'a, T: Layout<'a>>(&'a self) -> (T, Vec<Damage>) {
        self.input().salvage(T::arguments(Arguments::NONE))
    }

    #[inline(always)]
    fn input(&self) -> Input<'_> {
        Input { bytes: Bytes::from(self.bytes()), fixups: self.state.as_ref() }
    }
}

/// A record's update sequence array: the stamp, then the saved tail of each block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fixups<'a> {
    array: Bytes<'a>,
    state: Option<&'a FixupState>,
    owner: (&'static str, &'static str),
    /// Where the record begins in the input.
    base: usize,
}

impl Fixups<'_> {
    /// The value that ends every block on disk. It counts the writes of the record.
    pub fn stamp(&self) -> u16 {
        item(&self.array, 0).unwrap_or_default()
    }

    /// The damage, if some blocks lack the stamp. It names them, counting from 0.
    #[inline]
    pub fn torn(&self) -> Option<Damage> {
        let torn = &self.state?.torn;
        torn.first().map(|(first, _)| self.describe_torn(tail(*first), torn))
    }

    #[cold]
    fn describe_torn(&self, offset: usize, torn: &[(usize, u16)]) -> Damage {
        let blocks = torn.iter().map(|&(block, found)| {
            let start = self.base + block * BLOCK;
            format!("block {block} (bytes {start}-{}) ends in {found:#06x}", start + BLOCK - 1)
        });
        let text = format!(
            "{}, not in the stamp {:#06x}",
            blocks.collect::<Vec<_>>().join(", "),
            self.stamp()
        );
        Damage::new(self.owner.0, self.owner.1, self.base + offset, Problem::Torn(text))
    }
}

impl<'a> Stored<'a> for Fixups<'a> {
    type Args = ();

    #[inline(always)]
    fn load<R: Read + Seek>(site: &mut Site<'a, '_, R>, (): ()) -> Option<Self> {
        let (array, scope) = (site.window()?, site.scope);
        if scope.fixups.is_none() {
            site.invalid(|| {
                "the array must lie in the first block, behind the fields that locate it".to_owned()
            });
        }
        let (owner, base) = ((scope.structure_name(), site.name), scope.readable().offset());
        Some(Self { array, state: scope.fixups, owner, base })
    }
}

impl Inspect for Fixups<'_> {
    fn describe(&self, node: &mut Node, _: Option<&Trace>) {
        let (stamp, saved) = (self.array.slice(0, ITEM), self.array.slice(ITEM, usize::MAX));
        let range = |bytes: Bytes| bytes.offset()..bytes.offset() + bytes.len();
        node.range = range(self.array);
        node.damage = self.torn();
        node.meaning = self.state.filter(|state| state.blocks > 0).map(|state| {
            match (state.already_undone, state.torn.len()) {
                (true, _) => "already undone in this copy".to_owned(),
                (false, 0) => format!("all {} blocks bear the stamp", state.blocks),
                (false, torn) => format!("{torn} of {} blocks torn", state.blocks),
            }
        });
        if stamp.len() == ITEM {
            let doc = "On disk, the last two bytes of every 512-byte block hold this value.";
            let value = Value::Unsigned(self.stamp().into());
            let mut child = Node::leaf("stamp", doc, Role::Fixup, range(stamp), value);
            child.prefers_hex = true;
            node.children.push(child);
        }
        if !saved.is_empty() {
            let doc = "The true last two bytes of each block. They are put back before decoding.";
            let value = Value::Bytes(saved.to_vec());
            node.children.push(Node::leaf("saved", doc, Role::Fixup, range(saved), value));
        }
    }
}
