//! Bounds on what a damaged or hostile source can make a reader do.

pub use ntfs_image::limits::*;

/// The most bytes of one value that is read whole, such as an attribute list.
/// Windows stops an attribute list at 256 KiB.
pub const MAX_VALUE_SIZE: u64 = 16 << 20;

/// The most extension records of one file.
pub const MAX_EXTENSION_RECORDS: usize = 16_384;

/// The most records of a $MFT; Windows has the same limit.
pub const MAX_RECORDS: u64 = u32::MAX as u64;

/// The most bytes of names that a listing of the whole volume reads ahead and keeps.
pub(crate) const MAX_READ_AHEAD_NAMES: u64 = 48 << 20;

/// The most bytes of the $MFT that it reads ahead. It reads the other records one by one.
pub(crate) const MAX_READ_AHEAD: u64 = 512 << 20;

/// The most levels of an index. A directory of a billion names has about ten.
pub const MAX_INDEX_DEPTH: usize = 64;

/// The most directories in a path.
pub const MAX_PATH_DEPTH: usize = 4096;

/// The most bytes in a unit of compression. Windows uses at most 64 KiB.
pub const MAX_COMPRESSION_UNIT: u64 = 32 << 20;

/// The most folders below a collection's own in which its system files are looked for.
pub const MAX_COLLECTION_DEPTH: usize = 64;

/// The most bytes in the holes of an extracted stream for which its hash is computed.
pub const MAX_HASHED_HOLES: u64 = 16 << 30;
