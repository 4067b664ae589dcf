//! From a path or record number to its file.

use crate::fs::file::File;
use crate::fs::file_id::FileId;
use crate::fs::list::Child;
use crate::fs::mft::RecordState;
use crate::fs::paths::ORPHANS;
use crate::{Error, ErrorKind, Result, Volume};
use ntfs_structs::{AttributeType, DIRECTORY_INDEX, DirectoryEntry, SystemRecord, Text};

const BY_NUMBER: &str = "; a deleted file goes by its record number";
const BY_REFERENCE: &str = "the file is found by its parent reference";

/// What a path leads to.
pub(crate) enum Target<'v> {
    File(File<'v>),
    /// A directory whose record is lost. Its files may still name it as their parent.
    LostDirectory {
        id: FileId,
        path: String,
        error: Error,
    },
    /// The directory that stands for all those that are lost.
    Orphans,
}

impl<'v> Target<'v> {
    fn into_file(self) -> Result<File<'v>> {
        match self {
            Self::File(file) => Ok(file),
            Self::LostDirectory { error, .. } => Err(error),
            Self::Orphans => Err(Error::not_found(format_args!(
                "{ORPHANS} has no record: it only stands for the directories that are lost"
            ))),
        }
    }
}

impl Volume {
    /// The file that `file` names: a record number, or a path from the root.
    ///
    /// A path may use `/` or `\`, a drive letter, 8.3 names and any letter case; where names differ
    /// only in case, the exact one wins. A file whose name is a number needs a leading `/`.
    pub fn find(&self, file: &str) -> Result<File<'_>> {
        self.locate(file)?.into_file()
    }

    /// Like [`find`](Self::find), but the path may be any that an [`export`](Self::export) gives,
    /// such as that of a deleted file. Where several had the name, a live one wins, and otherwise
    /// the error lists their records.
    pub fn find_with_deleted(&self, file: &str) -> Result<File<'_>> {
        self.locate_listed(file, true)?.into_file()
    }

    /// The number of the record that `file` names; see [`find`](Self::find). A number is given
    /// back whatever its slot holds.
    pub fn find_number(&self, file: &str) -> Result<u64> {
        record_number(file).map_or_else(|| Ok(self.find(file)?.number()), Ok)
    }

    /// The file and the name of the data stream in `FILE`, `FILE:STREAM` or `FILE:STREAM:$DATA`.
    pub fn find_stream<'n>(&self, name: &'n str) -> Result<(File<'_>, &'n str)> {
        with_stream(name, |file| self.find(file))
    }

    /// Like [`find_stream`](Self::find_stream), with the paths that
    /// [`find_with_deleted`](Self::find_with_deleted) takes.
    pub fn find_stream_with_deleted<'n>(&self, name: &'n str) -> Result<(File<'_>, &'n str)> {
        self.find_stream(name).or_else(|_| with_stream(name, |file| self.find_with_deleted(file)))
    }

    /// Follows a path through the indexes.
    fn locate(&self, file: &str) -> Result<Target<'_>> {
        if let Some(number) = record_number(file) {
            return self.file(number).map(Target::File);
        }
        let path = without_drive(file);
        // Linux can put a backslash into a name, so the path is first tried with it left in.
        if path.starts_with('/')
            && path.contains('\\')
            && let Ok(found) = self.follow(path.split('/'))
        {
            return Ok(found);
        }
        self.follow(path.split(['/', '\\']))
    }

    /// Where the indexes do not lead to a file, this scans the $MFT for it.
    pub(crate) fn locate_listed(&self, file: &str, with_deleted: bool) -> Result<Target<'_>> {
        let error = match self.locate(file) {
            Err(error) if record_number(file).is_none() => error,
            found => return found,
        };
        let steps = without_drive(file).split(['/', '\\']).filter(is_step);
        let path = String::from_iter(steps.flat_map(|step| ["/", step]));
        if path.eq_ignore_ascii_case(ORPHANS) {
            return Ok(Target::Orphans);
        }
        let mut spellings = vec![path.clone(), file.to_owned()];
        // The live part of the path may be in 8.3 names.
        let mut ends = path.rmatch_indices('/').map(|(end, _)| end).filter(|_| path.contains('~'));
        spellings.extend(ends.find_map(|end| {
            let folder = self.find(&path[..=end]).ok()?.found_as?;
            Some(format!("{}{}", folder.trim_end_matches('/'), &path[end..]))
        }));
        for path in spellings {
            match &mut self.find_by_references(&path, with_deleted)? {
                alike if alike.len() == 1 => {
                    if error.kind() == ErrorKind::Damaged {
                        self.warnings().report(error.followed_by(BY_REFERENCE));
                    }
                    return Ok(Target::File(alike.remove(0)));
                }
                alike if alike.first().is_some_and(|file| !file.in_use()) => {
                    let records =
                        Vec::from_iter(alike.iter().map(|file| file.number().to_string()));
                    let name = path.rsplit('/').next().unwrap_or_default();
                    return Err(Error::not_found(format_args!(
                        "several deleted files were named \"{name}\"; give one of the records {}",
                        records.join(", ")
                    )));
                }
                _ => {}
            }
        }
        Err(if with_deleted { error.without_ending(BY_NUMBER) } else { error })
    }

    fn follow<'p>(&self, steps: impl Iterator<Item = &'p str>) -> Result<Target<'_>> {
        let number = SystemRecord::ROOT.0;
        let mut target = match self.file(number) {
            Ok(root) => Target::File(root),
            Err(error) => {
                let id = FileId { record: number, sequence: number as u16 };
                Target::LostDirectory { id, path: String::new(), error }
            }
        };
        let mut path = String::new();
        for step in steps.filter(is_step) {
            let child = self.child_of(target, if path.is_empty() { "/" } else { &path }, step)?;
            path = format!("{path}/{}", child.name);
            target = match self.file_of(&child, &path) {
                Ok(file) => Target::File(file),
                Err(error) if child.is_directory => {
                    Target::LostDirectory { id: child.file, path: path.clone(), error }
                }
                Err(error) => return Err(error),
            };
        }
        if let Target::File(file) = &mut target {
            file.found_as = Some(if path.is_empty() { "/".to_owned() } else { path });
        }
        Ok(target)
    }

    fn file_of(&self, child: &Child, path: &str) -> Result<File<'_>> {
        let FileId { record: number, sequence } = child.file;
        let file = self.file(number).map_err(|error| error.within_file(path))?;
        let record = file.record();
        if !record.in_use() || record.sequence != sequence {
            let message = format!(
                "the directory names record {number} with sequence {sequence}, but that file is gone"
            );
            return Err(Error::damaged(message).within_file(path).in_record(number));
        }
        Ok(file)
    }

    /// `here` is the directory's path.
    fn child_of(&self, directory: Target, here: &str, name: &str) -> Result<Child> {
        let wanted = Text::unescape(name);
        let file = match directory {
            Target::LostDirectory { id, error, .. } => {
                return choose(self.named_despite(error, id, &wanted)?, name);
            }
            other => other.into_file()?,
        };
        let child = if file.is_directory() {
            let alike = self.named_in(&file, &wanted);
            let child = alike.and_then(|alike| choose(alike, name));
            child.map_err(|error| error.within_file(here).in_record(file.number()))
        } else {
            Err(Error::not_found(format_args!("{here} is not a directory")))
        };
        child.map_err(|error| match file.link() {
            Some(link) => Error::not_found(format_args!("{here} is {link}")),
            None => error,
        })
    }

    /// The names in a directory that equal `wanted` in any letter case.
    fn named_in(&self, directory: &File, wanted: &[u16]) -> Result<Vec<Child>> {
        let id = FileId::of_record(directory.number(), &directory.record());
        match directory.index(DIRECTORY_INDEX).and_then(|index| index.find_name(wanted)) {
            Ok(found) => {
                let key = |entry: &DirectoryEntry| {
                    entry.key.map(|key| Child::new(entry.file, &key.salvage().0))
                };
                Ok(found.iter().filter_map(|item| key(&item.decode().ok()?)).collect())
            }
            Err(error) if error.kind() == ErrorKind::NeedsImage => {
                Ok(self.named_by_reference(id, wanted))
            }
            Err(error) => self.named_despite(error, id, wanted),
        }
    }

    /// If parent references give the name, the error of its directory is only a warning.
    fn named_despite(&self, error: Error, directory: FileId, wanted: &[u16]) -> Result<Vec<Child>> {
        let alike = self.named_by_reference(directory, wanted);
        if alike.is_empty() {
            return Err(error);
        }
        self.warnings().report(error.followed_by(BY_REFERENCE));
        Ok(alike)
    }

    fn named_by_reference(&self, directory: FileId, wanted: &[u16]) -> Vec<Child> {
        // The exact name is found without reading every file of the directory.
        let bytes = Vec::from_iter(wanted.iter().flat_map(|unit| unit.to_le_bytes()));
        let records = self.records_maybe_named(directory.record, Text::from_utf16(&bytes));
        let files = records.into_iter().filter_map(|number| self.file(number).ok());
        let mut alike = self.live_names_in(directory, files);
        alike.retain(|child| Text::unescape(&child.name) == wanted);
        if alike.is_empty() {
            alike = self.children_by_reference(directory);
            alike.retain(|child| {
                self.upcase().compare(Text::unescape(&child.name), wanted.iter().copied()).is_eq()
            });
        }
        alike
    }
}

