//! The file system: the $MFT, streams, files, indexes, paths and system files.

mod extracted_mft;
pub(crate) mod file;
pub(crate) mod file_id;
pub(crate) mod index;
pub(crate) mod inspect;
pub(crate) mod list;
pub(crate) mod listing;
pub(crate) mod lookup;
pub(crate) mod mft;
pub(crate) mod name;
pub(crate) mod pass;
pub(crate) mod paths;
mod read_ahead;
pub(crate) mod read_buffer;
pub(crate) mod scan;
pub(crate) mod slot_losses;
pub(crate) mod source;
mod strays;
pub(crate) mod stream;
pub(crate) mod system;
pub(crate) mod volume;
pub(crate) mod walk;
pub(crate) mod zeros;
