//! VHD: fixed, dynamic and differencing.

use super::{Context, Layer, Link, Parent, Place, Stretch};
use crate::tables::{BitOrder, Tables};
use crate::{DiagnosticKind, Error, Image, Result};
use ntfs_structs::{
    Layout, Text, VIRTUAL_SECTOR_SIZE as SECTOR, VhdBlock, VhdFooter, VhdHeader, VhdKind,
};

/// This is far above any path of Windows.
const MAX_PATH: u64 = 1 << 16;

struct Blocks {
    file: Image,
    tables: Tables,
    size: u64,
    table_offset: u64,
    blocks: u64,
    block_size: u64,
    has_parent: bool,
}

fn last_sector(file: &Image) -> Vec<u8> {
    let start = file.size().saturating_sub(VhdFooter::FIXED_SIZE as u64);
    file.read_up_to(start, VhdFooter::FIXED_SIZE).unwrap_or_default()
}

/// With a damaged footer and no copy, the file is best taken for a raw image.
pub(super) fn has_footer(file: &Image) -> bool {
    VhdFooter::decode_if_sound(&last_sector(file)).is_some()
}

pub(super) fn open(file: &Image, context: &Context) -> Result<Link> {
    let last = last_sector(file);
    let first = file.read_up_to(0, VhdFooter::FIXED_SIZE)?;
    let footer = VhdFooter::decode(&last).or_else(|_| {
        VhdFooter::decode(&first).inspect(|_| {
            context.warn(
                DiagnosticKind::Recovered,
                "its footer is lost, so it may be cut off; using the copy at its start",
            )
        })
    })?;
    let id = Some(footer.id.to_string());
    if footer.kind == VhdKind::FIXED {
        let sectors = file.window(0..footer.size.min(file.size() - VhdFooter::FIXED_SIZE as u64));
        return Ok(Link { layer: Box::new(sectors), id, parent: None });
    }
    let bytes = file.read_exactly(footer.header_offset, VhdHeader::FIXED_SIZE as u64)?;
    let header = VhdHeader::decode(&bytes)?;
    let has_parent = footer.kind == VhdKind::DIFFERENCING;
    let parent = has_parent.then(|| {
        let locators = header
            .locators
            .iter()
            .flatten()
            .filter(|own| own.platform == "W2ru" || own.platform == "W2ku");
        let paths = locators
            .filter_map(|own| file.read_exactly(own.offset, MAX_PATH.min(own.length.into())).ok());
        let paths =
            paths.map(|path| Text::from_utf16(&path).to_string().trim_end_matches('\0').to_owned());
        let paths =
            paths.chain([header.parent_name.to_string()]).filter(|path| !path.is_empty()).collect();
        Parent { paths, ids: vec![header.parent_id.to_string()], ..Parent::default() }
    });
    let layer = Blocks {
        file: file.clone(),
        tables: Tables::new(),
        size: footer.size,
        table_offset: header.table_offset,
        blocks: header.blocks.into(),
        block_size: header.block_size.into(),
        has_parent,
    };
    Ok(Link { layer: Box::new(layer), id, parent })
}

impl Layer for Blocks {
    fn size(&self) -> u64 {
        self.size
    }

    fn locate(&self, offset: u64) -> Result<Stretch> {
        let index = offset / self.block_size;
        let within = offset % self.block_size;
        let table = self.tables.of(0, &self.file);
        if index >= self.blocks {
            return Err(Error::damaged("its table ends before the disk does"));
        }
        let block = table.entry::<VhdBlock>(self.table_offset, index, VhdBlock::FIXED_SIZE)?;
        let mut length = self.block_size - within;
        let bitmap = u64::from(block.sector) * SECTOR;
        let mut is_own = block.is_stored;
        if is_own && self.has_parent {
            let (is_set, sectors) = table.bits(bitmap, within / SECTOR, BitOrder::HighestFirst)?;
            is_own = is_set;
            length = length.min(sectors * SECTOR - within % SECTOR);
        }
        let data = bitmap + (self.block_size / SECTOR).div_ceil(8).next_multiple_of(SECTOR);
        Ok(Stretch {
            length,
            place: if is_own {
                Place::Stored(self.file.clone(), data + within)
            } else {
                Place::Parent
            },
        })
    }
}
