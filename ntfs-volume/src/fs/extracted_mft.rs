//! Opens an extracted $MFT, and compares it with what its records say of its size and their places.

use crate::fs::mft::{Mft, Slot, header};
use crate::fs::read_buffer::ReadBuffer;
use crate::{Diagnostic, DiagnosticKind, Environment, Image, ReadAt, Stream, Volume};
use ntfs_structs::AttributeType;
use std::io;
use std::ops::Range;

/// The last record is looked for in this many bytes at the end, a step at a time.
const TAIL: u64 = 16 << 20;
const TAIL_STEP: u64 = 64 << 10;
/// A file that lacks more pieces is a heap of carved records, and no $MFT.
const MAX_PIECES: usize = 4096;
const NAMED_PIECES: usize = 10;

impl Volume {
    /// `first` is the number that its first slot had in the volume.
    pub(crate) fn from_mft(
        stream: Stream,
        record_size: usize,
        first: u64,
        environment: &Environment,
    ) -> Self {
        let mut mft = Mft { stream, record_size, is_numbered_by_place: first == 0 };
        if first > 0 {
            let message = format!(
                "this is a part of a $MFT, from record {first} on; records are numbered by their \
                 place in this file, so paths and references are wrong"
            );
            mft.warn(Diagnostic::warning(DiagnosticKind::Doubtful, message));
        } else {
            mft.put_records_in_place();
        }
        mft.warn_if_cut_off();
        Self::new(mft, None, environment)
    }
}

impl Mft {
    fn warn(&self, warning: Diagnostic) {
        self.stream.warnings.report(warning.in_file("$MFT"));
    }

    fn quiet(&self) -> Self {
        Self { stream: self.stream.without_warnings(), ..self.clone() }
    }

    fn warn_if_cut_off(&self) {
        let size = self.stream.size();
        let record_size = self.record_size as u64;
        if let rest @ 1.. = size % record_size {
            let message =
                format!("the $MFT is cut off: its last record has {rest} of {record_size} bytes");
            let warning = Diagnostic::warning(DiagnosticKind::Missing, message);
            self.warn(warning.in_record(size / record_size));
        }
        if let Some(stated) = self.stated_size().filter(|stated| *stated > size) {
            let message = format!(
                "the $MFT is cut off: it has {size} of the {stated} bytes that record 0 gives it"
            );
            self.warn(Diagnostic::warning(DiagnosticKind::Missing, message).in_bytes(size..stated));
        }
    }

    /// The bytes that had been written, by record 0.
    fn stated_size(&self) -> Option<u64> {
        let Slot::Record(restored) = Slot::new(self.quiet().read(0).ok()?) else { return None };
        let record = header(&restored).0;
        let mut attributes = record.attributes.iter().flatten();
        let data = attributes.find(|attribute| attribute.r#type == AttributeType::DATA)?;
        let sizes = data.non_resident_header.filter(|_| self.is_numbered_by_place)?;
        Some(sizes.data_size.min(sizes.initialized_size))
    }

    /// A collector that drops a piece moves all later records up. Their headers tell by how much.
    fn put_records_in_place(&mut self) {
        let Some(pieces) = self.quiet().moved_pieces() else { return };
        let size = self.record_size as u64;
        for pair in pieces.windows(2).take(NAMED_PIECES) {
            let missing = pair[1].stored_at + pair[0].shift..pair[1].start();
            let message = format!(
                "the $MFT lacks records {}-{}; those behind are numbered by their headers",
                missing.start / size,
                missing.end / size - 1
            );
            self.warn(Diagnostic::warning(DiagnosticKind::Missing, message).in_bytes(missing));
        }
        let image = Image::new(Realigned { stored: self.stream.without_warnings(), pieces });
        self.stream = Stream::whole(&image, &self.stream.warnings);
    }

    /// `None` if no record has moved, or if they are in no order.
    fn moved_pieces(&self) -> Option<Vec<Piece>> {
        let (last, own) = self.last_numbered()?;
        if last == own {
            return None;
        }
        let size = self.record_size as u64;
        let mut pieces = vec![Piece { stored_at: 0, shift: 0 }];
        let mut before = None;
        let mut buffer = ReadBuffer::default();
        for chunk in self.chunks() {
            for (slot, own) in self.numbers_in(chunk, &mut buffer) {
                let shift = own.checked_sub(slot).map(|slots| slots * size);
                let current = pieces.last()?.shift;
                // One record alone may just have a wrong number.
                if let Some((first, known)) = before.replace((slot, shift))
                    && known == shift
                    && shift != Some(current)
                {
                    let shift =
                        shift.filter(|shift| *shift > current && pieces.len() < MAX_PIECES)?;
                    pieces.push(Piece { stored_at: first * size, shift });
                }
            }
        }
        (pieces.len() > 1).then_some(pieces)
    }

    fn last_numbered(&self) -> Option<(u64, u64)> {
        let size = self.stream.size();
        let steps = size.saturating_sub(TAIL) / TAIL_STEP..size.div_ceil(TAIL_STEP);
        let mut buffer = ReadBuffer::default();
        steps.rev().find_map(|step| {
            let bytes = step * TAIL_STEP..size.min((step + 1) * TAIL_STEP);
            self.numbers_in(bytes, &mut buffer).pop()
        })
    }

    /// The slot of each record in a chunk, with the number in its header.
    fn numbers_in(&self, chunk: Range<u64>, buffer: &mut ReadBuffer) -> Vec<(u64, u64)> {
        let mut numbers = Vec::new();
        _ = self.visit_chunk(chunk, buffer, |slot, stored| {
            if let Slot::Record(restored) = Slot::of_stored(stored)
                && let Some(own @ 1..) = header(&restored).0.record_number
            {
                numbers.push((slot, own.into()));
            }
            Ok(())
        });
        numbers
    }
}

/// Records that have all moved up by the same count of bytes.
#[derive(Clone, Copy)]
struct Piece {
    stored_at: u64,
    shift: u64,
}

impl Piece {
    fn start(self) -> u64 {
        self.stored_at + self.shift
    }
}

/// The pieces in their true places, with zeros between them.
struct Realigned {
    stored: Stream,
    pieces: Vec<Piece>,
}

impl Realigned {
    /// The last piece that begins at or before `offset`, where it ends, and where the next begins.
    fn piece_at(&self, offset: u64) -> (Piece, u64, u64) {
        let next = self.pieces.partition_point(|piece| piece.start() <= offset);
        let piece = self.pieces[next - 1];
        match self.pieces.get(next) {
            Some(next) => (piece, next.stored_at + piece.shift, next.start()),
            None => (piece, self.size(), self.size()),
        }
    }
}

impl ReadAt for Realigned {
    fn size(&self) -> u64 {
        self.stored.size().saturating_add(self.pieces.last().map_or(0, |piece| piece.shift))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let (piece, end, next) = self.piece_at(offset);
        let up_to = |end: u64| end.saturating_sub(offset).min(buffer.len() as u64) as usize;
        if offset < end {
            let wanted = up_to(end);
            return Ok(self.stored.read_at(offset - piece.shift, &mut buffer[..wanted])?);
        }
        let wanted = up_to(next);
        buffer[..wanted].fill(0);
        Ok(wanted)
    }

    fn skip_hole(&self, offset: u64) -> u64 {
        let (piece, end, next) = self.piece_at(offset);
        let stored = self.stored.skip_hole(offset - piece.shift).saturating_add(piece.shift);
        if stored < end { stored } else { next.max(offset) }
    }
}
