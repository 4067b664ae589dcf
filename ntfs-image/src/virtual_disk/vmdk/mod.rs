//! VMDK: flat, sparse and streamOptimized extents, in one file or many.

mod descriptor;

use super::reader::{Codec, Compressed};
use super::related::WHERE_SEARCHED;
use super::{Context, Layer, Link, Parent, Place, Stretch};
use crate::limits::MAX_TABLE_SIZE;
use crate::pool::Segments;
use crate::tables::{Table, Tables};
use crate::{DiagnosticKind, Error, Image, Result, host};
use descriptor::{Descriptor, ESX_ADVICE, Kind, Line};
use ntfs_structs::{
    Layout, VIRTUAL_SECTOR_SIZE as SECTOR, VmdkFlags, VmdkHeader, VmdkPackedGrain, VmdkPointer,
};
use std::collections::HashMap;
use std::path::PathBuf;

struct Extents {
    /// Each with the offset at which it ends.
    extents: Vec<(u64, Result<Extent>)>,
    /// The first file, if it is the only one. Otherwise `files` has one for each extent.
    own: Option<Image>,
    files: Segments,
    tables: Tables,
}

#[derive(Clone, Copy)]
enum Extent {
    Zeros,
    Flat(u64),
    Sparse(Sparse),
}

/// The geometry of a sparse extent, in bytes.
#[derive(Clone, Copy)]
struct Sparse {
    size: u64,
    grain: u64,
    table_entries: u64,
    directory: u64,
    flags: VmdkFlags,
}

/// Whether the file is a descriptor that has no signature.
pub(super) fn is_descriptor(file: &Image) -> bool {
    file.read_up_to(0, 4 * SECTOR as usize).is_ok_and(|start| descriptor::is_descriptor(&start))
}

/// Also says whether it lies inside a sparse extent.
fn read_descriptor(file: &Image) -> Result<(Descriptor, bool)> {
    let start = file.read_up_to(0, VmdkHeader::FIXED_SIZE)?;
    let is_embedded = VmdkHeader::TYPE.recognizes(&start);
    let text = if is_embedded {
        let header = VmdkHeader::decode(&start)?;
        file.read_exactly(bytes(header.descriptor_sector), bytes(header.descriptor_sectors))?
    } else if is_descriptor(file) {
        file.read_up_to(0, MAX_TABLE_SIZE as usize)?
    } else {
        return Err(Error::source(ESX_ADVICE));
    };
    Ok((Descriptor::parse(&text)?, is_embedded))
}

pub(super) fn open(file: &Image, mut context: Context) -> Result<Link> {
    let (descriptor, is_embedded) = read_descriptor(file)?;
    let lines = &descriptor.extents;
    if lines.is_empty() {
        return Err(Error::source(
            "it names no extent; if it is one itself, open the small .vmdk that describes the disk",
        ));
    }
    // A disk in one file may have been renamed since it named itself.
    let own = (is_embedded && lines.len() == 1).then(|| file.clone());
    let mut extents = Vec::new();
    let mut paths = Vec::new();
    let mut end = 0_u64;
    // Several extents may lie in one file.
    let mut found = HashMap::new();
    for line in lines {
        let path = match (line.kind, &own) {
            (Kind::Zeros, _) | (_, Some(_)) => Ok(Default::default()),
            _ => find_extent(&line.path, &mut found, &mut context),
        };
        let extent = path.clone().and_then(|path| {
            Extent::new(line, || {
                own.clone().map_or_else(|| host::open(&*context.related.host, &path), Ok)
            })
        });
        let start = end;
        end = end.saturating_add(bytes(line.sectors));
        match &extent {
            Err(error) if lines.len() == 1 => return Err(error.clone()),
            Err(error) => {
                let message = format!(
                    "bytes {start}-{} of the disk are lost: {error}",
                    end.saturating_sub(1)
                );
                let warning = context.warning(DiagnosticKind::Missing, message);
                context.warnings.report(warning.in_image_bytes(start..end));
            }
            Ok(_) => {}
        }
        extents.push((end, extent));
        paths.push(path.unwrap_or_default());
    }
    let parent = parent_of(&descriptor, &mut context)?;
    Ok(Link {
        layer: Box::new(Extents {
            extents,
            own,
            files: Segments::new(&context.related.host, paths),
            tables: Tables::new(),
        }),
        id: descriptor.id.clone(),
        parent,
    })
}

/// `found` has the files so far, by their paths in lower case.
fn find_extent(
    stated: &str,
    found: &mut HashMap<String, (String, PathBuf)>,
    context: &mut Context,
) -> Result<PathBuf> {
    let stated = stated.trim_start_matches("./");
    let known = found.get(&stated.to_lowercase()).cloned();
    if let Some((_, path)) = known.as_ref().filter(|(spelling, _)| spelling == stated) {
        return Ok(path.clone());
    }
    // In another letter case it may be another file, or else it is the same.
    let path =
        context.find_part(stated).or_else(|error| known.map(|(_, path)| path).ok_or(error))?;
    found.insert(stated.to_lowercase(), (stated.to_owned(), path.clone()));
    Ok(path)
}

