//! The paths that directories had at an earlier point of the journal or the log.
//!
//! Going backwards from the end, each record about a directory gives the name that it had since the
//! record before. So at any point it has the name of the next such record, or else its last one.

use super::Resolver;
use crate::Volume;
use crate::fs::file_id::FileId;
use crate::fs::name::push_name;
use crate::limits::MAX_PATH_DEPTH;
use foldhash::HashMap;
use ntfs_structs::{SystemRecord, Text};
use std::ops::RangeInclusive;

/// The cache of paths is emptied at this many bytes.
const MAX_CACHED: usize = 16 << 20;

/// Where the names in a path of an earlier time come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathBasis {
    /// All are from the records of the journal or log itself.
    Records,
    /// Some are from the $MFT, since no record changes them.
    Mft,
}

impl PathBasis {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Records => "records",
            Self::Mft => "records_and_mft",
        }
    }
}

/// A name in a directory.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Link {
    pub parent: FileId,
    pub name: String,
}

impl Link {
    pub(crate) fn new(parent: impl Into<FileId>, text: Text) -> Self {
        let mut link = Self::default();
        link.set(parent, text);
        link
    }

    pub(crate) fn set(&mut self, parent: impl Into<FileId>, text: Text) {
        self.parent = parent.into();
        self.name.clear();
        push_name(text, &mut self.name);
    }
}

/// A directory's path, and the points for which it holds.
struct Known {
    points: RangeInclusive<u64>,
    path: Option<(String, PathBasis)>,
}

pub(crate) struct History<'v> {
    /// For each directory, its links with the last point at which each was seen.
    links: HashMap<FileId, Vec<(u64, Link)>>,
    now: Option<Resolver<'v>>,
    is_sorted: bool,
    cache: HashMap<FileId, Known>,
    cached_bytes: usize,
}

impl<'v> History<'v> {
    pub(crate) fn new(volume: Option<&'v Volume>) -> Self {
        Self {
            links: HashMap::default(),
            now: volume.map(Resolver::new),
            is_sorted: true,
            cache: HashMap::default(),
            cached_bytes: 0,
        }
    }

    /// Notes what a directory was called at a USN or LSN.
    pub(crate) fn add(&mut self, directory: FileId, point: u64, link: Link) {
        let links = self.links.entry(directory).or_default();
        match links.last_mut() {
            Some((last, known)) if *known == link && *last <= point => *last = point,
            _ => links.push((point, link)),
        }
        self.is_sorted = false;
    }

    /// The path of a link at a point; `None` unless every directory up to the root is known.
    pub(crate) fn path(&mut self, link: &Link, point: u64) -> Option<(String, PathBasis)> {
        let mut path = String::new();
        self.write_path(link, point, &mut path).map(|basis| (path, basis))
    }

    /// The same in a string that is used again.
    pub(crate) fn write_path(
        &mut self,
        link: &Link,
        point: u64,
        path: &mut String,
    ) -> Option<PathBasis> {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.links.values_mut().for_each(|links| links.sort_by_key(|(point, _)| *point));
        }
        if self.cache.get(&link.parent).is_none_or(|known| !known.points.contains(&point)) {
            let known = self.directory(link.parent, point);
            self.cached_bytes +=
                size_of::<Known>() + known.path.as_ref().map_or(0, |(path, _)| path.len());
            if self.cached_bytes > MAX_CACHED {
                (self.cache, self.cached_bytes) = Default::default();
            }
            self.cache.insert(link.parent, known);
        }
        let (folder, basis) = self.cache.get(&link.parent)?.path.as_ref()?;
        let is_root = folder.is_empty() && link.name == ".";
        path.clear();
        path.extend([folder.as_str(), "/", if is_root { "" } else { &link.name }]);
        Some(*basis)
    }

    fn directory(&mut self, mut current: FileId, point: u64) -> Known {
        let mut steps = Vec::<(FileId, String)>::new();
        let mut basis = PathBasis::Records;
        let mut first = 0;
        let mut last = u64::MAX;
        while current.record != SystemRecord::ROOT.0 {
            let link = match self.links.get(&current) {
                Some(links) => {
                    let next =
                        links.partition_point(|(seen, _)| *seen < point).min(links.len() - 1);
                    first = first.max(next.checked_sub(1).map_or(0, |before| links[before].0 + 1));
                    last = last.min(if next + 1 < links.len() { links[next].0 } else { u64::MAX });
                    Some((links[next].1.parent, links[next].1.name.as_str()))
                }
                None => {
                    basis = PathBasis::Mft;
                    self.now.as_mut().and_then(|now| now.link(current))
                }
            };
            // Any loop comes back to the step at the last power of two.
            let has_looped = steps
                .len()
                .checked_ilog2()
                .is_some_and(|power| steps[(1 << power) - 1].0 == current);
            let Some((parent, name)) = link.filter(|_| !has_looped && steps.len() < MAX_PATH_DEPTH)
            else {
                return Known { points: first..=last, path: None };
            };
            steps.push((std::mem::replace(&mut current, parent), name.to_owned()));
        }
        let path = steps.iter().rev().flat_map(|(_, name)| ["/", name.as_str()]).collect();
        Known { points: first..=last, path: Some((path, basis)) }
    }
}
