//! What the user hands over: a disk, a volume, or a system file that was extracted from one.

mod collected_names;
mod collection;
mod inside;
mod open;
mod recognize;
mod system_file;

pub(crate) use system_file::SystemFile;

use crate::{
    Account, Diagnostic, DiagnosticKind, Environment, Error, Result, Stream, Volume, Warnings,
};
use collection::Drive;
use ntfs_image::{Boot, Image, ShadowCopy, Shadows};
use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;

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

/// How [`Source::open_with`] gets from a file to what is to be read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The volume of a disk, or by its number the drive of a collection.
    pub select: Select,
    /// Reads the volume as this shadow copy has it; 1 is the oldest.
    pub shadow: Option<usize>,
    /// Other disks, on which the stores of shadow copies may lie.
    pub shadow_storage: Vec<PathBuf>,
    /// Further folders in which the parents and extents of a virtual disk are looked for.
    pub search: Vec<PathBuf>,
    /// A file or folder in the volume, which is then the source.
    pub inside: Option<String>,
    /// An extracted $MFT, which gives an extracted journal or log its paths.
    pub mft: Option<PathBuf>,
    /// Opens a file, or the disk that it wraps, as mere bytes: all that [`Source::carve`] needs.
    /// Options that choose a volume make it that volume's bytes, or those of a file inside.
    pub as_bytes: bool,
}

impl From<Select> for Options {
    fn from(select: Select) -> Self {
        Self { select, ..Self::default() }
    }
}

/// An opened image or extracted file, recognised by its content.
pub struct Source {
    pub(crate) content: Content,
    pub(crate) environment: Environment,
    files: Vec<PathBuf>,
    /// The system files of a collection. `content` has its $MFT.
    drive: Option<Drive>,
    live: Option<Live>,
    /// See [`Options::mft`].
    mft: Option<Box<Source>>,
}

/// A volume as it is now, with all that its shadow copies may need.
#[derive(Clone)]
struct Live {
    disk: Image,
    boot: Boot,
    storage: Vec<Image>,
}

impl Live {
    fn shadows(&self, warnings: &Warnings) -> Result<Shadows> {
        Ok(Shadows::of(&self.disk, &self.boot, &self.storage, warnings)?)
    }
}

pub(crate) enum Content {
    Volume(Box<Volume>),
    SystemFile(SystemFile, Stream),
    /// A collection without a $MFT.
    Others,
    /// Whatever it is; only for a search.
    Bytes(Image),
}

impl Source {
    /// The volume that gives the records of a journal or log their paths.
    pub(crate) fn volume_for_paths(&self) -> Option<&Volume> {
        self.mft.as_deref().unwrap_or(self).volume().ok()
    }

    /// That volume, if it came as a file of its own and so may be another's.
    pub(crate) fn volume_to_confirm(&self) -> Option<&Volume> {
        let is_extracted = self.mft.is_some() || self.drive.is_some();
        if is_extracted { self.volume_for_paths() } else { None }
    }

    /// Whether it has this system file extracted, or is a volume that may have it.
    pub(crate) fn may_have(&self, wanted: SystemFile) -> bool {
        match (&self.drive, &self.content) {
            (Some(drive), _) => drive.has(wanted),
            (_, Content::Volume(volume)) => volume.has_image(),
            (_, Content::SystemFile(found, _)) => *found == wanted,
            _ => false,
        }
    }

    fn new(content: Content, environment: &Environment) -> Self {
        Self {
            content,
            environment: environment.clone(),
            files: Vec::new(),
            drive: None,
            live: None,
            mft: None,
        }
    }

    /// Everything that the calls so far have skipped, lost or doubted.
    pub fn account(&self) -> Account {
        self.warnings().account()
    }

    /// Where its diagnostics go, for a caller that has some of its own to add.
    pub fn warnings(&self) -> &Warnings {
        &self.environment.warnings
    }

    /// See [`Environment::threads`].
    pub fn threads(&self) -> NonZeroUsize {
        self.environment.threads
    }

