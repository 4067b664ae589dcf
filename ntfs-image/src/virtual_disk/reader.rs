//! Reads a disk through the layers of its chain.

use crate::inflate::{inflate, inflate_bare};
use crate::pool::Recent;
use crate::{Error, Image, ReadAt, Result};
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

/// Units have up to 16 MiB, and usually 64 KiB.
const KEPT_UNITS: usize = 8;
/// A hole is followed through this many stretches at a time.
const HOLE_STEPS: usize = 1 << 16;

/// One file of a virtual disk.
pub(super) trait Layer: Send + Sync {
    fn size(&self) -> u64;

    /// Where the bytes from `offset` on are.
    fn locate(&self, offset: u64) -> Result<Stretch>;
}

pub(super) struct Stretch {
    /// Never zero.
    pub length: u64,
    pub place: Place,
}

pub(super) enum Place {
    Zeros,
    /// Zeros too, if there is no parent.
    Parent,
    Stored(Image, u64),
    Compressed(Compressed),
}

pub(super) struct Compressed {
    pub file: Image,
    pub range: Range<u64>,
    pub codec: Codec,
    /// The plain bytes of a whole unit.
    pub unit: u64,
    /// Where the stretch begins in them.
    pub skipped: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Zlib,
    Deflate,
    Zstd,
}

impl Compressed {
    /// The last unit of a disk may be short.
    fn decompress(&self) -> Result<Arc<[u8]>> {
        let compressed =
            self.file.read_up_to(self.range.start, (self.range.end - self.range.start) as usize)?;
        let mut plain = vec![0; self.unit as usize];
        let size = match self.codec {
            Codec::Zlib => inflate(&compressed, &mut plain).map(|inflated| inflated.plain),
            Codec::Deflate => inflate_bare(&compressed, &mut plain).then_some(plain.len()),
            Codec::Zstd => {
                let frame = ruzstd::decoding::StreamingDecoder::new(&compressed[..]).ok();
                frame.and_then(|mut frame| frame.read_exact(&mut plain).ok()).map(|()| plain.len())
            }
        };
        match size {
            Some(size) => Ok(plain[..size].into()),
            None if self.range.end > self.file.size() => Err(self.file.cut_off()),
            None => Err(Error::damaged(format_args!(
                "the bytes at {} cannot be unpacked",
                self.range.start
            ))),
        }
    }
}

pub(super) struct Reader {
    /// The files of the chain with their names, the child first.
    layers: Vec<(String, Box<dyn Layer>)>,
    /// By their layer and their place in the disk.
    units: Recent<Result<Arc<[u8]>>, (usize, u64)>,
}

impl Reader {
    pub(super) fn new(layers: Vec<(String, Box<dyn Layer>)>) -> Self {
        Self { layers, units: Recent::new(KEPT_UNITS) }
    }

    /// The first layer that has these bytes, and where.
    fn locate(&self, offset: u64) -> Result<(usize, Stretch)> {
        let mut length = u64::MAX;
        // A disk may have grown beyond its parent.
        for (depth, (name, layer)) in
            self.layers.iter().enumerate().take_while(|(_, (_, layer))| offset < layer.size())
        {
            let stretch = layer.locate(offset).map_err(|error| error.within(name))?;
            length = length.min(stretch.length).min(layer.size() - offset);
            if !matches!(stretch.place, Place::Parent) {
                return Ok((depth, Stretch { length, ..stretch }));
            }
        }
        Ok((0, Stretch { length, place: Place::Zeros }))
    }

    fn read(&self, offset: u64, depth: usize, place: Place, buffer: &mut [u8]) -> Result<usize> {
        match place {
            Place::Zeros | Place::Parent => buffer.fill(0),
            Place::Stored(file, at) if at >= file.size() => return Err(file.cut_off()),
            Place::Stored(file, at) => return file.read_some(at, buffer),
            Place::Compressed(compressed) => {
                let plain = self
                    .units
                    .get((depth, offset - compressed.skipped), || compressed.decompress())?;
                let found = plain
                    .get(compressed.skipped as usize..)
                    .and_then(|rest| rest.get(..buffer.len()));
                buffer.copy_from_slice(
                    found.ok_or_else(|| Error::damaged("a packed unit is too short"))?,
                );
            }
        }
        Ok(buffer.len())
    }
}

impl ReadAt for Reader {
    fn size(&self) -> u64 {
        self.layers[0].1.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if offset >= self.size() || buffer.is_empty() {
            return Ok(0);
        }
        let (depth, Stretch { length, place }) = self.locate(offset)?;
        let wanted = length.min(buffer.len() as u64) as usize;
        self.read(offset, depth, place, &mut buffer[..wanted]).map_err(|error| {
            // A fault of the medium may spare the next sector; one of the file does not.
            let lost = if error.kind() == crate::ErrorKind::Unreadable { 0 } else { length };
            Error::unreadable(error.within(&self.layers[depth].0), lost).into()
        })
    }

    fn skip_hole(&self, mut offset: u64) -> u64 {
        for _ in 0..HOLE_STEPS {
            offset += match self.locate(offset).map(|(_, stretch)| stretch) {
                _ if offset >= self.size() => break,
                Ok(Stretch { length, place: Place::Zeros }) => length,
                Ok(Stretch { length, place: Place::Stored(file, at) }) if at < file.size() => {
                    match (file.skip_hole(at).min(file.size()) - at).min(length) {
                        0 => break,
                        hole => hole,
                    }
                }
                _ => break,
            };
        }
        offset
    }
}
