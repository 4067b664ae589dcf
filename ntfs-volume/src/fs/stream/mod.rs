//! The value of an attribute as bytes, wherever they lie.

mod clusters;
mod copy;
mod lost;
mod lznt1;
mod matches;
mod reader;
mod wof;

pub(crate) use clusters::{Clusters, Disk};
pub(crate) use copy::Piece;
pub(crate) use lost::{Lost, LostRanges};
pub use reader::StreamReader;

use crate::limits::MAX_VALUE_SIZE;
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Level, Result, Warnings};
use ntfs_image::Image;
use ntfs_structs::{WOF_STREAM, WofReparse};
use std::ops::Range;
use std::sync::Arc;

/// After a read error, reading goes on in steps of this many bytes.
const RETRY_STEP: u64 = 512;

/// Content that can be read at any offset. Holes and bytes that were never written read as zeros,
/// and compressed content is decompressed.
#[derive(Clone)]
#[doc(alias = "ADS", alias = "alternate data stream")]
pub struct Stream {
    store: Store,
    size: u64,
    pub(crate) warnings: Warnings,
    /// The record and the name of the file, if it was opened as a file's content.
    owner: Option<Arc<(u64, String)>>,
}

#[derive(Clone)]
enum Store {
    /// A resident value, or an extracted file.
    Plain(Image),
    Clusters(Arc<Clusters>),
    Wof(Arc<wof::Wof>),
}

impl Stream {
    pub(crate) fn whole(image: &Image, warnings: &Warnings) -> Self {
        Self {
            size: image.size(),
            store: Store::Plain(image.clone()),
            warnings: warnings.clone(),
            owner: None,
        }
    }

    pub(crate) fn resident(bytes: &[u8], warnings: &Warnings) -> Self {
        Self::whole(&Image::new(bytes.to_vec()), warnings)
    }

    pub(crate) fn in_clusters(clusters: Clusters, size: u64, warnings: &Warnings) -> Self {
        Self {
            store: Store::Clusters(Arc::new(clusters)),
            size,
            warnings: warnings.clone(),
            owner: None,
        }
    }

    /// The `size` bytes that this stream holds as the Windows Overlay Filter has compressed them.
    pub(crate) fn decompressed(self, how: &WofReparse, size: u64) -> Result<Self> {
        let method = how.method.unwrap_or_default();
        let warnings = self.warnings.clone();
        let unknown = || {
            Error::new(
                ErrorKind::Unavailable,
                format_args!("WOF has packed it with the unknown method {method}"),
            )
        };
        let wof = wof::Wof::new(self, method, how.chunk_size.ok_or_else(unknown)?.into(), size);
        Ok(Self {
            store: Store::Wof(Arc::new(wof.map_err(|error| error.within(WOF_STREAM))?)),
            size,
            warnings,
            owner: None,
        })
    }

    /// The content for a stream WofCompressedData by itself, for tests of the decoders.
    #[doc(hidden)]
    pub fn of_wof(compressed: &[u8], how: &WofReparse, size: u64) -> Result<Self> {
        Self::resident(compressed, &Warnings::default()).decompressed(how, size)
    }

    /// Lets its errors and warnings say whose it is.
    pub(crate) fn owned_by(self, record: u64, file: String) -> Self {
        Self { owner: Some(Arc::new((record, file))), ..self }
    }

    /// Locates an error in this stream's file, and enters it in the account as a loss of content.
    fn loss(&self, error: Error) -> Error {
        let Some((record, file)) = self.owner.as_deref() else { return error };
        let error = error.in_record(*record).in_file(file);
        if error.kind() == ErrorKind::Damaged {
            self.warnings.enter(Diagnostic::from(&error).at_level(Level::Error));
        }
        error
    }

    /// A copy that reports nothing, for the first of two passes, of which only the second should warn.
    pub(crate) fn without_warnings(&self) -> Self {
        Self { warnings: Warnings::default(), ..self.clone() }
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Reads some bytes from `offset`, and says how many; 0 only at the end of the stream.
    ///
    /// Like [`Read::read`](std::io::Read::read), it may return fewer bytes than the buffer holds,
    /// as it does at the end of each data run. [`reader`](Self::reader) has `read_exact`.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let read = self.read_speculatively(offset, buffer);
        if let Err(error) = &read
            && error.unreadable.is_some()
        {
            self.warnings.enter(read_error(error));
        }
        read
    }

