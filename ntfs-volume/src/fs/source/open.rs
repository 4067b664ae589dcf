//! Opens a source, from a path or from a reader.

use super::collection::{self, Member};
use super::recognize::Recognizer;
use super::{Content, Options, Select, Source, inside};
use crate::{Diagnostic, DiagnosticKind, Environment, Error, PathKind, Result, Warnings};
use ntfs_image::{Image, Opened, ReadAt, Survey};
use ntfs_structs::BOOT_FILE_SIZE;
use std::path::Path;

impl Source {
    /// Opens, for reading only: a raw or E01 image (by its first segment), a virtual disk or a
    /// device; an extracted $MFT, index, $AttrDef, $Bitmap, $Boot, $LogFile, $SDS or $J; or a folder
    /// or zip with such files.
    ///
    /// `warn` is told of all damage that this call and later ones get past.
    pub fn open(
        path: impl AsRef<Path>,
        select: Select,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::open_with(path, &select.into(), warn)
    }

    /// Like [`open`](Self::open), with more to choose.
    pub fn open_with(
        path: impl AsRef<Path>,
        options: &Options,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::open_in(path, options, &Warnings::new(warn).into())
    }

    /// Like [`open_with`](Self::open_with), with [`Options::as_bytes`] set.
    pub fn open_bytes(
        path: impl AsRef<Path>,
        options: &Options,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::open_with(path, &Options { as_bytes: true, ..options.clone() }, warn)
    }

    /// Like [`open_with`](Self::open_with), with typed diagnostics, and the files and threads that
    /// the environment gives. The source starts an [`account`](Self::account) of its own.
    pub fn open_in(
        path: impl AsRef<Path>,
        options: &Options,
        environment: &Environment,
    ) -> Result<Self> {
        let path = path.as_ref();
        let environment = &with_new_account(environment);
        Self::of_path(path, options, environment)
            .and_then(|source| source.enter(options))
            .map_err(|error| error.within_file(path.display()))?
            .with_mft(options)
    }

    /// Like [`open`](Self::open), for bytes from anywhere.
    pub fn from_reader(
        reader: impl ReadAt + 'static,
        select: Select,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::from_reader_in(reader, &select.into(), &Warnings::new(warn).into())
    }

    /// Like [`open_in`](Self::open_in), for bytes from anywhere. The paths in `options` are those
    /// of the environment's host. For an image of several segments, put a reader for each into a
    /// [`MemoryHost`](crate::MemoryHost), and open the first by its name.
    pub fn from_reader_in(
        reader: impl ReadAt + 'static,
        options: &Options,
        environment: &Environment,
    ) -> Result<Self> {
        let environment = &with_new_account(environment);
        let opened = Opened::from_image_in(Image::new(reader), &options.search, environment)?;
        Self::of_opened(opened, options, environment)?.enter(options)?.with_mft(options)
    }

    fn of_path(path: &Path, options: &Options, environment: &Environment) -> Result<Self> {
        let is_folder = environment.host.kind(path).is_ok_and(|kind| kind == PathKind::Folder);
        if !is_folder || options.wants_whole_image() {
            let opened = Opened::open_in(path, &options.search, environment)?;
            return Self::of_opened(opened, options, environment);
        }
        let members = collection::in_folder(path, environment);
        let mut files = vec![path.to_owned()];
        files.extend(members.iter().filter_map(Member::file));
        Ok(Self { files, ..Self::of_collection(members, options, environment)? })
    }

    pub(super) fn of_opened(
        mut opened: Opened,
        options: &Options,
        environment: &Environment,
    ) -> Result<Self> {
        if options.wants_whole_image() {
            warn_if_cut_off(&opened.image, &environment.warnings);
            let source = Self::new(Content::Bytes(opened.image), environment);
            return Ok(Self { files: opened.files, ..source });
        }
        let mut recognizer = Recognizer::new(opened.image.clone(), options, environment);
        let mut storage_files = Vec::new();
        for path in &options.shadow_storage {
            let storage = Opened::open_in(path, &options.search, environment)
                .map_err(|error| Error::from(error).within_file(path.display()))?;
            recognizer.storage.push(storage.image);
            storage_files.extend(storage.files);
        }
        let source = recognizer.source();
        if recognizer.is_cut_off
            && let Some(hint) = opened.claim_lookalikes()
        {
            let name = opened.files[0].display();
            let message = format!("{name} is incomplete, and {hint}");
            environment
                .warnings
                .report(Diagnostic::warning(DiagnosticKind::Missing, message).in_file(name));
        }
        let mut source = source?;
        if opened.is_virtual && options.inside.is_none() {
            source.point_out_collection();
        }
        source.files = [opened.files, storage_files].concat();
        Ok(source)
    }

    /// Follows [`Options::inside`].
    fn enter(self, options: &Options) -> Result<Self> {
        let Some(path) = &options.inside else { return Ok(self) };
        if !options.as_bytes {
            return self.open_inside(path, &options.search);
        }
        let (file, stream) = self.volume()?.find_stream(path)?;
        let content = Content::Bytes(inside::image_of(file.content(stream)?));
        Ok(Self { content, ..self })
    }

    /// Follows [`Options::mft`].
    fn with_mft(mut self, options: &Options) -> Result<Self> {
        if let Some(path) = &options.mft
            && !options.as_bytes
        {
            let mft = Self::of_path(path, &Options::default(), &self.environment)
                .map_err(|error| error.within_file(path.display()))?;
            mft.volume()?;
            self.files.extend(mft.files.iter().cloned());
            self.mft = Some(Box::new(mft));
        }
        Ok(self)
    }
}

impl Options {
    /// Whether mere bytes are wanted, and nothing chooses a volume or a file in them.
    fn wants_whole_image(&self) -> bool {
        self.as_bytes
            && self.select == Select::Only
            && self.shadow.is_none()
            && self.inside.is_none()
    }
}

fn with_new_account(environment: &Environment) -> Environment {
    let mut own = environment.clone();
    own.warnings = environment.warnings.with_new_account();
    own
}

/// Mere bytes need be no disk, but if they hold a volume, it tells how many there should be.
fn warn_if_cut_off(image: &Image, warnings: &Warnings) {
    let survey = Survey::of(image, &Warnings::default()).unwrap_or_default();
    let boots = survey.volumes.iter().filter_map(|found| found.boot.as_ref().ok());
    let end = boots.map(|boot| boot.offset.saturating_add(boot.size())).max().unwrap_or(0);
    if (BOOT_FILE_SIZE + 1..end).contains(&image.size()) {
        let size = image.size();
        let message = format!("the image is cut off at byte {size}; a volume in it ends at {end}");
        warnings.report(
            Diagnostic::warning(DiagnosticKind::Missing, message).in_image_bytes(size..end),
        );
    }
}
