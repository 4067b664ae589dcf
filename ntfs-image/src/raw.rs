//! One plain file or device.

use super::ReadAt;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;

/// Windows reads devices only in whole sectors; this is a multiple of every sector size.
const DEVICE_BLOCK: usize = 4096;

pub(super) struct Raw {
    file: File,
    size: u64,
    whole_sectors_only: bool,
}

impl Raw {
    pub(super) fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::source(
                "this is a folder; give an image, a device or an extracted system file",
            ));
        }
        // The one place where evidence is opened: for reading, and nothing else.
        let mut file = File::open(path).map_err(Error::source)?;
        let whole_sectors_only = cfg!(windows) && path.to_string_lossy().starts_with(r"\\.\");
        // A device's size is not in its metadata, and Windows does not tell it by a seek either.
        let size = match file.seek(SeekFrom::End(0)) {
            Ok(0) | Err(_) if whole_sectors_only => i64::MAX as u64,
            Ok(size) => size,
            Err(error) => {
                return Err(Error::source(format_args!(
                    "cannot seek ({error}); save a pipe's data to a file first"
                )));
            }
        };
        Ok(Self { file, size, whole_sectors_only })
    }

    pub(super) fn into_file(self) -> File {
        self.file
    }

    #[cfg(unix)]
    fn read_directly(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(&self.file, buffer, offset)
    }

    #[cfg(windows)]
    fn read_directly(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::windows::fs::FileExt::seek_read(&self.file, buffer, offset)
    }
}

impl ReadAt for Raw {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.whole_sectors_only {
            return self.read_directly(offset, buffer);
        }
        let skipped = (offset % DEVICE_BLOCK as u64) as usize;
        let mut blocks = vec![0; (skipped + buffer.len()).next_multiple_of(DEVICE_BLOCK)];
        let read = self.read_directly(offset - skipped as u64, &mut blocks)?;
        io::Read::read(&mut blocks.get(skipped..read).unwrap_or_default(), buffer)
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
