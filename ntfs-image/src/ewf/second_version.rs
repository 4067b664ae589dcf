//! Follows the sections of an Ex01 segment from its end.

use super::segment::{Ending, Flavour, Geometry, Piece, ReadErrors, Segment, Table, content};
use crate::inflate::inflate;
use crate::{Error, Image, Result};
use ntfs_structs::{
    EWF2_CHUNK_SECTORS_KEY, EWF2_SECTOR_SIZE_KEY, EWF2_SECTORS_KEY, Ewf2Compression,
    Ewf2FileHeader, Ewf2ReadErrors, Ewf2Section, Ewf2SectionFlags, Ewf2SectionKind as Kind,
    Ewf2TableHeader, Layout, Text,
};
use std::ops::Range;

const START: u64 = Ewf2FileHeader::FIXED_SIZE as u64;
const DESCRIPTOR: u64 = Ewf2Section::FIXED_SIZE as u64;
/// EnCase keeps each of a dozen values below 3,000 characters.
const MAX_TEXT: usize = 1 << 20;

struct Section {
    kind: Kind,
    is_encrypted: bool,
    body: Range<u64>,
}

pub(super) fn read(file: &Image, index: usize) -> Result<Segment> {
    let start = file.read_up_to(0, Ewf2FileHeader::FIXED_SIZE)?;
    let header =
        Ewf2FileHeader::decode(&start).map_err(|_| Error::damaged("is no Ex01 segment"))?;
    if header.compression == Ewf2Compression::BZIP2 {
        return Err(Error::source(
            "is packed with bzip2, which is not read; convert it with ewfexport",
        ));
    }
    let mut segment =
        Segment { number: header.segment.into(), set_id: header.set_id, ..Segment::default() };
    let mut device = String::new();
    let mut case = String::new();
    for section in sections(file, &mut segment.pieces) {
        match section.kind {
            _ if section.is_encrypted => {
                return Err(Error::source(
                    "is encrypted; have EnCase write it anew without a password",
                ));
            }
            Kind::DEVICE => device = text(&content(file, &section.body)).unwrap_or(device),
            Kind::CASE => case = text(&content(file, &section.body)).unwrap_or(case),
            Kind::TABLE => segment.pieces.push(table(file, index, section.body)),
            Kind::READ_ERRORS => segment.read_errors = read_errors(&content(file, &section.body)),
            Kind::NEXT => segment.ending = Ending::Next,
            Kind::DONE => segment.ending = Ending::Done,
            _ => {}
        }
    }
    segment.geometry = geometry(&device, &case);
    Ok(segment)
}

/// The section that ends in this descriptor, which lies at `offset`.
fn section_before(offset: u64, bytes: &[u8]) -> Option<(Section, u64)> {
    let found = Ewf2Section::decode_if_sound(bytes)?;
    let start = match found.previous_offset {
        0 => START,
        previous => previous.checked_add(DESCRIPTOR)?,
    };
    let is_encrypted = found.flags.contains(Ewf2SectionFlags::ENCRYPTED);
    let section = Section { kind: found.kind, is_encrypted, body: start..offset };
    (start <= offset).then_some((section, found.data_size))
}

/// All sections that can be found, in order. Damage is added to `breaks`.
fn sections(file: &Image, breaks: &mut Vec<Piece>) -> Vec<Section> {
    let mut later = Vec::new();
    let mut end = file.size();
    while end > START {
        let offset = end.saturating_sub(DESCRIPTOR);
        let bytes = file.read_up_to(offset, Ewf2Section::FIXED_SIZE).unwrap_or_default();
        let Some((section, _)) = section_before(offset, &bytes) else {
            breaks.push(Piece::Break(if later.is_empty() {
                format!("is cut off or damaged at byte {end}")
            } else {
                format!("has a damaged section before byte {end}")
            }));
            break;
        };
        end = section.body.start;
        later.push(section);
    }
    // Before the break, only a search finds them. An image within the image has other offsets.
    let mut earlier = Vec::new();
    file.search(START..end, 1, Ewf2Section::FIXED_SIZE, |offset, bytes| {
        let found =
            (bytes[0] != 0 && bytes[1] == 0).then(|| section_before(offset, bytes)).flatten();
        earlier.extend(
            found.filter(|(found, size)| offset - found.body.start == *size).map(|found| found.0),
        );
        false
    });
    earlier.into_iter().chain(later.into_iter().rev()).collect()
}

fn table(file: &Image, index: usize, body: Range<u64>) -> Piece {
    let bytes = file.read_up_to(body.start, Ewf2TableHeader::FIXED_SIZE).unwrap_or_default();
    match Ewf2TableHeader::decode_if_sound(&bytes) {
        Some(header) => Piece::Table(Table {
            segment: index,
            count: header.count.into(),
            first_chunk: Some(header.first_chunk),
            data_end: body.start,
            copies: vec![body],
        }),
        None => Piece::Break(format!("has a damaged table at byte {}", body.start)),
    }
}

fn text(compressed: &[u8]) -> Option<String> {
    let mut plain = vec![0; MAX_TEXT];
    let size = inflate(compressed, &mut plain)?.plain;
    if plain.starts_with(&[0xFE, 0xFF]) {
        plain.chunks_exact_mut(2).for_each(<[u8]>::reverse);
    }
    Some(Text::from_utf16(&plain[..size]).to_string())
}

fn geometry(device: &str, case: &str) -> Option<Geometry> {
    let number = |text: &str, key: &str| {
        let mut lines = text.lines().skip(2).map(|line| line.split('\t'));
        lines.next()?.zip(lines.next()?).find(|(own, _)| *own == key)?.1.parse().ok()
    };
    Some(Geometry {
        sector_size: number(device, EWF2_SECTOR_SIZE_KEY)?,
        chunk_sectors: number(case, EWF2_CHUNK_SECTORS_KEY)?,
        sectors: number(device, EWF2_SECTORS_KEY)?,
        stated_chunks: 0,
        flavour: Flavour::SecondVersion,
    })
}

fn read_errors(bytes: &[u8]) -> ReadErrors {
    let Some(list) = Ewf2ReadErrors::decode_if_sound(bytes) else {
        return ReadErrors { sectors: Vec::new(), is_damaged: true };
    };
    let ranges = list.ranges.iter().flatten();
    let sectors = ranges.map(|range| range.first..range.first.saturating_add(range.count.into()));
    ReadErrors { sectors: sectors.collect(), is_damaged: false }
}
