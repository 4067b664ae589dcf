//! Opens an image by the name of its first file.

use crate::pool::file_name;
use crate::{Image, Result, Warnings, ewf, raw, siblings, split, virtual_disk};
use ntfs_structs::ContainerFormat;
use std::path::{Path, PathBuf};

/// An image that was opened for reading.
#[non_exhaustive]
pub struct Opened {
    /// Its bytes.
    pub image: Image,
    /// The files that it consists of, also those that could not be used.
    pub files: Vec<PathBuf>,
    /// Whether it is a VHD, VHDX, VMDK or QCOW2.
    pub is_virtual: bool,
}

impl Opened {
    /// Opens a plain file, a device, a virtual disk, or the first segment of a split or Expert
    /// Witness image. The parents and extents of a virtual disk are looked for beside the file that
    /// names them, and in `folders`.
    pub fn new(path: &Path, folders: &[PathBuf], warnings: &Warnings) -> Result<Self> {
        let first = raw::open(path)?;
        let listed = siblings::as_listed(path);
        // A start that cannot be read is reported when the volume is looked for.
        if first.container_at(0).is_ok_and(|format| format == ContainerFormat::EWF) {
            return ewf::open(&listed, &first, warnings);
        }
        if let Some(disk) = virtual_disk::open(&first, Some(&listed), folders, warnings)? {
            return Ok(disk);
        }
        let whole = || Self::of(first.clone(), vec![path.to_owned()]);
        Ok(split::open(&listed, &first, warnings)?.unwrap_or_else(whole))
    }

    /// Like [`new`](Self::new), for bytes that are no file: a virtual disk must be whole in them.
    pub fn from_image(image: Image, warnings: &Warnings) -> Result<Self> {
        Ok(virtual_disk::open(&image, None, &[], warnings)?.unwrap_or(Self::of(image, Vec::new())))
    }

    pub(crate) fn of(image: Image, files: Vec<PathBuf>) -> Self {
        Self { image, files, is_virtual: false }
    }

    /// For an image that seems incomplete: names the files beside it that look like further
    /// segments, and from then on counts them among [`files`](Self::files).
    pub fn claim_lookalikes(&mut self) -> Option<String> {
        let ([only], false) = (&self.files[..], self.is_virtual) else { return None };
        let others = siblings::lookalikes(&siblings::as_listed(only));
        let mut names: Vec<String> = others.iter().take(3).map(|path| file_name(path)).collect();
        names.extend((others.len() > 3).then(|| format!("{} more", others.len() - 3)));
        self.files.extend(others);
        (!names.is_empty()).then(|| {
            format!(
                "beside it lie {}; if these are segments of one image, name them .001, .002 and so on, and open the first",
                names.join(", ")
            )
        })
    }
}
