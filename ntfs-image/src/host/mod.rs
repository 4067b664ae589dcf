//! All that the libraries ask of the operating system: files, scratch space and threads.

mod memory;
mod os;

pub use memory::MemoryHost;
pub use os::OsHost;

use crate::{Error, Image, Result, Warnings};
use std::ffi::OsString;
use std::io::{self, Seek, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// Where files are. [`OsHost`] is the operating system, and [`MemoryHost`] has only the files that
/// it is given.
///
/// The first three methods are enough to read any source. Only an extraction creates files.
pub trait Host: Send + Sync {
    /// Opens a file or a device for reading.
    fn open(&self, path: &Path) -> io::Result<Image>;

    /// What a path leads to, with links followed.
    fn kind(&self, path: &Path) -> io::Result<PathKind>;

    /// The names in a folder, each with what it is. A link is [`PathKind::Other`] here, so that a
    /// search does not follow it.
    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, PathKind)>>;

    /// The one path of a file that may have several, with links resolved.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.kind(path).map(|_| path.to_owned())
    }

    /// Room for a decompressed zip member or a part of a timeline. By default it is in memory.
    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(Vec::new()))
    }

    /// Where that room is, for messages.
    fn scratch_name(&self) -> String {
        "memory".to_owned()
    }

    /// Creates a folder. It must fail with `AlreadyExists` if the name is taken.
    fn create_folder(&self, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Creates a file. It must fail with `AlreadyExists` if the name is taken.
    fn create_file(&self, _path: &Path) -> io::Result<Box<dyn NewFile>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Renames a file that it has created. It must fail with `AlreadyExists` if the name is taken.
    fn rename(&self, _from: &Path, _to: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Sets the modification time of a folder that it has created.
    fn set_folder_time(&self, _path: &Path, _modified: SystemTime) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// What a path is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathKind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A device, a pipe or the like.
    Other,
}

/// Temporary bytes, which are first written from start to end and then read.
pub trait Scratch: Write + Send {
    /// Ends the writing. The bytes are given up when the image is dropped.
    fn into_image(self: Box<Self>) -> io::Result<Image>;
}

impl Scratch for Vec<u8> {
    fn into_image(self: Box<Self>) -> io::Result<Image> {
        Ok(Image::new(*self))
    }
}

/// A file that an extraction writes. It seeks over holes.
pub trait NewFile: Write + Seek {
    /// Extends the file with a hole.
    fn set_len(&mut self, size: u64) -> io::Result<()>;

    /// Sets its modification time.
    fn set_modified(&mut self, time: SystemTime) -> io::Result<()>;
}

/// What a program gives the libraries to work with. The default is the operating system's files,
/// a thread for each core, and diagnostics that go only into the account.
#[derive(Clone)]
#[non_exhaustive]
pub struct Environment {
    /// The files and the scratch space.
    pub host: Arc<dyn Host>,
    /// How many threads share a task. With 1, none is ever started. A thread that cannot be started
    /// only makes the work slower, and the results are the same for any number.
    pub threads: NonZeroUsize,
    /// Where diagnostics go.
    pub warnings: Warnings,
}

impl Default for Environment {
    fn default() -> Self {
        Self::from(Warnings::default())
    }
}

impl From<Warnings> for Environment {
    fn from(warnings: Warnings) -> Self {
        let threads = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Self { host: Arc::new(OsHost), threads, warnings }
    }
}

/// Opens one file of an image.
pub(crate) fn open(host: &dyn Host, path: &Path) -> Result<Image> {
    if is_folder(host, path) {
        return Err(Error::source("this is a folder, and no image"));
    }
    host.open(path).map_err(Error::source)
}

pub(crate) fn is_file(host: &dyn Host, path: &Path) -> bool {
    host.kind(path).is_ok_and(|kind| kind == PathKind::File)
}

fn is_folder(host: &dyn Host, path: &Path) -> bool {
    host.kind(path).is_ok_and(|kind| kind == PathKind::Folder)
}

/// The names in a folder, where an empty path means the current one.
pub(crate) fn names_in(host: &dyn Host, folder: &Path) -> io::Result<Vec<OsString>> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    Ok(host.list(folder)?.into_iter().map(|(name, _)| name).collect())
}
