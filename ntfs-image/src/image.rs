//! The bytes of a source, whatever files they are kept in.

use crate::limits::MAX_TABLE_SIZE;
use crate::{Error, ErrorKind, Result};
use ntfs_structs::{CONTAINER_HEADER_SIZE, ContainerFormat, ContainerHeader, Layout};
use std::io;
use std::ops::Range;
use std::sync::Arc;

/// How much a search reads at a time.
const WINDOW: usize = 64 << 10;

/// Bytes that can be read at any offset, from several threads.
/// Implement it to read a container format of your own.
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

/// The bytes of a disk, a volume or a file. A clone shares them.
#[derive(Clone)]
pub struct Image(pub(crate) Arc<dyn ReadAt>);

impl Image {
    /// Wraps any source of bytes.
    pub fn new(reader: impl ReadAt + 'static) -> Self {
        Self(Arc::new(reader))
    }

    /// How many bytes there are.
    pub fn size(&self) -> u64 {
        self.0.size()
    }

    /// See [`ReadAt::skip_hole`].
    pub fn skip_hole(&self, offset: u64) -> u64 {
        self.0.skip_hole(offset)
    }

    /// Up to `size` bytes from `offset`; fewer only at the end of the image.
    pub fn read_up_to(&self, offset: u64, size: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.size().saturating_sub(offset).min(size as u64) as usize];
        let mut filled = 0;
        while filled < bytes.len() {
            filled += self.read_some(offset + filled as u64, &mut bytes[filled..])?;
        }
        Ok(bytes)
    }

    /// Exactly `size` bytes from `offset`, of a header or table.
    pub(crate) fn read_exactly(&self, offset: u64, size: u64) -> Result<Vec<u8>> {
        if size > MAX_TABLE_SIZE {
            let message = format!("a table has {size} bytes; the limit is {MAX_TABLE_SIZE}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let bytes = self.read_up_to(offset, size as usize)?;
        if bytes.len() as u64 == size { Ok(bytes) } else { Err(self.cut_off()) }
    }

    pub(crate) fn cut_off(&self) -> Error {
        Error::damaged(format_args!("the file is cut off at byte {}", self.size()))
    }

    /// A part of it.
    pub(crate) fn window(&self, range: Range<u64>) -> Self {
        Self::new(Window { image: self.clone(), range })
    }

    /// Reads at least one byte into a buffer that is not empty.
    pub fn read_some(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        loop {
            let read = if offset < self.size() { self.0.read_at(offset, buffer) } else { Ok(0) };
            return match read {
                Ok(0) if offset < self.size() => {
                    let message = format!(
                        "the image is cut off at byte {offset}, though it should have {}",
                        self.size()
                    );
                    let rest = offset..self.size();
                    Err(Error::unreadable(message, rest.end - offset).in_image_bytes(Some(rest)))
                }
                Ok(0) => Err(Error::damaged(format_args!(
                    "the image is cut off at byte {}",
                    self.size()
                ))),
                Ok(read) => Ok(read),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => {
                    let inner = error.get_ref().and_then(|inner| inner.downcast_ref::<Error>());
                    let message = format!("read error at byte {offset} of the image: {error}");
                    let length = inner.map_or(0, Error::unreadable_length);
                    Err(Error::unreadable(message, length).in_image_bytes(failed_bytes(
                        offset,
                        length,
                        buffer.len(),
                    )))
                }
            };
        }
    }

    /// The first offset in `range`, a multiple of `step` from its start, at which `test` accepts the
    /// next `size` bytes. What cannot be read is passed over.
    pub(crate) fn search(
        &self,
        range: Range<u64>,
        step: usize,
        size: usize,
        mut test: impl FnMut(u64, &[u8]) -> bool,
    ) -> Option<u64> {
        let range = range.start..range.end.min(self.size());
        range.clone().step_by(WINDOW.max(step)).find_map(|start| {
            let bytes = self.read_up_to(start, WINDOW.saturating_sub(step) + size).ok()?;
            let mut places =
                (start..range.end).step_by(step).zip(bytes.windows(size).step_by(step));
            places.find(|(offset, bytes)| test(*offset, bytes)).map(|(offset, _)| offset)
        })
    }

    pub(crate) fn is_readable(&self, range: Range<u64>) -> bool {
        let piece =
            |start: u64| self.read_up_to(start, (range.end - start).min(WINDOW as u64) as usize);
        range.clone().step_by(WINDOW).all(|start| piece(start).is_ok())
    }

    /// The format of a container whose header lies at `offset`.
    pub fn container_at(&self, offset: u64) -> Result<ContainerFormat> {
        let header = self.read_up_to(offset, CONTAINER_HEADER_SIZE as usize)?;
        Ok(ContainerHeader::salvage(&header).0.format)
    }
}

/// The bytes that a failed read shows to be unreadable. A read of several sectors fails as a whole,
/// and does not tell which of them is bad.
fn failed_bytes(offset: u64, known_length: u64, wanted: usize) -> Option<Range<u64>> {
    const SECTOR: usize = 512;
    match known_length {
        0 if wanted > SECTOR => None,
        0 => Some(offset..offset.saturating_add(wanted as u64)),
        length => Some(offset..offset.saturating_add(length)),
    }
}

struct Window {
    image: Image,
    range: Range<u64>,
}

impl ReadAt for Window {
    fn size(&self) -> u64 {
        self.range.end.saturating_sub(self.range.start)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.size().saturating_sub(offset).min(buffer.len() as u64) as usize;
        self.image.0.read_at(self.range.start.saturating_add(offset), &mut buffer[..wanted])
    }

    fn skip_hole(&self, offset: u64) -> u64 {
        let stored = self.image.skip_hole(self.range.start.saturating_add(offset));
        stored.saturating_sub(self.range.start).min(self.size()).max(offset)
    }
}
