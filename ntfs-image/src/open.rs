//! Opens an image by the name of its first file.

use crate::pool::file_name;
use crate::{Environment, Host, Image, Result, Warnings, ewf, host, siblings, split, virtual_disk};
use ntfs_structs::ContainerFormat;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An image that was opened for reading.
#[non_exhaustive]
pub struct Opened {
    /// Its bytes.
    pub image: Image,
    /// The files that it consists of, also those that could not be used.
    pub files: Vec<PathBuf>,
    /// Whether it is a VHD, VHDX, VMDK or QCOW2.
    pub is_virtual: bool,
    /// The host that has its files, unless it is a virtual disk, which has no segments.
    host: Option<Arc<dyn Host>>,
}

impl Opened {
    /// Opens a plain file, a device, a virtual disk, or the first segment of a split or Expert
    /// Witness image. The parents and extents of a virtual disk are looked for beside the file that
    /// names them, and in `folders`.
    pub fn new(path: &Path, folders: &[PathBuf], warnings: &Warnings) -> Result<Self> {
        Self::open_in(path, folders, &warnings.clone().into())
    }

    /// Like [`new`](Self::new), with the files of any host.
    pub fn open_in(path: &Path, folders: &[PathBuf], environment: &Environment) -> Result<Self> {
        let first = host::open(&*environment.host, path)?;
        let listed = siblings::as_listed(&*environment.host, path);
        let joined = match Self::container(&first, Some(&listed), folders, environment)? {
            Some(container) => Some(container),
            None => split::open(&listed, &first, environment)?,
        };
        let mut opened = joined.unwrap_or_else(|| Self::of(first, vec![path.to_owned()]));
        if !opened.is_virtual {
            opened.host = Some(environment.host.clone());
        }
        Ok(opened)
    }

    /// Like [`new`](Self::new), for bytes that are no file: a container must be whole in them.
    pub fn from_image(image: Image, warnings: &Warnings) -> Result<Self> {
        Self::from_image_in(image, &[], &warnings.clone().into())
    }

    /// Like [`from_image`](Self::from_image), but the parents and extents of a virtual disk may lie
    /// in `folders` of the host.
    pub fn from_image_in(
        image: Image,
        folders: &[PathBuf],
        environment: &Environment,
    ) -> Result<Self> {
        let container = Self::container(&image, None, folders, environment)?;
        Ok(container.unwrap_or_else(|| Self::of(image, Vec::new())))
    }

    /// Opens an Expert Witness image or a virtual disk; `None` for anything else.
    fn container(
        first: &Image,
        path: Option<&Path>,
        folders: &[PathBuf],
        environment: &Environment,
    ) -> Result<Option<Self>> {
        // A start that cannot be read is reported when the volume is looked for.
        if first.container_at(0).is_ok_and(|format| format == ContainerFormat::EWF) {
            return ewf::open(first, path, environment).map(Some);
        }
        virtual_disk::open(first, path, folders, environment)
    }

    pub(crate) fn of(image: Image, files: Vec<PathBuf>) -> Self {
        Self { image, files, is_virtual: false, host: None }
    }

    /// Names the files beside an incomplete image that look like further
    /// segments, and from then on counts them among [`files`](Self::files).
    pub fn claim_lookalikes(&mut self) -> Option<String> {
        let host = self.host.as_deref()?;
        let [only] = &self.files[..] else { return None };
        let others = siblings::lookalikes(host, &siblings::as_listed(host, only));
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
