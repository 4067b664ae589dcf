//! From a path or record number to its file.

use crate::fs::file::File;
use crate::fs::file_id::FileId;
use crate::fs::list::Child;
use crate::fs::mft::RecordState;
use crate::{Error, ErrorKind, Result, Volume};
use ntfs_structs::{AttributeType, DIRECTORY_INDEX, DirectoryEntry, SystemRecord, Text};

/// Each step of a path through deleted directories takes a call.
const MAX_DELETED_DEPTH: usize = 256;

impl Volume {
    /// The file that `file` names: a record number, or a path from the root.
    ///
    /// A path may use `/` or `\`, a drive letter, 8.3 names and any letter case; where names differ
    /// only in case, the exact one wins. A file whose name is a number needs a leading `/`.
    pub fn find(&self, file: &str) -> Result<File<'_>> {
        if let Some(number) = record_number(file) {
            return self.file(number);
        }
        let path = match file.as_bytes() {
            [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic() => &file[2..],
            _ => file,
        };
        // Linux can put a backslash into a name, so the path is first tried with it left in.
        if path.starts_with('/')
            && path.contains('\\')
            && let Ok(found) = self.follow(path.split('/'))
        {
            return Ok(found);
        }
        self.follow(path.split(['/', '\\']))
    }

    /// Like [`find`](Self::find), but a path may also lead to or through deleted files. Where
    /// several had the name, a live one wins, and otherwise the error lists their records.
    pub fn find_with_deleted(&self, file: &str) -> Result<File<'_>> {
        let error = match self.find(file) {
            Err(error) if error.kind() == ErrorKind::NotFound => error,
            found => return found,
        };
        let path = file.trim_end_matches(['/', '\\']);
        let (folder, name) = path.rsplit_once(['/', '\\']).unwrap_or(("", path));
        if name.is_empty() || path.matches(['/', '\\']).count() > MAX_DELETED_DEPTH {
            return Err(error);
        }
        let Ok(folder) = self.find_with_deleted(&format!("{folder}/")) else { return Err(error) };
        let wanted = Text::unescape(name);
        let mut alike = self.deleted_children(FileId::of_record(folder.number(), &folder.record()));
        alike.retain(|child| {
            self.upcase().compare(Text::unescape(&child.name), wanted.iter().copied()).is_eq()
        });
        match &alike[..] {
            [] => Err(error),
            [only] => self.file(only.file.record),
            _ => {
                let records =
                    Vec::from_iter(alike.iter().map(|child| child.file.record.to_string()))
                        .join(", ");
                Err(Error::not_found(format_args!(
                    "several deleted files were named \"{name}\"; give one of the records {records}"
                )))
            }
        }
    }

    /// The number of the record that `file` names; see [`find`](Self::find). A number is given
    /// back whatever its slot holds.
    pub fn find_number(&self, file: &str) -> Result<u64> {
        record_number(file).map_or_else(|| Ok(self.find(file)?.number()), Ok)
    }

    /// The file and the name of the data stream in `FILE`, `FILE:STREAM` or `FILE:STREAM:$DATA`.
    pub fn find_stream<'n>(&self, name: &'n str) -> Result<(File<'_>, &'n str)> {
        // Linux can put a colon into a name too.
        let whole = match self.find(name) {
            Ok(file) => return Ok((file, "")),
            Err(error) => error,
        };
        let is_data = |ty: &str| ty.eq_ignore_ascii_case(&AttributeType::DATA.to_string());
        let name = name
            .rsplit_once(':')
            .filter(|(rest, ty)| is_data(ty) && rest.contains(':'))
            .map_or(name, |(rest, _)| rest);
        match name.rsplit_once(':') {
            Some((file, stream)) if !stream.contains(['/', '\\']) => Ok((self.find(file)?, stream)),
            _ => Err(whole),
        }
    }

    fn follow<'p>(&self, steps: impl Iterator<Item = &'p str>) -> Result<File<'_>> {
        let mut file = self.file(SystemRecord::ROOT.0)?;
        let mut path = String::new();
        for step in steps.filter(|step| !matches!(*step, "" | ".")) {
            let here = if path.is_empty() { "/" } else { &path };
            let child = if file.is_directory() {
                self.child_named(&file, step)
                    .map_err(|error| error.within_file(here).in_record(file.number()))
            } else {
                Err(Error::not_found(format_args!("{here} is not a directory")))
            };
            let child = child.map_err(|error| match file.link() {
                Some(link) => Error::not_found(format_args!("{here} is {link}")),
                None => error,
            })?;
            path = format!("{path}/{}", child.name);
            file = self.file(child.file.record).map_err(|error| error.within_file(&path))?;
            let record = file.record();
            if !record.in_use() || record.sequence != child.file.sequence {
                return Err(Error::damaged(format_args!(
                    "{path}: the directory names record {} with sequence {}, but that file is gone",
                    child.file.record, child.file.sequence
                ))
                .in_file(&path)
                .in_record(child.file.record));
            }
        }
        file.found_as = Some(if path.is_empty() { "/".to_owned() } else { path });
        Ok(file)
    }

    fn child_named(&self, directory: &File, name: &str) -> Result<Child> {
        let wanted = Text::unescape(name);
        let mut alike = match directory.index(DIRECTORY_INDEX) {
            Ok(index) => {
                let key = |entry: &DirectoryEntry| {
                    entry.key.map(|key| Child::new(entry.file, &key.salvage().0))
                };
                let found = index.find_name(&wanted)?;
                found.iter().filter_map(|item| key(&item.decode().ok()?)).collect()
            }
            Err(error) if error.kind() == ErrorKind::NeedsImage => {
                let mut children = self.children_by_reference(directory);
                children.retain(|child| {
                    self.upcase()
                        .compare(Text::unescape(&child.name), wanted.iter().copied())
                        .is_eq()
                });
                children
            }
            Err(error) => return Err(error),
        };
        if let Some(exact) = alike.iter().position(|child| Text::unescape(&child.name) == wanted) {
            return Ok(alike.swap_remove(exact));
        }
        alike.dedup_by_key(|child| child.file);
        let names: Vec<&str> = alike.iter().map(|child| child.name.as_str()).collect();
        match names.len() {
            0 => Err(Error::not_found(format_args!(
                "nothing in it is named \"{name}\"; a deleted file goes by its record number"
            ))),
            1 => Ok(alike.swap_remove(0)),
            _ => Err(Error::not_found(format_args!(
                "\"{name}\" may mean \"{}\"; give the exact case",
                names.join("\" or \"")
            ))),
        }
    }
}

fn record_number(file: &str) -> Option<u64> {
    (!file.is_empty() && file.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| file.parse().unwrap_or(u64::MAX))
}
