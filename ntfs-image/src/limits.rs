//! Bounds on what a damaged or hostile image can make a reader do.

/// The most slots of a GUID partition table, and the most links of an extended partition.
pub const MAX_PARTITIONS: usize = 4096;

/// The most bytes in a chunk of an Expert Witness image. EnCase allows 32,768 sectors.
pub const MAX_CHUNK_SIZE: u64 = 128 << 20;

/// The most bytes of one table or list in an image: of partitions, chunks or unreadable sectors.
pub const MAX_TABLE_SIZE: u64 = 16 << 20;

/// The largest disk that is hashed on opening, if its Expert Witness segments have no id in
/// common. That takes about two seconds; a larger one is opened with a warning.
pub const MAX_HASHED_SIZE: u64 = 1 << 30;

/// The most files in a chain of virtual disks, each the parent of the one before.
pub const MAX_PARENTS: usize = 128;

/// The most shadow copies of a volume; Windows has the same limit.
pub const MAX_SHADOW_COPIES: usize = 512;

/// The most bytes, other than zeros, that one deflated member of a zip may take in a temporary file.
pub const MAX_SPOOLED_SIZE: u64 = 16 << 30;

/// The most entries in the account of a source's diagnostics.
pub const MAX_ACCOUNT_ENTRIES: usize = 10_000;
