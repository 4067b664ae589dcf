//! Decompresses a deflated member into a temporary file, without its zeros: a journal is mostly those.

use super::decoder::{Codec, Decoder};
use crate::limits::MAX_SPOOLED_SIZE;
use crate::{Error, ErrorKind, Host, Image, ReadAt, Result};
use std::io::{self, Write};
use std::ops::ControlFlow;

const BLOCK: usize = 256 << 10;

struct Spooled {
    file: Image,
    size: u64,
    /// The numbers of the blocks that the file holds, in order.
    blocks: Vec<u64>,
}

/// Hands `take` each block; all but the last are whole.
fn decompress(
    compressed: &Image,
    codec: Codec,
    mut take: impl FnMut(&[u8]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let mut decoder = Decoder::new(codec);
    let mut plain = vec![0; BLOCK];
    let mut filled = 0;
    let mut given = 0;
    let mut input = Vec::new();
    let mut input_end = 0;
    let mut taken = 0;
    loop {
        if taken == input.len() {
            input = compressed.read_up_to(input_end, BLOCK)?;
            input_end += input.len() as u64;
            taken = 0;
        }
        let step = decoder.step(&input[taken..], &mut plain[filled..]);
        taken += step.taken;
        filled += step.given;
        given += step.given as u64;
        if step.has_failed || !step.has_ended && step.taken == 0 && step.given == 0 {
            return Err(Error::damaged(format_args!("it cannot be unpacked beyond byte {given}")));
        }
        let is_due = filled == BLOCK || step.has_ended;
        let is_enough = is_due && take(&plain[..std::mem::take(&mut filled)])?.is_break();
        if is_enough || step.has_ended {
            return Ok(());
        }
    }
}

pub(super) fn start(compressed: &Image, codec: Codec, size: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let taken = decompress(compressed, codec, |block| {
        bytes.extend(block);
        Ok(if bytes.len() < size { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    });
    taken.map(|()| bytes)
}

/// The bytes and their checksum. It stops early at more than the `expected` size.
pub(super) fn whole(
    compressed: &Image,
    codec: Codec,
    expected: u64,
    host: &dyn Host,
) -> Result<(Image, u32)> {
    let failed = |error: io::Error| {
        Error::source(format_args!("cannot unpack it into {}: {error}", host.scratch_name()))
    };
    let mut file = host.scratch().map_err(failed)?;
    let mut sum = crc32fast::Hasher::new();
    let mut size = 0;
    let mut blocks = Vec::new();
    decompress(compressed, codec, |block| {
        if block.iter().fold(0, |bits, byte| bits | byte) != 0 {
            if (blocks.len() * BLOCK) as u64 >= MAX_SPOOLED_SIZE {
                return Err(Error::new(
                    ErrorKind::Limit,
                    format_args!(
                        "it passes the limit of {MAX_SPOOLED_SIZE} unpacked bytes; extract it first"
                    ),
                ));
            }
            file.write_all(block).map_err(failed)?;
            blocks.push(size / BLOCK as u64);
        }
        sum.update(block);
        size += block.len() as u64;
        Ok(if size > expected { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok((
        Image::new(Spooled { file: file.into_image().map_err(failed)?, size, blocks }),
        sum.finalize(),
    ))
}

pub(super) fn checksum(stored: &Image) -> Result<u32> {
    let mut sum = crc32fast::Hasher::new();
    for offset in (0..stored.size()).step_by(BLOCK) {
        sum.update(&stored.read_up_to(offset, BLOCK)?);
    }
    Ok(sum.finalize())
}

impl ReadAt for Spooled {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let within = offset % BLOCK as u64;
        let wanted = (BLOCK as u64 - within)
            .min(self.size.saturating_sub(offset))
            .min(buffer.len() as u64) as usize;
        match self.blocks.binary_search(&(offset / BLOCK as u64)) {
            Ok(index) => {
                return self.file.0.read_at((index * BLOCK) as u64 + within, &mut buffer[..wanted]);
            }
            Err(_) => buffer[..wanted].fill(0),
        }
        Ok(wanted)
    }

    fn skip_hole(&self, offset: u64) -> u64 {
        let next =
            self.blocks.get(self.blocks.partition_point(|block| *block < offset / BLOCK as u64));
        next.map_or(self.size, |block| block * BLOCK as u64).max(offset)
    }
}
