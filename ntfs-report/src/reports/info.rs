//! What a volume says of itself.

use super::{Report, Summary, fill};
use crate::printable;
use crate::style::{FAINT, Look};
use crate::table::{Heading, columns};
use crate::{Format, FormatOptions};
use ntfs_volume::{Error, Info, Result, Source};
use std::io;
use std::io::Write;

columns!(Info, info, text: [], {
    /// The label; empty if it has none.
    label: Text = info.label.as_ref(),
    /// The version of NTFS, such as 3.1.
    version: Text = version(info).as_ref(),
    /// The serial number.
    serial: Integer = info.serial,
    /// The bytes in a sector.
    sector_size: Integer = info.sector_size,
    /// The bytes in a cluster.
    cluster_size: Integer = info.cluster_size,
    /// The bytes in a file record.
    record_size: Integer = info.record_size,
    /// How many clusters the volume has.
    clusters: Integer = info.clusters,
    /// Pending work and past events, such as dirty.
    flags: Names = info.flags.map(|flags| flags.named()),
    /// The versions of Windows that write this version of NTFS.
    windows_generation: Text = info.windows_generation(),
    /// The serial number in hex.
    serial_hex: Text = info.serial.map(|serial| format!("{serial:016x}")).as_ref(),
    /// How many clusters are in use.
    allocated_clusters: Integer = info.allocated_clusters,
    /// How many slots the $MFT has, used or not.
    records: Integer = records(info),
    /// The cluster at which the $MFT begins.
    mft_cluster: Integer = info.mft_cluster,
    /// Where the volume begins in the image, in bytes.
    offset: Integer = info.offset,
    /// How many volume shadow copies it has.
    shadow_copies: Integer = info.shadow_copies,
});

/// One row with a volume's geometry, label, version, flags and use. Text has a line for each.
pub struct VolumeInfo<'s> {
    source: &'s Source,
    info: Info,
}

impl<'s> VolumeInfo<'s> {
    /// Reads the boot sector, $Volume and $Bitmap.
    pub fn new(source: &'s Source) -> Result<Self> {
        Ok(Self { source, info: source.info()? })
    }
}

impl Report for VolumeInfo<'_> {
    type Row<'r> = Info;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<Info>()
    }

    fn map_rows<T>(
        &self,
        mut map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(std::iter::once(Ok(map(&self.info))))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        let written = if options.format == Format::Text {
            write_text(&self.info, out, options.look)
        } else {
            fill(self, out, options, |_| ())?.finish()
        };
        written.map_err(Error::output)?;
        Ok(Summary::default())
    }
}

fn version(info: &Info) -> Option<String> {
    info.version.map(|(major, minor)| format!("{major}.{minor}"))
}

fn records(info: &Info) -> Option<u64> {
    Some(info.records).filter(|records| *records > 0)
}

fn write_text(info: &Info, mut out: impl Write, look: Look) -> io::Result<()> {
    for (name, value) in lines(info) {
        if let Some(value) = value {
            writeln!(out, "{} {}", look.styled(FAINT, &format!("{name:13}")), printable(&value))?;
        }
    }
    out.flush()
}

/// A size such as "1.50 GiB".
fn binary_size(bytes: u64) -> String {
    let mut amount = bytes as f64;
    let mut unit = None;
    for next in ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"] {
        if amount >= 1024.0 {
            amount /= 1024.0;
            unit = Some(next);
        }
    }
    match unit {
        Some(unit) => format!("{amount:.2} {unit}"),
        None => format!("{bytes} B"),
    }
}

fn lines(info: &Info) -> [(&'static str, Option<String>); 13] {
    let bytes = |size: u64| format!("{size} bytes");
    let space = |clusters: u64| {
        format!(
            "{clusters} ({})",
            binary_size(clusters.saturating_mul(info.cluster_size.unwrap_or(0)))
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
