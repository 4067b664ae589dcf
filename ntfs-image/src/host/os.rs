//! The operating system's files. No other part of the libraries uses `std::fs`.

use super::{Host, NewFile, PathKind, Scratch};
use crate::device::{Sectors, is_windows_device};
use crate::{Image, ReadAt};
use std::ffi::OsString;
use std::fs::{File, FileType};
use std::io::{self, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The files and devices of the operating system, with scratch space in its temporary folder.
#[derive(Clone, Copy, Debug, Default)]
pub struct OsHost;

fn is_device(path: &Path) -> bool {
    cfg!(windows) && is_windows_device(path)
}

fn kind_of(found: FileType) -> PathKind {
    if found.is_dir() {
        PathKind::Folder
    } else if found.is_file() {
        PathKind::File
    } else {
        PathKind::Other
    }
}

impl Host for OsHost {
    fn open(&self, path: &Path) -> io::Result<Image> {
        // This is the one place where evidence is opened: for reading, and nothing else.
        let mut file = File::open(path)?;
        let is_plain = file.metadata().is_ok_and(|found| found.is_file());
        // A device's size is not in its metadata, and only Linux tells it by a seek.
        match file.seek(SeekFrom::End(0)) {
            _ if is_device(path) => Ok(Image::new(Sectors::new(Raw { file, size: 0 }))),
            Ok(0) if !is_plain => Ok(Image::new(Sectors::new(Raw { file, size: 0 }))),
            Ok(size) => Ok(Image::new(Raw { file, size })),
            Err(error) => Err(io::Error::other(format!(
                "cannot seek ({error}); save a pipe's data to a file first"
            ))),
        }
    }

    fn kind(&self, path: &Path) -> io::Result<PathKind> {
        if is_device(path) {
            return Ok(PathKind::Other);
        }
        Ok(kind_of(path.metadata()?.file_type()))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, PathKind)>> {
        let entries = std::fs::read_dir(folder)?.flatten();
        let with_kind = |entry: std::fs::DirEntry| {
            (entry.file_name(), entry.file_type().map_or(PathKind::Other, kind_of))
        };
        Ok(entries.map(with_kind).collect())
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    #[cfg(any(unix, windows))]
    fn scratch(&self) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(tempfile::tempfile()?))
    }

    #[cfg(any(unix, windows))]
    fn scratch_name(&self) -> String {
        std::env::temp_dir().display().to_string()
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        std::fs::create_dir(path)
    }

    fn create_file(&self, path: &Path) -> io::Result<Box<dyn NewFile>> {
        Ok(Box::new(File::create_new(path)?))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            // Not every file system knows the flag.
            if renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE).is_ok() {
                return Ok(());
            }
        }
        if to.symlink_metadata().is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        std::fs::rename(from, to)
    }

    fn set_folder_time(&self, path: &Path, modified: SystemTime) -> io::Result<()> {
        let mut options = File::options();
        #[cfg(windows)]
        {
            // Only with FILE_FLAG_BACKUP_SEMANTICS does Windows open a folder.
            std::os::windows::fs::OpenOptionsExt::custom_flags(options.write(true), 0x0200_0000);
        }
        options.read(true).open(path)?.set_modified(modified)
    }
}

impl Scratch for File {
    fn into_image(self: Box<Self>) -> io::Result<Image> {
        let size = self.metadata()?.len();
        Ok(Image::new(Raw { file: *self, size }))
    }
}

impl NewFile for File {
    fn set_len(&mut self, size: u64) -> io::Result<()> {
        File::set_len(self, size)
    }

    fn set_modified(&mut self, time: SystemTime) -> io::Result<()> {
        File::set_modified(self, time)
    }
}

struct Raw {
    file: File,
    size: u64,
}

impl ReadAt for Raw {
    fn size(&self) -> u64 {
        self.size
    }

    #[cfg(unix)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(&self.file, buffer, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::windows::fs::FileExt::seek_read(&self.file, buffer, offset)
    }

    #[cfg(not(any(unix, windows)))]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        // A seek and the read behind it must not be parted by another thread's.
        static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _turn = TURN.lock();
        (&self.file).seek(SeekFrom::Start(offset))?;
        io::Read::read(&mut &self.file, buffer)
    }

    #[cfg(target_os = "linux")]
    fn skip_hole(&self, offset: u64) -> u64 {
        match rustix::fs::seek(&self.file, rustix::fs::SeekFrom::Data(offset)) {
            Ok(data) => data.max(offset),
            // The answer is the same behind the end of a file that has shrunk, and that is no hole.
            Err(rustix::io::Errno::NXIO) => {
                self.file.metadata().map_or(offset, |now| now.len().min(self.size).max(offset))
            }
            Err(_) => offset,
        }
    }
}
