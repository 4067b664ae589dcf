//! Which files hold a cluster.

use crate::fs::mft::{Losses, RecordState, Slot, header};
use crate::fs::pass::Batch;
use crate::{Result, Volume};
use ntfs_structs::{AttributeType, FileRecord};

/// An attribute whose runs include a cluster.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClusterOwner {
    /// The base record of its file.
    pub record: u64,
    /// False if the file was deleted, and only its record still names the cluster.
    pub in_use: bool,
    /// The path of the file, if it has a name.
    pub path: Option<String>,
    /// The type of the attribute.
    pub attribute: AttributeType,
    /// The name of the attribute; empty for a file's content.
    pub stream: String,
    /// Where the cluster lies among the stored bytes of the attribute.
    pub offset: u64,
}

impl Volume {
    /// The attributes that hold `cluster`, the live ones first. This reads the whole $MFT.
    pub fn owners_of(&self, cluster: u64) -> Result<Vec<ClusterOwner>> {
        let cluster_size = self.disk("the size of a cluster")?.cluster_size;
        let mut owners = Vec::new();
        self.pass_in_parallel(
            self.threads(),
            Losses::Warned,
            || (),
            |(), number, stored, batch: &mut Batch<Vec<ClusterOwner>>, _| {
                if let Slot::Record(restored) = Slot::of_stored(stored) {
                    add_owners(
                        number,
                        &header(&restored).0,
                        cluster,
                        cluster_size,
                        &mut batch.output,
                    );
                }
                Ok(())
            },
            |batch| {
                owners.append(&mut batch.output);
                Ok(())
            },
        )?;
        owners.sort_by_key(|owner| !owner.in_use);
        for owner in &mut owners {
            // The base of a freed extension record may be another file's by now.
            owner.path = self
                .file(owner.record)
                .ok()
                .filter(|file| file.in_use() == owner.in_use)
                .and_then(|file| file.path());
        }
        Ok(owners)
    }
}

fn add_owners(
    number: u64,
    record: &FileRecord,
    cluster: u64,
    cluster_size: u64,
    owners: &mut Vec<ClusterOwner>,
) {
    for attribute in record.attributes.iter().flatten() {
        let mut runs = attribute.runs.iter().flat_map(|runs| runs.iter().flatten());
        let vcn = runs.find_map(|run| {
            let within = cluster.checked_sub(run.lcn?)?;
            (within < run.clusters).then(|| run.vcn + within)
        });
        owners.extend(vcn.map(|vcn| ClusterOwner {
            record: if record.is_extension() { record.base.record } else { number },
            in_use: record.in_use(),
            path: None,
            attribute: attribute.r#type,
            stream: attribute.name.to_string(),
            offset: vcn.saturating_mul(cluster_size),
        }));
    }
}
