//! The bytes of a source, whatever files they are kept in.

mod expert_witness;
mod raw;
mod split;

use crate::error::Warnings;
use crate::{Error, Result};
use ntfs_structs::{CONTAINER_HEADER_SIZE, ContainerFormat, ContainerHeader, Layout};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Bytes that can be read at any offset, from several threads.
/// Implement it to read a container format of your own with [`Source::from_reader`](crate::Source::from_reader).
pub trait ReadAt: Send + Sync {
    /// How many bytes there are.
    fn size(&self) -> u64;

    /// Reads some bytes from `offset`, and says how many. 0 means the end.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// The first offset from `offset` on that is not known to lie in a hole of zeros.
    fn skip_hole(&self, offset: u64) -> u64 {
        offset
    }
}

impl ReadAt for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..));
        io::Read::read(&mut rest.unwrap_or_default(), buffer)
    }
}

pub(crate) type Image = Arc<dyn ReadAt>;

/// Up to `size` bytes from `offset`; fewer only at the end of the image.
pub(crate) fn read_up_to(image: &dyn ReadAt, offset: u64, size: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; image.size().saturating_sub(offset).min(size as u64) as usize];
    let mut filled = 0;
    while filled < bytes.len() {
        filled += read_some(image, offset + filled as u64, &mut bytes[filled..])?;
    }
    Ok(bytes)
}

/// Reads at least one byte into a buffer that is not empty.
pub(crate) fn read_some(image: &dyn ReadAt, offset: u64, buffer: &mut [u8]) -> Result<usize> {
    loop {
        let read = if offset < image.size() { image.read_at(offset, buffer) } else { Ok(0) };
        return match read {
            Ok(0) => Err(Error::damaged(format_args!(
                "the image is cut off at byte {}",
                image.size().min(offset)
            ))),
            Ok(read) => Ok(read),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => Err(Error::damaged(format_args!(
                "read error at byte {offset} of the image: {error}"
            ))),
        };
    }
}

/// Opens an image for reading, and lists the files that it consists of.
pub(crate) fn open(path: &Path, warnings: &Warnings) -> Result<(Image, Vec<PathBuf>)> {
    let first = raw::Raw::open(path)?;
    if is_expert_witness(&first) {
        return expert_witness::open(path, warnings);
    }
    match split::segments(path)? {
        Some(paths) => Ok((Arc::new(split::Split::open(&paths, warnings)?), paths)),
        None => Ok((Arc::new(first), vec![path.to_owned()])),
    }
}

/// A start that cannot be read is reported when the volume is looked for.
fn is_expert_witness(file: &raw::Raw) -> bool {
    container_at(file, 0).is_ok_and(|format| format == ContainerFormat::EWF)
}

pub(crate) fn container_at(image: &dyn ReadAt, offset: u64) -> Result<ContainerFormat> {
    Ok(container_format(&read_up_to(image, offset, CONTAINER_HEADER_SIZE as usize)?))
}

pub(crate) fn container_format(start: &[u8]) -> ContainerFormat {
    ContainerHeader::salvage(start).0.format
}

/// The files beside `path` that have its name but for the extension, with their extensions.
fn siblings(path: &Path) -> Result<Vec<(String, PathBuf)>> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).map_err(|error| {
        Error::source(format_args!("cannot look for further segments: {error}"))
    })?;
    let paths = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|other| other.file_stem() == path.file_stem());
    let mut found: Vec<_> = paths
        .filter_map(|other| Some((other.extension()?.to_str()?.to_uppercase(), other)))
        .collect();
    found.sort();
    Ok(found)
}
