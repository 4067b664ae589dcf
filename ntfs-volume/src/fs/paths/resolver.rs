//! Gives paths without a pass over the $MFT, by reading the directories as they are needed.

use super::{Directories, Link, USUAL_PATH};
use crate::Volume;
use crate::fs::file::{File, NumberedRecord};
use crate::fs::file_id::FileId;
use crate::fs::mft::{Slot, header};
use foldhash::HashSet;
use ntfs_structs::{FileReference, SystemRecord, Text};

impl File<'_> {
    /// The path by which it was found, or else that of its first name. `None` if it has no name.
    pub fn path(&self) -> Option<String> {
        self.found_as.clone().or_else(|| Resolver::new(self.volume).path_of_file(self))
    }
}

pub(crate) struct Resolver<'v> {
    volume: &'v Volume,
    table: Directories,
    tried: HashSet<FileId>,
    /// The directory of the last link, and its path.
    last: Option<(FileId, String)>,
}

impl<'v> Resolver<'v> {
    pub(crate) fn new(volume: &'v Volume) -> Self {
        Self { volume, table: Directories::default(), tried: HashSet::default(), last: None }
    }

    /// The path of a directory, empty for the root.
    pub(crate) fn directory(&mut self, directory: FileId) -> String {
        let mut next = Some(directory);
        while let Some(current) = next.filter(|current| self.tried.insert(*current)) {
            self.load(current);
            next = self.table.get(current).map(|entry| entry.parent);
        }
        let mut path = String::with_capacity(USUAL_PATH);
        self.table.push_path(directory, &mut 0, &mut path);
        path
    }

    /// The parent and the name that a directory has now.
    pub(crate) fn link(&mut self, directory: FileId) -> Option<(FileId, &str)> {
        if self.tried.insert(directory) {
            self.load(directory);
        }
        self.table.get(directory).map(|entry| (entry.parent, &self.table.names[entry.name.clone()]))
    }

    fn load(&mut self, directory: FileId) {
        let volume = self.volume;
        let file = volume.file(directory.record).ok();
        for NumberedRecord { number, restored } in file.iter().flat_map(File::records) {
            self.table.add_record(*number, &header(restored).0);
        }
        if self.table.get(directory).is_some() {
            return;
        }
        for number in volume.extensions().claiming(directory.record) {
            if let Ok(Slot::Record(restored)) = volume.mft.read(number).map(Slot::new) {
                self.table.add_record(number, &header(&restored).0);
            }
        }
    }

    /// The path of a name in a directory.
    pub(crate) fn path(&mut self, parent: FileReference, name: Text) -> String {
        let mut path = String::new();
        self.write_path(&Link::new(parent, name), &mut path);
        path
    }

    /// The same in a string that is used again.
    pub(crate) fn write_path(&mut self, link: &Link, path: &mut String) {
        let last = self.last.take().filter(|(directory, _)| *directory == link.parent);
        let last = last.unwrap_or_else(|| (link.parent, self.directory(link.parent)));
        path.clear();
        path.extend([self.last.insert(last).1.as_str(), "/", &link.name]);
    }

    pub(crate) fn path_of_file(&mut self, file: &File) -> Option<String> {
        if file.number() == SystemRecord::ROOT.0 {
            return Some("/".to_owned());
        }
        file.parse_attributes().links().next().map(|name| self.path(name.parent, name.name))
    }
}
