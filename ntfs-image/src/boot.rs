//! Finds a volume's boot sector, or its backup.

use crate::partitions::{self, Partition};
use crate::{Error, Image, ReadAt, Result, Warnings};
use ntfs_structs::{BootSector, FILE_SIGNATURE, ForeignBootSector, ForeignFormat, Layout};
use std::ops::Range;

/// How far before the end of its space a volume's backup boot sector is looked for.
const BACKUP_SEARCH: u64 = 1 << 20;

const NO_BOOT_SECTOR: &str = "the first sector is no NTFS boot sector";

/// A usable boot sector, and where its volume begins.
#[derive(Clone)]
#[non_exhaustive]
pub struct Boot {
    /// Where the volume begins in the image.
    pub offset: u64,
    /// The boot sector.
    pub bytes: Vec<u8>,
    /// Why the backup had to stand in for the first sector.
    pub replaces: Option<String>,
    /// Where its partition ends in the image, if an intact table says so.
    pub partition_end: Option<u64>,
}

impl Boot {
    /// The boot sector, decoded.
    pub fn sector(&self) -> BootSector<'_> {
        BootSector::salvage(&self.bytes).0
    }

    /// The bytes of the volume, which is also where the backup lies in it.
    pub fn size(&self) -> u64 {
        size(&self.sector())
    }

    /// The bytes of its partition, if the volume has clusters beyond them.
    pub fn too_small_partition(&self) -> Option<u64> {
        let room = self.partition_end?.saturating_sub(self.offset);
        let sector = self.sector();
        (room < sector.clusters.saturating_mul(sector.cluster_size.into())).then_some(room)
    }

    /// `image`, with what lies behind a partition that is too small made unreadable.
    pub fn confine(&self, image: &Image) -> Image {
        match self.partition_end {
            Some(end) if self.too_small_partition().is_some() => {
                Image::new(Confined { image: image.clone(), end })
            }
            _ => image.clone(),
        }
    }

    /// The volume that begins at `offset`, or whose backup boot sector lies there, whether or not a
    /// partition table lists it.
    pub fn at(image: &Image, offset: u64) -> Result<Option<Self>> {
        let tables = partitions::read(image, &Warnings::default()).unwrap_or_default();
        let listed = tables.partitions.iter().find(|found| found.place.start == offset);
        match listed.map(|partition| Self::in_partition(image, partition)) {
            Some(Ok(Some(boot))) => Ok(Some(boot)),
            _ => Ok(Self::find(image, offset..image.size())?.map(|boot| {
                Self::met_at(image, offset, &boot.bytes)
                    .filter(|met| met.offset != offset && boot.replaces.is_none())
                    .unwrap_or(boot)
            })),
        }
    }

    /// For a boot sector that a search has found: the offset at which [`at`](Self::at) opens its
    /// volume, if that still has its first records.
    pub fn offset_that_opens(image: &Image, found_at: u64) -> Option<u64> {
        let met = Self::met_at(
            image,
            found_at,
            &image.read_up_to(found_at, BootSector::FIXED_SIZE).ok()?,
        )?;
        let has_own =
            Self::at(image, met.offset).ok().flatten().is_some_and(|boot| boot.bytes == met.bytes);
        Some(if has_own { met.offset } else { found_at })
    }

    pub(crate) fn in_partition(image: &Image, partition: &Partition) -> Result<Option<Self>> {
        let partition_end = partition.is_trusted.then_some(partition.place.end);
        Ok(Self::find(image, partition.place.clone())?.map(|boot| Self { partition_end, ..boot }))
    }

    /// The volume whose boot sector, or its backup, a search has met at `offset`.
    pub(crate) fn met_at(image: &Image, offset: u64, bytes: &[u8]) -> Option<Self> {
        let sector = Some(bytes)
            .filter(|bytes| BootSector::TYPE.recognizes(bytes))
            .and_then(BootSector::decode_if_sound)?;
        let has_records = |start: &u64| {
            [sector.mft_cluster, sector.mft_mirror_cluster].into_iter().any(|cluster| {
                let at = start.saturating_add(cluster.saturating_mul(sector.cluster_size.into()));
                image
                    .read_up_to(at, FILE_SIGNATURE.len())
                    .is_ok_and(|found| found == FILE_SIGNATURE.as_bytes())
            })
        };
        let start = [Some(offset), offset.checked_sub(size(&sector))]
            .into_iter()
            .flatten()
            .find(has_records)?;
        let replaces = (start != offset).then(|| NO_BOOT_SECTOR.to_owned());
        Some(Self { offset: start, bytes: bytes.to_vec(), replaces, partition_end: None })
    }

    /// Whether its backup lies where a volume in one piece has it.
    pub(crate) fn has_backup(&self, image: &Image) -> bool {
        let backup = image.read_up_to(self.offset.saturating_add(self.size()), self.bytes.len());
        backup.is_ok_and(|backup| backup == self.bytes)
    }

    /// Whether these bytes begin a volume, NTFS or not, rather than a partitioned disk.
    pub(crate) fn is_volume_start(bytes: &[u8]) -> bool {
        BootSector::TYPE.recognizes(bytes) || ForeignBootSector::TYPE.recognizes(bytes)
    }

    /// The NTFS volume at the start of `space`. Another known kind of volume is an error of the
    /// kind `Source`; one that is `Damaged` may well be NTFS.
    pub(crate) fn find(image: &Image, space: Range<u64>) -> Result<Option<Self>> {
        let offset = space.start;
        let (problem, is_certain) = match image.read_up_to(offset, BootSector::FIXED_SIZE) {
            Ok(bytes) if BootSector::TYPE.recognizes(&bytes) => match BootSector::decode(&bytes) {
                Ok(_) => {
                    return Ok(Some(Self { offset, bytes, replaces: None, partition_end: None }));
                }
                Err(damage) => (format!("the boot sector is damaged ({damage})"), true),
            },
            Ok(bytes) => match ForeignBootSector::salvage(&bytes).0.format {
                ForeignFormat::NONE => (NO_BOOT_SECTOR.to_owned(), false),
                format => return Err(Error::source(format.named().doc().unwrap_or_default())),
            },
            Err(error) => (format!("the boot sector cannot be read ({error})"), true),
        };
        match backup(image, space) {
            Some(bytes) => {
                Ok(Some(Self { offset, bytes, replaces: Some(problem), partition_end: None }))
            }
            None if is_certain => {
                Err(Error::damaged(format_args!("{problem}, and no backup was found")))
            }
            None => Ok(None),
        }
    }
}

