//! The paths that directories had at an earlier point of the journal or the log.
//!
//! Going backwards from the end, each record about a directory gives the name that it had since the
//! record before. So at any point it has the name of the next such record, or else its last one.

use super::PathCache;
use super::chain::{Chain, ChainEnd};
use super::resolver::LazyDirectories;
use crate::Volume;
use crate::fs::file_id::FileId;
use crate::fs::name::push_name;
use foldhash::HashMap;
use ntfs_structs::Text;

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

/// The USNs or LSNs for which a directory's path holds, and what the path rests on.
#[derive(Default)]
struct Validity {
    first: u64,
    last: u64,
    /// It is `None` if some directory up to the root is not known.
    basis: Option<PathBasis>,
}

#[derive(Default)]
pub(crate) struct History<'v> {
    volume: Option<&'v Volume>,
    /// For each directory, its links with the last point at which each was seen.
    links: HashMap<FileId, Vec<(u64, Link)>>,
    is_sorted: bool,
    present: Option<LazyDirectories<'v>>,
    cache: PathCache<Validity>,
}

impl<'v> History<'v> {
    /// Lets a $MFT name the directories that no record does.
    pub(crate) fn use_present(&mut self, volume: Option<&'v Volume>) {
        self.volume = volume;
        self.present = volume.map(LazyDirectories::new);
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
    pub(crate) fn path(&mut self, link: &Link, point: u64) -> Option<(&str, PathBasis)> {
        let (path, basis) = self.known_path(link, point);
        Some((path, basis?))
    }

    /// Without a basis, it is only the end of the path, and does not begin with `/`.
    pub(crate) fn known_path(&mut self, link: &Link, point: u64) -> (&str, Option<PathBasis>) {
        if !self.is_sorted {
            self.links.values_mut().for_each(|links| links.sort_by_key(|(point, _)| *point));
            self.is_sorted = true;
        }
        let is_current = |known: &Validity| (known.first..=known.last).contains(&point);
        let cached = self.cache.get(link.parent, is_current, |path| {
            let root = self.volume.map(Volume::root).unwrap_or_default();
            let mut validity =
                Validity { first: 0, last: u64::MAX, basis: Some(PathBasis::Records) };
            let chain = Chain::follow(link.parent, root, |directory| {
                let (parent, name) = match self.links.get(&directory) {
                    Some(links) => validity.link_at(links, point),
                    None => {
                        validity.basis = Some(PathBasis::Mft);
                        self.present.as_mut()?.link(directory)?
                    }
                };
                Some((parent, name.to_owned()))
            });
            // Of a loop, no step can be trusted.
            if matches!(chain.end, ChainEnd::Root | ChainEnd::Broken) {
                path.extend(chain.steps.iter().rev().flat_map(|(_, name)| ["/", name.as_str()]));
            }
            if chain.end != ChainEnd::Root {
                validity.basis = None;
            }
            validity
        });
        let basis = cached.details.basis;
        let is_root = cached.directory().is_empty() && link.name == ".";
        cached.set_name(|path| path.push_str(if is_root { "" } else { &link.name }));
        (if basis.is_some() { cached.path() } else { &cached.path()[1..] }, basis)
    }
}

impl Validity {
    /// The parent and the name that a directory had at a point. The range shrinks to where those hold.
    fn link_at<'l>(&mut self, links: &'l [(u64, Link)], point: u64) -> (FileId, &'l str) {
        let next = links.partition_point(|(seen, _)| *seen < point).min(links.len() - 1);
        if next > 0 {
            self.first = self.first.max(links[next - 1].0.saturating_add(1));
        }
        if next + 1 < links.len() {
            self.last = self.last.min(links[next].0);
        }
        (links[next].1.parent, &links[next].1.name)
    }
}
