//! Walks a whole index, holding only the nodes on the way down.

use super::node::Place;
use super::{Index, IndexItem, IndexNode, Placing};
use crate::{Error, Result};
use foldhash::HashSet;
use std::collections::VecDeque;

/// What a walk meets: each node before all that is below it, and the entries in key order.
pub(crate) enum Step {
    Node(IndexNode),
    Entry(IndexItem),
}

/// The state of a walk, apart from its index so that either may own the other.
#[derive(Default)]
struct Walk {
    has_begun: bool,
    /// For each level, the entries that are left. A child pointer is taken once it was followed.
    levels: Vec<VecDeque<(IndexItem, bool)>>,
    visited: HashSet<u64>,
    /// In an extracted index, how many of its records have been tried as the top of a subtree.
    tops_tried: usize,
}

impl Walk {
    fn next(&mut self, index: &Index) -> Option<Result<Step>> {
        loop {
            let Some(level) = self.levels.last_mut() else {
                return Some(self.next_top(index)?.map(|node| self.enter(node)));
            };
            match level.front_mut() {
                Some((item, unfollowed @ true)) => {
                    *unfollowed = false;
                    let node = index.read_child(item.child?, item.depth + 1, &mut self.visited);
                    return Some(node.map(|node| self.enter(node)));
                }
                Some(_) => {
                    if let Some((item, _)) = level.pop_front().filter(|(item, _)| !item.is_end) {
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

    fn enter(&mut self, node: IndexNode) -> Step {
        self.levels
            .push(node.entries.iter().map(|item| (item.clone(), item.child.is_some())).collect());
        Step::Node(node)
    }
}

/// The entry of a step; for a node, its damage.
fn entries_of(step: Result<Step>) -> impl Iterator<Item = Result<IndexItem>> {
    let (entry, damage, place) = match step {
        Ok(Step::Node(node)) => (None, node.damage, node.vcn),
        Ok(Step::Entry(item)) => (Some(Ok(item)), Vec::new(), None),
        Err(error) => (Some(Err(error)), Vec::new(), None),
    };
    damage.into_iter().map(move |damage| Err(Error::from(damage).within(Place(place)))).chain(entry)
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
        self.steps().flat_map(entries_of)
    }

    pub(crate) fn into_entries(self) -> impl Iterator<Item = Result<IndexItem>> + use<'v> {
        let mut walk = Walk::default();
        std::iter::from_fn(move || walk.next(&self)).flat_map(entries_of)
    }
}
