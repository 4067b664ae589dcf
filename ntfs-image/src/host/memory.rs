//! Files that a program hands over itself, such as those dropped on a web page.

use super::{Host, PathKind};
use crate::{Image, ReadAt};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};

/// A host that has only the files given to it. Each is any [`ReadAt`], so its bytes need not be in
/// memory. A folder exists if a file lies in it. Scratch space is in memory, and nothing can be created.
#[derive(Clone, Default)]
pub struct MemoryHost {
    files: BTreeMap<PathBuf, Image>,
}

/// The path without `.`, so that `./a` and `a` are one file.
fn normal(path: &Path) -> PathBuf {
    path.components().filter(|step| *step != Component::CurDir).collect()
}

impl MemoryHost {
    /// Adds a file, or replaces the one with this path.
    pub fn add(&mut self, path: impl AsRef<Path>, content: impl ReadAt + 'static) {
        self.add_image(path.as_ref(), Image::new(content));
    }

    pub(crate) fn add_image(&mut self, path: &Path, content: Image) {
        self.files.insert(normal(path), content);
    }

    /// The paths of the files below a folder, from that folder.
    fn below(&self, folder: &Path) -> impl Iterator<Item = &Path> {
        let folder = normal(folder);
        self.files.keys().filter_map(move |path| path.strip_prefix(&folder).ok())
    }
}

impl Host for MemoryHost {
    fn open(&self, path: &Path) -> io::Result<Image> {
        self.files.get(&normal(path)).cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn kind(&self, path: &Path) -> io::Result<PathKind> {
        if self.files.contains_key(&normal(path)) {
            Ok(PathKind::File)
        } else if self.below(path).next().is_some() {
            Ok(PathKind::Folder)
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, PathKind)>> {
        self.kind(folder)?;
        let mut entries = Vec::new();
        for path in self.below(folder) {
            let mut steps = path.components();
            if let Some(Component::Normal(name)) = steps.next() {
                let kind = if steps.next().is_some() { PathKind::Folder } else { PathKind::File };
                entries.push((name.to_owned(), kind));
            }
        }
        entries.dedup();
        Ok(entries)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.kind(path).map(|_| normal(path))
    }
}
