//! Which clusters are allocated: as extents, or one cluster with its file.

use super::{Report, Summary, fill, map_owned};
use crate::table::{Heading, columns};
use crate::{Format, FormatOptions};
use ntfs_volume::ClusterMap;
use ntfs_volume::{ClusterBit, ClusterOwner, Diagnostic, Error, Extent, Level, Result, Source};
use std::io::Write;

columns!(Extent, extent, text: [], {
    /// The first cluster of the extent.
    first_cluster: Integer = extent.first_cluster,
    /// How many clusters it has.
    clusters: Integer = extent.clusters,
    /// Whether they are in use.
    allocated: Bool = extent.allocated,
});

/// All clusters, as extents that are allocated and free in turn.
pub struct Extents<'s> {
    source: &'s Source,
    map: ClusterMap,
}

impl<'s> Extents<'s> {
    /// Opens $Bitmap.
    pub fn new(source: &'s Source) -> Result<Self> {
        Ok(Self { source, map: source.cluster_map()? })
    }
}

impl Report for Extents<'_> {
    type Row<'r> = Extent;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<Extent>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        // What could be read is still a table, so an error ends it but not the call.
        let extents = self.map.extents().map_while(|extent| {
            self.source
                .warnings()
                .ok(extent.map_err(|error| Diagnostic::from(error).at_level(Level::Error)))
        });
        Ok(map_owned(extents.map(Ok), map))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        let mut allocated = 0;
        let mut free = 0;
        let table = fill(self, out, options, |extent| {
            if extent.allocated {
                allocated += extent.clusters;
            } else {
                free += extent.clusters;
            }
        })?;
        let totals =
            format!("{} clusters: {allocated} allocated, {free} free", self.map.clusters());
        table.finish_with(&format!("\n{totals}\n")).map_err(Error::output)?;
        Ok(if options.format == Format::Text {
            Summary::default()
        } else {
            Summary::of_totals(totals)
        })
    }
}

/// The one row of a [`Cluster`].
#[derive(Clone, Debug)]
pub struct ClusterRow {
    number: u64,
    bit: ClusterBit,
    /// The live ones come first.
    owners: Vec<ClusterOwner>,
}

columns!(ClusterRow, cluster, text: [], {
    /// The cluster.
    first_cluster: Integer = cluster.number,
    /// Always 1.
    clusters: Integer = 1_u8,
    /// Whether it is in use.
    allocated: Bool = cluster.bit.allocated,
    /// The offset in $Bitmap of the byte with its bit.
    byte: Integer = cluster.bit.byte,
    /// That bit, from the least significant.
    bit: Integer = cluster.bit.bit,
    /// The base record of the file that holds it.
    record: Integer = cluster.owners.first().map(|owner| owner.record),
    /// False if that file is deleted, and only its record still names the cluster.
    in_use: Bool = cluster.owners.first().map(|owner| owner.in_use),
    /// That file's path.
    path: Text = cluster.owners.first().and_then(|owner| owner.path.as_ref()),
    /// The type of the attribute whose data runs have the cluster.
    attribute: Text = cluster.owners.first().map(|owner| owner.attribute.named()),
    /// The name of that attribute.
    stream: Text = cluster.owners.first().map(|owner| &owner.stream),
    /// Where the cluster lies among the attribute's stored bytes.
    stream_offset: Integer = cluster.owners.first().map(|owner| owner.offset),
});

/// One cluster, with the file that holds it.
pub struct Cluster<'s> {
    source: &'s Source,
    row: ClusterRow,
}

impl<'s> Cluster<'s> {
    /// Reads the cluster's bit, and searches the whole $MFT for its owners.
    pub fn new(source: &'s Source, number: u64) -> Result<Self> {
        let bit = source.cluster_map()?.cluster(number)?;
        let owners = match source.volume() {
            Ok(volume) => volume.owners_of(number)?,
            Err(_) => Vec::new(),
        };
        Ok(Self { source, row: ClusterRow { number, bit, owners } })
    }
}

impl Report for Cluster<'_> {
    type Row<'r> = ClusterRow;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<ClusterRow>()
    }

    fn map_rows<T>(
        &self,
        mut map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(std::iter::once(Ok(map(&self.row))))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        fill(self, out, options, |_| ())?.finish().map_err(Error::output)?;
        let mut summary = Summary::default();
        for ClusterOwner { record, in_use, path, .. } in self.row.owners.iter().skip(1) {
            let state = if *in_use { "live" } else { "deleted" };
            let path = path.as_deref().unwrap_or_default();
            let message = format!("the {state} record {record} names this cluster too: {path}");
            summary.add(self.source, Diagnostic::note(message).in_record(*record));
        }
        Ok(summary)
    }
}
