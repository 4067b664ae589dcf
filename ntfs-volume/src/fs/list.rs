//! The names in one directory.

use crate::fs::file::{File, Metadata};
use crate::fs::file_id::FileId;
use crate::fs::mft::RecordState;
use crate::fs::name::push_name;
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Index, Result, Volume};
use ntfs_structs::{
    DIRECTORY_INDEX, DirectoryEntry, FileAttributes, FileName, FileReference, Namespace,
    StandardInformation, SystemRecord, Text,
};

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

impl<'a> ListEntry<'a> {
    /// The entry that a file has by its own record, under this path.
    pub(crate) fn of_file(file: &Metadata, path: &'a str) -> Self {
        Self {
            path,
            name: path.rsplit('/').next().unwrap_or_default(),
            record: file.number,
            sequence: file.sequence,
            is_directory: file.is_directory,
            size: file.size,
            standard_information: file.standard,
            damage: file.damage.clone(),
            in_use: file.in_use,
        }
    }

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
    pub size: u64,
}

impl Child {
    pub(crate) fn new(file: FileReference, name: &FileName) -> Self {
        Self::of_record(FileId::from(file), name)
    }

    fn of_record(file: FileId, own: &FileName) -> Self {
        /// This leaves room for a few characters that are not ASCII.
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

    pub(crate) fn deleted(file: FileId, own: &FileName) -> Self {
        Self { is_deleted: true, is_short_name: false, ..Self::of_record(file, own) }
    }

    /// Whether it is the entry `.` that the root has for itself.
    pub(super) fn is_root_itself(&self) -> bool {
        self.file.record == SystemRecord::ROOT.0 && self.name == "."
    }

    /// Fails unless the record still holds the file that this name stands for.
    fn check_record(&self, file: &Metadata) -> Result<()> {
        match (file.in_use, file.sequence) {
            (false, _) if self.is_deleted => Ok(()),
            (true, sequence) if sequence == self.file.sequence => Ok(()),
            (true, sequence) => Err(Error::damaged(format_args!(
                "the record now has sequence {sequence} and belongs to another file"
            ))),
            (false, _) => Err(Error::damaged("the record is free")),
        }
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

pub(super) type Children<'v> = Box<dyn Iterator<Item = Result<Child>> + Send + 'v>;

pub(super) fn indexed_children(index: Index<'_>) -> Children<'_> {
    Box::new(index.into_entries().map(|item| {
        let item = item?;
        let entry: DirectoryEntry = item.decode()?;
        let (name, damage) = &entry.key.map(|key| key.salvage()).unwrap_or_default();
        match damage.first() {
            Some(damage) if name.name.is_empty() => Err(damage.clone().into()),
            _ => Ok(Child::new(entry.file, name)),
        }
    }))
}

impl Volume {
    /// The entry for a name, and whether its record is that of the file which the name stands for.
    pub(super) fn entry<'a>(&self, child: &'a Child, path: &'a str) -> (ListEntry<'a>, bool) {
        let mut entry = child.entry(path);
        let file = self.metadata(child.file.record);
        match file.and_then(|file| child.check_record(&file).map(|()| file)) {
            Ok(file) => {
                entry.is_directory = file.is_directory;
                entry.size = file.size;
                entry.standard_information = file.standard;
                entry.damage.clone_from(&file.damage);
                (entry, true)
            }
            Err(error) => {
                entry.damage = Some(error.to_string());
                (entry, false)
            }
        }
    }

    /// `has_warned` keeps the word about an extracted $MFT to once in a listing.
    pub(super) fn children(&self, directory: &File, has_warned: &mut bool) -> Result<Children<'_>> {
        match Index::open(self, directory, DIRECTORY_INDEX) {
            Ok(index) => Ok(indexed_children(index)),
            Err(error) if error.kind() == ErrorKind::NeedsImage => {
                if !std::mem::replace(has_warned, true) {
                    self.warnings().report(Diagnostic::warning(DiagnosticKind::Unavailable, "large indexes need the volume's image; such directories are listed by the parent references in the $MFT"));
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
