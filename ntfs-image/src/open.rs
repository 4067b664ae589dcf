//! Opens an image by the name of its first file.

use crate::raw::Raw;
use crate::{Image, Result, Warnings, expert_witness, split};
use ntfs_structs::ContainerFormat;
use std::path::{Path, PathBuf};

/// An image that was opened for reading.
#[non_exhaustive]
pub struct Opened {
    /// Its bytes.
    pub image: Image,
    /// The files that it consists of.
    pub files: Vec<PathBuf>,
}

impl Opened {
    /// Opens a plain file, a device, or the first segment of a split or Expert Witness image.
    pub fn new(path: &Path, warnings: &Warnings) -> Result<Self> {
        let first = Image::new(Raw::open(path)?);
        if is_expert_witness(&first) {
            return expert_witness::open(path, warnings);
        }
        Ok(match split::segments(path)? {
            Some(files) => Self { image: Image::new(split::Split::open(&files, warnings)?), files },
            None => Self { image: first, files: vec![path.to_owned()] },
        })
    }
}

/// A start that cannot be read is reported when the volume is looked for.
pub(crate) fn is_expert_witness(file: &Image) -> bool {
    file.container_at(0).is_ok_and(|format| format == ContainerFormat::EWF)
}
