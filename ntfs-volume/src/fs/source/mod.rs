//! What the user hands over: a disk, a volume, or a system file that was extracted from one.

mod loose;

pub(crate) use loose::Loose;

use crate::error::Warnings;
use crate::{Error, ErrorKind, Result, Stream, Volume};
use ntfs_image::{Boot, Image, Opened, ReadAt, Survey};
use ntfs_structs::{ContainerFormat, ContainerHeader, Layout};
use std::path::{Path, PathBuf};

/// Which volume of a disk to open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Select {
    /// The only NTFS volume. If there are several, the error lists them.
    #[default]
    Only,
    /// The NTFS volumes are numbered from 1, in the order in which they lie on the disk.
    Partition(usize),
    /// The volume that begins at this byte.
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
    /// extracted $MFT, $I30, $AttrDef, $Bitmap, $SDS or $J.
    ///
    /// `warn` is told of all damage that this call and later ones get past.
    pub fn open(
        path: impl AsRef<Path>,
        select: Select,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (path, warnings) = (path.as_ref(), Warnings::new(warn));
        let opened = Opened::new(path, &warnings.receiver)
            .map_err(Error::from)
            .and_then(|opened| Self::new(opened.image, opened.files, select, warnings));
        opened.map_err(|error| error.within(path.display()))
    }

    /// Like [`open`](Self::open), for bytes from anywhere.
    pub fn from_reader(
        reader: impl ReadAt + 'static,
        select: Select,
        warn: impl Fn(&str) + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::new(Image::new(reader), Vec::new(), select, Warnings::new(warn))
    }

    fn new(image: Image, files: Vec<PathBuf>, select: Select, warnings: Warnings) -> Result<Self> {
        let content = recognize(&image, select, &warnings).map_err(|error| match error.kind() {
            ErrorKind::Limit => error,
            _ => Error::source(error),
        })?;
        Ok(Self { content, warnings, files })
    }

    /// The files that it consists of: the image, or all its segments.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The volume, if the source is an image or an extracted $MFT.
    pub fn volume(&self) -> Result<&Volume> {
        match &self.content {
            Content::Volume(volume) => Ok(volume),
            Content::Loose(found, _) => Err(found.instead_of("a volume or a $MFT")),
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
            Content::Loose(found, _) => Err(found.instead_of(format_args!("a volume or {wanted}"))),
        }
    }
}

fn recognize(image: &Image, select: Select, warnings: &Warnings) -> Result<Content> {
    let open = |boot: Boot| Ok(Content::Volume(Box::new(Volume::open(image, boot, warnings)?)));
    if image.size() == 0 {
        return Err(Error::source("the file is empty"));
    }
    if let Select::Offset(offset) = select {
        let boot = Boot::find(image, offset..image.size())?;
        return open(boot.ok_or_else(|| {
            Error::source(format_args!("no NTFS boot sector lies at byte {offset}"))
        })?);
    }
    let start =
        image.read_up_to(0, 4096).inspect_err(|error| warnings.warn(error)).unwrap_or_default();
    let format = ContainerHeader::salvage(&start).0.format;
    if format != ContainerFormat::NONE {
        return Err(Error::source(format.named().doc().unwrap_or_default()));
    }
    let mut found = Loose::at_start(&start);
    let mut others = Vec::new();
    if found.is_none() {
        let survey = Survey::of(image, &warnings.receiver)?;
        if !survey.volumes.is_empty() {
            return open(choose(image, survey.volumes, select)?);
        }
        others = survey.others;
        if others.is_empty() {
            found = Loose::further_in(image)?;
        }
    }
    match (found, select) {
        (Some(found), Select::Partition(_)) => Err(found.instead_of("a disk with partitions")),
        (Some(Loose::Mft { record_size, first }), _) => {
            if first > 0 {
                warnings.warn(format_args!(
                    "this is a part of a $MFT, from record {first} on; records are numbered by \
                     their place in this file, so paths and references are wrong"
                ));
            }
            let volume = Volume::from_mft(Stream::whole(image, warnings), record_size);
            Ok(Content::Volume(Box::new(volume)))
        }
        (Some(found), _) => Ok(Content::Loose(found, Stream::whole(image, warnings))),
        (None, _) if !others.is_empty() => Err(Error::source(format_args!(
            "this disk has no NTFS volume:\n  {}",
            others.join("\n  ")
        ))),
        (None, _) => Err(Error::source(
            "not recognised: this is no NTFS volume, no disk with a partition table, and no extracted $MFT, $I30, \
             $AttrDef, $Bitmap, $SDS or $J. If a volume lies further in, give its offset",
        )),
    }
}

fn choose(image: &Image, mut volumes: Vec<Boot>, select: Select) -> Result<Boot> {
    let problem = match (select, volumes.len()) {
        (Select::Partition(number @ 1..), count) if number <= count => {
            return Ok(volumes.swap_remove(number - 1));
        }
        (Select::Partition(number), _) => format!("there is no NTFS volume {number}"),
        (_, 1) => return Ok(volumes.swap_remove(0)),
        (_, count) => format!("this disk has {count} NTFS volumes"),
    };
    let quiet = Warnings::new(|_| ());
    let lines = volumes.into_iter().zip(1..).map(|(boot, number)| {
        let (offset, size) = (boot.offset, boot.size());
        let label = Volume::open(image, boot, &quiet).and_then(|volume| volume.label());
        format!(
            "\n  --partition {number}  (--offset {offset})  {size} bytes  \"{}\"",
            label.unwrap_or_default()
        )
    });
    Err(Error::source(format_args!("{problem}; choose one:{}", lines.collect::<String>())))
}
