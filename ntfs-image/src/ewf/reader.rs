//! Reads the disk in an Expert Witness image, from any number of threads.

use super::chunks::{self, Chunk};
use super::map::Map;
use super::segment::Flavour;
use crate::limits::MAX_HASHED_SIZE;
use crate::pool::{Recent, Segments};
use crate::{Diagnostic, DiagnosticKind, Error, Image, ReadAt, Result, Warnings};
use md5::{Digest, Md5};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// The entries of a table take up to 1 MiB.
const KEPT_TABLES: usize = 16;
const CHUNK_CACHE_SIZE: u64 = 8 << 20;

pub(super) struct Reader {
    segments: Segments,
    map: Map,
    tables: Recent<Arc<[Chunk]>>,
    /// For each table, whether its damage has been warned of.
    has_warned: Vec<AtomicBool>,
    /// A chunk has one slot that it can be in, so threads seldom wait for each other.
    cache: Vec<Mutex<Slot>>,
    warnings: Warnings,
}

#[derive(Default)]
struct Slot {
    chunk: Option<u64>,
    bytes: Vec<u8>,
}

impl Reader {
    pub(super) fn new(segments: Segments, map: Map, warnings: &Warnings) -> Self {
        let slots = (CHUNK_CACHE_SIZE / map.geometry.chunk_size()).clamp(1, 256);
        let mut reader = Self {
            segments,
            tables: Recent::new(KEPT_TABLES),
            has_warned: map.tables.iter().map(|_| AtomicBool::default()).collect(),
            cache: (0..slots).map(|_| Mutex::default()).collect(),
            warnings: warnings.clone(),
            map,
        };
        if reader.map.is_unproved {
            reader.prove_segments();
        }
        reader
    }

    /// Without an id, only the hash of the whole shows that no segment is from another acquisition.
    fn prove_segments(&mut self) {
        let stored = if self.size() <= MAX_HASHED_SIZE { self.map.md5.as_ref() } else { None };
        match stored.and_then(|stored| Some(self.md5s()?.contains(stored))) {
            Some(true) => {}
            Some(false) => {
                self.map.cause = "the segments do not give the stored MD5, so one is from another acquisition or was changed".to_owned();
                self.map.tables.retain(|placed| placed.table.segment == 0);
                self.warnings.report(Diagnostic::warning(DiagnosticKind::Damaged, format_args!("E01: {}; only the first is read", self.map.cause)));
            }
            None => self.warnings.report(Diagnostic::warning(DiagnosticKind::Doubtful, "E01: its segments have no id in common, so one from another acquisition would not be noticed; ewfverify can tell")),
        }
    }

    /// The hash of the sectors, and that of all stored bytes, which may go on behind the last sector.
    fn md5s(&self) -> Option<[Vec<u8>; 2]> {
        let chunk_size = self.map.geometry.chunk_size();
        let mut plain = vec![0; chunk_size as usize];
        let mut of_sectors = Md5::new();
        let mut behind = Vec::new();
        for number in 0..self.map.geometry.chunks() {
            let offset = number * chunk_size;
            let length = self.decompress(offset, &mut plain).ok()?;
            let inside = self.size().saturating_sub(offset).min(chunk_size) as usize;
            of_sectors.update(&plain[..inside]);
            behind.extend_from_slice(&plain[inside..length]);
        }
        let of_all = of_sectors.clone().chain_update(behind);
        Some([of_sectors, of_all].map(|hash| hash.finalize().to_vec()))
    }

    /// The entries of a table; fewer if it is damaged.
    fn entries(&self, index: usize, file: &Image) -> Vec<Chunk> {
        let table = &self.map.tables[index].table;
        let geometry = &self.map.geometry;
        let mut copies =
            table.copies.iter().map(|copy| chunks::entries(file, table, copy, geometry));
        if let Some(Some(entries)) = copies.next() {
            return entries;
        }
        let (entries, way_out) = match copies.flatten().next() {
            Some(entries) => (entries, "; using its copy"),
            None if geometry.flavour == Flavour::Smart => {
                (chunks::rebuild(file, table, geometry), "; its chunks are found by unpacking them")
            }
            None => (Vec::new(), ", and no sound copy of it"),
        };
        if !self.has_warned[index].swap(true, Ordering::Relaxed) {
            let name = self.segments.name(table.segment);
            let offset = table.copies[0].start;
            let kind = if entries.is_empty() {
                DiagnosticKind::Damaged
            } else {
                DiagnosticKind::Recovered
            };
            let message = format!("E01: {name} has a damaged table at byte {offset}{way_out}");
            self.warnings.report(
                Diagnostic::warning(kind, message).in_file(name).in_bytes(table.copies[0].clone()),
            );
        }
        entries
    }

