//! Bounds on what a damaged or hostile image can make a reader do.

/// The most slots of a GUID partition table, and the most links of an extended partition.
pub const MAX_PARTITIONS: usize = 4096;
