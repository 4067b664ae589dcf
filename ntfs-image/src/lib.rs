//! From the files of a disk image to the bytes of an NTFS volume. Nothing here knows what a file
//! in that volume is; `ntfs-volume` does, and is what most programs want.
//!
//! ```no_run
//! use ntfs_image::{Opened, Survey, Warnings};
//!
//! let warnings = Warnings::new(|warning| eprintln!("{warning}"));
//! let image = Opened::new("disk.E01".as_ref(), &[], &warnings)?.image;
//! for volume in Survey::of(&image, &warnings)?.volumes {
//!     println!("{:x?}", image.read_up_to(volume.offset, 16)?);
//! }
//! # Ok::<(), ntfs_image::Error>(())
//! ```

mod boot;
mod device;
mod diagnostics;
mod error;
mod ewf;
mod host;
mod image;
mod inflate;
pub mod limits;
mod open;
mod partitions;
mod pool;
mod shadows;
mod siblings;
mod split;
mod survey;
mod tables;
mod virtual_disk;
mod zip;

pub use boot::Boot;
pub use device::is_windows_device;
pub use diagnostics::{Account, Diagnostic, DiagnosticKind, Level, Location, Outcome, Warnings};
pub use error::{Error, ErrorKind, Result};
pub use host::{Environment, Host, MemoryHost, NewFile, OsHost, PathKind, Scratch};
pub use image::{Image, ReadAt};
pub use open::Opened;
pub use shadows::{ShadowCopy, ShadowState, Shadows};
pub use survey::{Found, Survey};
pub use zip::{Zip, ZipMember};
