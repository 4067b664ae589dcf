//! `bitmap`.

use crate::args::{Format, Listing};
use crate::failure::{Outcome, Result};
use crate::output;
use crate::table::{Table, columns};
use ntfs_volume::{ClusterBit, ClusterOwner, Extent, Source};

columns!(Extent, extent, text: [], {
    first_cluster: extent.first_cluster,
    clusters: extent.clusters,
    allocated: extent.allocated,
});

struct Cluster {
    number: u64,
    bit: ClusterBit,
    owner: Option<ClusterOwner>,
}

columns!(Cluster, found, text: [], {
    first_cluster: found.number,
    clusters: 1_u8,
    allocated: found.bit.allocated,
    byte: found.bit.byte,
    bit: found.bit.bit,
    record: found.owner.as_ref().map(|owner| owner.record),
    in_use: found.owner.as_ref().map(|owner| owner.in_use),
    path: found.owner.as_ref().and_then(|owner| owner.path.as_ref()),
    attribute: found.owner.as_ref().map(|owner| owner.attribute.named()),
    stream: found.owner.as_ref().map(|owner| &owner.stream),
    stream_offset: found.owner.as_ref().map(|owner| owner.offset),
});

fn one(source: &Source, listing: &Listing, number: u64, bit: ClusterBit) -> Result {
    let owners = source.volume().ok().map(|volume| volume.owners_of(number)).transpose()?;
    let mut owners = owners.into_iter().flatten();
    let mut table = Table::of::<Cluster>(listing.format, &listing.output, source.files())?;
    table.push(&Cluster { number, bit, owner: owners.next() })?;
    for ClusterOwner { record, in_use, path, .. } in owners {
        let path = path.unwrap_or_default();
        let state = if in_use { "live" } else { "deleted" };
        output::note(&format!("the {state} record {record} names this cluster too: {path}"));
    }
    table.finish().map(|()| Outcome::Done)
}

pub(super) fn run(source: &Source, listing: &Listing, cluster: Option<u64>) -> Result {
    let map = source.cluster_map()?;
    if let Some(cluster) = cluster {
        return one(source, listing, cluster, map.cluster(cluster)?);
    }
    let mut table = Table::of::<Extent>(listing.format, &listing.output, source.files())?;
    let mut allocated = 0;
    let mut free = 0;
    let mut outcome = Outcome::Done;
    for extent in map.extents() {
        let Ok(extent) = extent.inspect_err(|error| output::error(&error.to_string())) else {
            outcome = Outcome::Damaged;
            break;
        };
        *if extent.allocated { &mut allocated } else { &mut free } += extent.clusters;
        table.push(&extent)?;
    }
    let totals = format!("{} clusters: {allocated} allocated, {free} free", map.clusters());
    table.finish_with(&format!("\n{totals}\n"))?;
    if listing.format != Format::Text {
        output::say(&totals);
    }
    Ok(outcome)
}
