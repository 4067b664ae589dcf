//! A raw image cut into numbered files: `disk.001`, `disk.002` and so on.

use super::raw::Raw;
use crate::siblings::siblings;
use crate::{Error, ReadAt, Result, Warnings};
use std::io;
use std::path::{Path, PathBuf};

pub(super) struct Split {
    /// Each segment, with the offset at which it ends.
    segments: Vec<(Raw, u64)>,
}

fn number(extension: &str) -> Option<u64> {
    extension
        .parse()
        .ok()
        .filter(|_| extension.len() >= 3 && extension.bytes().all(|byte| byte.is_ascii_digit()))
}

/// All segments in order, if `path` is the first of a split image.
pub(super) fn segments(path: &Path) -> Result<Option<Vec<PathBuf>>> {
    let Some(own) = path.extension().and_then(|extension| number(extension.to_str()?)) else {
        return Ok(None);
    };
    let numbered = siblings(path)?
        .into_iter()
        .filter_map(|(extension, path)| Some((number(&extension)?, path)));
    let mut numbered: Vec<_> = numbered.collect();
    numbered.sort();
    let Some((first @ 0..=1, first_path)) = numbered.first().cloned() else { return Ok(None) };
    if own != first {
        return Err(Error::source(format_args!(
            "this is a later segment; open {}",
            first_path.display()
        )));
    }
    if let Some((missing, (_, next))) =
        (first..).zip(&numbered).find(|(expected, (found, _))| expected != found)
    {
        return Err(Error::source(format_args!(
            "segment {missing:03} is missing before {}",
            next.display()
        )));
    }
    Ok(Some(numbered.into_iter().map(|(_, path)| path).collect()))
}

impl Split {
    pub(super) fn open(paths: &[PathBuf], warnings: &Warnings) -> Result<Self> {
        let mut segments: Vec<(Raw, u64)> = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let segment = Raw::open(path).map_err(|error| error.within(path.display()))?;
            let usual = segments.first().map_or(segment.size(), |(first, _)| first.size());
            if segment.size() != usual && index + 1 < paths.len() {
                warnings.warn(format_args!(
                    "{} has {} bytes, but the first segment has {usual}; if it is cut off, all later data is misplaced",
                    path.display(),
                    segment.size()
                ));
            }
            let end = segments.last().map_or(0, |(_, end)| *end).saturating_add(segment.size());
            segments.push((segment, end));
        }
        Ok(Self { segments })
    }
}

impl ReadAt for Split {
    fn size(&self) -> u64 {
        self.segments.last().map_or(0, |(_, end)| *end)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match self.segments.get(self.segments.partition_point(|(_, end)| *end <= offset)) {
            Some((segment, end)) => segment.read_at(segment.size() - (end - offset), buffer),
            None => Ok(0),
        }
    }
}