fn parent_of(child: &Descriptor, context: &mut Context) -> Result<Option<Parent>> {
    if child.parent_id.is_some() || child.parent_path.is_some() {
        return Ok(Some(Parent {
            paths: Vec::from_iter(child.parent_path.clone()),
            ids: Vec::from_iter(child.parent_id.clone()),
            ..Parent::default()
        }));
    }
    let Some(wanted) = &child.parent_uuids.image else { return Ok(None) };
    let mut modification = None;
    let found = context.related.find_by_content(context.path, "vmdk", |file| {
        let Ok((other, _)) = read_descriptor(file) else { return false };
        modification = other.own_uuids.modification;
        other.own_uuids.image.as_ref() == Some(wanted)
    });
    let Some(found) = found else {
        return Err(Error::source(format_args!(
            "it is a snapshot of VirtualBox, and its parent {wanted} is missing: {WHERE_SEARCHED}"
        )));
    };
    if let (Some(then), Some(now)) = (&child.parent_uuids.modification, &modification)
        && then != now
    {
        context.warn(
            DiagnosticKind::Doubtful,
            "its parent has been written since the snapshot, so what is read may be wrong",
        );
    }
    Ok(Some(Parent { found: Some(found), ..Parent::default() }))
}

fn bytes(sectors: impl Into<u64>) -> u64 {
    sectors.into().saturating_mul(SECTOR)
}

impl Extent {
    fn new(line: &Line, file: impl FnOnce() -> Result<Image>) -> Result<Self> {
        match line.kind {
            Kind::Zeros => Ok(Self::Zeros),
            Kind::Flat(sector) => Ok(Self::Flat(bytes(sector))),
            Kind::Sparse => {
                Sparse::new(&file()?).map(Self::Sparse).map_err(|error| error.within(&line.path))
            }
        }
    }
}

impl Sparse {
    fn new(file: &Image) -> Result<Self> {
        let mut found = file.read_exactly(0, SECTOR)?;
        if VmdkHeader::decode(&found)?.has_footer {
            found = file.read_exactly(file.size().saturating_sub(2 * SECTOR), SECTOR)?;
            if VmdkHeader::decode_if_sound(&found).is_none_or(|footer| footer.has_footer) {
                return Err(Error::damaged(
                    "its footer, which locates its tables, is lost; it may be cut off",
                ));
            }
        }
        let header = VmdkHeader::decode(&found)?;
        let size = bytes(header.sectors);
        let grain = bytes(header.grain_sectors);
        let directory = bytes(header.directory_sector);
        Ok(Self {
            size,
            grain,
            table_entries: header.table_entries.into(),
            directory,
            flags: header.flags,
        })
    }

    fn locate(self, file: &Image, tables: Table, offset: u64) -> Result<Stretch> {
        if offset >= self.size {
            return Err(Error::damaged("an extent is smaller than the descriptor says"));
        }
        let index = offset / self.grain;
        let skipped = offset % self.grain;
        let span = self.grain * self.table_entries;
        let without_bytes = |pointer: VmdkPointer| match pointer.sector {
            0 => Some(Place::Parent),
            _ => (pointer.is_zeros && self.flags.contains(VmdkFlags::HAS_ZERO_GRAINS))
                .then_some(Place::Zeros),
        };
        let table: VmdkPointer =
            tables.entry(self.directory, offset / span, VmdkPointer::FIXED_SIZE)?;
        if let Some(place) = without_bytes(table) {
            return Ok(Stretch { length: span - offset % span, place });
        }
        let grain: VmdkPointer = tables.entry(
            bytes(table.sector),
            index % self.table_entries,
            VmdkPointer::FIXED_SIZE,
        )?;
        let place = match without_bytes(grain) {
            Some(place) => place,
            None if self.flags.contains(VmdkFlags::COMPRESSED) => {
                let marker: VmdkPackedGrain =
                    tables.entry(bytes(grain.sector), 0, VmdkPackedGrain::FIXED_SIZE)?;
                if bytes(marker.sector) != offset - skipped
                    || u64::from(marker.size) > 2 * self.grain + SECTOR
                {
                    return Err(Error::damaged(format_args!(
                        "grain {index} is not where its table says"
                    )));
                }
                let start = bytes(grain.sector) + VmdkPackedGrain::FIXED_SIZE as u64;
                Place::Compressed(Compressed {
                    file: file.clone(),
                    range: start..start + u64::from(marker.size),
                    codec: Codec::Zlib,
                    unit: self.grain,
                    skipped,
                })
            }
            None => Place::Stored(file.clone(), bytes(grain.sector) + skipped),
        };
        Ok(Stretch { length: self.grain - skipped, place })
    }
}

impl Layer for Extents {
    fn size(&self) -> u64 {
        self.extents.last().map_or(0, |(end, _)| *end)
    }

    fn locate(&self, offset: u64) -> Result<Stretch> {
        let index = self.extents.partition_point(|(end, _)| *end <= offset);
        let (end, extent) = &self.extents[index];
        let start = index.checked_sub(1).map_or(0, |before| self.extents[before].0);
        let file = || self.own.clone().map_or_else(|| self.files.get(index), Ok);
        let Stretch { length, place } =
            match extent.clone().map_err(|error| Error::unreadable(error, end - offset))? {
                Extent::Zeros => Stretch { length: u64::MAX, place: Place::Zeros },
                Extent::Flat(first) => file()?.locate(first.saturating_add(offset - start))?,
                Extent::Sparse(sparse) => file().and_then(|file| {
                    sparse.locate(&file, self.tables.of(index, &file), offset - start)
                })?,
            };
        Ok(Stretch { length: length.min(end - offset), place })
    }
}
