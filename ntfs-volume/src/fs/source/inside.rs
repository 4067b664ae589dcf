//! A source that lies in a volume, as a collection does in the VHDX of a triage tool.

use super::collected_names::kind_by_name;
use super::collection::{Member, Place};
use super::{Options, Source, SystemFile, quiet};
use crate::{Diagnostic, DiagnosticKind, Error, Result, Stream, Volume};
use ntfs_image::{Image, Opened, ReadAt};
use std::io;
use std::path::PathBuf;

/// The search for a collection reads no more names than this, so that it costs a real volume nothing.
const GLANCE: usize = 200;
const GLANCE_DEPTH: usize = 4;
const OUTER_OPTIONS: &str = "options such as --partition apply to the outer source, so write this file out with `cat` to use them";

struct Content(Stream);

impl ReadAt for Content {
    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(offset, buffer).map_err(io::Error::other)
    }

    fn skip_hole(&self, offset: u64) -> u64 {
        self.0.skip_hole(offset)
    }
}

pub(super) fn image_of(stream: Stream) -> Image {
    Image::new(Content(stream))
}

/// Whether a path is that of one of the volume's own system files.
fn is_own(path: &str) -> bool {
    path.starts_with("/$") && (path.rfind('/') == Some(0) || path.starts_with("/$Extend/"))
}

impl Source {
    pub(super) fn open_inside(self, path: &str, search: &[PathBuf]) -> Result<Self> {
        let volume = self.volume()?;
        let (top, stream) = volume.find_stream(path)?;
        let inner = if top.is_directory() && stream.is_empty() {
            let mut found = Vec::new();
            volume.list(&top, true, |entry| {
                let is_wanted = !entry.is_directory
                    && !is_own(entry.path)
                    && kind_by_name(entry.path).is_some();
                found.extend(is_wanted.then(|| (entry.path.to_owned(), entry.record)));
                Ok(())
            })?;
            let members = found.into_iter().filter_map(|(path, record)| {
                let content = volume
                    .file(record)
                    .and_then(|file| file.content(""))
                    .map_err(|error| error.within_file(&path));
                Member::new(path, Place::Volume(image_of(self.warnings().ok(content)?)))
            });
            Self::of_collection(
                members.collect(),
                &Options { inside: Some(path.to_owned()), ..Options::default() },
                &self.environment,
            )
        } else {
            let image = image_of(top.content(stream)?);
            Opened::from_image_in(image, search, &self.environment).map_err(Error::from).and_then(
                |mut opened| {
                    // A hint to use `inside` would not help, since it cannot be given twice.
                    opened.is_virtual = false;
                    Self::of_opened(opened, &Options::default(), &self.environment)
                        .map_err(|error| error.followed_by(OUTER_OPTIONS))
                },
            )
        };
        let inner = inner.map_err(|error: Error| error.within_file(path))?;
        Ok(Self { files: [&self.files[..], &inner.files].concat(), ..inner })
    }

    /// Says so if the volume only carries another one's $MFT.
    pub(super) fn point_out_collection(&self) -> Option<()> {
        let disk = self.volume().ok()?.disk.as_ref()?;
        // What is wrong with the volume is for the command itself to report.
        let volume =
            Volume::open(&disk.image, (*disk.boot).clone(), &quiet(&self.environment)).ok()?;
        let mut pending = std::collections::VecDeque::from([("/".to_owned(), 0)]);
        let mut left = GLANCE;
        let mut folders = Vec::new();
        while left > 0
            && let Some((folder, depth)) = pending.pop_front()
        {
            _ = volume.list(&volume.find(&folder).ok()?, false, |entry| {
                if matches!(kind_by_name(entry.path), Some(SystemFile::Mft { .. }))
                    && !is_own(entry.path)
                    && !entry.is_directory
                {
                    folders.push(folder.clone());
                }
                pending.extend(
                    (entry.is_directory && depth < GLANCE_DEPTH && !is_own(entry.path))
                        .then(|| (entry.path.to_owned(), depth + 1)),
                );
                left = left.checked_sub(1).ok_or(io::ErrorKind::Interrupted)?;
                Ok(())
            });
        }
        let folder = folders.first()?;
        self.warnings().report(Diagnostic::warning(DiagnosticKind::Hint, format_args!(
            "this volume holds a collection, and the $MFT of interest may be the file {folder}/$MFT; --inside {folder} reads that"
        )).in_file(folder));
        Some(())
    }
}
