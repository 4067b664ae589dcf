//! VHDX: fixed, dynamic and differencing.

mod log;

use super::{Context, Layer, Link, Parent, Place, Stretch};
use crate::tables::{BitOrder, Tables};
use crate::{DiagnosticKind, Error, Image, Result};
use ntfs_structs::{
    Layout, Text, VHDX_CHUNK_SECTORS, VHDX_SLOT_SIZE as SLOT, VhdxBlock, VhdxBlockState,
    VhdxDiskSize, VhdxFlags, VhdxHeader, VhdxItemFlags, VhdxMetadata, VhdxParameters, VhdxParent,
    VhdxPart, VhdxRegion, VhdxRegionTable, VhdxSectorSize,
};

struct Blocks {
    file: Image,
    tables: Tables,
    table: VhdxRegion,
    size: u64,
    block_size: u64,
    sector_size: u64,
}

pub(super) fn open(file: &Image, context: &Context) -> Result<Link> {
    let [first, second] =
        [1, 2].map(|slot| file.read_up_to(slot * SLOT, VhdxHeader::FIXED_SIZE).unwrap_or_default());
    let header = match (VhdxHeader::decode(&first), VhdxHeader::decode(&second)) {
        (Ok(first), Ok(second)) => {
            if second.sequence > first.sequence {
                second
            } else {
                first
            }
        }
        (Ok(header), Err(damage)) | (Err(damage), Ok(header)) => {
            context.warn(
                DiagnosticKind::Recovered,
                format_args!(
                    "one of its two headers is damaged ({damage}); the other may be older"
                ),
            );
            header
        }
        (Err(damage), Err(_)) => return Err(damage.into()),
    };
    let file = log::apply(file, &header, context)?;
    let regions = regions(&file, 3).or_else(|error| {
        regions(&file, 4).inspect(|_| {
            context.warn(
                DiagnosticKind::Recovered,
                format_args!("its region table is damaged ({error}); using the copy"),
            )
        })
    })?;
    let region =
        |part| regions.iter().find(|region| region.part == part).ok_or_else(|| lacks(part));
    let metadata = region(VhdxPart::METADATA)?;
    let table = *region(VhdxPart::BLOCK_TABLE)?;
    let bytes = file.read_exactly(metadata.offset, SLOT)?;
    let items = VhdxMetadata::decode(&bytes)?.items.iter().collect::<Result<Vec<_>, _>>()?;
    if let Some(item) = items
        .iter()
        .find(|item| item.part == VhdxPart::UNKNOWN && item.flags.contains(VhdxItemFlags::REQUIRED))
    {
        return Err(Error::source(format_args!("it needs the unknown feature {}", item.id)));
    }
    let item = |part| {
        let item = items.iter().find(|item| item.part == part).ok_or_else(|| lacks(part))?;
        file.read_exactly(metadata.offset.saturating_add(item.offset.into()), item.size.into())
    };
    let parameters = VhdxParameters::decode(&item(VhdxPart::PARAMETERS)?)?;
    let parent = parameters
        .flags
        .contains(VhdxFlags::HAS_PARENT)
        .then(|| parent(&item(VhdxPart::PARENT)?))
        .transpose()?;
    let layer = Blocks {
        size: VhdxDiskSize::decode(&item(VhdxPart::DISK_SIZE)?)?.size,
        sector_size: VhdxSectorSize::decode(&item(VhdxPart::SECTOR_SIZE)?)?.size.into(),
        block_size: parameters.block_size.into(),
        tables: Tables::new(),
        table,
        file,
    };
    Ok(Link { layer: Box::new(layer), id: Some(header.data_id.to_string()), parent })
}

fn lacks(part: VhdxPart) -> Error {
    Error::damaged(format_args!("it has no {part}"))
}

fn regions(file: &Image, slot: u64) -> Result<Vec<VhdxRegion>> {
    let bytes = file.read_exactly(slot * SLOT, SLOT)?;
    let regions = VhdxRegionTable::decode(&bytes)?.regions.iter().collect::<Result<Vec<_>, _>>()?;
    match regions.iter().find(|region| region.part == VhdxPart::UNKNOWN && region.required != 0) {
        Some(region) => {
            Err(Error::source(format_args!("it needs the unknown region {}", region.id)))
        }
        None => Ok(regions),
    }
}

fn parent(bytes: &[u8]) -> Result<Parent> {
    let entries = VhdxParent::decode(bytes)?.entries;
    let text = |offset: u32, length: u16| {
        Some(Text::from_utf16(bytes.get(offset as usize..)?.get(..length.into())?))
    };
    let value = |key: &str| {
        let entry = entries
            .iter()
            .flatten()
            .find(|entry| text(entry.key_offset, entry.key_length).is_some_and(|own| own == key))?;
        text(entry.value_offset, entry.value_length).map(|value| value.to_string())
    };
    let ids = ["parent_linkage", "parent_linkage2"].into_iter().filter_map(value);
    let ids = Vec::from_iter(ids.map(|id| id.trim_matches(['{', '}']).to_lowercase()));
    if ids.is_empty() {
        return Err(Error::damaged("it has a parent, but not the id of one"));
    }
    let paths = ["relative_path", "absolute_win32_path", "volume_path"]
        .into_iter()
        .filter_map(value)
        .collect();
    Ok(Parent { paths, ids, ..Parent::default() })
}

impl Blocks {
    fn entry(&self, index: u64) -> Result<VhdxBlock> {
        if index >= u64::from(self.table.size) / VhdxBlock::FIXED_SIZE as u64 {
            return Err(Error::damaged("its table ends before the disk does"));
        }
        self.tables.of(0, &self.file).entry(self.table.offset, index, VhdxBlock::FIXED_SIZE)
    }
}

impl Layer for Blocks {
    fn size(&self) -> u64 {
        self.size
    }

    fn locate(&self, offset: u64) -> Result<Stretch> {
        let index = offset / self.block_size;
        let within = offset % self.block_size;
        let in_chunk = VHDX_CHUNK_SECTORS * self.sector_size / self.block_size;
        let block = self.entry(index + index / in_chunk)?;
        let mut length = self.block_size - within;
        let stored = Place::Stored(self.file.clone(), block.offset.saturating_add(within));
        let place = match block.state {
            VhdxBlockState::ABSENT => Place::Parent,
            VhdxBlockState::UNDEFINED | VhdxBlockState::ZERO | VhdxBlockState::UNMAPPED => {
                Place::Zeros
            }
            VhdxBlockState::WHOLE if block.offset > 0 => stored,
            VhdxBlockState::PARTIAL if block.offset > 0 => {
                let bitmap = self.entry((index / in_chunk) * (in_chunk + 1) + in_chunk)?;
                if bitmap.state != VhdxBlockState::WHOLE {
                    return Err(Error::damaged(format_args!(
                        "block {index} has no bitmap of its sectors"
                    )));
                }
                let sector = offset / self.sector_size % VHDX_CHUNK_SECTORS;
                let (is_own, sectors) = self.tables.of(0, &self.file).bits(
                    bitmap.offset,
                    sector,
                    BitOrder::LowestFirst,
                )?;
                length = length.min(sectors * self.sector_size - offset % self.sector_size);
                if is_own { stored } else { Place::Parent }
            }
            _ => {
                return Err(Error::damaged(format_args!(
                    "the entry of block {index} makes no sense"
                )));
            }
        };
        Ok(Stretch { length, place })
    }
}
