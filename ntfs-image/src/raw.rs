//! One plain file or device.

use crate::device::{Sectors, is_windows_device};
use crate::{Error, Image, ReadAt, Result};
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;

struct Raw {
    file: File,
    size: u64,
}

pub(crate) fn open(path: &Path) -> Result<Image> {
    let is_device = cfg!(windows) && is_windows_device(path);
    if !is_device && path.is_dir() {
        return Err(Error::source("this is a folder, and no image"));
    }
    // The one place where evidence is opened: for reading, and nothing else.
    let mut file = File::open(path).map_err(Error::source)?;
    let is_plain = file.metadata().is_ok_and(|found| found.is_file());
    // A device's size is not in its metadata, and only Linux tells it by a seek.
    match file.seek(SeekFrom::End(0)) {
        _ if is_device => Ok(Image::new(Sectors::new(Raw { file, size: 0 }))),
        Ok(0) if !is_plain => Ok(Image::new(Sectors::new(Raw { file, size: 0 }))),
        Ok(size) => Ok(Image::new(Raw { file, size })),
        Err(error) => Err(Error::source(format_args!(
            "cannot seek ({error}); save a pipe's data to a file first"
        ))),
    }
}

/// A file of our own making.
pub(crate) fn of_file(file: File) -> Result<Image> {
    Ok(Image::new(Raw { size: file.metadata().map_err(Error::source)?.len(), file }))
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

    #[cfg(target_os = "linux")]
    fn skip_hole(&self, offset: u64) -> u64 {
        match rustix::fs::seek(&self.file, rustix::fs::SeekFrom::Data(offset)) {
            Ok(data) => data.max(offset),
            Err(rustix::io::Errno::NXIO) => self.size.max(offset),
            Err(_) => offset,
        }
    }
}
