//! What the user hands over: a disk, a volume, or a system file that was extracted from one.

mod loose;
mod recognize;

pub(crate) use loose::Loose;

use crate::error::Warnings;
use crate::{Error, Result, Stream, Volume};
use ntfs_image::{Image, Opened, ReadAt};
use recognize::Recognizer;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

/// Which volume of a disk to open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Select {
    /// The only NTFS volume. If there are or may be several, the error lists them.
    #[default]
    Only,
    /// The NTFS volumes are numbered from 1, in the order in which they lie on the disk.
    Partition(usize),
    /// The volume that begins at this byte. Only this way is one read past the end of a partition
    /// that is too small for it.
    Offset(u64),
}

/// An opened image or extracted file, recognised by its content.
pub struct Source {
    pub(crate) content: Content,
    pub(crate) warnings: Warnings,
    files: Vec<PathBuf>,
}

pub(crate) enum Content {
    Volume(Box<Volume>),
    Loose(Loose, Stream),
}

impl Source {
    /// Opens, for reading only, a raw or E01 image (by its first segment), a device, or an
    /// extracted $MFT, index, $AttrDef, $Bitmap, $Boot, $SDS or $J.
    ///
    /// `warn` is told of all damage that this call and later ones get past.
    pub fn open(
        path: impl AsRef<Path>,
        select: Select,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (path, warnings) = (path.as_ref(), Warnings::new(warn));
        let in_file = |error: Error| error.within(path.display());
        let mut opened =
            Opened::new(path, &warnings.receiver).map_err(|error| in_file(error.into()))?;
        let mut recognizer = Recognizer::new(opened.image.clone(), select, &warnings);
        let content = recognizer.content();
        if let Some(hint) = recognizer.is_cut_off.then(|| opened.claim_lookalikes()).flatten() {
            warnings.warn(format_args!("{} is incomplete, and {hint}", path.display()));
        }
        Ok(Self { content: content.map_err(in_file)?, warnings, files: opened.files })
    }

    /// Like [`open`](Self::open), for bytes from anywhere.
    pub fn from_reader(
        reader: impl ReadAt + 'static,
        select: Select,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        let warnings = Warnings::new(warn);
        let content = Recognizer::new(Image::new(reader), select, &warnings).content()?;
        Ok(Self { content, warnings, files: Vec::new() })
    }

    /// Whether a call has needed bytes that the medium or the container could not give. What that
    /// call handed out is then incomplete, and its warnings say where.
    pub fn has_read_errors(&self) -> bool {
        self.warnings.has_read_errors.load(Ordering::Relaxed)
    }

    /// The error for a call that needs something else than this extracted file.
    pub(crate) fn is_not(&self, found: Loose, wanted: impl fmt::Display) -> Error {
        let error = found.instead_of(wanted);
        match self.files.first() {
            Some(path) => error.within(path.display()),
            None => error,
        }
    }

    /// The files that it consists of: the image, or all its segments.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The volume, if the source is an image or an extracted $MFT.
    pub fn volume(&self) -> Result<&Volume> {
        match &self.content {
            Content::Volume(volume) => Ok(volume),
            Content::Loose(found, _) => Err(self.is_not(*found, "a volume or a $MFT")),
        }
    }

    /// The stream of a system file: the source itself if it was extracted, else from the volume.
    pub(crate) fn system_stream(
        &self,
        wanted: Loose,
        open: impl FnOnce(&Volume) -> Result<Stream>,
    ) -> Result<Stream> {
        match &self.content {
            Content::Volume(volume) => open(volume).map_err(|error| error.within(wanted)),
            Content::Loose(found, stream) if *found == wanted => Ok(stream.clone()),
            Content::Loose(found, _) => {
                Err(self.is_not(*found, format_args!("a volume or {wanted}")))
            }
        }
    }
}
