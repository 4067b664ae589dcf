//! Reads a stream through its runs.

use super::lznt1;
use crate::{Error, Result};
use ntfs_image::{Boot, Image};
use ntfs_structs::Run;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

/// The clusters of a volume, within its image.
#[derive(Clone)]
pub(crate) struct Disk {
    pub image: Image,
    pub boot: Arc<Boot>,
    pub cluster_size: u64,
    pub clusters: u64,
    /// How many threads may decompress one stream.
    pub threads: NonZeroUsize,
}

impl Disk {
    /// Where a cluster lies in the image.
    pub(crate) fn position(&self, lcn: u64) -> u64 {
        self.boot.offset.saturating_add(self.bytes(lcn))
    }

    fn bytes(&self, clusters: u64) -> u64 {
        clusters.saturating_mul(self.cluster_size)
    }

    /// The error for clusters that a raw image has lost with its end. It is a read error, as it is
    /// in a container that is cut off.
    pub(super) fn cut_off(&self) -> Error {
        let end = self.image.size();
        let mut error = Error::damaged(format_args!("the image is cut off at byte {end}"))
            .in_image_bytes(end..self.position(self.clusters));
        error.unreadable = Some(u64::MAX);
        error
    }

    /// How many bytes of a run lie within both the volume and the image.
    pub(crate) fn stored_bytes(&self, run: &Run) -> u64 {
        let end = self.image.size().min(self.position(self.clusters));
        run.lcn
            .map_or(0, |lcn| end.saturating_sub(self.position(lcn)).min(self.bytes(run.clusters)))
    }
}

/// The map from a stream's bytes to the volume's.
pub(crate) struct Clusters {
    pub disk: Disk,
    /// The data runs are in stream order, without overlap. Damage may leave gaps.
    pub runs: Vec<Run>,
    /// Bytes from here on were never written.
    pub initialized: u64,
    /// The clusters in a unit of compression, if the stream is to be decompressed.
    pub unit_clusters: Option<u64>,
}

impl Clusters {
    pub(crate) fn compression_unit(&self) -> Option<u64> {
        self.unit_clusters.map(|clusters| self.disk.bytes(clusters))
    }

    /// The runs from the one that holds `offset`, or the first behind it.
    fn runs_from(&self, offset: u64) -> &[Run] {
        let vcn = offset / self.disk.cluster_size;
        &self.runs[self.runs.partition_point(|run| run.vcn + run.clusters <= vcn)..]
    }

    fn run_at(&self, offset: u64) -> Result<&Run> {
        let run = self.runs_from(offset).first().filter(|run| self.disk.bytes(run.vcn) <= offset);
        run.ok_or_else(|| {
            Error::damaged(format_args!("no run maps VCN {}", offset / self.disk.cluster_size))
        })
    }

    /// The cluster of the volume that holds a byte of the stream.
    pub(crate) fn cluster_of(&self, offset: u64) -> Option<u64> {
        let run = self.run_at(offset).ok()?;
        Some(run.lcn? + (offset / self.disk.cluster_size - run.vcn))
    }

    /// Reads at least one byte into a buffer that is not empty.
    pub(super) fn read_some(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let Some(written @ 1..) = self.initialized.checked_sub(offset) else {
            buffer.fill(0);
            return Ok(buffer.len());
        };
        let wanted = written.min(buffer.len() as u64) as usize;
        match self.compression_unit() {
            Some(unit) => self.read_compressed(offset, &mut buffer[..wanted], unit),
            None => self.read_stored(offset, &mut buffer[..wanted]),
        }
    }

    fn read_stored(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let run = self.run_at(offset)?;
        let disk = &self.disk;
        let into_run = offset - disk.bytes(run.vcn);
        let in_run = disk.bytes(run.clusters) - into_run;
        let mut wanted = in_run.min(buffer.len() as u64);
        let Some(lcn) = run.lcn else {
            buffer[..wanted as usize].fill(0);
            return Ok(wanted as usize);
        };
        let in_volume = disk.bytes(disk.clusters.saturating_sub(lcn)).saturating_sub(into_run);
        if in_volume == 0 {
            return Err(Error::damaged(format_args!(
                "the run of {run} leaves the volume's {} clusters",
                disk.clusters
            )));
        }
        wanted = wanted.min(in_volume);
        let position = disk.position(lcn).saturating_add(into_run);
        let read = disk.image.read_some(position, &mut buffer[..wanted as usize]);
        read.map_err(|error| {
            let mut error = Error::from(error);
            if position >= disk.image.size() {
                error = disk.cut_off();
            }
            error.for_at_most(in_run.min(in_volume))
        })
    }

    /// A unit without clusters is zeros, a full one is plain, and one that ends in a hole is compressed.
    fn read_compressed(&self, offset: u64, buffer: &mut [u8], unit: u64) -> Result<usize> {
        let start = offset - offset % unit;
        let mut stored = 0;
        let mut has_hole = false;
        let mut position = start;
        while position - start < unit {
            let run = match self.run_at(position) {
                Ok(run) => run,
                // Some drivers end the run list with the data, not with the unit.
                Err(_)
                    if position > start
                        && self.runs_from(position).is_empty()
                        && position >= self.initialized =>
                {
                    break;
                }
                Err(error) => return Err(error),
            };
            let end = self.disk.bytes(run.vcn + run.clusters).min(start.saturating_add(unit));
            match (run.lcn, has_hole) {
                (None, _) => has_hole = true,
                (Some(_), false) => stored = end - start,
                (Some(_), true) => {
                    return Err(Error::damaged(format_args!(
                        "the compression unit at byte {start} has clusters behind a hole"
                    )));
                }
            }
            position = end;
        }
        let wanted = (position - offset).min(buffer.len() as u64) as usize;
        if stored == 0 || !has_hole {
            return self.read_stored(offset, &mut buffer[..wanted]);
        }
        let mut compressed = vec![0; stored as usize];
        let mut filled = 0;
        while filled < compressed.len() {
            filled += self.read_stored(start + filled as u64, &mut compressed[filled..])?;
        }
        let decompress = |plain: &mut [u8]| {
            lznt1::decompress_into(&compressed, plain)
                .map_err(|error| error.within(format_args!("the compression unit at byte {start}")))
        };
        let size = unit.min(self.initialized - start) as usize;
        if wanted == size {
            return decompress(&mut buffer[..size]).map(|()| size);
        }
        let mut plain = vec![0; size];
        decompress(&mut plain)?;
        buffer[..wanted].copy_from_slice(&plain[(offset - start) as usize..][..wanted]);
        Ok(wanted)
    }

