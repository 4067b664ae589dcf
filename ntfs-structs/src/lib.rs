//! The on-disk structures of NTFS, generated from the TOML files of `ntfs-schema`.
//!
//! ```
//! use ntfs_structs::{Layout, VolumeFlags, VolumeInformation};
//!
//! let bytes = [0, 0, 0, 0, 0, 0, 0, 0, 3, 1, 1, 0];
//! let volume = VolumeInformation::decode(&bytes)?;
//! assert_eq!((volume.major_version, volume.minor_version), (3, 1));
//! assert!(volume.flags.contains(VolumeFlags::DIRTY));
//!
//! // The same bytes as a tree, for a program that knows no NTFS type.
//! let tree = ntfs_structs::CATALOG.find("$VOLUME_INFORMATION").unwrap().inspect(&bytes).root;
//! assert_eq!(tree.find("flags").unwrap().range, 10..12);
//! # Ok::<(), ntfs_structs::Damage>(())
//! ```

include!(concat!(env!("OUT_DIR"), "/schema.rs"));

pub use ntfs_runtime::{
    Bytes, Catalog, Checksum, Damage, DosTime, EnumValue, FileTime, Fixups, FlagSet, Float, Guid,
    Inspect, Inspection, Items, Layout, Lazy, List, Logged, Member, Node, Outline, Problem,
    Protected, Restored, Role, Run, Runs, Text, Topic, Type, TypeSet, UnixTime, Value,
};
#[cfg(feature = "owned")]
pub use ntfs_runtime::{EncodeError, FixupArray, Kept};
