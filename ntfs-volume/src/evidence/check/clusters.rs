//! Runs against the volume's size, each other, and $Bitmap.

use super::{Report, Rule};
use crate::fs::system::Bits;
use crate::{Result, Volume};
use ntfs_structs::{FileRecord, SystemRecord};
use std::ops::Range;

#[derive(Default)]
pub(super) struct Claims(Vec<Claim>);

/// A stored run.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    first: u64,
    /// The cluster behind its last.
    end: u64,
    record: u64,
}

struct Bitmap {
    bits: Bits,
    clusters: u64,
}

fn span(clusters: &Range<u64>) -> String {
    match clusters.end - clusters.start {
        1 => format!("cluster {}", clusters.start),
        _ => format!("clusters {}-{}", clusters.start, clusters.end - 1),
    }
}

impl Claims {
    pub(super) fn add(
        &mut self,
        volume: &Volume,
        number: u64,
        record: &FileRecord,
        report: &mut Report,
    ) -> Result<()> {
        let total = volume.disk.as_ref().map_or(u64::MAX, |disk| disk.clusters);
        for attribute in record.attributes.iter().flatten() {
            // Holes are left out: a sparse stream may well be larger than its volume.
            for run in attribute.runs.iter().flat_map(|runs| runs.iter().flatten()) {
                let Some(first) = run.lcn else { continue };
                match first + run.clusters {
                    end if end <= total => self.0.push(Claim { first, end, record: number }),
                    _ => report.add(
                        Rule::RunOutsideVolume,
                        number,
                        format_args!(
                            "{} has {run}, but the volume has {total} clusters",
                            attribute.r#type
                        ),
                    )?,
                }
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self, volume: &Volume, report: &mut Report) -> Result<()> {
        self.0.sort_unstable();
        let map = report.needed(SystemRecord::BITMAP.0, "$Bitmap", volume.cluster_map())?;
        let mut bitmap = map
            .as_ref()
            .map(|map| Bitmap { bits: Bits::new(&map.stream), clusters: map.clusters() });
        // How far clusters are claimed so far, and by whom the last.
        let mut covered = 0;
        let mut holder = 0;
        for Claim { first, end, record: number } in self.0 {
            if first < covered {
                let shared = span(&(first..end.min(covered)));
                report.add(
                    Rule::ClusterClaimedTwice,
                    number,
                    format_args!("{shared}: also held by record {holder}"),
                )?;
            }
            compare(&mut bitmap, covered..first, None, report)?;
            compare(&mut bitmap, first.max(covered)..end, Some(number), report)?;
            if end > covered {
                covered = end;
                holder = number;
            }
        }
        compare(&mut bitmap, covered..u64::MAX, None, report)
    }
}

/// Reports the stretches whose bits do not say what `holder` does.
fn compare(
    bitmap: &mut Option<Bitmap>,
    mut clusters: Range<u64>,
    holder: Option<u64>,
    report: &mut Report,
) -> Result<()> {
    if holder.is_none() && !report.with_notes {
        return Ok(());
    }
    while let Some(Bitmap { bits, clusters: total }) = bitmap {
        clusters.end = clusters.end.min(*total);
        if clusters.is_empty() {
            break;
        }
        let Some((is_set, end)) =
            report.needed(SystemRecord::BITMAP.0, "$Bitmap", bits.stretch(clusters.clone()))?
        else {
            *bitmap = None;
            break;
        };
        let stretch = span(&(clusters.start..end));
        match (holder, is_set) {
            (Some(_), false) => report.add(
                Rule::ClusterMarkedFree,
                holder,
                format_args!("{stretch}: held by this record, but free in $Bitmap"),
            )?,
            (None, true) => report.add(
                Rule::ClusterUnclaimed,
                None,
                format_args!("{stretch}: allocated in $Bitmap, but held by no record"),
            )?,
            _ => {}
        }
        clusters.start = end;
    }
    Ok(())
}
