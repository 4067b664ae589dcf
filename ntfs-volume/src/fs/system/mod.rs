//! The tables in the system files.

mod attr_def;
mod bitmap;
mod info;
mod journal;
pub(crate) mod log;
mod object_ids;
pub(crate) mod pairing;
mod sddl;
mod secure;

pub(crate) use bitmap::Bits;
pub use bitmap::{ClusterBit, ClusterMap, Extent};
pub use info::Info;
pub use journal::JournalEntry;
pub(crate) use journal::{OpenFiles, is_plausible};
pub use object_ids::ObjectIdRow;
pub(crate) use sddl::sddl;
pub use secure::Descriptor;
