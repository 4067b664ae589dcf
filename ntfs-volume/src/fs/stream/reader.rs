//! A stream behind the standard library's `Read` and `Seek`.

use super::Stream;
use std::io::{self, Read, Seek, SeekFrom};

/// Reads of uncompressed content that are smaller than this share one read of the image.
const BLOCK_SIZE: u64 = 4096;

/// Reads a [`Stream`] from a position that moves. It is buffered, so small reads are cheap and each
/// unit of compressed content is decompressed once.
///
/// Bytes that cannot be read are an error, and never zeros; a seek gets past them. The
/// [`io::Error`] holds this crate's [`Error`](crate::Error).
#[derive(Clone)]
pub struct StreamReader {
    stream: Stream,
    position: u64,
    block: Vec<u8>,
    /// The offset in the stream of the first byte of `block`.
    block_start: u64,
}

impl Stream {
    /// The content as `Read + Seek`, from its first byte.
    pub fn reader(&self) -> StreamReader {
        StreamReader { stream: self.clone(), position: 0, block: Vec::new(), block_start: 0 }
    }
}

impl StreamReader {
    fn buffered(&self) -> &[u8] {
        let skipped = self.position.checked_sub(self.block_start);
        let rest = skipped.and_then(|skipped| self.block.get(usize::try_from(skipped).ok()?..));
        rest.unwrap_or_default()
    }

    /// Fills the buffer with the block around the position. A failure is not an error yet, since
    /// it may concern bytes of the block that nobody has asked for.
    fn load_block(&mut self, block_size: u64) {
        self.block_start = self.position - self.position % block_size;
        self.block.resize(block_size as usize, 0);
        let read = self.stream.read_speculatively(self.block_start, &mut self.block);
        self.block.truncate(read.unwrap_or(0));
    }
}

impl Read for StreamReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let block_size = self.stream.compression_unit().unwrap_or(BLOCK_SIZE);
        if self.buffered().is_empty() && (buffer.len() as u64) < block_size {
            self.load_block(block_size);
        }
        let read = match self.buffered() {
            [] => self.stream.read_at(self.position, buffer).map_err(|error| {
                self.stream.loss(error.in_bytes(self.position..self.position.saturating_add(1)))
            })?,
            mut bytes => bytes.read(buffer)?,
        };
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for StreamReader {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.stream.size().checked_add_signed(step),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                "the position would be negative or overflow",
            )
        })?;
        Ok(self.position)
    }
}
