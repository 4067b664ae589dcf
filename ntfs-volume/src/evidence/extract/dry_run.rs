//! The host of a dry run, which takes every file and keeps none.

use crate::{Host, Image, NewFile, PathKind};
use std::ffi::OsString;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::SystemTime;

pub(super) struct Nowhere;

impl Host for Nowhere {
    fn open(&self, _: &Path) -> io::Result<Image> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn kind(&self, _: &Path) -> io::Result<PathKind> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn list(&self, _: &Path) -> io::Result<Vec<(OsString, PathKind)>> {
        Ok(Vec::new())
    }

    fn create_folder(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    fn create_file(&self, _: &Path) -> io::Result<Box<dyn NewFile>> {
        Ok(Box::new(Self))
    }

    fn rename(&self, _: &Path, _: &Path) -> io::Result<()> {
        Ok(())
    }
}

impl Write for Nowhere {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Nowhere {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Ok(0)
    }
}

impl NewFile for Nowhere {
    fn set_len(&mut self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn set_modified(&mut self, _: SystemTime) -> io::Result<()> {
        Ok(())
    }
}
