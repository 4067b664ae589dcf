//! Gives each directory of the volume a folder, and each name a place in one that no other has.

use super::names;
use crate::{Host, ListEntry};
use foldhash::{HashMap, HashSet};
use ntfs_structs::FileTime;
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// macOS takes paths of 1,024 bytes, of which a name and the user's folder need their part.
const MAX_FOLDER: usize = 512;
/// Deeper directories continue in here.
const LONG_PATHS: &str = "/$LongPaths";

/// Where the streams of one name go.
pub(super) struct Place {
    /// Its folder in the output, which is empty or ends in `/`.
    pub folder: String,
    pub name: String,
}

#[derive(Default)]
struct Folder {
    /// Its path in the output, which is empty or ends in `/`.
    output: String,
    /// The hashes of the names in it, in one letter case, so that it can be copied to Windows.
    taken: HashSet<u64>,
}

pub(super) struct Folders<'h> {
    host: &'h dyn Host,
    top: PathBuf,
    /// The folders are found by the paths of their directories, without a `/` at the end.
    made: HashMap<String, Folder>,
    times: HashMap<String, FileTime>,
}

/// What a name is taken for in a folder.
#[derive(Clone, Copy, Hash)]
enum Use {
    Name,
    /// The start of the names of a directory's streams.
    DirectoryStreams,
    /// The start of a name that has a colon of its own, and so looks like that of a stream.
    BeforeColon,
}

fn key(name: &str, purpose: Use) -> u64 {
    foldhash::quality::FixedState::default().hash_one((name.to_uppercase(), purpose))
}

impl Folder {
    fn reserve(&mut self, name: &str, number: u64) -> String {
        let name = names::harmless(name);
        let file = name.split_once(names::COLON).map(|(file, _)| file);
        let looks_like_stream = file.is_some_and(|file| self.taken.contains(&key(file, Use::Name)));
        self.taken.extend(file.map(|file| key(file, Use::BeforeColon)));
        let mut is_free = |name: &String| {
            !self.taken.contains(&key(name, Use::BeforeColon))
                && self.taken.insert(key(name, Use::Name))
        };
        if !looks_like_stream && is_free(&name) {
            return name;
        }
        (number..).map(|number| names::numbered(&name, number)).find(is_free).unwrap_or_default()
    }
}

impl<'h> Folders<'h> {
    pub(super) fn new(host: &'h dyn Host, top: &Path) -> Self {
        Self {
            host,
            top: top.to_owned(),
            made: [(String::new(), Folder::default())].into_iter().collect(),
            times: HashMap::default(),
        }
    }

    pub(super) fn note_time(&mut self, directory: &ListEntry) {
        if let Some(standard) = directory.standard_information {
            self.times.entry(directory.path.to_owned()).or_insert(standard.modified);
        }
    }

    /// A directory gets its folder, unless it may be a link; its streams go beside that.
    pub(super) fn place(&mut self, entry: &ListEntry) -> io::Result<Place> {
        let (parent, name) = entry.path.rsplit_once('/').unwrap_or(("", entry.path));
        let mut own = None;
        if entry.is_directory && entry.kind() == "directory" {
            let output = &self.folder(entry.path.trim_end_matches('/'))?.output;
            own = output.trim_end_matches('/').rsplit('/').next().map(names::harmless);
        }
        let folder = self.folder(parent)?;
        let own = own.or_else(|| entry.is_directory.then(|| names::harmless(name)));
        // A deleted directory shares the folder of a live one with its path, but not its streams.
        let own = own.filter(|own| folder.taken.insert(key(own, Use::DirectoryStreams)));
        let name = own.unwrap_or_else(|| folder.reserve(name, entry.record));
        Ok(Place { folder: folder.output.clone(), name })
    }

    fn folder(&mut self, path: &str) -> io::Result<&mut Folder> {
        let ends = [path.len()].into_iter().chain(memchr::memrchr_iter(b'/', path.as_bytes()));
        let missing = Vec::from_iter(ends.take_while(|end| !self.made.contains_key(&path[..*end])));
        for path in missing.into_iter().rev().map(|end| &path[..end]) {
            let (mut parent, name) = path.rsplit_once('/').unwrap_or(("", path));
            if self.made[parent].output.len() + name.len().min(MAX_FOLDER / 2) > MAX_FOLDER {
                self.folder(LONG_PATHS)?;
                parent = LONG_PATHS;
            }
            let number = self.made.len() as u64;
            let holder = self.made.entry(parent.to_owned()).or_default();
            let wanted = holder.reserve(name, number);
            let (name, ()) = names::create(&wanted, number, |name| {
                self.host.create_folder(&self.top.join(&holder.output).join(name))
            })?;
            let output = format!("{}{name}/", holder.output);
            self.made.insert(path.to_owned(), Folder { output, ..Folder::default() });
        }
        self.made.get_mut(path).ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    /// This comes last, since each file that is added changes the time of its folder.
    pub(super) fn set_times(&mut self) {
        for (path, time) in self.times.drain() {
            if let (Some(folder), Some(time)) = (self.made.get(&path), system_time(time)) {
                _ = self.host.set_folder_time(&self.top.join(&folder.output), time);
            }
        }
    }
}

/// `None` for a time that is not set, or that the system cannot hold.
pub(super) fn system_time(time: FileTime) -> Option<SystemTime> {
    if !time.is_set() {
        return None;
    }
    let seconds = time.unix_seconds();
    let epoch = SystemTime::UNIX_EPOCH;
    let whole = Duration::from_secs(seconds.unsigned_abs());
    let whole = if seconds < 0 { epoch.checked_sub(whole) } else { epoch.checked_add(whole) };
    whole?.checked_add(Duration::from_nanos(100 * u64::from(time.subsecond_ticks())))
}
