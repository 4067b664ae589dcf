//! The names in one directory.

use crate::fs::file::{File, Metadata};
use crate::fs::file_id::FileId;
use crate::fs::name::push_name;
use crate::fs::paths::nameless_name;
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Index, Result, Volume};
use foldhash::HashSet;
use foldhash::quality::FixedState;
use ntfs_structs::{
    DIRECTORY_INDEX, DirectoryEntry, FileAttributes, FileName, FileReference, Namespace,
    StandardInformation, SystemRecord, Text,
};
use std::hash::BuildHasher;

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
    pub is_directory: bool,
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

    /// Stands in for the name of a file that has none.
    pub(crate) fn nameless(file: FileId, is_directory: bool) -> Self {
        let name = nameless_name(file.record);
        Self { file, name, is_short_name: false, is_deleted: true, is_directory, size: 0 }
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
    pub(super) fn children(&self, directory: &File, has_warned: &mut bool) -> Children<'_> {
        let id = FileId::of_record(directory.number(), &directory.record());
        match Index::open(self, directory, DIRECTORY_INDEX) {
            Ok(index) => self.completed(id, indexed_children(index)),
            Err(error) if error.kind() == ErrorKind::NeedsImage => {
                if !std::mem::replace(has_warned, true) {
                    let message = "large indexes need the volume's image; such directories are \
                                   listed by the parent references in the $MFT";
                    self.warnings()
                        .report(Diagnostic::warning(DiagnosticKind::Unavailable, message));
                }
                Box::new(self.children_by_reference(id).into_iter().map(Ok))
            }
            Err(error) => self.children_of_lost(id, error),
        }
    }

    /// The error, and then the names that parent references give.
    pub(super) fn children_of_lost(&self, directory: FileId, error: Error) -> Children<'_> {
        self.completed(directory, Box::new(std::iter::once(Err(error))))
    }

    /// The names in an index. If it is damaged, those that it has lost follow.
    fn completed<'v>(&'v self, directory: FileId, mut indexed: Children<'v>) -> Children<'v> {
        let hash = |child: &Child| FixedState::default().hash_one((child.file, &child.name));
        let mut listed = Vec::new();
        let mut is_damaged = false;
        let mut rest: Option<std::vec::IntoIter<Child>> = None;
        Box::new(std::iter::from_fn(move || {
            if rest.is_none() {
                match indexed.next() {
                    Some(Ok(child)) => {
                        listed.push(hash(&child));
                        return Some(Ok(child));
                    }
                    Some(Err(error)) => {
                        is_damaged = true;
                        return Some(Err(error));
                    }
                    None if !is_damaged => return None,
                    None => {
                        let listed = HashSet::from_iter(listed.drain(..));
                        let mut children = self.children_by_reference(directory);
                        children.retain(|child| !listed.contains(&hash(child)));
                        rest = Some(children.into_iter());
                    }
                }
            }
            rest.as_mut()?.next().map(Ok)
        }))
    }

    /// The live names whose parent is this directory, in the order that its index would have.
    pub(crate) fn children_by_reference(&self, directory: FileId) -> Vec<Child> {
        let mut children = self.live_names_in(directory, self.files_claiming(directory.record));
        children.sort_by_cached_key(|child| self.upcase().sort_key(Text::unescape(&child.name)));
        children
    }

    /// The names that these files have in a directory, if they are live.
    pub(super) fn live_names_in<'v>(
        &self,
        directory: FileId,
        files: impl Iterator<Item = File<'v>>,
    ) -> Vec<Child> {
        let root = self.root();
        let is_here = |parent: FileId| parent == directory || root.is(directory) && root.is(parent);
        let mut children = Vec::new();
        for file in files.filter(File::in_use) {
            let id = FileId::of_record(file.number(), &file.record());
            let here = file.names().into_iter().filter(|name| is_here(name.parent.into()));
            children.extend(here.map(|name| Child::of_record(id, &name)));
        }
        children
    }
}
