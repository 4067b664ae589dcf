//! System files that a triage tool has extracted into a folder or a zip.

use super::collected_names::{MFT, drive_folder, drive_key, kind_by_name};
use super::system_file::is_empty_log;
use super::{Content, Options, Select, Source, SystemFile};
use crate::limits::MAX_COLLECTION_DEPTH;
use crate::{Diagnostic, DiagnosticKind, Environment, Error, Level, PathKind, Result, Stream};
use ntfs_image::{Image, Opened, Zip, ZipMember};
use ntfs_structs::{BootSector, ContainerFormat, ContainerHeader, Layout};
use std::collections::BTreeMap;
use std::mem::discriminant;
use std::path::{Path, PathBuf};

/// How much of a file is looked at before it is needed.
pub(super) const START: usize = 1 << 20;

/// A file whose name is that of a system file.
pub(super) struct Member {
    /// From the top of the collection, with `/`.
    path: String,
    kind: SystemFile,
    place: Place,
}

pub(super) enum Place {
    File(PathBuf),
    Zip(ZipMember),
    Volume(Image),
}

/// The system files of one volume.
pub(super) struct Drive {
    members: Vec<Member>,
    environment: Environment,
}

pub(super) fn in_folder(top: &Path, environment: &Environment) -> Vec<Member> {
    let host = &environment.host;
    let mut members = Vec::new();
    let mut too_deep = None;
    let mut pending = vec![(top.to_owned(), String::new(), 0)];
    while let Some((folder, prefix, depth)) = pending.pop() {
        let entries = host.list(&folder).map_err(|error| {
            Error::source(error).within_file(folder.display()).warning(DiagnosticKind::Unreadable)
        });
        for (name, kind) in environment.warnings.ok(entries).unwrap_or_default() {
            let path = format!("{prefix}{}", name.to_string_lossy());
            let file = folder.join(name);
            if kind == PathKind::Folder && depth < MAX_COLLECTION_DEPTH {
                pending.push((file, path + "/", depth + 1));
            } else if kind == PathKind::Folder {
                too_deep.get_or_insert(path);
            } else if let Some(member) = Member::new(path, Place::File(file.clone())) {
                let problem = match host.kind(&file) {
                    Ok(PathKind::File) => {
                        members.push(member);
                        continue;
                    }
                    Ok(_) => Error::source("it is no regular file"),
                    Err(error) => Error::source(error),
                };
                environment.warnings.report(member.left_out(problem));
            }
        }
    }
    if let Some(path) = too_deep {
        let message = format!(
            "{path} is not searched, nor is any other folder past the limit of {MAX_COLLECTION_DEPTH} levels"
        );
        environment
            .warnings
            .report(Diagnostic::warning(DiagnosticKind::Limit, message).in_file(path));
    }
    members
}

pub(super) fn in_zip(file: &Image) -> Result<Vec<Member>> {
    let members = Zip::open(file)?.members(|path| kind_by_name(path).is_some())?.into_iter();
    Ok(members
        .filter_map(|member| Member::new(member.path.replace('\\', "/"), Place::Zip(member)))
        .collect())
}

/// What an archive without a system file holds instead, if that can be told.
pub(super) fn what_else_in_zip(file: &Image) -> Option<String> {
    let members = Zip::open(file).ok()?.members(|_| true).ok()?;
    if members.iter().any(|member| member.path == "information.turtle") {
        return Some("this is an AFF4 image, which is not read; export it as a raw image with a tool for AFF4".to_owned());
    }
    let locked = members.into_iter().find(ZipMember::is_encrypted)?;
    Some(if locked.path == "data.zip" {
        "this is a protected collection of Velociraptor: its data.zip is encrypted. Extract that with \
         the collection's password (`7z x`), and open it".to_owned()
    } else {
        format!("{} in it is encrypted; extract it with its password first", locked.path)
    })
}

impl Member {
    pub(super) fn new(path: String, place: Place) -> Option<Self> {
        Some(Self { kind: kind_by_name(&path)?, path, place })
    }

    pub(super) fn file(&self) -> Option<PathBuf> {
        if let Place::File(path) = &self.place { Some(path.clone()) } else { None }
    }

    fn left_out(&self, reason: Error) -> Error {
        reason.in_file(&self.path).within(format_args!("{} is left out", self.path))
    }

    fn drive(&self) -> String {
        drive_key(&drive_folder(&self.path))
    }

    fn open(&self, environment: &Environment) -> Result<Image> {
        Ok(match &self.place {
            Place::File(path) => Opened::open_in(path, &[], environment)?.image,
            Place::Zip(member) => member.open_in(&*environment.host)?,
            Place::Volume(image) => image.clone(),
        })
    }

    /// What `image` is, if that is what the name says.
    fn confirm(&self, image: &Image) -> Result<SystemFile> {
        let start = image.read_up_to(0, START)?;
        let format = ContainerHeader::salvage(&start).0.format;
        let found = match SystemFile::at_start(&start) {
            None if BootSector::TYPE.recognizes(&start) => Some(SystemFile::Boot),
            None if self.kind == SystemFile::LogFile && is_empty_log(&start) => Some(self.kind),
            None if format != ContainerFormat::NONE => {
                return Err(Error::source(format.named().doc().unwrap_or_default()));
            }
            None => SystemFile::further_in(image)?,
            found => found,
        };
        found
            .filter(|found| discriminant(found) == discriminant(&self.kind))
            .ok_or_else(|| Error::source(format_args!("it is no {}", self.kind)))
    }

