//! Reads the entries of a table, and the chunks that they lead to.

use super::segment::{Flavour, Geometry, Table, content};
use crate::Image;
use crate::inflate::inflate;
use ntfs_structs::{
    Checksum, Ewf2ChunkFlags, Ewf2Table, EwfChunk, EwfChunkTrailer, EwfTable, EwfTableHeader,
    Layout,
};
use std::ops::Range;

const CHECKSUM_SIZE: usize = EwfChunkTrailer::FIXED_SIZE;
/// The first offset that an entry of a table has no room for.
const OFFSET_LIMIT: u64 = 1 << 31;

/// How one chunk is stored.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    offset: u64,
    /// Its stored bytes; more, if the table does not tell.
    size: u32,
    form: Form,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Zlib,
    Checksummed,
    Plain,
    /// `offset` holds the eight bytes that fill it.
    Pattern,
}

/// The entries in one copy of a table, if it is intact.
pub(super) fn entries(
    file: &Image,
    table: &Table,
    copy: &Range<u64>,
    geometry: &Geometry,
) -> Option<Vec<Chunk>> {
    if geometry.flavour == Flavour::SecondVersion {
        return second_version(&content(file, copy));
    }
    // The section may hold the chunks too.
    let array_end =
        copy.start + EwfTableHeader::FIXED_SIZE as u64 + table.count * size_of::<EwfChunk>() as u64;
    let bytes = content(file, &(copy.start..array_end + CHECKSUM_SIZE as u64));
    let (found, damage) = EwfTable::salvage(&bytes);
    let is_smart = geometry.flavour == Flavour::Smart;
    let is_intact = damage.iter().all(|damage| {
        is_smart && damage.structure() == EwfTable::TYPE.name() && damage.field() == "checksum"
    });
    if !is_intact || u64::from(found.header.count) != table.count {
        return None;
    }
    let mut chunks = Vec::<Chunk>::new();
    // EnCase 6.7.1 lets a section pass 2 GiB. From there on, the bit for compression belongs to the offset.
    let mut has_overflowed = false;
    let mut last = 0;
    let base = found.header.base_offset;
    for entry in found.entries.iter().flatten() {
        let short = u64::from(entry.offset());
        let long = short + u64::from(entry.compressed()) * OFFSET_LIMIT;
        has_overflowed |= short < last && last < long && base.saturating_add(long) < table.data_end;
        last = if has_overflowed { long } else { short };
        let is_compressed = entry.compressed() == 1 && !has_overflowed;
        let form = if is_compressed { Form::Zlib } else { Form::Checksummed };
        chunks.push(Chunk { offset: base.saturating_add(last), size: 0, form });
    }
    let mut end = table.data_end;
    for chunk in chunks.iter_mut().rev() {
        chunk.size = end.saturating_sub(chunk.offset).try_into().unwrap_or(u32::MAX);
        end = chunk.offset;
    }
    // Without a checksum, only their order shows that entries were moved. An entry that is wrong
    // but in order leads into the middle of a chunk, which that chunk's own sum then shows.
    let is_in_order = chunks.iter().all(|chunk| chunk.size > 0 && chunk.offset >= array_end);
    (is_in_order || !is_smart).then_some(chunks)
}

fn second_version(bytes: &[u8]) -> Option<Vec<Chunk>> {
    let entries = Ewf2Table::decode_if_sound(bytes)?.entries.iter().flatten();
    let chunks = entries.map(|entry| {
        let has = |flag| entry.flags.contains(flag);
        let form = match (has(Ewf2ChunkFlags::COMPRESSED), has(Ewf2ChunkFlags::PATTERN)) {
            (true, true) => Form::Pattern,
            (true, false) => Form::Zlib,
            _ if has(Ewf2ChunkFlags::CHECKSUMMED) => Form::Checksummed,
            _ => Form::Plain,
        };
        Chunk { offset: entry.offset, size: entry.size, form }
    });
    Some(chunks.collect())
}

/// Finds the chunks of a damaged SMART table by decompressing them, for they lie back to back behind it.
pub(super) fn rebuild(file: &Image, table: &Table, geometry: &Geometry) -> Vec<Chunk> {
    let array = EwfTableHeader::FIXED_SIZE as u64 + table.count * size_of::<EwfChunk>() as u64;
    let mut offset = table.copies[0].start + array;
    let mut plain = vec![0; geometry.chunk_size() as usize];
    let chunks = (0..table.count).map_while(|_| {
        let compressed = file.read_up_to(offset, most_stored(plain.len())).ok()?;
        let size = inflate(&compressed, &mut plain)?.compressed as u32;
        offset += u64::from(size);
        Some(Chunk { offset: offset - u64::from(size), size, form: Form::Zlib })
    });
    chunks.collect()
}

/// No zlib stream of a chunk is longer.
fn most_stored(chunk_size: usize) -> usize {
    chunk_size + chunk_size / 4 + 1024
}

impl Chunk {
    /// Fills `plain`, which has the size of a whole chunk, with at least `needed` bytes, and says
    /// how many the chunk has.
    pub(super) fn read(
        &self,
        file: &Image,
        plain: &mut [u8],
        needed: usize,
    ) -> Result<usize, String> {
        if self.form == Form::Pattern {
            let pattern = self.offset.to_le_bytes();
            plain
                .chunks_mut(pattern.len())
                .for_each(|part| part.copy_from_slice(&pattern[..part.len()]));
            return Ok(needed);
        }
        let size = (self.size as usize).min(most_stored(plain.len()));
        let stored = file.read_up_to(self.offset, size).map_err(|error| error.to_string())?;
        let failed = || "it fails its checksum".to_owned();
        let data = match self.form {
            Form::Zlib => {
                let length = inflate(&stored, plain).map(|done| done.plain);
                return length.filter(|length| *length >= needed).ok_or_else(failed);
            }
            // The disk's last chunk may be stored whole or only as far as the disk goes.
            Form::Checksummed => [needed, plain.len(), size.saturating_sub(CHECKSUM_SIZE)]
                .into_iter()
                .find_map(|length| {
                    let (data, trailer) = stored.split_at_checked(length)?;
                    let sum = EwfChunkTrailer::decode_if_sound(trailer)?.adler32;
                    (Checksum::Adler32.of(data) == sum).then_some(data)
                }),
            Form::Plain | Form::Pattern => stored.get(..needed),
        };
        let data = data.filter(|data| data.len() >= needed).ok_or_else(failed)?;
        let length = data.len().min(plain.len());
        plain[..length].copy_from_slice(&data[..length]);
        Ok(length)
    }
}