    /// The shadow copies of the volume, the oldest first.
    pub fn shadows(&self) -> Result<Vec<ShadowCopy>> {
        let live = self.live.as_ref().ok_or_else(|| {
            Error::source("shadow copies are not in extracted files; they need the volume's image")
        })?;
        let shadows = live.shadows(self.warnings())?;
        if !shadows.has_catalog() && self.has_catalog_file() {
            let message = "the volume has the file for a catalog of shadow copies, but no header \
                           that leads to it; any copies are lost";
            self.warnings().report(Diagnostic::warning(DiagnosticKind::Missing, message));
        }
        Ok(shadows.list())
    }

    fn has_catalog_file(&self) -> bool {
        const PATH: &str = "/System Volume Information/{3808876b-c176-4e48-b7ae-04046e6cc752}";
        let volume = self.volume().map(|volume| volume.with_warnings(Warnings::default()));
        volume.is_ok_and(|volume| volume.find(PATH).is_ok())
    }

    pub(crate) fn count_shadows(&self) -> Option<usize> {
        self.warnings()
            .ok(self.live.as_ref()?.shadows(self.warnings()))
            .map(|shadows| shadows.count())
    }

    /// Whether a call has needed bytes that the medium or the container could not give. What that
    /// call handed out is then incomplete, and its warnings say where.
    pub fn has_read_errors(&self) -> bool {
        self.warnings().has_error(DiagnosticKind::ReadError)
    }

    /// The error for a call that needs something else than this extracted file.
    pub(crate) fn is_not(&self, found: SystemFile, wanted: impl fmt::Display) -> Error {
        let error = found.instead_of(wanted);
        match self.files.first() {
            Some(path) => error.within_file(path.display()),
            None => error,
        }
    }

    /// The files that it consists of: an image with all its segments and parents, or the folder of
    /// a collection and the system files in it.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The volume, if the source is an image or an extracted $MFT.
    pub fn volume(&self) -> Result<&Volume> {
        match &self.content {
            Content::Volume(volume) => Ok(volume),
            Content::SystemFile(found, _) => Err(self.is_not(*found, "a volume or a $MFT")),
            Content::Others => Err(Error::source("this collection has no $MFT that can be used")),
            Content::Bytes(_) => Err(Error::source("the source was opened as mere bytes")),
        }
    }

    /// A system file that was extracted: the source itself, or one of its collection.
    pub(crate) fn extracted(&self, wanted: SystemFile) -> Result<Option<Stream>> {
        match (&self.drive, &self.content) {
            (Some(drive), _) => drive.stream(wanted),
            (_, Content::SystemFile(found, stream)) if *found == wanted => Ok(Some(stream.clone())),
            _ => Ok(None),
        }
    }

    /// The stream of a system file: the source itself if it was extracted, else from the volume.
    pub(crate) fn system_stream(
        &self,
        wanted: SystemFile,
        open: impl FnOnce(&Volume) -> Result<Stream>,
    ) -> Result<Stream> {
        if let Some(drive) = &self.drive {
            return drive.stream(wanted)?.ok_or_else(|| {
                Error::source(format_args!("this collection has no {wanted} that can be used"))
            });
        }
        match &self.content {
            Content::Others | Content::Bytes(_) => Err(Error::needs_image(wanted)),
            Content::Volume(volume) => open(volume).map_err(|error| error.within_file(wanted)),
            Content::SystemFile(found, stream) if *found == wanted => Ok(stream.clone()),
            // Nothing tells it from a bitmap in which every cluster is allocated.
            Content::SystemFile(SystemFile::Bitmap, stream)
                if wanted == SystemFile::LogFile
                    && system_file::is_empty_log(&stream.read_up_to(0, collection::START)?) =>
            {
                Ok(stream.clone())
            }
            Content::SystemFile(found, _) => {
                Err(self.is_not(*found, format_args!("a volume or {wanted}")))
            }
        }
    }
}

impl Content {
    fn of(found: SystemFile, stream: Stream, environment: &Environment) -> Self {
        let SystemFile::Mft { record_size, first } = found else {
            return Self::SystemFile(found, stream);
        };
        Self::Volume(Box::new(Volume::from_mft(stream, record_size, first, environment)))
    }
}

/// The same environment for a trial, whose diagnostics must not reach the caller.
fn quiet(environment: &Environment) -> Environment {
    let mut quiet = environment.clone();
    quiet.warnings = Warnings::default();
    quiet
}
