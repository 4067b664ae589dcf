//! QCOW2, in versions 2 and 3. Of a file with snapshots of its own, the current state is read.

use super::reader::{Codec, Compressed};
use super::{CONVERT_CHILD, Context, Layer, Link, Parent, ParentFormat, Place, Stretch};
use crate::tables::Tables;
use crate::{DiagnosticKind, Error, Image, Result, host};
use ntfs_structs::{
    Layout, Qcow2Cluster, Qcow2Compression, Qcow2Extension, Qcow2ExtensionKind, Qcow2Features,
    Qcow2Header, Qcow2Subclusters, VIRTUAL_SECTOR_SIZE as SECTOR,
};

struct Clusters {
    file: Image,
    /// Another file that holds the clusters.
    data: Option<Image>,
    tables: Tables,
    size: u64,
    cluster_bits: u32,
    table_offset: u64,
    table_entries: u64,
    has_subclusters: bool,
    codec: Codec,
}

pub(super) fn open(file: &Image, mut context: Context) -> Result<Link> {
    let start = file.read_up_to(0, SECTOR as usize)?;
    let header = Qcow2Header::decode(&start)?;
    let has = |feature| header.features.is_some_and(|features| features.contains(feature));
    if header.encryption != 0 {
        return Err(Error::source(
            "it is encrypted; convert it with `qemu-img convert -O raw` and its key",
        ));
    }
    if has(Qcow2Features::CORRUPT) {
        context.warn(
            DiagnosticKind::Doubtful,
            "QEMU has marked it as corrupt, so what is read from it may be wrong",
        );
    }
    if header.snapshots > 0 {
        context.warn(
            DiagnosticKind::Hint,
            format_args!(
                "it holds {} snapshots of its own; only its current state is read",
                header.snapshots
            ),
        );
    }
    let first_cluster = file.read_up_to(0, 1 << header.cluster_bits)?;
    let extension = |kind| extension(first_cluster.get(header.extensions_offset as usize..)?, kind);
    let data = has(Qcow2Features::HAS_DATA_FILE).then(|| {
        let stated = extension(Qcow2ExtensionKind::DATA_FILE);
        let found = stated
            .ok_or_else(|| Error::source("it is not named"))
            .and_then(|stated| context.find_part(&stated));
        found
            .and_then(|path| host::open(&*context.related.host, &path))
            .map_err(|error| error.within("its data file"))
    });
    let parent = (header.parent_offset != 0 && header.parent_length > 0).then(|| {
        let path = String::from_utf8_lossy(
            &file.read_exactly(header.parent_offset, header.parent_length.into())?,
        )
        .into_owned();
        let format = match extension(Qcow2ExtensionKind::BACKING_FORMAT).as_deref() {
            None => ParentFormat::Unstated,
            Some("raw" | "file" | "host_device") => ParentFormat::Raw,
            Some("qcow2" | "vmdk" | "vpc" | "vhdx") => ParentFormat::VirtualDisk,
            Some(other) => {
                return Err(Error::source(format_args!(
                    "its parent {path} has the format {other}, which is not read; {CONVERT_CHILD}"
                )));
            }
        };
        Ok(Parent { paths: vec![path], format, ..Parent::default() })
    });
    let layer = Clusters {
        file: file.clone(),
        data: data.transpose()?,
        tables: Tables::new(),
        size: header.size,
        cluster_bits: header.cluster_bits,
        table_offset: header.table_offset,
        table_entries: header.table_entries.into(),
        has_subclusters: has(Qcow2Features::HAS_SUBCLUSTERS),
        codec: if header.compression == Some(Qcow2Compression::ZSTD) {
            Codec::Zstd
        } else {
            Codec::Deflate
        },
    };
    Ok(Link { layer: Box::new(layer), id: None, parent: parent.transpose()? })
}

fn extension(mut rest: &[u8], kind: Qcow2ExtensionKind) -> Option<String> {
    loop {
        let found = Qcow2Extension::decode_if_sound(rest)
            .filter(|found| found.kind != Qcow2ExtensionKind::END)?;
        if found.kind == kind {
            return Some(String::from_utf8_lossy(&found.value).into_owned());
        }
        rest = rest.get(
            (Qcow2Extension::FIXED_SIZE + found.value.len())
                .next_multiple_of(Qcow2Extension::FIXED_SIZE)..,
        )?;
    }
}

impl Layer for Clusters {
    fn size(&self) -> u64 {
        self.size
    }

    fn locate(&self, offset: u64) -> Result<Stretch> {
        let unit = 1_u64 << self.cluster_bits;
        let tables = self.tables.of(0, &self.file);
        let entry_size = Qcow2Cluster::FIXED_SIZE
            + if self.has_subclusters { Qcow2Subclusters::FIXED_SIZE } else { 0 };
        let span = unit * (unit / entry_size as u64);
        let skipped = offset % unit;
        if offset / span >= self.table_entries {
            return Err(Error::damaged("its table ends before the disk does"));
        }
        let is_intact = |entry: &Qcow2Cluster| {
            entry.offset.is_multiple_of(unit)
                && entry.place.reserved() == 0
                && entry.place.spare() == 0
        };
        let senseless = || {
            Error::damaged(format_args!("the entry of cluster {} makes no sense", offset / unit))
        };
        let table =
            Some(tables.entry(self.table_offset, offset / span, Qcow2Cluster::FIXED_SIZE)?)
                .filter(is_intact)
                .ok_or_else(senseless)?;
        if table.offset == 0 {
            return Ok(Stretch { length: span - offset % span, place: Place::Parent });
        }
        let cluster: Qcow2Cluster = tables.entry(table.offset, offset % span / unit, entry_size)?;
        let mut length = unit - skipped;
        if let Some(bits) = cluster.packed_place {
            let shift = 70 - self.cluster_bits;
            let start = bits & ((1 << shift) - 1);
            let more_sectors = bits >> shift;
            let range = start..(start / SECTOR + 1 + more_sectors) * SECTOR;
            return Ok(Stretch {
                length,
                place: Place::Compressed(Compressed {
                    file: self.file.clone(),
                    range,
                    codec: self.codec,
                    unit,
                    skipped,
                }),
            });
        }
        let cluster = Some(cluster).filter(is_intact).ok_or_else(senseless)?;
        // A file that holds only clusters has one at offset 0.
        let has_place =
            cluster.offset != 0 || self.data.is_some() && cluster.place.is_only_use() == 1;
        let mut is_zeros = cluster.place.zeros() == 1;
        let mut is_stored = has_place;
        if self.has_subclusters {
            let at = table.offset
                + offset % span / unit * entry_size as u64
                + Qcow2Cluster::FIXED_SIZE as u64;
            let parts: Qcow2Subclusters = tables.entry(at, 0, Qcow2Subclusters::FIXED_SIZE)?;
            let part = unit / u64::from(u32::BITS);
            is_zeros = parts.zeros >> (skipped / part) & 1 == 1;
            is_stored = parts.stored >> (skipped / part) & 1 == 1;
            length = part - skipped % part;
        }
        let place = match (is_zeros, is_stored) {
            (true, _) => Place::Zeros,
            (_, true) if has_place => Place::Stored(
                self.data.as_ref().unwrap_or(&self.file).clone(),
                cluster.offset + skipped,
            ),
            (_, true) => return Err(senseless()),
            _ => Place::Parent,
        };
        Ok(Stretch { length, place })
    }
}