    /// Reads bytes that may not be needed, so a failure stays out of the account.
    fn read_speculatively(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let wanted = self.size.saturating_sub(offset).min(buffer.len() as u64) as usize;
        match &self.store {
            _ if wanted == 0 => Ok(0),
            Store::Plain(image) => {
                image.read_some(offset, &mut buffer[..wanted]).map_err(Error::from)
            }
            Store::Clusters(clusters) => clusters.read_some(offset, &mut buffer[..wanted]),
            Store::Wof(wof) => wof.read_some(offset, &mut buffer[..wanted]),
        }
    }

    /// Up to `size` bytes; fewer if the stream ends, or cannot be read further.
    pub(crate) fn read_up_to(&self, offset: u64, size: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.size.saturating_sub(offset).min(size as u64) as usize];
        match self.fill(offset, &mut bytes) {
            Err((0, error)) => return Err(error),
            Err((filled, error)) => {
                self.warnings
                    .report(error.in_bytes(offset + filled as u64..offset + bytes.len() as u64));
                bytes.truncate(filled);
            }
            Ok(()) => {}
        }
        Ok(bytes)
    }

    /// All of a value that is small enough to hold in memory.
    pub(crate) fn read_all(&self) -> Result<Vec<u8>> {
        if self.size > MAX_VALUE_SIZE {
            let message =
                format!("the value has {} bytes; the limit is {MAX_VALUE_SIZE}", self.size);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let mut bytes = vec![0; self.size as usize];
        self.fill(0, &mut bytes).map_err(|(_, error)| error)?;
        Ok(bytes)
    }

    /// On failure, also says how many bytes were read.
    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<(), (usize, Error)> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read_at(offset + filled as u64, &mut buffer[filled..]) {
                Ok(0) => {
                    return Err((
                        filled,
                        Error::damaged(format_args!("the stream ends at byte {}", self.size)),
                    ));
                }
                Ok(read) => filled += read,
                Err(error) => return Err((filled, error)),
            }
        }
        Ok(())
    }

    /// Fills `buffer`, with zeros where the stream cannot be read.
    pub(crate) fn read_lossy(&self, offset: u64, buffer: &mut [u8]) -> Vec<Lost> {
        let mut lost: Vec<Lost> = Vec::new();
        let Err((mut position, _)) = self.fill(offset, buffer) else { return lost };
        let unit = self.compression_unit();
        let step = unit.unwrap_or(RETRY_STEP);
        while position < buffer.len() {
            let start = offset + position as u64;
            let mut end = buffer.len().min(position + (step - start % step) as usize);
            if let Err((filled, error)) = self.fill(start, &mut buffer[position..end]) {
                let first = position + filled;
                let known = if unit.is_none() { error.unreadable.unwrap_or(0) } else { 0 };
                end = end.max(first + known.min((buffer.len() - first) as u64) as usize);
                buffer[first..end].fill(0);
                let range = offset + first as u64..offset + end as u64;
                match lost.last_mut().filter(|last| last.range.end == range.start) {
                    Some(last) => last.range.end = range.end,
                    None => lost.push(Lost { range, error }),
                }
            }
            position = end;
        }
        lost
    }

    /// Like [`read_lossy`](Self::read_lossy), for one of a series of reads that share `lost`.
    pub(crate) fn read_or_report(&self, offset: u64, buffer: &mut [u8], lost: &mut LostRanges) {
        lost.add(self.read_lossy(offset, buffer), offset + buffer.len() as u64);
    }

    /// The next bytes from `offset` on that are really stored, and lie within the image.
    pub(crate) fn next_stored(&self, offset: u64) -> Option<Range<u64>> {
        let range = match &self.store {
            Store::Plain(image) => image.skip_hole(offset)..self.size,
            Store::Clusters(clusters) => clusters.next_stored(offset)?,
            Store::Wof(_) => offset..self.size,
        };
        Some(range.start..range.end.min(self.size)).filter(|range| !range.is_empty())
    }

    /// Ranges of at most `size` bytes that cover all that is stored, each beginning at a multiple
    /// of `unit`. A claimed size costs nothing this way: only what is in the image is visited.
    pub(crate) fn stored_chunks(
        &self,
        unit: u64,
        size: u64,
    ) -> impl Iterator<Item = Range<u64>> + use<> {
        let stream = self.clone();
        let mut offset = 0;
        std::iter::from_fn(move || {
            let stored = stream.next_stored(offset)?;
            let start = stored.start - stored.start % unit;
            offset = start.saturating_add(size).min(stored.end.checked_next_multiple_of(unit)?);
            Some(start..offset.min(stream.size))
        })
    }

    /// Behind this offset, nothing can be read.
    fn readable_end(&self) -> u64 {
        match &self.store {
            Store::Plain(_) | Store::Wof(_) => self.size,
            Store::Clusters(clusters) => clusters.readable_end(self.size),
        }
    }

    /// Why the end of the stream cannot be read, if that is so.
    pub(crate) fn missing_end(&self) -> Option<Error> {
        let end = self.readable_end();
        let reason = self
            .read_speculatively(end, &mut [0])
            .err()
            .map(|error| format!(": {error}"))
            .unwrap_or_default();
        (end < self.size).then(|| {
            Error::damaged(format_args!("bytes {end}-{} are missing{reason}", self.size - 1))
                .in_bytes(end..self.size)
        })
    }

    /// Warns of the missing bytes, which a pass over only the stored ones would not notice.
    pub(crate) fn warn_of_missing(&self, name: &str) {
        for missing in self.missing() {
            self.warnings.report(missing.within_file(name).warning(DiagnosticKind::Missing));
        }
    }

    /// Enters a read error if the image lacks clusters of it. This is for a call that needs the
    /// whole stream, and visits only what is stored.
    pub(crate) fn note_cut_off(&self) {
        if let Some(clusters) = self.clusters().filter(|clusters| clusters.is_cut_off(self.size)) {
            self.warnings.enter(read_error(&clusters.disk.cut_off()));
        }
    }

    /// How many of its bytes lie in holes, or were never written.
    pub(crate) fn hole_bytes(&self) -> u64 {
        let Some(clusters) = self.clusters() else { return 0 };
        let end = self.readable_end();
        let mut holes = 0;
        let mut offset = 0;
        while offset < end {
            let (is_hole, next) = clusters.stretch(offset..end);
            holes += if is_hole { next.min(end) - offset } else { 0 };
            offset = next;
        }
        holes
    }

    /// The first offset from `offset` on that does not lie in a hole.
    pub(crate) fn skip_hole(&self, mut offset: u64) -> u64 {
        match &self.store {
            Store::Plain(image) => image.skip_hole(offset),
            Store::Clusters(clusters) => {
                while offset < self.size
                    && let (true, end) = clusters.stretch(offset..offset + 1)
                {
                    offset = end.min(self.size);
                }
                offset
            }
            Store::Wof(_) => offset,
        }
    }

    /// An error for the bytes that have no clusters in the image, and one for a missing end.
    pub(crate) fn missing(&self) -> Vec<Error> {
        let mut errors = Vec::new();
        let Some(clusters) = self.clusters() else { return errors };
        let end = self.readable_end();
        if let missing @ 1.. = clusters.missing_bytes(end.min(clusters.initialized)) {
            errors.push(Error::damaged(format_args!(
                "{missing} of its first {end} bytes are missing: they have no run, or lie outside the image"
            )));
        }
        errors.extend(self.missing_end());
        errors
    }

    pub(crate) fn clusters(&self) -> Option<&Clusters> {
        match &self.store {
            Store::Clusters(clusters) => Some(clusters),
            Store::Plain(_) | Store::Wof(_) => None,
        }
    }

    /// The stream whose clusters hold this one's content.
    pub(crate) fn stored(&self) -> &Self {
        if let Store::Wof(wof) = &self.store { &wof.compressed } else { self }
    }

    fn compression_unit(&self) -> Option<u64> {
        if let Store::Wof(wof) = &self.store {
            Some(wof.chunk_size)
        } else {
            self.clusters()?.compression_unit()
        }
    }
}

/// The account's entry for a failed read.
#[cold]
fn read_error(error: &Error) -> Diagnostic {
    let kind = DiagnosticKind::ReadError;
    let Some(bytes) = error.location().image_bytes.clone() else {
        return Diagnostic::error(kind, "a read of several sectors of the image has failed");
    };
    let diagnostic =
        Diagnostic::of_range(kind, "", format_args!(" of the image cannot be read: {error}"));
    diagnostic.at_level(Level::Error).in_image_bytes(bytes)
}
