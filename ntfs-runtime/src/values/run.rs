//! One range of clusters of a stream.

use super::value::Value;
use std::fmt;

/// Clusters that follow each other both in a stream and on the volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The number of the first cluster within the stream.
    pub vcn: u64,
    /// How many clusters; never zero.
    pub clusters: u64,
    /// The number of the first cluster on the volume; `None` for a hole, which reads as zeros.
    pub lcn: Option<u64>,
}

impl Run {
    /// A run to be written. Its `vcn` then follows from the runs before it.
    pub fn new(clusters: u64, lcn: Option<u64>) -> Self {
        Self { vcn: 0, clusters, lcn }
    }

    pub(crate) fn to_value(self) -> Value {
        Value::Parts(vec![
            ("vcn", Value::Unsigned(self.vcn)),
            ("clusters", Value::Unsigned(self.clusters)),
            ("lcn", self.lcn.map_or(Value::None, Value::Unsigned)),
        ])
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.lcn, self.clusters) {
            (None, 1) => write!(f, "hole of 1 cluster")?,
            (None, clusters) => write!(f, "hole of {clusters} clusters")?,
            (Some(lcn), 1) => write!(f, "cluster {lcn}")?,
            (Some(lcn), clusters) => write!(
                f,
                "clusters {lcn}-{} ({clusters})",
                lcn.saturating_add(clusters.saturating_sub(1))
            )?,
        }
        write!(f, " at VCN {}", self.vcn)
    }
}