    /// Fills `plain` with the chunk that holds `offset`, and says how many bytes that has.
    fn decompress(&self, offset: u64, plain: &mut [u8]) -> Result<usize> {
        let geometry = &self.map.geometry;
        let tables = &self.map.tables;
        let number = offset / geometry.chunk_size();
        let byte = |chunk: u64| chunk.saturating_mul(geometry.chunk_size()).min(geometry.size());
        let lost = |why: &dyn std::fmt::Display, end: u64| {
            Error::unreadable(
                format_args!("E01 chunk {number} is lost: {why}"),
                byte(end).saturating_sub(offset),
            )
        };
        let index = tables.partition_point(|placed| placed.chunks.end <= number);
        let placed = match tables.get(index) {
            Some(placed) if placed.chunks.contains(&number) => placed,
            next => {
                return Err(lost(&self.map.cause, next.map_or(u64::MAX, |next| next.chunks.start)));
            }
        };
        let file = self
            .segments
            .get(placed.table.segment)
            .map_err(|error| lost(&error, placed.chunks.end))?;
        let entries = self.tables.get(index, || self.entries(index, &file).into());
        let chunk = entries.get((number - placed.chunks.start) as usize);
        let chunk = chunk.ok_or_else(|| lost(&"its table is damaged", placed.chunks.end))?;
        let needed = (byte(number + 1) - byte(number)) as usize;
        chunk.read(&file, plain, needed).map_err(|why| lost(&why, number + 1))
    }

    /// How many bytes from `offset` on the imager could read.
    fn acquired(&self, offset: u64) -> Result<u64> {
        let sector_size = self.map.geometry.sector_size;
        let ranges = &self.map.read_errors.sectors;
        let Some(range) =
            ranges.get(ranges.partition_point(|range| range.end <= offset / sector_size))
        else {
            return Ok(u64::MAX);
        };
        let start = range.start.saturating_mul(sector_size);
        let end = range.end.saturating_mul(sector_size);
        start.checked_sub(offset).filter(|length| *length > 0).ok_or_else(|| {
            let count = range.end - range.start;
            let first = range.start;
            let why = format!(
                "{count} sectors from {first} could not be read when the E01 image was made"
            );
            Error::unreadable(why, end - offset)
        })
    }

    /// Without a list of the sectors that were not read: how many bytes precede the next that may be one.
    fn before_zeros(&self, chunk: &[u8], start: usize) -> Result<u64> {
        let sector_size = self.map.geometry.sector_size as usize;
        let mut sectors = chunk[start - start % sector_size..].chunks(sector_size);
        match sectors.position(|sector| sector.iter().all(|byte| *byte == 0)) {
            Some(0) => Err(Error::unreadable(
                "these zeros may stand for a sector that the imager could not read",
                0,
            )),
            Some(intact) => Ok((intact * sector_size - start % sector_size) as u64),
            None => Ok(u64::MAX),
        }
    }
}

impl ReadAt for Reader {
    fn size(&self) -> u64 {
        self.map.geometry.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let chunk_size = self.map.geometry.chunk_size();
        let number = offset / chunk_size;
        let start = (offset % chunk_size) as usize;
        let mut wanted = (chunk_size - start as u64)
            .min(self.size().saturating_sub(offset))
            .min(buffer.len() as u64)
            .min(self.acquired(offset)?);
        if wanted == 0 {
            return Ok(0);
        }
        // A reader of whole chunks does not come back to them.
        if wanted == chunk_size && !self.map.read_errors.is_damaged {
            self.decompress(offset, &mut buffer[..wanted as usize])?;
            return Ok(wanted as usize);
        }
        let slot = &self.cache[(number % self.cache.len() as u64) as usize];
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if slot.chunk != Some(number) {
            slot.chunk = None;
            slot.bytes.resize(chunk_size as usize, 0);
            self.decompress(offset, &mut slot.bytes)?;
            slot.chunk = Some(number);
        }
        if self.map.read_errors.is_damaged {
            wanted = wanted.min(self.before_zeros(&slot.bytes, start)?);
        }
        buffer[..wanted as usize].copy_from_slice(&slot.bytes[start..][..wanted as usize]);
        Ok(wanted as usize)
    }
}
