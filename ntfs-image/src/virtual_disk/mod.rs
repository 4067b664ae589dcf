//! Virtual disks with their chains of parents. Their layouts are in `schema/disk`.
//!
//! Each format only says where a stretch of the disk lies; one reader does the rest.

mod qcow2;
mod reader;
mod related;
mod vhd;
mod vhdx;
mod vmdk;

use crate::limits::MAX_PARENTS;
use crate::pool::file_name;
use crate::{
    Diagnostic, DiagnosticKind, Environment, Error, ErrorKind, Image, Opened, Result, Warnings,
    host,
};
use ntfs_structs::ContainerFormat;
use reader::{Layer, Place, Reader, Stretch};
use related::Related;
use std::path::{Path, PathBuf};

const CONVERT_CHILD: &str = "convert the newest disk of the chain with `qemu-img convert -O raw`";

/// One file of a chain.
struct Link {
    layer: Box<dyn Layer>,
    /// By this a child names it.
    id: Option<String>,
    parent: Option<Parent>,
}

/// What a file says of its parent.
#[derive(Default)]
struct Parent {
    /// Its paths on the machine that made the disk, the best first.
    paths: Vec<String>,
    /// It must have one of these. Empty if the format has no way to tell.
    ids: Vec<String>,
    /// The file, if the format finds it by its content and not by a path.
    found: Option<PathBuf>,
    format: ParentFormat,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum ParentFormat {
    #[default]
    VirtualDisk,
    /// A plain image, whatever it looks like.
    Raw,
    /// Its content decides.
    Unstated,
}

/// What opening one file of a chain needs.
struct Context<'c> {
    related: &'c mut Related,
    path: Option<&'c Path>,
    warnings: &'c Warnings,
}

impl Context<'_> {
    /// Finds an extent or a data file. Nothing in such a file shows which disk it belongs to.
    fn find_part(&mut self, stated: &str) -> Result<PathBuf> {
        let found = self.related.find(self.path, &[stated.to_owned()])?;
        if found.is_by_name_alone {
            self.warn_of_namesake(&found.path, stated);
        }
        Ok(found.path)
    }

    fn warn_of_namesake(&self, found: &Path, stated: &str) {
        let found = found.display();
        let message = format!("{found} is taken for {stated} by its name alone");
        self.warn(DiagnosticKind::Doubtful, message);
    }

    fn warn(&self, kind: DiagnosticKind, message: impl std::fmt::Display) {
        self.warnings.report(self.warning(kind, message));
    }

    fn warning(&self, kind: DiagnosticKind, message: impl std::fmt::Display) -> Diagnostic {
        let mut warning = Diagnostic::warning(kind, format_args!("{}: {message}", name(self.path)));
        warning.location.file = self.path.map(file_name);
        warning
    }
}

fn name(path: Option<&Path>) -> String {
    path.map_or_else(|| "the virtual disk".to_owned(), file_name)
}

/// `None` if the file is no virtual disk.
pub(crate) fn open(
    first: &Image,
    path: Option<&Path>,
    folders: &[PathBuf],
    environment: &Environment,
) -> Result<Option<Opened>> {
    let warnings = &environment.warnings;
    let mut related = Related::new(&environment.host, path, folders);
    let Some(mut link) = open_one(first, Context { related: &mut related, path, warnings })? else {
        return Ok(None);
    };
    let mut layers = Vec::new();
    let mut path = path.map(Path::to_owned);
    loop {
        let child = name(path.as_deref());
        layers.push((child.clone(), link.layer));
        let Some(parent) = link.parent else { break };
        if layers.len() == MAX_PARENTS {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!("its chain passes the limit of {MAX_PARENTS} files"),
            ));
        }
        let context = Context { related: &mut related, path: path.as_deref(), warnings };
        let found = find_parent(&parent, context)
            .map_err(|error| error.within(format_args!("the parent of {child}")))?;
        link =
            open_parent(&parent, Context { related: &mut related, path: Some(&found), warnings })
                .map_err(|error| {
                error.within(format_args!("{}, the parent of {child}", found.display()))
            })?;
        path = Some(found);
    }
    let mut opened = Opened::of(Image::new(Reader::new(layers)), related.files);
    opened.is_virtual = true;
    Ok(Some(opened))
}

fn find_parent(parent: &Parent, context: Context) -> Result<PathBuf> {
    if let Some(found) = &parent.found {
        return Ok(found.clone());
    }
    let found = context.related.find(context.path, &parent.paths)?;
    if found.is_by_name_alone && parent.ids.is_empty() {
        context.warn_of_namesake(&found.path, &parent.paths.join(" or "));
    }
    Ok(found.path)
}

fn open_parent(parent: &Parent, context: Context) -> Result<Link> {
    let file = host::open(&*context.related.host, context.path.unwrap_or(Path::new("")))?;
    let link = if parent.format == ParentFormat::Raw { None } else { open_one(&file, context)? };
    if link.is_none() && parent.format != ParentFormat::Raw {
        let format = file.container_at(0).unwrap_or_default();
        if format != ContainerFormat::NONE {
            return Err(Error::source(format_args!(
                "a parent in the format {format} is not read; {CONVERT_CHILD}"
            )));
        }
        if parent.format == ParentFormat::VirtualDisk && parent.ids.is_empty() {
            return Err(Error::source("it should be a virtual disk, but has no header of one"));
        }
    }
    let link = link.unwrap_or(Link { layer: Box::new(file), id: None, parent: None });
    if !parent.ids.is_empty() && !link.id.as_ref().is_some_and(|id| parent.ids.contains(id)) {
        let found = link.id.unwrap_or("none".to_owned());
        return Err(Error::source(format_args!(
            "it is another disk, or has changed since: its id is {found}, not {}",
            parent.ids.join(" or ")
        )));
    }
    Ok(link)
}

fn open_one(file: &Image, context: Context) -> Result<Option<Link>> {
    // A start that cannot be read is reported when the volume is looked for.
    let (format, link) = match file.container_at(0).unwrap_or_default() {
        ContainerFormat::VHDX => ("VHDX", vhdx::open(file, &context)),
        ContainerFormat::VMDK => ("VMDK", vmdk::open(file, context)),
        ContainerFormat::QCOW2 => ("QCOW2", qcow2::open(file, context)),
        format if format == ContainerFormat::VHD || vhd::has_footer(file) => {
            ("VHD", vhd::open(file, &context))
        }
        _ if vmdk::is_descriptor(file) => ("VMDK", vmdk::open(file, context)),
        _ => return Ok(None),
    };
    link.map(Some).map_err(|error| {
        let kind =
            if error.kind() == ErrorKind::Limit { ErrorKind::Limit } else { ErrorKind::Source };
        Error::new(kind, format_args!("cannot read this {format}: {error}"))
    })
}

/// A raw image, or the sectors of a fixed VHD.
impl Layer for Image {
    fn size(&self) -> u64 {
        Image::size(self)
    }

    fn locate(&self, offset: u64) -> Result<Stretch> {
        Ok(Stretch { length: u64::MAX, place: Place::Stored(self.clone(), offset) })
    }
}