/// The one that `name` means, among names that differ from it at most in case.
fn choose(mut alike: Vec<Child>, name: &str) -> Result<Child> {
    let wanted = Text::unescape(name);
    if let Some(exact) = alike.iter().position(|child| Text::unescape(&child.name) == wanted) {
        return Ok(alike.swap_remove(exact));
    }
    alike.dedup_by_key(|child| child.file);
    let names: Vec<&str> = alike.iter().map(|child| child.name.as_str()).collect();
    match names.len() {
        0 => Err(Error::not_found(format_args!("nothing in it is named \"{name}\"{BY_NUMBER}"))),
        1 => Ok(alike.swap_remove(0)),
        _ => Err(Error::not_found(format_args!(
            "\"{name}\" may mean \"{}\"; give the exact case",
            names.join("\" or \"")
        ))),
    }
}

fn with_stream<'v, 'n>(
    name: &'n str,
    find: impl Fn(&str) -> Result<File<'v>>,
) -> Result<(File<'v>, &'n str)> {
    // Linux can put a colon into a name too.
    let whole = match find(name) {
        Ok(file) => return Ok((file, "")),
        Err(error) => error,
    };
    let is_data = |ty: &str| ty.eq_ignore_ascii_case(&AttributeType::DATA.to_string());
    let name = name
        .rsplit_once(':')
        .filter(|(rest, ty)| is_data(ty) && rest.contains(':'))
        .map_or(name, |(rest, _)| rest);
    match name.rsplit_once(':') {
        Some((file, stream)) if !stream.contains(['/', '\\']) => Ok((find(file)?, stream)),
        _ => Err(whole),
    }
}

fn is_step(step: &&str) -> bool {
    !matches!(*step, "" | ".")
}

fn without_drive(path: &str) -> &str {
    match path.as_bytes() {
        [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic() => &path[2..],
        _ => path,
    }
}

fn record_number(file: &str) -> Option<u64> {
    (!file.is_empty() && file.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| file.parse().unwrap_or(u64::MAX))
}
