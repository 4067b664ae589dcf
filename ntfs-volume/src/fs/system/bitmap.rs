//! Bitmaps: which clusters, file records or index records are in use.

use crate::fs::source::{Content, SystemFile};
use crate::{Diagnostic, DiagnosticKind, Error, Result, Source, Stream, Volume};
use ntfs_structs::{AttributeType, SystemRecord};
use std::ops::Range;

const WINDOW: u64 = 16 << 10;

/// Reads a bitmap of any size through a small window.
pub(crate) struct Bits {
    stream: Stream,
    start: u64,
    window: Vec<u8>,
}

impl Bits {
    pub(crate) fn new(stream: &Stream) -> Self {
        Self { stream: stream.clone(), start: 0, window: Vec::new() }
    }

    /// The bytes from `byte` to the end of the window; none past the end of the bitmap.
    fn bytes_from(&mut self, byte: u64) -> Result<&[u8]> {
        if !(self.start..self.start + self.window.len() as u64).contains(&byte) {
            self.window = self.stream.read_up_to(byte, WINDOW as usize)?;
            self.start = byte;
        }
        Ok(&self.window[(byte - self.start) as usize..])
    }

    /// An item past the end of the bitmap is not in use.
    pub(crate) fn get(&mut self, item: u64) -> Result<bool> {
        Ok(self.bytes_from(item / 8)?.first().is_some_and(|byte| byte >> (item % 8) & 1 == 1))
    }

    /// The state of the first of `items`, and where the stretch in that state ends.
    pub(crate) fn stretch(&mut self, items: Range<u64>) -> Result<(bool, u64)> {
        let is_set = self.get(items.start)?;
        let mut item = items.start;
        let same = if is_set { u8::MAX } else { 0 };
        while item < items.end {
            let byte = item / 8;
            // A hole may stand for more bytes than could ever be read.
            if !is_set && !(self.start..self.start + self.window.len() as u64).contains(&byte) {
                let stored = self.stream.next_stored(byte).map_or(u64::MAX, |stored| stored.start);
                if stored > byte && self.stream.read_at(byte, &mut [0]).is_ok() {
                    item = stored.saturating_mul(8);
                    continue;
                }
            }
            let bytes = self.bytes_from(byte)?;
            let Some(first) = bytes.first() else { break };
            if let differing @ 1.. = (first ^ same) >> (item % 8) {
                item += u64::from(differing.trailing_zeros());
                break;
            }
            let wanted =
                bytes.len().min(((items.end - item) / 8).saturating_add(2).min(WINDOW) as usize);
            item = (byte
                + 1
                + bytes[1..wanted].iter().take_while(|next| **next == same).count() as u64)
                .saturating_mul(8);
        }
        Ok((is_set, item.min(items.end)))
    }
}

/// Clusters that follow each other and are all allocated, or all free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// The first of them.
    pub first_cluster: u64,
    /// How many there are.
    pub clusters: u64,
    /// Whether they are in use.
    pub allocated: bool,
}

/// Where $Bitmap has the state of one cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClusterBit {
    /// The offset of the byte.
    pub byte: u64,
    /// The bit in it, from the least significant.
    pub bit: u8,
    /// Whether the bit is set.
    pub allocated: bool,
}

/// The content of $Bitmap.
pub struct ClusterMap {
    pub(crate) stream: Stream,
    clusters: u64,
}

impl Source {
    /// The allocation of a volume's clusters, or an extracted $Bitmap.
    pub fn cluster_map(&self) -> Result<ClusterMap> {
        if let Content::Volume(volume) = &self.content {
            return volume.cluster_map();
        }
        let stream =
            self.system_stream(SystemFile::Bitmap, |_| Err(Error::needs_image("$Bitmap")))?;
        self.warnings().report(
            Diagnostic::warning(
                DiagnosticKind::Doubtful,
                "a $Bitmap has no signature, so the source is taken for one; \
             up to 63 bits at its end may be padding, which is set and counts as allocated",
            )
            .in_file("$Bitmap"),
        );
        Ok(ClusterMap { clusters: stream.size().saturating_mul(8), stream })
    }
}

impl Volume {
    pub(crate) fn cluster_map(&self) -> Result<ClusterMap> {
        let claimed = self.disk("$Bitmap")?.clusters;
        let stream = self.system_file(SystemRecord::BITMAP)?.stream(AttributeType::DATA, "")?;
        // The bits that fill up the last bytes are set, and are no clusters.
        let clusters = claimed.min(stream.size().saturating_mul(8));
        if clusters < claimed {
            self.warnings().report(
                Diagnostic::warning(
                    DiagnosticKind::Missing,
                    format_args!(
                        "$Bitmap covers only {clusters} of the volume's {claimed} clusters"
                    ),
                )
                .in_file("$Bitmap"),
            );
        }
        Ok(ClusterMap { stream, clusters })
    }
}

impl ClusterMap {
    /// How many clusters it describes.
    pub fn clusters(&self) -> u64 {
        self.clusters
    }

    /// The state of one cluster.
    pub fn cluster(&self, cluster: u64) -> Result<ClusterBit> {
        if cluster >= self.clusters {
            return Err(Error::not_found(format_args!(
                "there is no cluster {cluster}: there are {}, from 0",
                self.clusters
            )));
        }
        Ok(ClusterBit {
            byte: cluster / 8,
            bit: (cluster % 8) as u8,
            allocated: Bits::new(&self.stream).get(cluster)?,
        })
    }

    /// All clusters in order, as extents that are allocated and free in turn. An error ends them.
    pub fn extents(&self) -> impl Iterator<Item = Result<Extent>> + use<> {
        self.extents_in(0..self.clusters)
    }

    pub(crate) fn extents_in(
        &self,
        clusters: Range<u64>,
    ) -> impl Iterator<Item = Result<Extent>> + use<> {
        let mut bits = Bits::new(&self.stream);
        let mut next = clusters.start;
        let end = clusters.end.min(self.clusters);
        std::iter::from_fn(move || {
            let first_cluster =
                Some(std::mem::replace(&mut next, end)).filter(|first| *first < end)?;
            let extent = bits.stretch(first_cluster..end).map(|(allocated, stretch_end)| {
                next = stretch_end;
                Extent { first_cluster, clusters: stretch_end - first_cluster, allocated }
            });
            Some(extent.map_err(|error| error.within_file("$Bitmap")))
        })
    }

    pub(crate) fn count_allocated(&self, clusters: Range<u64>) -> Result<u64> {
        self.extents_in(clusters)
            .map(|extent| extent.map(|extent| extent.clusters * u64::from(extent.allocated)))
            .sum()
    }
}
