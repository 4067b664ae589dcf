//! Expert Witness (E01) images, through the `ewf` crate.

use super::raw::Raw;
use super::{Image, ReadAt, container_format, read_up_to, siblings};
use crate::error::Warnings;
use crate::{Error, Result};
use ewf::{EwfReader, SegmentSource};
use ntfs_structs::ContainerFormat;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

struct ExpertWitness {
    reader: EwfReader,
    /// The chunk read last, with its offset. The crate copies a whole chunk for every read.
    chunk: Mutex<(u64, Arc<Vec<u8>>)>,
}

pub(super) fn open(path: &Path, warnings: &Warnings) -> Result<(Image, Vec<PathBuf>)> {
    // Going by content keeps `disk.exe` out, which the crate's own search takes for a segment.
    let is_segment = |path: &Path| {
        let start = Raw::open(path).and_then(|file| read_up_to(&file, 0, 512));
        start.is_ok_and(|start| container_format(&start) == ContainerFormat::EWF)
    };
    let own = path.extension().unwrap_or_default().to_string_lossy().to_uppercase();
    let mut paths = siblings(path)?;
    paths.retain(|(extension, path)| extension.len() == own.len() && is_segment(path));
    let mut paths: Vec<PathBuf> = paths.into_iter().map(|(_, path)| path).collect();
    if paths.is_empty() {
        paths.push(path.to_owned());
    }

    let mut files = Vec::new();
    for path in &paths {
        files.push(SegmentSource::File(Raw::open(path)?.into_file()));
    }
    // Only the first version of the format can leave its tables on disk.
    let is_second_version = own.starts_with("EX") && own.len() == 4;
    let reader = if is_second_version {
        EwfReader::open_segments(&paths)
    } else {
        EwfReader::open_lazy_from_sources(files)
    };
    let reader = reader
        .map_err(|error| Error::source(format_args!("cannot read this E01 image: {error}")))?;
    if reader.chunk_size() == 0 {
        return Err(Error::source("cannot read this E01 image: it states no chunk size"));
    }
    let image = ExpertWitness { reader, chunk: Mutex::default() };
    if image.size() < image.reader.total_size() {
        let (size, total) = (image.size(), image.reader.total_size());
        warnings.warn(format_args!(
            "the E01 segments hold {size} of {total} bytes; a later segment is missing or cut off"
        ));
    }
    for range in image.reader.acquisition_errors() {
        let (count, first) = (range.sector_count, range.first_sector);
        warnings.warn(format_args!("{count} sectors from {first} could not be read when the image was made, and are zeros in it"));
    }
    Ok((Arc::new(image), paths))
}

impl ReadAt for ExpertWitness {
    fn size(&self) -> u64 {
        self.reader
            .total_size()
            .min(self.reader.chunk_size().saturating_mul(self.reader.chunk_count() as u64))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let start = offset - offset % self.reader.chunk_size();
        let lock = || self.chunk.lock().unwrap_or_else(PoisonError::into_inner);
        let (cached_start, mut chunk) = lock().clone();
        if cached_start != start || chunk.is_empty() {
            let mut bytes = vec![0; self.reader.chunk_size() as usize];
            let read = self.reader.read_at(&mut bytes, start).map_err(io::Error::other)?;
            bytes.truncate(read);
            chunk = Arc::new(bytes);
            *lock() = (start, chunk.clone());
        }
        chunk.read_at(offset - start, buffer)
    }
}