    /// A journal may begin with gigabytes of zeros, so what does is judged only when it is needed.
    fn is_credible(&self, environment: &Environment) -> Result<bool> {
        let start = match &self.place {
            Place::Zip(member) => member.start(START)?,
            _ => self.open(environment)?,
        };
        match start.read_up_to(0, START)? {
            bytes if bytes.is_empty() => Ok(false),
            bytes if bytes.len() == START && bytes.iter().all(|byte| *byte == 0) => Ok(true),
            bytes => self.confirm(&Image::new(bytes)).map(|_| true),
        }
    }
}

impl Drive {
    fn open(&self, wanted: SystemFile) -> Result<Option<(SystemFile, Stream)>> {
        let Some(member) = self.members.iter().find(|member| member.kind == wanted) else {
            return Ok(None);
        };
        let opened = member.open(&self.environment).and_then(|image| {
            Ok((member.confirm(&image)?, Stream::whole(&image, &self.environment.warnings)))
        });
        opened.map(Some).map_err(|error| error.within_file(&member.path))
    }

    pub(super) fn has(&self, wanted: SystemFile) -> bool {
        self.members.iter().any(|member| member.kind == wanted)
    }

    pub(super) fn stream(&self, wanted: SystemFile) -> Result<Option<Stream>> {
        Ok(self.open(wanted)?.map(|(_, stream)| stream))
    }
}

impl Source {
    pub(super) fn of_collection(
        mut members: Vec<Member>,
        options: &Options,
        environment: &Environment,
    ) -> Result<Self> {
        if options.shadow.is_some() || matches!(options.select, Select::Offset(_)) {
            return Err(Error::source("this is a collection of extracted files, and no image"));
        }
        members.sort_by(|one, other| one.path.cmp(&other.path));
        let mut drives: BTreeMap<String, Vec<Member>> = BTreeMap::new();
        let mut empty = Vec::new();
        let has_candidates = !members.is_empty();
        for member in members {
            match member.is_credible(environment) {
                Ok(true) => add_to_drive(&mut drives, member, environment),
                Ok(false) => empty.push(member),
                Err(error) => {
                    if error.unreadable.is_some() {
                        let failed = member.left_out(Error::source("a read has failed"));
                        let failed = failed.warning(DiagnosticKind::ReadError);
                        environment.warnings.enter(failed.at_level(Level::Error));
                    }
                    environment.warnings.report(member.left_out(error));
                }
            }
        }
        // Beside $J and $SDS, the unnamed streams of their files are rightly empty.
        for member in empty {
            let mut drive = drives.get(&member.drive()).into_iter().flatten();
            if !drive.any(|other| other.kind == member.kind) {
                let reason = member.left_out(Error::source("it is empty"));
                environment.warnings.report(reason.warning(DiagnosticKind::Missing));
            }
        }
        if drives.is_empty() && has_candidates {
            return Err(Error::source(
                "none of its system files can be used; the warnings say why",
            ));
        }
        let drive = Drive { members: choose(drives, options)?, environment: environment.clone() };
        let content = drive
            .open(MFT)?
            .map_or(Content::Others, |(found, stream)| Content::of(found, stream, environment));
        Ok(Self { drive: Some(drive), ..Self::new(content, environment) })
    }
}

fn add_to_drive(
    drives: &mut BTreeMap<String, Vec<Member>>,
    member: Member,
    environment: &Environment,
) {
    let drive = drives.entry(member.drive()).or_default();
    match drive.iter().find(|known| known.kind == member.kind) {
        Some(known) => {
            let reason = member.left_out(Error::source(format_args!("{} is used", known.path)));
            environment.warnings.report(reason.warning(DiagnosticKind::Doubtful));
        }
        None => drive.push(member),
    }
}

fn choose(drives: BTreeMap<String, Vec<Member>>, options: &Options) -> Result<Vec<Member>> {
    let mut drives = Vec::from_iter(drives);
    let problem = match (options.select, drives.len()) {
        (_, 0) => {
            return Err(Error::source(
                "no $MFT, $J, $SDS, $LogFile or $Boot is in this folder; give one that has them, or an image",
            ));
        }
        (Select::Partition(number @ 1..), count) if number <= count => {
            return Ok(drives.swap_remove(number - 1).1);
        }
        (Select::Partition(number), _) => format!("there is no drive {number}"),
        (_, 1) => return Ok(drives.swap_remove(0).1),
        (_, count) => format!("this collection has {count} drives"),
    };
    let lines = drives.iter().zip(1..).map(|((_, members), number)| {
        let folder = members.first().map(|first| drive_folder(&first.path)).unwrap_or_default();
        let kinds = Vec::from_iter(members.iter().map(|member| member.kind.to_string())).join(", ");
        match options.inside {
            Some(_) => format!("\n  --inside {folder}  {kinds}"),
            None => format!("\n  --partition {number}  {folder}/  {kinds}"),
        }
    });
    Err(Error::source(format_args!("{problem}; choose one:{}", lines.collect::<String>())))
}
