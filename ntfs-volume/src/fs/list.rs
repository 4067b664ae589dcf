//! The names in one directory.

use crate::fs::file::File;
use crate::fs::file_id::FileId;
use crate::fs::mft::RecordState;
use crate::fs::name::push_name;
use crate::fs::source::{Content, SystemFile};
use crate::{Error, ErrorKind, Index, Result, Source, Volume};
use ntfs_structs::{
    DIRECTORY_INDEX, DirectoryEntry, FileAttributes, FileName, FileReference, IndexKind, Namespace,
    StandardInformation, Text,
};
use std::io;

/// One name in a directory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListEntry<'a> {
    /// Its whole path.
    pub path: &'a str,
    /// The last step of the path.
    pub name: &'a str,
    /// The file's record.
    pub record: u64,
    /// The sequence number by which the directory refers to it.
    pub sequence: u16,
    /// Whether it is a directory.
    pub is_directory: bool,
    /// The size of its unnamed stream, from its record; `None` if that cannot be read.
    /// An extracted $I30 has only its own copy to offer, which may be stale.
    pub size: Option<u64>,
    /// Its times and flags, from its record.
    pub standard_information: Option<StandardInformation>,
    /// What is wrong with its record.
    pub damage: Option<String>,
    /// False for a deleted file, which only a listing with those has.
    pub in_use: bool,
}

impl ListEntry<'_> {
    /// `directory`, `file`, or `reparse_point` for a link, a cloud file and the like.
    pub fn kind(&self) -> &'static str {
        match self.standard_information {
            Some(standard) if standard.attributes.contains(FileAttributes::REPARSE_POINT) => {
                "reparse_point"
            }
            _ if self.is_directory => "directory",
            _ => "file",
        }
    }
}

/// What a directory says of one name.
pub(crate) struct Child {
    pub file: FileId,
    pub name: String,
    pub is_short_name: bool,
    pub is_deleted: bool,
    is_directory: bool,
    size: u64,
}

impl Child {
    pub(crate) fn new(file: FileReference, name: &FileName) -> Self {
        Self::of_record(FileId::from(file), name)
    }

    fn of_record(file: FileId, own: &FileName) -> Self {
        /// For a few characters that are not ASCII.
        const SPARE: usize = 8;
        let mut name = String::with_capacity(own.name.as_bytes().len() / 2 + SPARE);
        push_name(own.name, &mut name);
        let is_directory = own.attributes.contains(FileAttributes::HAS_NAME_INDEX);
        Self {
            file,
            name,
            is_short_name: own.namespace == Namespace::DOS,
            is_deleted: false,
            is_directory,
            size: own.data_size,
        }
    }

    pub(super) fn deleted(file: FileId, own: &FileName) -> Self {
        Self { is_deleted: true, is_short_name: false, ..Self::of_record(file, own) }
    }

    pub(super) fn entry<'a>(&'a self, path: &'a str) -> ListEntry<'a> {
        let name = &self.name;
        let FileId { record, sequence } = self.file;
        let is_directory = self.is_directory;
        ListEntry {
            path,
            name,
            record,
            sequence,
            is_directory,
            size: None,
            standard_information: None,
            damage: None,
            in_use: !self.is_deleted,
        }
    }
}

pub(super) type Children<'v> = Box<dyn Iterator<Item = Result<Child>> + 'v>;

pub(super) fn indexed_children(index: Index<'_>) -> Children<'_> {
    Box::new(index.into_entries().map(|item| {
        let item = item?;
        let entry: DirectoryEntry = item.decode()?;
        let (name, damage) = &entry.key.map(|key| key.salvage()).unwrap_or_default();
        match damage.first().filter(|_| name.name.is_empty()) {
            Some(damage) => Err(damage.clone().into()),
            None => Ok(Child::new(entry.file, name)),
        }
    }))
}

impl Source {
    /// [`Volume::list`] for the directory `file`, by default the root; or the names in an
    /// extracted $I30, whose paths then begin at that directory.
    pub fn list(
        &self,
        file: Option<&str>,
        recursive: bool,
        mut visit: impl FnMut(&ListEntry) -> io::Result<()>,
    ) -> Result<()> {
        let Content::SystemFile(SystemFile::Index(IndexKind::DIRECTORY), _) = &self.content else {
            let volume = self.volume()?;
            return volume.list(&volume.find(file.unwrap_or("/"))?, recursive, visit);
        };
        let children =
            indexed_children(self.index(file, None)?).filter_map(|child| self.warnings.ok(child));
        for child in children.filter(|child| !child.is_short_name) {
            visit(&ListEntry {
                size: Some(child.size),
                ..child.entry(&format!("/{}", child.name))
            })
            .map_err(Error::output)?;
        }
        Ok(())
    }
}

impl Volume {
    /// `has_warned` keeps the word about an extracted $MFT to once in a listing.
    pub(super) fn children(&self, directory: &File, has_warned: &mut bool) -> Result<Children<'_>> {
        match Index::open(self, directory, DIRECTORY_INDEX) {
            Ok(index) => Ok(indexed_children(index)),
            Err(error) if error.kind() == ErrorKind::NeedsImage => {
                if !std::mem::replace(has_warned, true) {
                    self.warnings.warn("large indexes need the volume's image; such directories are listed by the parent references in the $MFT");
                }
                Ok(Box::new(self.children_by_reference(directory).into_iter().map(Ok)))
            }
            Err(error) => Err(error),
        }
    }

    /// The live names whose parent is this directory, in the order that its index would have.
    pub(crate) fn children_by_reference(&self, directory: &File) -> Vec<Child> {
        let own = directory.record();
        let mut children = Vec::new();
        for file in self.files_claiming(directory.number()).filter(File::in_use) {
            let names = file.names().into_iter();
            let here = names.filter(|name| {
                name.parent.record == directory.number() && own.answers_to(name.parent.sequence)
            });
            children.extend(here.map(|name| {
                Child::of_record(FileId::of_record(file.number(), &file.record()), &name)
            }));
        }
        children.sort_by_cached_key(|child| self.upcase().sort_key(Text::unescape(&child.name)));
        children
    }
}
