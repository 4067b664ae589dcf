//! The update sequence array, as a field.

use crate::damage::{Damage, Problem};
use crate::read::field::{Site, Stored};
use crate::tree::inspect::Inspect;
use crate::tree::node::{Node, Role};
use crate::tree::trace::Trace;
use crate::update_sequence::{BLOCK, FixupState, ITEM, item, tail};
use crate::values::bytes::Bytes;
use crate::values::value::Value;

/// A record's update sequence array: the stamp, then the saved tail of each block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fixups<'a> {
    array: Bytes<'a>,
    state: Option<&'a FixupState>,
    owner: (&'static str, &'static str),
    /// Where the record begins in the input.
    base: usize,
}

impl<'a> Fixups<'a> {
    #[inline]
    pub(crate) fn bytes(&self) -> Bytes<'a> {
        self.array
    }

    /// Whether the record came with its saved bytes already in place.
    #[inline]
    pub(crate) fn is_already_undone(&self) -> bool {
        self.state.is_some_and(|state| state.already_undone)
    }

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
    fn load(site: &mut Site<'a, '_>, (): ()) -> Option<Self> {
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
        node.stored = self.state.and_then(|state| state.found_tails(self.stamp()));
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
