//! Gives paths without a scan of the $MFT, by reading the directories as they are needed.

use super::chain::Chain;
use super::{CachedPath, Directories, Link, ORPHANS, PathCache, nameless_name};
use crate::Volume;
use crate::fs::file::{File, NumberedRecord, ParsedAttributes};
use crate::fs::file_id::FileId;
use crate::fs::mft::{Slot, header};
use crate::fs::name::push_name;
use crate::fs::scan::{Collector, ScannedRecord};
use foldhash::HashSet;
use ntfs_structs::{Restored, SystemRecord};

impl File<'_> {
    /// The path by which it was found, or else that of its first name. `None` if it has no name.
    pub fn path(&self) -> Option<String> {
        self.found_as.clone().or_else(|| Resolver::new(self.volume).path_of_file(self))
    }
}

/// The directories that have been read so far.
pub(super) struct LazyDirectories<'v> {
    volume: &'v Volume,
    table: Directories,
    tried: HashSet<FileId>,
}

impl<'v> LazyDirectories<'v> {
    pub(super) fn new(volume: &'v Volume) -> Self {
        Self { volume, table: Directories::default(), tried: HashSet::default() }
    }

    /// The parent and the name that a directory has now.
    pub(super) fn link(&mut self, directory: FileId) -> Option<(FileId, &str)> {
        let (parent, index) = self.look_up(directory)?;
        Some((parent, self.table.name(index)))
    }

    fn look_up(&mut self, directory: FileId) -> Option<(FileId, u32)> {
        if self.tried.insert(directory) {
            self.load(directory);
        }
        self.table.look_up(directory)
    }

    fn load(&mut self, directory: FileId) {
        let volume = self.volume;
        let file = volume.file(directory.record).ok();
        for NumberedRecord { number, restored } in file.iter().flat_map(File::records) {
            self.add(*number, restored);
        }
        if self.table.look_up(directory).is_some() {
            return;
        }
        for number in volume.extensions().claiming(directory.record) {
            if let Ok(Slot::Record(restored)) = volume.mft.read(number).map(Slot::new) {
                self.add(number, &restored);
            }
        }
    }

    fn add(&mut self, number: u64, restored: &Restored<Vec<u8>>) {
        let header = header(restored).0;
        if Directories::wants(&header) {
            let mut parsed = ParsedAttributes::default();
            parsed.add(number, &header, Vec::new());
            self.table.add(&ScannedRecord { number, header: &header, parsed: &parsed });
        }
    }
}

pub(crate) struct Resolver<'v> {
    directories: LazyDirectories<'v>,
    cache: PathCache<()>,
}

impl<'v> Resolver<'v> {
    pub(crate) fn new(volume: &'v Volume) -> Self {
        Self { directories: LazyDirectories::new(volume), cache: PathCache::default() }
    }

    fn cached(&mut self, directory: FileId) -> &mut CachedPath<()> {
        let directories = &mut self.directories;
        let resolve = |path: &mut String| {
            let root = directories.volume.root();
            let chain = Chain::follow(directory, root, |current| directories.look_up(current));
            directories.table.push_chain(&chain, path);
        };
        self.cache.get(directory, |()| true, resolve)
    }

    /// The path of a directory, which is empty for the root.
    pub(crate) fn directory(&mut self, directory: FileId) -> &str {
        self.cached(directory).directory()
    }

    /// The path of a name in a directory.
    pub(crate) fn path(&mut self, link: &Link) -> &str {
        let cached = self.cached(link.parent);
        cached.set_name(|path| path.push_str(&link.name));
        cached.path()
    }

    /// The path of each name of a file, or the one that it gets for having none.
    pub(crate) fn paths_of_file(&mut self, file: &File) -> Vec<String> {
        let parsed = file.parse_attributes();
        let links = parsed.links().map(|name| Link::new(name.parent, name.name));
        let mut paths = Vec::from_iter(links.map(|link| self.path(&link).to_owned()));
        if paths.is_empty() {
            paths.push(format!("{ORPHANS}/{}", nameless_name(file.number())));
        }
        paths
    }

    pub(crate) fn path_of_file(&mut self, file: &File) -> Option<String> {
        if file.number() == SystemRecord::ROOT.0 {
            return Some("/".to_owned());
        }
        let parsed = file.parse_attributes();
        let link = parsed.links().next()?;
        let cached = self.cached(link.parent.into());
        cached.set_name(|path| push_name(link.name, path));
        Some(cached.path().to_owned())
    }
}
