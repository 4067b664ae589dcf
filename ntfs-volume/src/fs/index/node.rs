//! One node of an index, and the entries in it.

use super::{Index, Placing};
use crate::limits::MAX_INDEX_DEPTH;
use crate::{Error, ErrorKind, Result};
use foldhash::HashSet;
use ntfs_structs::{
    Bytes, Damage, EntryFlags, IndexEntry, IndexRecord, IndexRoot, Layout, List, NodeFlags,
    NodeHeader, RawIndexEntry, Restored,
};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

const USUAL_ENTRIES: usize = 32;

/// The root of an index, or one of its records.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "INDX")]
pub struct IndexNode {
    /// The record's VCN; `None` for the root.
    pub vcn: Option<u64>,
    /// The cluster of the volume in which the record begins.
    pub cluster: Option<u64>,
    /// 0 for the root, 1 for its children, and so on.
    pub depth: usize,
    /// Whether its header calls it an inner node.
    pub has_children: bool,
    /// The bytes in use, from the node header on.
    pub used_size: u32,
    /// The bytes that it has room for.
    pub allocated_size: u32,
    /// Its entries in key order, with the keyless end entry.
    pub entries: Vec<IndexItem>,
    /// What is wrong with it. Entries behind damage may be missing.
    pub damage: Vec<Damage>,
    /// Where the record lies in the allocation.
    pub(crate) offset: Option<u64>,
    /// The VCN in its own header.
    pub(crate) own_vcn: Option<u64>,
    /// The used bytes that follow its last entry. A wrong flag has then hidden entries.
    pub(super) bytes_behind_end: usize,
}

/// One entry of an index, of whatever kind.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "IndexEntry")]
pub struct IndexItem {
    /// The VCN of its node; `None` in the root.
    pub node: Option<u64>,
    /// The depth of its node.
    pub depth: usize,
    /// The VCN of the node with the keys before it.
    pub child: Option<u64>,
    /// Whether it is the keyless entry that ends its node.
    pub is_end: bool,
    /// All entries of its node, and its own place in them.
    shared: Arc<[u8]>,
    range: Range<usize>,
}

impl IndexItem {
    /// Its bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.shared[self.range.clone()]
    }

    /// Decodes it as the kind of entry that its index has, such as `DirectoryEntry`.
    pub fn decode<'a, T: Layout<'a>>(&'a self) -> Result<T> {
        T::decode(self.bytes()).map_err(|damage| Error::from(damage).within(Place(self.node)))
    }

    pub(crate) fn key(&self) -> Bytes<'_> {
        RawIndexEntry::salvage(self.bytes()).0.key
    }
}

/// Names a node in a message.
pub(crate) struct Place(pub Option<u64>);

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(vcn) => write!(f, "the index record at VCN {vcn}"),
            None => f.write_str("the index root"),
        }
    }
}

impl IndexNode {
    /// An error for each damaged field, or for a last entry that comes too early.
    pub(super) fn take_errors(&mut self) -> Vec<Error> {
        let mut errors = Vec::from_iter(self.damage.drain(..).map(Error::from));
        if let rest @ 1.. = self.bytes_behind_end {
            errors.push(Error::damaged(format_args!(
                "{rest} of its used bytes follow its last entry"
            )));
        }
        errors.into_iter().map(|error| error.within(Place(self.vcn))).collect()
    }