    pub(super) fn next_stored(&self, offset: u64) -> Option<Range<u64>> {
        let unit = self.compression_unit().unwrap_or(1);
        self.runs_from(offset - offset % unit).iter().find_map(|run| {
            let start = self.disk.bytes(run.vcn);
            let stored = self.disk.stored_bytes(run);
            let end =
                start.checked_add(stored)?.checked_next_multiple_of(unit)?.min(self.initialized);
            Some(start.max(offset)..end).filter(|range| stored > 0 && !range.is_empty())
        })
    }

    /// Whether a hole is at the start of `range`, and where that hole ends; or else how much of the
    /// range comes before the next one.
    pub(super) fn stretch(&self, range: Range<u64>) -> (bool, u64) {
        if range.start >= self.initialized {
            return (true, u64::MAX);
        }
        // A compressed unit ends in a hole too, so only whole units count.
        let unit = self.compression_unit().unwrap_or(1);
        let end = range.end.min(self.initialized);
        let near =
            self.runs_from(range.start).iter().take_while(|run| self.disk.bytes(run.vcn) < end);
        let mut holes = near.filter(|run| run.lcn.is_none()).filter_map(|run| {
            let hole_end = self.disk.bytes(run.vcn + run.clusters);
            Some(
                self.disk.bytes(run.vcn).checked_next_multiple_of(unit)?.max(range.start)
                    ..hole_end - hole_end % unit,
            )
        });
        match holes.find(|hole| !hole.is_empty()) {
            Some(hole) if hole.start == range.start => (true, hole.end),
            hole => (false, hole.map_or(end, |hole| hole.start.min(end))),
        }
    }

    /// The first of `size` bytes that lies behind the end of the volume's partition.
    pub(super) fn first_past_partition(&self, size: u64) -> Option<u64> {
        let room = self.disk.boot.too_small_partition()?;
        let first = self.runs.iter().find_map(|run| {
            let inside = room.saturating_sub(self.disk.bytes(run.lcn?));
            (inside < self.disk.bytes(run.clusters))
                .then(|| self.disk.bytes(run.vcn).saturating_add(inside))
        });
        first.filter(|first| *first < size.min(self.initialized))
    }

    /// Whether some of the first `size` bytes lie in the volume, but behind the end of the image.
    pub(super) fn is_cut_off(&self, size: u64) -> bool {
        let disk = &self.disk;
        let volume_end = disk.position(disk.clusters);
        self.runs.iter().any(|run| {
            let written = size.min(self.initialized).saturating_sub(disk.bytes(run.vcn));
            let length = written.min(disk.bytes(run.clusters));
            let Some(start) = run.lcn.map(|lcn| disk.position(lcn)) else { return false };
            let end = start.saturating_add(length).min(volume_end);
            start < end && disk.image.size() < end
        })
    }

    /// Whether some of the first `size` bytes were never written, or lie in a hole.
    pub(crate) fn has_hole(&self, size: u64) -> bool {
        // A compressed unit ends in a hole too, but does not begin in one.
        let unit = self.compression_unit().unwrap_or(1);
        let mut holes = self.runs.iter().filter(|run| run.lcn.is_none());
        self.initialized < size
            || holes.any(|run| {
                let first = self.disk.bytes(run.vcn).checked_next_multiple_of(unit);
                first.is_some_and(|first| first < size.min(self.disk.bytes(run.vcn + run.clusters)))
            })
    }

    /// How many of the first `size` bytes have no run, or one that leaves the volume or the image.
    pub(crate) fn missing_bytes(&self, size: u64) -> u64 {
        let present = self.runs.iter().map(|run| {
            let length = if run.lcn.is_some() {
                self.disk.stored_bytes(run)
            } else {
                self.disk.bytes(run.clusters)
            };
            length.min(size.saturating_sub(self.disk.bytes(run.vcn)))
        });
        size.saturating_sub(present.sum())
    }

    /// Where the last hole, or the last stored byte within the image, of the first `size` bytes ends.
    pub(super) fn readable_end(&self, size: u64) -> u64 {
        let ends =
            self.runs.iter().filter(|run| self.disk.bytes(run.vcn) < size).filter_map(|run| {
                let start = self.disk.bytes(run.vcn);
                let length = self.disk.bytes(run.clusters);
                let stored = self.disk.stored_bytes(run);
                let in_volume = run
                    .lcn
                    .is_none_or(|lcn| lcn.saturating_add(run.clusters) <= self.disk.clusters);
                let rest_is_zeros = run.lcn.is_none()
                    || in_volume && start.saturating_add(stored) >= self.initialized;
                let readable = if rest_is_zeros { length } else { stored };
                (readable > 0).then(|| start.saturating_add(readable))
            });
        ends.max().unwrap_or(0).min(size)
    }
}
