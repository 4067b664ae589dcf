//! `info`.

use crate::args::{Format, Listing};
use crate::failure::{Outcome, Result};
use crate::output::{Destination, FAINT, printable};
use crate::table::{Table, columns};
use ntfs_volume::{Info, Source};
use std::io::Write;

fn version(info: &Info) -> Option<String> {
    info.version.map(|(major, minor)| format!("{major}.{minor}"))
}

fn records(info: &Info) -> Option<u64> {
    Some(info.records).filter(|records| *records > 0)
}

columns!(Info, info, text: [], {
    label: info.label.as_ref(),
    version: version(info).as_ref(),
    serial: info.serial,
    sector_size: info.sector_size,
    cluster_size: info.cluster_size,
    record_size: info.record_size,
    clusters: info.clusters,
    flags: info.flags.map(|flags| flags.named()),
    windows_generation: info.windows_generation(),
    serial_hex: info.serial.map(|serial| format!("{serial:016x}")).as_ref(),
    allocated_clusters: info.allocated_clusters,
    records: records(info),
    mft_cluster: info.mft_cluster,
    offset: info.offset,
    shadow_copies: info.shadow_copies,
});

pub(super) fn run(source: &Source, listing: &Listing) -> Result {
    let info = source.info()?;
    if listing.format != Format::Text {
        let mut table = Table::of::<Info>(listing.format, &listing.output, source.files())?;
        table.push(&info)?;
        return table.finish().map(|()| Outcome::Done);
    }
    let mut out = Destination::open(&listing.output.destination, source.files())?;
    for (name, value) in lines(&info) {
        if let Some(value) = value {
            writeln!(out, "{} {}", out.styled(FAINT, &format!("{name:13}")), printable(&value))?;
        }
    }
    out.finish().map(|()| Outcome::Done)
}

fn lines(info: &Info) -> [(&'static str, Option<String>); 13] {
    let bytes = |size: u64| format!("{size} bytes");
    let space = |clusters: u64| {
        format!(
            "{clusters} ({})",
            indicatif::BinaryBytes(clusters.saturating_mul(info.cluster_size.unwrap_or(0)))
        )
    };
    let generation = info.windows_generation().map(|name| format!(" ({name})")).unwrap_or_default();
    let serial = |serial: u64| {
        format!(
            "{serial:016x} (Windows shows {:04X}-{:04X})",
            serial >> 16 & 0xFFFF,
            serial & 0xFFFF
        )
    };
    [
        ("label", info.label.as_ref().map(|label| format!("\"{label}\""))),
        ("version", version(info).map(|version| version + &generation)),
        (
            "flags",
            info.flags.map(|flags| {
                if flags.0 == 0 { "none".to_owned() } else { flags.to_string().replace('|', ", ") }
            }),
        ),
        ("serial", info.serial.map(serial)),
        ("offset", info.offset.map(bytes)),
        ("sector size", info.sector_size.map(bytes)),
        ("cluster size", info.cluster_size.map(bytes)),
        ("record size", Some(bytes(info.record_size))),
        ("clusters", info.clusters.map(space)),
        ("allocated", info.allocated_clusters.map(space)),
        ("records", records(info).map(|records| records.to_string())),
        ("$MFT cluster", info.mft_cluster.map(|cluster| cluster.to_string())),
        ("shadow copies", info.shadow_copies.map(|count| count.to_string())),
    ]
}
