//! What one segment holds, in terms that both versions of the format share.

use crate::limits::{MAX_CHUNK_SIZE, MAX_TABLE_SIZE};
use crate::{Error, ErrorKind, Image, Result};
use ntfs_structs::Guid;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Segment {
    /// The number in its header.
    pub number: u64,
    /// Zero where the format has none.
    pub set_id: Guid,
    pub geometry: Option<Geometry>,
    /// In the order of the disk.
    pub pieces: Vec<Piece>,
    /// Damage that hides nothing. The texts follow the segment's name.
    pub repairs: Vec<String>,
    pub ending: Ending,
    pub read_errors: ReadErrors,
    /// Of the whole disk.
    pub md5: Option<Vec<u8>>,
}

pub(super) enum Piece {
    Table(Table),
    /// Damage, which may hide tables. The text follows the segment's name.
    Break(String),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Ending {
    /// Another segment follows.
    Next,
    Done,
    #[default]
    Lost,
}

/// The sectors that the imager could not read.
#[derive(Default)]
pub(super) struct ReadErrors {
    pub sectors: Vec<Range<u64>>,
    /// There is a list, but it cannot be read.
    pub is_damaged: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Geometry {
    pub sector_size: u64,
    pub chunk_sectors: u64,
    pub sectors: u64,
    /// The count of chunks that the image states; 0 if it has none.
    pub stated_chunks: u64,
    pub flavour: Flavour,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flavour {
    /// Its tables have no checksum over their entries.
    Smart,
    FirstVersion,
    SecondVersion,
}

/// A table of chunks whose entries have not been read yet.
pub(super) struct Table {
    /// The file that it is in.
    pub segment: usize,
    pub count: u64,
    /// Only the second version says this.
    pub first_chunk: Option<u64>,
    /// The content of its section, and of its copy's.
    pub copies: Vec<Range<u64>>,
    /// Where its last chunk ends at the latest.
    pub data_end: u64,
}

impl Geometry {
    pub(super) fn chunk_size(&self) -> u64 {
        self.sector_size.saturating_mul(self.chunk_sectors)
    }

    pub(super) fn size(&self) -> u64 {
        self.sector_size.saturating_mul(self.sectors)
    }

    /// `ewfacquire` stores and hashes the bytes behind the last whole sector of its source, so
    /// there may be one chunk more than the sectors need.
    pub(super) fn chunks(&self) -> u64 {
        let needed = self.size().div_ceil(self.chunk_size());
        if self.stated_chunks.checked_sub(needed) == Some(1) { self.stated_chunks } else { needed }
    }

    pub(super) fn check(self) -> Result<Self> {
        match self.chunk_size() {
            0 => Err(Error::source("it states no chunk size")),
            1..=MAX_CHUNK_SIZE if self.sectors > 0 => Ok(self),
            1..=MAX_CHUNK_SIZE => Err(Error::source(
                "it states no size, so its acquisition was broken off; ewfrecover may help",
            )),
            size => Err(Error::new(
                ErrorKind::Limit,
                format_args!("its chunks have {size} bytes; the limit is {MAX_CHUNK_SIZE}"),
            )),
        }
    }
}

/// The content of a section, as far as the limit allows. Nothing, if it cannot be read.
pub(super) fn content(file: &Image, range: &Range<u64>) -> Vec<u8> {
    let size = range.end.saturating_sub(range.start).min(MAX_TABLE_SIZE);
    file.read_up_to(range.start, size as usize).unwrap_or_default()
}
