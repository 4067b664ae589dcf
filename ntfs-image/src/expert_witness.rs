//! Expert Witness (E01) images, through the `ewf` crate.

use super::raw::Raw;
use crate::open::is_expert_witness;
use crate::siblings::siblings;
use crate::{Error, Image, Opened, ReadAt, Result, Warnings};
use ewf::{EwfReader, SegmentSource};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

struct ExpertWitness {
    reader: EwfReader,
    /// For the checksums; none in the format's second version.
    segments: Vec<Image>,
    /// The chunk read last, with its offset. The crate copies a whole chunk for every read.
    chunk: Mutex<(u64, Arc<Vec<u8>>)>,
}

/// The extensions of a set in order: `E01` to `E99`, then `EAA` to `ZZZ`; likewise from `EX01`.
fn extensions(own: &str) -> impl Iterator<Item = String> {
    let (stem, first) = match own.as_bytes() {
        [b'E', b'X', _, _] => ("E", 'X'),
        [b'S', _, _] => ("", 'S'),
        _ => ("", 'E'),
    };
    let pairs = || ('A'..='Z').flat_map(|one| ('A'..='Z').map(move |two| format!("{one}{two}")));
    let numbered = (1..=99).map(move |number| format!("{stem}{first}{number:02}"));
    let lettered =
        (first..='Z').flat_map(move |lead| pairs().map(move |pair| format!("{stem}{lead}{pair}")));
    numbered.chain(lettered)
}

pub(super) fn open(path: &Path, warnings: &Warnings) -> Result<Opened> {
    // Going by content keeps `disk.exe` out, which the crate's own search takes for a segment.
    let is_segment =
        |path: &Path| Raw::open(path).is_ok_and(|file| is_expert_witness(&Image::new(file)));
    let own = path.extension().unwrap_or_default().to_string_lossy().to_uppercase();
    let mut beside: BTreeMap<String, PathBuf> =
        siblings(path)?.into_iter().filter(|(_, path)| is_segment(path)).collect();
    beside.insert(own.clone(), path.to_owned());
    // What lies behind a missing segment has no known place, but all before it can be read.
    let mut paths: Vec<PathBuf> =
        extensions(&own).map_while(|extension| beside.get(&extension).cloned()).collect();
    if !paths.iter().any(|known| known == path) {
        paths = vec![path.to_owned()];
    }

    let open_all = || paths.iter().map(|path| Raw::open(path)).collect::<Result<Vec<_>>>();
    // Only the first version of the format can leave its tables on disk.
    let (reader, segments) = match own.starts_with("EX") && own.len() == 4 {
        true => (EwfReader::open_segments(&paths), Vec::new()),
        false => {
            let files = open_all()?.into_iter().map(|file| SegmentSource::File(file.into_file()));
            (
                EwfReader::open_lazy_from_sources(files.collect()),
                open_all()?.into_iter().map(Image::new).collect(),
            )
        }
    };
    let refuse =
        |why: &dyn Display| Error::source(format_args!("cannot read this E01 image: {why}"));
    let reader = reader.map_err(|error| refuse(&error))?;
    if reader.chunk_size() == 0 {
        return Err(refuse(&"it states no chunk size"));
    }
    if reader.chunk_count() == 0 {
        return Err(refuse(&"it is cut off before its first table of chunks; ewfrecover may help"));
    }
    let image = ExpertWitness { reader, segments, chunk: Mutex::default() };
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
    Ok(Opened { image: Image::new(image), files: beside.into_values().collect() })
}

impl ExpertWitness {
    /// Compares a chunk with its stored Adler-32, which the crate does not do.
    fn verify(&self, start: u64, plain: &[u8]) -> io::Result<()> {
        let number = (start / self.reader.chunk_size()) as usize;
        let (offset, size, is_compressed, segment) =
            self.reader.debug_chunk(number).map_err(io::Error::other)?;
        let Some(segment) = self.segments.get(segment) else { return Ok(()) };
        let sum = ewf::sections::adler32(plain);
        // The length of a zlib stream is not always known, so its sum is searched for.
        let (stored, sum) = match is_compressed {
            true => {
                let size = size.min(2 * self.reader.chunk_size());
                (segment.read_up_to(offset, size as usize), sum.to_be_bytes())
            }
            false => {
                let behind = offset.saturating_add(plain.len() as u64);
                (segment.read_up_to(behind, size_of::<u32>()), sum.to_le_bytes())
            }
        };
        match memchr::memmem::rfind(&stored.map_err(io::Error::other)?, &sum) {
            Some(_) => Ok(()),
            None => Err(io::Error::other(format!("E01 chunk {number} fails its checksum"))),
        }
    }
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
            self.verify(start, &bytes)?;
            chunk = Arc::new(bytes);
            *lock() = (start, chunk.clone());
        }
        chunk.read_at(offset - start, buffer)
    }
}
