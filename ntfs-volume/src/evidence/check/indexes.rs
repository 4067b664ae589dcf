//! The shape of each index: order, depth, pointers and bitmap.

use super::links::Links;
use super::records::report_damage;
use super::{Report, Rule};
use crate::fs::file::File;
use crate::fs::index::{Place, Step};
use crate::{ErrorKind, Index, IndexItem, IndexNode, Result};
use foldhash::HashSet;
use ntfs_structs::{CollationRule, DIRECTORY_INDEX, FileName, Layout, Value};

pub(super) fn check(file: &File, links: &mut Links, report: &mut Report) -> Result<()> {
    let names = file.index_names();
    if file.is_directory() && !names.iter().any(|name| name == DIRECTORY_INDEX) {
        report.add(
            Rule::Unreadable,
            file.number(),
            format_args!("it is a directory, but has no {DIRECTORY_INDEX}"),
        )?;
        links.set_unlisted(file.number());
    }
    for name in names {
        let is_whole = match report.needed(file.number(), &name, file.index(&name))? {
            Some(index) => {
                Walk { file, index: &index, report, reached: HashSet::default(), leaf_depth: None }
                    .run(links)?
            }
            None => false,
        };
        if !is_whole {
            links.set_unlisted(file.number());
        }
    }
    Ok(())
}

struct Walk<'w, 'v, 'r> {
    file: &'w File<'v>,
    index: &'w Index<'v>,
    report: &'w mut Report<'r>,
    /// The places of the records that the root leads to.
    reached: HashSet<u64>,
    leaf_depth: Option<usize>,
}

impl Walk<'_, '_, '_> {
    fn add(&mut self, rule: Rule, message: impl std::fmt::Display) -> Result<()> {
        self.report.add(rule, self.file.number(), format_args!("{}: {message}", self.index.name()))
    }

    /// Says whether every entry could be reached.
    fn run(mut self, links: &mut Links) -> Result<bool> {
        let mut previous = None::<IndexItem>;
        let mut is_whole = true;
        for step in self.index.steps() {
            match step {
                Ok(Step::Node(node)) => {
                    is_whole &= node.damage.is_empty();
                    self.node(&node)?;
                }
                Ok(Step::Entry(item)) => {
                    if let Some(previous) =
                        previous.as_ref().filter(|previous| self.is_out_of_order(previous, &item))
                    {
                        let key = self.key_text(&item);
                        let before = self.key_text(previous);
                        self.add(
                            Rule::IndexOrder,
                            format_args!("{key} in {} must not follow {before}", Place(item.node)),
                        )?;
                    }
                    links.add_entry(self.file, self.index, &item, self.report)?;
                    previous = Some(item);
                }
                Err(error) => {
                    is_whole = false;
                    self.add(
                        if error.kind() == ErrorKind::Limit {
                            Rule::IndexDepth
                        } else {
                            Rule::IndexPointer
                        },
                        error,
                    )?;
                }
            }
        }
        self.bitmap(is_whole)?;
        Ok(is_whole)
    }

    /// Two keys may be equal only as names that differ in case.
    fn is_out_of_order(&self, first: &IndexItem, second: &IndexItem) -> bool {
        let order = self.index.compare(&first.key(), &second.key());
        order.is_some_and(|order| {
            order.is_gt() || order.is_eq() && self.key_text(first) == self.key_text(second)
        })
    }

    fn key_text(&self, item: &IndexItem) -> String {
        match self.index.collation_rule() {
            CollationRule::FILE_NAME => format!("\"{}\"", FileName::salvage(&item.key()).0.name),
            _ => format!("the key {}", Value::Bytes(item.key().to_vec())),
        }
    }

    fn node(&mut self, node: &IndexNode) -> Result<()> {
        let place = Place(node.vcn);
        self.reached.extend(node.offset);
        for damage in &node.damage {
            report_damage(
                self.file.number(),
                &format!("{}: {place}: ", self.index.name()),
                damage,
                self.report,
            )?;
        }
        if let Some(own) = node.own_vcn.filter(|own| Some(*own) != node.vcn) {
            self.add(Rule::IndexPointer, format_args!("{place} calls itself VCN {own}"))?;
        }
        let is_inner = node.has_children;
        if node.entries.iter().any(|item| item.child.is_some() != is_inner) {
            let (kind, problem) =
                if is_inner { ("an inner node", "lacks") } else { ("a leaf", "has") };
            self.add(
                Rule::IndexDepth,
                format_args!("{place} is {kind}, but an entry in it {problem} a child"),
            )?;
        } else if !is_inner && node.damage.is_empty() {
            let first = *self.leaf_depth.get_or_insert(node.depth);
            if first != node.depth {
                self.add(
                    Rule::IndexDepth,
                    format_args!(
                        "{place} is a leaf at depth {}, but the first leaf is at {first}",
                        node.depth
                    ),
                )?;
            }
        }
        Ok(())
    }

    fn bitmap(&mut self, is_whole: bool) -> Result<()> {
        if self.index.allocation().is_some() && self.index.bitmap().is_none() {
            return self.add(Rule::IndexBitmap, "it has an $INDEX_ALLOCATION, but no $BITMAP");
        }
        for (offset, marked) in self.index.slots() {
            let number = offset / self.index.record_size();
            match (self.reached.contains(&offset), marked) {
                (true, Some(false)) => self.add(
                    Rule::IndexBitmap,
                    format_args!("index record {number} is in the tree, but its bit is clear"),
                )?,
                (false, Some(true)) if is_whole => {
                    self.add(
                        Rule::IndexBitmap,
                        format_args!(
                            "the bit of index record {number} is set, but no entry leads to it"
                        ),
                    )?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}
