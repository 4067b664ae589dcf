//! Walks a whole index, holding only the nodes on the way down.

use super::{Index, IndexItem, IndexNode, Placing};
use crate::Result;
use foldhash::HashSet;
use std::borrow::Borrow;

/// What a walk meets: each node before all that is below it, and the entries in key order.
pub(crate) enum Step {
    Node(IndexNode),
    Entry(IndexItem),
}

/// The state of a walk, apart from its index so that either may own the other.
#[derive(Default)]
struct Walk {
    has_begun: bool,
    /// Whether nodes are handed out without their entries, which saves a copy of each.
    empties_nodes: bool,
    levels: Vec<Level>,
    visited: HashSet<u64>,
    /// In an extracted index, how many of its records have been tried as the top of a subtree.
    tops_tried: usize,
}

/// What is left of a node on the way down.
struct Level {
    entries: std::vec::IntoIter<IndexItem>,
    /// Whether the child of the first of them has been walked.
    has_followed: bool,
}

impl Walk {
    fn next(&mut self, index: &Index) -> Option<Result<Step>> {
        Some(self.advance(index)?.map_err(|error| index.located(error)))
    }

    fn advance(&mut self, index: &Index) -> Option<Result<Step>> {
        loop {
            let Some(level) = self.levels.last_mut() else {
                return Some(self.next_top(index)?.map(|node| self.enter(node)));
            };
            match level.entries.as_slice().first() {
                Some(&IndexItem { child: Some(vcn), depth, .. }) if !level.has_followed => {
                    level.has_followed = true;
                    let node = index.read_child(vcn, depth + 1, &mut self.visited);
                    return Some(node.map(|node| self.enter(node)));
                }
                Some(_) => {
                    level.has_followed = false;
                    if let Some(item) = level.entries.next().filter(|item| !item.is_end) {
                        return Some(Ok(Step::Entry(item)));
                    }
                }
                None => _ = self.levels.pop(),
            }
        }
    }

    fn next_top(&mut self, index: &Index) -> Option<Result<IndexNode>> {
        let Placing::Extracted(map) = &index.placing else {
            return (!std::mem::replace(&mut self.has_begun, true))
                .then(|| index.root_node().map(Ok))?;
        };
        loop {
            let offset = *map.tops_first.get(self.tops_tried)?;
            self.tops_tried += 1;
            if self.visited.insert(offset) {
                return Some(index.read_node(offset, 1));
            }
        }
    }

    fn enter(&mut self, mut node: IndexNode) -> Step {
        let entries = if self.empties_nodes {
            std::mem::take(&mut node.entries)
        } else {
            node.entries.clone()
        };
        self.levels.push(Level { entries: entries.into_iter(), has_followed: false });
        Step::Node(node)
    }
}

/// The entries of an index, with the damage of each node before them.
fn entries<'v>(index: impl Borrow<Index<'v>>) -> impl Iterator<Item = Result<IndexItem>> {
    let mut walk = Walk { empties_nodes: true, ..Walk::default() };
    let mut errors = Vec::new().into_iter();
    std::iter::from_fn(move || {
        loop {
            if let Some(error) = errors.next() {
                return Some(Err(index.borrow().located(error)));
            }
            match walk.next(index.borrow())? {
                Ok(Step::Node(mut node)) => {
                    // An extracted index is warned of when it is opened, since it may have stale nodes.
                    if matches!(index.borrow().placing, Placing::Extracted(_)) {
                        node.bytes_behind_end = 0;
                    }
                    errors = node.take_errors().into_iter();
                }
                Ok(Step::Entry(item)) => return Some(Ok(item)),
                Err(error) => return Some(Err(error)),
            }
        }
    })
}

impl<'v> Index<'v> {
    pub(crate) fn steps(&self) -> impl Iterator<Item = Result<Step>> {
        let mut walk = Walk::default();
        std::iter::from_fn(move || walk.next(self))
    }

    /// The nodes that the root leads to, each before its children. After an error the walk goes
    /// on with the nodes that can still be reached.
    pub fn nodes(&self) -> impl Iterator<Item = Result<IndexNode>> {
        self.steps().filter_map(|step| match step {
            Ok(Step::Node(node)) => Some(Ok(node)),
            Ok(Step::Entry(_)) => None,
            Err(error) => Some(Err(error)),
        })
    }

    /// The live entries in key order, those in inner nodes too. After an error the walk goes on
    /// with the entries that can still be reached.
    pub fn entries(&self) -> impl Iterator<Item = Result<IndexItem>> {
        entries(self)
    }

    pub(crate) fn into_entries(self) -> impl Iterator<Item = Result<IndexItem>> + use<'v> {
        entries(self)
    }
}
