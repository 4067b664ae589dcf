//! Tells what an image holds, and opens the volume that is meant.

use super::system_file::NOT_RECOGNISED;
use super::{Content, Live, Options, Select, SystemFile, collection, quiet};
use crate::{
    Diagnostic, DiagnosticKind, Environment, Error, ErrorKind, Result, Source, Stream, Volume,
};
use ntfs_image::{Boot, Found, Image, Survey};
use ntfs_structs::{BOOT_FILE_SIZE, ContainerFormat, ContainerHeader, Layout};

/// This many bytes are enough for any signature, and for the first entries of an index record.
const START: usize = 4096;

pub(super) struct Recognizer<'w> {
    image: Image,
    options: &'w Options,
    environment: &'w Environment,
    /// Other disks with the stores of shadow copies.
    pub storage: Vec<Image>,
    /// It is set when the image turns out to be shorter than its disk or volume.
    pub is_cut_off: bool,
}

impl<'w> Recognizer<'w> {
    pub(super) fn new(image: Image, options: &'w Options, environment: &'w Environment) -> Self {
        Self { image, options, environment, storage: Vec::new(), is_cut_off: false }
    }

    pub(super) fn source(&mut self) -> Result<Source> {
        self.recognize().map_err(|error| match error.kind() {
            ErrorKind::Limit => error,
            _ => error.with_kind(ErrorKind::Source),
        })
    }

    fn recognize(&mut self) -> Result<Source> {
        if self.image.size() == 0 {
            return Err(Error::source("the file is empty"));
        }
        if let Select::Offset(offset) = self.options.select {
            let missing =
                || Error::source(format_args!("no NTFS boot sector lies at byte {offset}"));
            return self.open(Boot::at(&self.image, offset)?.ok_or_else(missing)?);
        }
        let start = self
            .environment
            .warnings
            .ok(self.image.read_up_to(0, START).map_err(Error::from))
            .unwrap_or_default();
        let format = ContainerHeader::salvage(&start).0.format;
        let advice = format.named().doc().unwrap_or_default();
        if format == ContainerFormat::ZIP {
            return match collection::in_zip(&self.image) {
                Ok(members) if members.is_empty() => {
                    let problem = collection::what_else_in_zip(&self.image);
                    Err(Error::source(
                        problem.unwrap_or_else(|| {
                            format!("no system file of NTFS is in it. {advice}")
                        }),
                    ))
                }
                Ok(members) => Source::of_collection(members, self.options, self.environment),
                Err(error) => Err(Error::source(format_args!("{error}. {advice}"))),
            };
        }
        if format != ContainerFormat::NONE {
            return Err(Error::source(advice));
        }
        if let Some(found) = SystemFile::at_start(&start) {
            return self.system_file(found);
        }
        let survey = Survey::of(&self.image, &self.environment.warnings)?;
        self.is_cut_off = survey.is_cut_off;
        match (survey.volumes.is_empty(), survey.others.is_empty()) {
            (false, _) => self.open(self.choose(survey)?),
            (true, false) => Err(Error::source(format_args!(
                "this disk has no NTFS volume:\n  {}",
                survey.others.join("\n  ")
            ))),
            (true, true) => self.system_file(
                SystemFile::further_in(&self.image)?
                    .ok_or_else(|| Error::source(NOT_RECOGNISED))?,
            ),
        }
    }

    fn system_file(&self, found: SystemFile) -> Result<Source> {
        match (self.options.select, self.options.shadow) {
            (Select::Partition(_), _) => Err(found.instead_of("a disk with partitions")),
            (_, Some(_)) => Err(found.instead_of("a volume with shadow copies")),
            _ => Ok(Source::new(
                Content::of(
                    found,
                    Stream::whole(&self.image, &self.environment.warnings),
                    self.environment,
                ),
                self.environment,
            )),
        }
    }

    fn open(&mut self, boot: Boot) -> Result<Source> {
        let sector = boot.sector();
        let size = boot.size();
        let cluster_size = u64::from(sector.cluster_size);
        let mft_offset = sector.mft_cluster.saturating_mul(cluster_size);
        if boot.offset == 0 && self.image.size() <= BOOT_FILE_SIZE.max(cluster_size).min(mft_offset)
        {
            return self.system_file(SystemFile::Boot);
        }
        let present = self.image.size().saturating_sub(boot.offset);
        if present < sector.clusters * cluster_size {
            self.is_cut_off = true;
            self.environment.warnings.report(
                Diagnostic::warning(
                    DiagnosticKind::Missing,
                    format_args!(
                        "the image is cut off: it has {present} of the volume's {size} bytes"
                    ),
                )
                .in_image_bytes(self.image.size()..boot.offset.saturating_add(size)),
            );
        }
        let (image, beyond) = match self.options.select {
            Select::Offset(_) => (self.image.clone(), "may be another partition's".to_owned()),
            _ => (boot.confine(&self.image), format!("is read only with --offset {}", boot.offset)),
        };
        if let Some(room) = boot.too_small_partition() {
            self.environment.warnings.report(Diagnostic::warning(
                DiagnosticKind::Doubtful,
                format_args!(
                    "the volume has {size} bytes, but its partition only {room}; the rest {beyond}"
                ),
            ));
        }
        let live =
            Live { disk: self.image.clone(), boot: boot.clone(), storage: self.storage.clone() };
        let volume = match self.options.shadow {
            Some(number) => {
                let copy = live.shadows(&self.environment.warnings)?.open(number)?;
                let lost =
                    || Error::damaged(format_args!("shadow copy {number} has no NTFS boot sector"));
                Volume::open(
                    &copy,
                    Boot::at(&copy, boot.offset)?.ok_or_else(lost)?,
                    self.environment,
                )?
            }
            None => Volume::open(&image, boot, self.environment)?,
        };
        Ok(Source {
            live: Some(live),
            ..Source::new(Content::Volume(Box::new(volume)), self.environment)
        })
    }

    fn choose(&self, survey: Survey) -> Result<Boot> {
        let Survey { mut volumes, doubt, .. } = survey;
        let problem = match (self.options.select, volumes.len(), doubt) {
            (Select::Partition(number @ 1..), count, _) if number <= count => {
                return Ok(volumes.swap_remove(number - 1).boot?);
            }
            (Select::Partition(number), ..) => format!("there is no NTFS volume {number}"),
            (_, 1, None) => return Ok(volumes.swap_remove(0).boot?),
            (_, 1, Some(doubt)) => format!("one NTFS volume was found, but {doubt}"),
            (_, count, None) => format!("this disk has {count} NTFS volumes"),
            (_, count, Some(_)) => format!("this disk has {count} NTFS volumes or more"),
        };
        let quiet = quiet(self.environment);
        let lines = volumes.into_iter().zip(1..).map(|(Found { offset, boot, .. }, number)| {
            let described = boot.map_or_else(
                |error| error.to_string(),
                |boot| {
                    let size = boot.size();
                    let label =
                        Volume::open(&self.image, boot, &quiet).and_then(|volume| volume.label());
                    format!("{size} bytes  \"{}\"", label.unwrap_or_default())
                },
            );
            format!("\n  --partition {number}  (--offset {offset})  {described}")
        });
        Err(Error::source(format_args!("{problem}; choose one:{}", lines.collect::<String>())))
    }
}
