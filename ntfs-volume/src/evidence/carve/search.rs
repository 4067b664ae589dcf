//! Finds the places, at any byte, at which one of some types is recognised.

use crate::fs::read_buffer::ReadBuffer;
use crate::fs::stream::Lost;
use crate::{Error, Result, Stream};
use aho_corasick::{AhoCorasick, Input, MatchKind};
use ntfs_image::Image;
use ntfs_structs::Type;
use std::ops::Range;

/// What is read behind a chunk, so that a structure which begins in it is seldom cut off.
const LOOKAHEAD: usize = 4096;

struct Signature<'t> {
    layout: &'t Type,
    offset: usize,
    bytes: &'static [u8],
}

pub(super) struct Search<'t> {
    signatures: Vec<Signature<'t>>,
    finder: AhoCorasick,
    /// The types whose conditions fix no bytes, and so are tried at every place.
    unsigned: Vec<&'t Type>,
}

impl<'t> Search<'t> {
    pub(super) fn new(types: &[&'t Type]) -> Result<Self> {
        if let Some(layout) = types.iter().find(|layout| layout.0.recognizes.is_none()) {
            return Err(Error::source(format_args!(
                "{} has no `recognized_by`, so it cannot be told from other bytes",
                layout.name()
            )));
        }
        let is_signed = |layout: &&Type| {
            !layout.0.signatures.is_empty()
                && layout
                    .0
                    .signatures
                    .iter()
                    .all(|(offset, bytes)| offset + bytes.len() <= LOOKAHEAD)
        };
        let (signed, unsigned): (Vec<_>, _) = types.iter().copied().partition(is_signed);
        let signatures = signed.into_iter().flat_map(|layout| {
            layout.0.signatures.iter().map(move |&(offset, bytes)| Signature {
                layout,
                offset,
                bytes,
            })
        });
        let signatures = Vec::from_iter(signatures);
        let finder = AhoCorasick::builder()
            .match_kind(MatchKind::LeftmostFirst)
            .build(signatures.iter().map(|own| own.bytes));
        Ok(Self { signatures, finder: finder.map_err(Error::source)?, unsigned })
    }

    /// Hands out, in order, each type and offset in `range` with the bytes at hand from there on.
    /// The result has the parts of the range that could not be read.
    pub(super) fn chunk(
        &self,
        stream: &Stream,
        range: Range<u64>,
        buffer: &mut ReadBuffer,
        mut visit: impl FnMut(&'t Type, u64, &[u8]),
    ) -> Vec<Lost> {
        let length = (range.end - range.start) as usize;
        let buffer =
            buffer.room(length + (stream.size() - range.end).min(LOOKAHEAD as u64) as usize);
        let mut lost = stream.read_lossy(range.start, buffer);
        // What is lost behind the range belongs to the next chunk.
        lost.retain_mut(|lost| {
            lost.range.end = lost.range.end.min(range.end);
            !lost.range.is_empty()
        });
        let mut places = Vec::new();
        let mut from = 0;
        while let Some(found) = self.finder.find(Input::new(buffer).range(from..)) {
            let here =
                self.signatures.iter().filter(|own| buffer[found.start()..].starts_with(own.bytes));
            places.extend(here.filter_map(|own| {
                Some((
                    found.start().checked_sub(own.offset).filter(|start| *start < length)?,
                    own.layout,
                ))
            }));
            from = found.start() + 1;
        }
        places.retain(|(start, layout)| layout.recognizes(&buffer[*start..]));
        for layout in &self.unsigned {
            places.extend(
                (0..length)
                    .filter(|start| layout.recognizes(&buffer[*start..]))
                    .map(|start| (start, *layout)),
            );
        }
        places.sort_by_key(|(start, layout)| (*start, layout.name()));
        places.dedup_by_key(|(start, layout)| (*start, layout.name()));
        for (start, layout) in places {
            visit(layout, range.start + start as u64, &buffer[start..]);
        }
        lost
    }
}

/// A structure may begin in a hole, if its signature lies behind that.
pub(super) fn skip_zeros(image: &Image, offset: u64) -> u64 {
    image.skip_hole(offset).saturating_sub(LOOKAHEAD as u64).max(offset)
}
