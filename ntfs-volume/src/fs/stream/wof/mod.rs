//! The content of a file that the Windows Overlay Filter has compressed, chunk by chunk.

mod huffman;
mod lzx;
mod xpress;

use super::Stream;
use crate::{Error, Result};
use ntfs_structs::{Layout, WofChunkStart, WofMethod, WofWideChunkStart};

/// One read takes at most this much content, which bounds its buffer.
const MAX_READ: u64 = 256 << 10;

/// Why a chunk cannot be decompressed.
type Fault = &'static str;

const ENDS_EARLY: Fault = "it ends before its content does";

pub(super) struct Wof {
    pub compressed: Stream,
    pub chunk_size: u64,
    is_lzx: bool,
    size: u64,
    chunks: u64,
    /// The bytes of an entry of the table.
    entry_size: u64,
}

impl Wof {
    pub(super) fn new(
        compressed: Stream,
        method: WofMethod,
        chunk_size: u64,
        size: u64,
    ) -> Result<Self> {
        let entry_size = if size > u32::MAX.into() {
            WofWideChunkStart::FIXED_SIZE
        } else {
            WofChunkStart::FIXED_SIZE
        } as u64;
        let wof = Self {
            compressed,
            chunk_size,
            is_lzx: method == WofMethod::LZX,
            size,
            chunks: size.div_ceil(chunk_size),
            entry_size,
        };
        if wof.table_size() > wof.compressed.size() {
            return Err(Error::damaged(format_args!(
                "its {} bytes cannot hold the table of {} chunks",
                wof.compressed.size(),
                wof.chunks
            )));
        }
        Ok(wof)
    }

    fn table_size(&self) -> u64 {
        self.chunks.saturating_sub(1) * self.entry_size
    }

    /// Where each of `count` chunks begins in the stream, and where the last ends.
    fn bounds(&self, first: u64, count: u64) -> Result<Vec<u64>> {
        let listed = first.max(1)..(first + count + 1).min(self.chunks);
        let mut table =
            vec![0; (listed.end.saturating_sub(listed.start) * self.entry_size) as usize];
        self.compressed
            .fill((listed.start - 1) * self.entry_size, &mut table)
            .map_err(|(_, error)| error)?;
        let starts = table.chunks_exact(self.entry_size as usize).map(|entry| {
            match WofWideChunkStart::decode_if_sound(entry) {
                Some(wide) => wide.offset,
                None => WofChunkStart::salvage(entry).0.offset.into(),
            }
        });
        let starts = (first == 0)
            .then_some(0)
            .into_iter()
            .chain(starts)
            .map(|start| start.saturating_add(self.table_size()));
        Ok(starts.chain((first + count == self.chunks).then(|| self.compressed.size())).collect())
    }

    /// Reads at least one byte into a buffer that is not empty, and ends within the content.
    pub(super) fn read_some(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let first = offset / self.chunk_size;
        let skipped = (offset % self.chunk_size) as usize;
        let own_size = (self.size - first * self.chunk_size).min(self.chunk_size) as usize;
        if skipped == 0 && buffer.len() >= own_size {
            let count = (MAX_READ.min(buffer.len() as u64) / self.chunk_size).max(1);
            let size = buffer.len().min((count * self.chunk_size) as usize);
            // Of several chunks, the first may be intact.
            return self
                .decompress(first, &mut buffer[..size])
                .or_else(|_| self.decompress(first, &mut buffer[..own_size]));
        }
        let mut plain = vec![0; own_size];
        self.decompress(first, &mut plain)?;
        let wanted = buffer.len().min(own_size - skipped);
        buffer[..wanted].copy_from_slice(&plain[skipped..][..wanted]);
        Ok(wanted)
    }

    /// Fills `plain` with whole chunks.
    fn decompress(&self, first: u64, plain: &mut [u8]) -> Result<usize> {
        let failed = |why: Fault| Error::damaged(format_args!("WOF chunk {first}: {why}"));
        let bounds = self.bounds(first, (plain.len() as u64).div_ceil(self.chunk_size))?;
        let start = bounds[0];
        let end = bounds[bounds.len() - 1];
        if !bounds.is_sorted() || end - start > plain.len() as u64 || end > self.compressed.size() {
            return Err(failed("the table gives it an impossible place"));
        }
        let mut stored = vec![0; (end - start) as usize];
        self.compressed.fill(start, &mut stored).map_err(|(_, error)| error)?;
        for (bounds, plain) in bounds.windows(2).zip(plain.chunks_mut(self.chunk_size as usize)) {
            let compressed = &stored[(bounds[0] - start) as usize..(bounds[1] - start) as usize];
            match compressed.len().cmp(&plain.len()) {
                std::cmp::Ordering::Equal => plain.copy_from_slice(compressed),
                std::cmp::Ordering::Greater => return Err(failed("it is longer than its content")),
                _ if self.is_lzx => lzx::decompress(compressed, plain).map_err(failed)?,
                _ => xpress::decompress(compressed, plain).map_err(failed)?,
            }
        }
        Ok(plain.len())
    }
}
