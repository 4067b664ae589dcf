//! Descends an index to one key.

use super::{Index, IndexItem, IndexNode};
use crate::{Error, Result};
use foldhash::HashSet;
use ntfs_structs::{FileName, Layout};
use std::cmp::Ordering;

/// How an entry's key stands to the one that is wanted, and whether it is the very same.
type Probe<'p> = &'p dyn Fn(&[u8]) -> (Ordering, bool);

struct Search<'s, 'v> {
    index: &'s Index<'v>,
    probe: Probe<'s>,
    visited: HashSet<u64>,
    found: Vec<IndexItem>,
    /// Damage on the way, which may be why nothing was found.
    problem: Option<Error>,
}

impl Index<'_> {
    /// The entry with this key, found by reading only the nodes on the way to it.
    pub fn find(&self, key: &[u8]) -> Result<Option<IndexItem>> {
        if self.compare(key, key).is_none() {
            return Err(Error::damaged(format_args!(
                "the collation rule {} is not known",
                self.rule
            )));
        }
        let probe =
            |other: &[u8]| (self.compare(other, key).unwrap_or(Ordering::Equal), other == key);
        Ok(self.search(&probe)?.pop())
    }

    /// The entries of a directory that have this name in any case; the exact one ends the search.
    pub(crate) fn find_name(&self, name: &[u16]) -> Result<Vec<IndexItem>> {
        self.search(&|key| {
            let units = FileName::salvage(key).0.name.units();
            (
                self.upcase().compare(units.clone(), name.iter().copied()),
                units.eq(name.iter().copied()),
            )
        })
    }

    fn search(&self, probe: Probe) -> Result<Vec<IndexItem>> {
        let mut search = Search {
            index: self,
            probe,
            visited: HashSet::default(),
            found: Vec::new(),
            problem: None,
        };
        match self.root_node() {
            Some(root) => _ = search.descend(root),
            None => search
                .found
                .extend(self.entries().flatten().filter(|item| probe(&item.key()).0.is_eq())),
        }
        match search.problem.map(|problem| self.located(problem)) {
            Some(problem) if search.found.is_empty() => return Err(problem),
            Some(problem) => self.warnings.report(problem),
            None => {}
        }
        Ok(search.found)
    }
}

impl Search<'_, '_> {
    /// Collects the matches below a node, and says whether the exact one was among them.
    fn descend(&mut self, mut node: IndexNode) -> bool {
        if let Some(error) = node.take_errors().into_iter().next() {
            self.problem.get_or_insert(error);
        }
        for item in node.entries {
            let (order, is_exact) =
                if item.is_end { (Ordering::Greater, false) } else { (self.probe)(&item.key()) };
            if is_exact {
                self.found.push(item);
                return true;
            }
            if order.is_ge() && item.child.is_some_and(|vcn| self.follow(vcn, node.depth + 1)) {
                return true;
            }
            match order {
                Ordering::Less => {}
                Ordering::Equal => self.found.push(item),
                Ordering::Greater => break,
            }
        }
        false
    }

    fn follow(&mut self, vcn: u64, depth: usize) -> bool {
        match self.index.read_child(vcn, depth, &mut self.visited) {
            Ok(child) => self.descend(child),
            Err(error) => {
                self.problem.get_or_insert(error);
                false
            }
        }
    }
}