struct Confined {
    image: Image,
    end: u64,
}

impl ReadAt for Confined {
    fn size(&self) -> u64 {
        self.image.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<usize> {
        match self.end.saturating_sub(offset).min(buffer.len() as u64) as usize {
            0 => Err(Error::unreadable("it lies past the end of the partition", u64::MAX).into()),
            wanted => self.image.0.read_at(offset, &mut buffer[..wanted]),
        }
    }
}

fn size(sector: &BootSector) -> u64 {
    sector.sectors.saturating_mul(sector.bytes_per_sector.into())
}

/// A boot sector near the end of `space` that lies exactly where it says its backup does.
fn backup(image: &Image, space: Range<u64>) -> Option<Vec<u8>> {
    let step = BootSector::FIXED_SIZE as u64;
    let length = space.end.min(image.size()).checked_sub(space.start)?;
    let first = length.saturating_sub(BACKUP_SEARCH).next_multiple_of(step);
    let tail = image.read_up_to(space.start + first, length.checked_sub(first)? as usize).ok()?;
    let mut sectors = tail.chunks_exact(step as usize).enumerate().rev();
    let found = sectors.find(|(index, bytes)| {
        BootSector::decode_if_sound(bytes)
            .is_some_and(|sector| size(&sector) == first + *index as u64 * step)
    });
    found.map(|(_, bytes)| bytes.to_vec())
}
