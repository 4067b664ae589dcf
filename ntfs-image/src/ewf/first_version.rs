//! Follows the sections of an E01 or s01 segment from its start.

use super::segment::{Ending, Flavour, Geometry, Piece, ReadErrors, Segment, Table, content};
use crate::{Error, Image, Result};
use ntfs_structs::{
    EwfFileHeader, EwfHash, EwfReadErrors, EwfSection, EwfSectionKind as Kind, EwfTableHeader,
    EwfVolume, Layout, SmartVolume,
};
use std::ops::Range;

const HEADER: u64 = EwfSection::FIXED_SIZE as u64;

pub(super) fn read(file: &Image, index: usize) -> Result<Segment> {
    let start = file.read_up_to(0, EwfFileHeader::FIXED_SIZE)?;
    let header = EwfFileHeader::decode(&start).map_err(|_| Error::damaged("is no E01 segment"))?;
    let segment = Segment { number: header.segment.into(), ..Segment::default() };
    let mut walk = Walk { file, index, segment, chunks_end: None, original: None };
    let mut next = Some(EwfFileHeader::FIXED_SIZE as u64);
    while let Some(offset) = next {
        next = walk.step(offset);
    }
    Ok(walk.segment)
}

struct Walk<'f> {
    file: &'f Image,
    index: usize,
    segment: Segment,
    /// The end of the section of chunks that the next table is for.
    chunks_end: Option<u64>,
    /// Whether the table that came last was intact, if its copy may follow.
    original: Option<bool>,
}

/// The section whose header these bytes at `offset` are, if it is intact and says that it lies there.
fn section_at(offset: u64, bytes: &[u8]) -> Option<EwfSection<'_>> {
    EwfSection::decode_if_sound(bytes).filter(|section| match section.kind {
        Kind::NEXT | Kind::DONE => (offset..=offset + HEADER).contains(&section.next_offset),
        _ => {
            section.next_offset >= offset + HEADER
                && [0, section.next_offset - offset].contains(&section.size)
        }
    })
}

impl Walk<'_> {
    /// Takes in the section at `offset`, and says where the next one is.
    fn step(&mut self, offset: u64) -> Option<u64> {
        let bytes = self.file.read_up_to(offset, EwfSection::FIXED_SIZE).unwrap_or_default();
        let original = self.original.take();
        let Some(section) = section_at(offset, &bytes) else { return self.search_on(offset) };
        let body = offset + HEADER..section.next_offset;
        match section.kind {
            Kind::VOLUME => self.volume(&body),
            Kind::CHUNKS => self.chunks_end = Some(body.end),
            Kind::TABLE => self.original = Some(self.table(body)),
            Kind::TABLE_COPY => self.table_copy(body, original),
            Kind::READ_ERRORS => self.segment.read_errors = read_errors(&content(self.file, &body)),
            Kind::HASH => {
                // An imager that was told to compute no MD5 may still write the section, with zeros.
                self.segment.md5 = EwfHash::decode_if_sound(&content(self.file, &body))
                    .map(|hash| hash.md5.to_vec())
                    .filter(|md5| md5.iter().any(|byte| *byte != 0))
            }
            Kind::NEXT => self.segment.ending = Ending::Next,
            Kind::DONE => self.segment.ending = Ending::Done,
            _ => {}
        }
        (self.segment.ending == Ending::Lost).then_some(section.next_offset)
    }

    /// Finds the next intact section behind a header that is damaged or missing.
    fn search_on(&mut self, offset: u64) -> Option<u64> {
        let size = self.file.size();
        if offset.saturating_add(HEADER) > size {
            self.segment.pieces.push(Piece::Break(format!("is cut off at byte {size}")));
            return None;
        }
        self.segment.pieces.push(Piece::Break(format!("has a damaged section at byte {offset}")));
        // What the header no longer says, the content's own checksum may.
        let body = offset + HEADER..offset + HEADER + EwfVolume::FIXED_SIZE as u64;
        if EwfVolume::decode_if_sound(&content(self.file, &body)).is_some() {
            self.volume(&body);
        }
        let next =
            self.file.search(offset + 1..size, 1, EwfSection::FIXED_SIZE, |offset, bytes| {
                bytes[0].is_ascii_lowercase() && section_at(offset, bytes).is_some()
            });
        let list = read_errors(&content(self.file, &(body.start..next.unwrap_or(size))));
        if !list.is_damaged && !list.sectors.is_empty() {
            self.segment.read_errors = list;
        }
        next
    }

    fn volume(&mut self, body: &Range<u64>) {
        let bytes = content(self.file, body);
        let geometry = if bytes.len() < EwfVolume::FIXED_SIZE {
            SmartVolume::decode_if_sound(&bytes).map(|volume| Geometry {
                sector_size: volume.bytes_per_sector.into(),
                chunk_sectors: volume.sectors_per_chunk.into(),
                sectors: volume.sectors.into(),
                stated_chunks: volume.chunks.into(),
                flavour: Flavour::Smart,
            })
        } else {
            let (volume, damage) = EwfVolume::salvage(&bytes);
            // An id that equals the set's is right even in a section that is damaged.
            if self.segment.geometry.is_none() {
                self.segment.set_id = volume.set_id;
            }
            damage.is_empty().then_some(Geometry {
                sector_size: volume.bytes_per_sector.into(),
                chunk_sectors: volume.sectors_per_chunk.into(),
                sectors: volume.sectors,
                stated_chunks: volume.chunks.into(),
                flavour: Flavour::FirstVersion,
            })
        };
        self.segment.geometry = self.segment.geometry.or(geometry);
    }

    /// Says whether its header is intact.
    fn table(&mut self, body: Range<u64>) -> bool {
        let bytes =
            self.file.read_up_to(body.start, EwfTableHeader::FIXED_SIZE).unwrap_or_default();
        let Some(header) = EwfTableHeader::decode_if_sound(&bytes) else {
            let problem = format!("has a damaged table at byte {}", body.start);
            self.segment.pieces.push(Piece::Break(problem));
            return false;
        };
        self.segment.pieces.push(Piece::Table(Table {
            segment: self.index,
            count: header.count.into(),
            first_chunk: None,
            data_end: self.chunks_end.take().unwrap_or(body.end),
            copies: vec![body],
        }));
        true
    }

    fn table_copy(&mut self, body: Range<u64>, original: Option<bool>) {
        if let (Some(true), Some(Piece::Table(table))) = (original, self.segment.pieces.last_mut())
        {
            return table.copies.push(body);
        }
        // An intact copy stands for a damaged table, which then hides nothing.
        if self.table(body)
            && original.is_some()
            && let Piece::Break(problem) = self.segment.pieces.remove(self.segment.pieces.len() - 2)
        {
            self.segment.repairs.push(format!("{problem}; using its copy"));
        }
    }
}

fn read_errors(bytes: &[u8]) -> ReadErrors {
    let Some(list) = EwfReadErrors::decode_if_sound(bytes) else {
        return ReadErrors { sectors: Vec::new(), is_damaged: true };
    };
    let ranges = list.ranges.iter().flatten();
    let sectors =
        ranges.map(|range| range.first.into()..u64::from(range.first) + u64::from(range.count));
    ReadErrors { sectors: sectors.collect(), is_damaged: false }
}
