//! A raw image that was cut into files: `disk.001`, `disk.00` or `disk.aa`, and those that follow.
//!
//! Nothing in a segment says where it belongs. So if one may be cut off, what follows it is read
//! only where the backups at the disk's end prove its place.

mod backups;
mod names;

use crate::pool::Segments;
use crate::{
    Diagnostic, DiagnosticKind, Environment, Error, Image, Opened, ReadAt, Result, Warnings,
};
use backups::Backups;
use std::io;
use std::path::Path;
use std::sync::Arc;

struct Split {
    segments: Arc<Segments>,
    pieces: Vec<Piece>,
}

struct Piece {
    /// Where it ends in the image.
    end: u64,
    /// The segment, or why these bytes cannot be read.
    content: Result<usize, String>,
}

/// `None` if `path` is a whole image.
pub(crate) fn open(
    path: &Path,
    first: &Image,
    environment: &Environment,
) -> Result<Option<Opened>> {
    let Some(files) = names::segments(path, first, environment)? else { return Ok(None) };
    let segments = Arc::new(Segments::new(&environment.host, files.clone()));
    let sizes = (0..segments.len()).map(|index| Ok(segments.get(index)?.size()));
    let set = Set { sizes: sizes.collect::<Result<_>>()?, segments };
    Ok(Some(Opened::of(set.arrange(&environment.warnings), files)))
}

struct Set {
    segments: Arc<Segments>,
    sizes: Vec<u64>,
}

impl Set {
    fn arrange(&self, warnings: &Warnings) -> Image {
        let joined = self.padded_to(0);
        let last = self.sizes.len() - 1;
        let usual = self.sizes.iter().copied().max().unwrap_or(0);
        let short: Vec<usize> = (0..last).filter(|index| self.sizes[*index] < usual).collect();
        // With only two segments, no other shows what size the first should have.
        if short.is_empty() && last != 1 {
            return joined;
        }
        let first_short = *short.first().unwrap_or(&0);
        let last_short = *short.last().unwrap_or(&0);
        let backups = Backups::of(&joined);
        let is_proved = |image: &Image, from: u64| backups.is_one_in_place(image, from);
        if is_proved(&joined, self.sizes[..=last_short].iter().sum()) {
            return joined;
        }
        let shortfall = if last == 1 { backups.shortfall(&joined) } else { None };
        let usual = match shortfall {
            Some(missing) => self.sizes[0] + missing,
            None if short.is_empty() => return joined,
            None => usual,
        };
        let name = self.segments.name(first_short);
        let size = self.sizes[first_short];
        let padded = self.padded_to(usual);
        if is_proved(&padded, usual * (last_short as u64 + 1)) {
            for index in (0..last).filter(|index| self.sizes[*index] < usual) {
                let name = self.segments.name(index);
                let size = self.sizes[index];
                warnings.report(
                    Diagnostic::warning(
                        DiagnosticKind::Missing,
                        format_args!("{name} is cut off: it has {size} of {usual} bytes"),
                    )
                    .in_file(&name)
                    .in_bytes(size..usual),
                );
            }
            return padded;
        }
        warnings.report(Diagnostic::warning(DiagnosticKind::Missing, format_args!(
            "{name} has {size} bytes, but another segment has {usual}. It may be cut off, so nothing behind it is read; \
             if all segments are whole, join them into one file"
        )).in_file(&name));
        let mut split = self.pieces(0);
        let why = format!("its place is not certain, since {name} may be cut off");
        split.pieces[first_short + 1..]
            .iter_mut()
            .for_each(|piece| piece.content = Err(why.clone()));
        Image::new(split)
    }

    fn padded_to(&self, size: u64) -> Image {
        Image::new(self.pieces(size))
    }

    /// Every segment but the last takes at least `least` bytes.
    fn pieces(&self, least: u64) -> Split {
        let mut pieces = Vec::new();
        let mut end = 0_u64;
        for (index, size) in self.sizes.iter().copied().enumerate() {
            end = end.saturating_add(size);
            pieces.push(Piece { end, content: Ok(index) });
            if size < least && index + 1 < self.sizes.len() {
                end = end.saturating_add(least - size);
                let why = format!("{} is cut off", self.segments.name(index));
                pieces.push(Piece { end, content: Err(why) });
            }
        }
        Split { segments: self.segments.clone(), pieces }
    }
}

impl Split {
    /// The piece that holds `offset`, with its start.
    fn piece_at(&self, offset: u64) -> Option<(&Piece, u64)> {
        let index = self.pieces.partition_point(|piece| piece.end <= offset);
        Some((
            self.pieces.get(index)?,
            index.checked_sub(1).map_or(0, |before| self.pieces[before].end),
        ))
    }
}

impl ReadAt for Split {
    fn size(&self) -> u64 {
        self.pieces.last().map_or(0, |piece| piece.end)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let Some((piece, start)) = self.piece_at(offset) else { return Ok(0) };
        let length = piece.end - offset;
        let index = piece.content.as_ref().map_err(|why| Error::unreadable(why, length))?;
        let wanted = length.min(buffer.len() as u64) as usize;
        self.segments.get(*index)?.0.read_at(offset - start, &mut buffer[..wanted])
    }
}
