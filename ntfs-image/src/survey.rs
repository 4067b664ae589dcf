//! Finds the NTFS volumes of a disk.

use crate::partitions::{self, Partition};
use crate::{Boot, Image, Result, Warnings};
use ntfs_structs::BootSector;

/// What a disk holds. An image of a single volume counts as a disk with only that.
#[derive(Default)]
#[non_exhaustive]
pub struct Survey {
    /// The NTFS volumes, in the order in which they lie on the disk.
    pub volumes: Vec<Boot>,
    /// A line for each partition that holds something else.
    pub others: Vec<String>,
}

impl Survey {
    /// Reads the partition tables, and the first sector of each partition.
    pub fn of(image: &Image, warnings: &Warnings) -> Result<Self> {
        let start = image.read_up_to(0, BootSector::FIXED_SIZE).unwrap_or_default();
        let (mut volumes, mut others) = (Vec::new(), Vec::new());
        // Partitioning a disk that was one volume may leave that volume's boot sector around the table.
        let is_volume = Boot::is_volume_start(&start);
        let partitions = match is_volume && !partitions::is_table(&start) {
            true => Vec::new(),
            false => partitions::find(image, warnings)?,
        };
        for Partition { place, is_for_windows } in partitions {
            let (problem, may_be_wanted) = match Boot::find(image, place.clone()) {
                Ok(Some(boot)) => {
                    volumes.push(boot);
                    continue;
                }
                Ok(None) if place.start >= image.size() => {
                    ("Past the end of the image, which is cut off.".to_owned(), true)
                }
                Ok(None) => {
                    ("Neither an NTFS boot sector nor its backup.".to_owned(), is_for_windows)
                }
                Err(error) => (error.to_string(), true),
            };
            if may_be_wanted {
                warnings.warn(format_args!(
                    "the partition at byte {} is left out: {problem}",
                    place.start
                ));
            }
            others.push(format!("at byte {}: {problem}", place.start));
        }
        if volumes.is_empty() {
            volumes.extend(Boot::find(image, 0..image.size())?);
        } else if is_volume && volumes[0].offset > 0 {
            volumes.splice(0..0, Boot::find(image, 0..image.size()).ok().flatten());
        }
        Ok(Self { volumes, others })
    }
}