    fn new<'a>(
        vcn: Option<u64>,
        depth: usize,
        header: NodeHeader,
        list: List<'a, IndexEntry<'a>>,
        mut damage: Vec<Damage>,
    ) -> Self {
        let bytes = list.bytes();
        let mut items = list.as_list_of::<RawIndexEntry>().iter();
        let mut entries = Vec::with_capacity(USUAL_ENTRIES);
        let shared: Arc<[u8]> = bytes.as_slice().into();
        loop {
            let start = items.offset() - bytes.offset();
            let Some(entry) = items.next() else { break };
            match entry {
                Ok(entry) => {
                    let child = entry.child_vcn;
                    let is_end = entry.flags.contains(EntryFlags::LAST);
                    let shared = shared.clone();
                    let range = start..start + usize::from(entry.length);
                    entries.push(IndexItem { node: vcn, depth, child, is_end, shared, range });
                }
                Err(found) => damage.push(found),
            }
        }
        let bytes_behind_end = match entries.last() {
            Some(last) if damage.is_empty() => bytes.len().saturating_sub(last.range.end),
            _ => 0,
        };
        let NodeHeader { used_size, allocated_size, .. } = header;
        let has_children = header.flags.contains(NodeFlags::HAS_CHILDREN);
        Self {
            vcn,
            cluster: None,
            depth,
            has_children,
            used_size,
            allocated_size,
            entries,
            damage,
            offset: None,
            own_vcn: None,
            bytes_behind_end,
        }
    }
}

impl Index<'_> {
    pub(super) fn root_node(&self) -> Option<IndexNode> {
        let (root, damage) = IndexRoot::salvage(self.root.as_ref()?);
        Some(IndexNode::new(None, 0, root.node, root.entries, damage))
    }

    /// The node that an entry points to, unless its place is among those `visited`.
    pub(super) fn read_child(
        &self,
        vcn: u64,
        depth: usize,
        visited: &mut HashSet<u64>,
    ) -> Result<IndexNode> {
        let offset = self.locate(vcn, depth)?;
        if !visited.insert(offset) {
            return Err(Error::damaged(format_args!(
                "{} is pointed to a second time",
                Place(Some(vcn))
            )));
        }
        self.read_node(offset, depth)
    }

    /// Where the node that an entry points to lies in the allocation.
    fn locate(&self, vcn: u64, depth: usize) -> Result<u64> {
        if depth > MAX_INDEX_DEPTH {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!("the index is deeper than the limit of {MAX_INDEX_DEPTH} levels"),
            ));
        }
        let offset = match &self.placing {
            Placing::Unit(unit) => {
                vcn.checked_mul(*unit).filter(|offset| offset.is_multiple_of(self.record_size))
            }
            Placing::Extracted(map) => map.by_vcn.get(&vcn).copied(),
        };
        let within = |offset: &u64| {
            self.allocation.as_ref().is_some_and(|allocation| *offset < allocation.size())
        };
        offset.filter(within).ok_or_else(|| {
            Error::damaged(format_args!("an entry points to VCN {vcn}, where no index record lies"))
        })
    }

    /// The bytes of the record at `offset` in the allocation, whatever they hold.
    pub(crate) fn read_record(&self, offset: u64) -> Result<Restored<Vec<u8>>> {
        let bytes = self
            .allocation
            .as_ref()
            .map(|allocation| allocation.read_up_to(offset, self.record_size as usize));
        Ok(Restored::new::<IndexRecord>(bytes.transpose()?.unwrap_or_default()))
    }

    pub(super) fn read_node(&self, offset: u64, depth: usize) -> Result<IndexNode> {
        let placed_vcn =
            if let Placing::Unit(unit) = self.placing { Some(offset / unit) } else { None };
        let place = || {
            placed_vcn.map_or_else(|| format!("byte {offset}"), |vcn| Place(Some(vcn)).to_string())
        };
        let restored = self.read_record(offset).map_err(|error| error.within(place()))?;
        let (record, mut damage) = restored.salvage::<IndexRecord>();
        if !record.is_recognized() {
            return Err(Error::damaged(format_args!("{} does not begin with INDX", place())));
        }
        damage.extend(record.update_sequence.torn());
        let node = IndexNode::new(
            placed_vcn.or(Some(record.vcn)),
            depth,
            record.node,
            record.entries,
            damage,
        );
        let cluster = self
            .allocation
            .as_ref()
            .and_then(|allocation| allocation.clusters()?.cluster_of(offset));
        Ok(IndexNode { cluster, offset: Some(offset), own_vcn: Some(record.vcn), ..node })
    }
}
