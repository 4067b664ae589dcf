//! Finds a file by the path that an export gives it, for where no index leads to it.

use super::{ORPHANS, PathState, Resolver, nameless_name};
use crate::fs::file::File;
use crate::fs::slot_losses::RESERVED_SLOTS;
use crate::{Result, Volume};
use foldhash::quality::FixedState;
use std::hash::BuildHasher;

#[derive(Default)]
pub(crate) struct PathTable {
    /// The hash of each path in upper case, with its record, in that order.
    paths: Vec<(u64, u64)>,
    /// The records with a path below [`ORPHANS`].
    pub orphans: Vec<u64>,
}

fn hash(path: &str) -> u64 {
    FixedState::default().hash_one(path.to_uppercase())
}

impl Volume {
    pub(crate) fn path_table(&self) -> &PathTable {
        self.paths.get_or_init(|| {
            let mut table = PathTable::default();
            let rows = self.iter_files(|row| match row.path {
                Some(_) if !row.stream.is_empty() => None,
                Some((path, state)) => Some((hash(path), row.record, state == PathState::Orphaned)),
                None if row.record < RESERVED_SLOTS.end => None,
                None if !row.in_use && row.size.unwrap_or(0) == 0 => None,
                None => {
                    let path = format!("{ORPHANS}/{}", nameless_name(row.record));
                    Some((hash(&path), row.record, true))
                }
            });
            for (hash, record, is_orphan) in rows.flatten().flatten() {
                table.paths.push((hash, record));
                table.orphans.extend(is_orphan.then_some(record));
            }
            table.paths.sort_unstable();
            table.paths.dedup();
            table.orphans.dedup();
            table
        })
    }

    /// The files with this path, which begins with `/`. Live ones win, and then the exact case.
    pub(crate) fn find_by_references(
        &self,
        path: &str,
        with_deleted: bool,
    ) -> Result<Vec<File<'_>>> {
        let wanted = hash(path);
        let all = &self.path_table().paths;
        let from = &all[all.partition_point(|(own, _)| *own < wanted)..];
        let mut resolver = Resolver::new(self);
        let mut alike = Vec::new();
        for (_, record) in from.iter().take_while(|(own, _)| *own == wanted) {
            let mut file = self.file(*record)?;
            let mut paths = resolver.paths_of_file(&file).into_iter();
            file.found_as = paths.find(|own| hash(own) == wanted);
            if with_deleted || file.in_use() {
                alike.push(file);
            }
        }
        let rank = |file: &File| (!file.in_use(), file.found_as.as_deref() != Some(path));
        let best = alike.iter().map(rank).min();
        alike.retain(|file| Some(rank(file)) == best);
        Ok(alike)
    }
}
