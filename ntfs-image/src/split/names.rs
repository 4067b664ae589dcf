//! Which files are the segments of a split image.

use crate::pool::file_name;
use crate::{
    Diagnostic, DiagnosticKind, Environment, Error, Host, Image, Result, host, partitions, siblings,
};
use ntfs_structs::{BootSector, Layout};
use std::path::{Path, PathBuf};

/// A last segment that is no larger may be just the backup boot sector.
const LARGEST_SECTOR: u64 = 4096;

/// How the extensions count.
#[derive(Clone, Copy, PartialEq)]
enum Scheme {
    /// `.000` or `.001`, as imagers write.
    Long,
    /// `.00` or `.01`.
    Short,
    /// `.aa`, with this many letters.
    Letters(usize),
}

fn parse(extension: &str) -> Option<(Scheme, u64)> {
    let all = |test: fn(&u8) -> bool| extension.as_bytes().iter().all(test);
    match extension.len() {
        2 if all(u8::is_ascii_digit) => Some((Scheme::Short, extension.parse().ok()?)),
        3.. if all(u8::is_ascii_digit) => Some((Scheme::Long, extension.parse().ok()?)),
        width @ 2..=6 if all(u8::is_ascii_alphabetic) => {
            let digits =
                extension.bytes().map(|letter| u64::from(letter.to_ascii_uppercase() - b'A'));
            Some((Scheme::Letters(width), digits.fold(0, |number, digit| number * 26 + digit)))
        }
        _ => None,
    }
}

/// What an image can begin with.
#[derive(PartialEq)]
enum Start {
    Volume,
    Disk,
}

fn start_of(image: &Image) -> Option<Start> {
    let sector = image.read_up_to(0, BootSector::FIXED_SIZE).ok()?;
    if BootSector::TYPE.recognizes(&sector) {
        Some(Start::Volume)
    } else {
        partitions::is_table(&sector).then_some(Start::Disk)
    }
}

/// All segments in order, if `path` is the first of several.
pub(super) fn segments(
    path: &Path,
    first: &Image,
    environment: &Environment,
) -> Result<Option<Vec<PathBuf>>> {
    let host = &*environment.host;
    let Some((scheme, own)) = path.extension().and_then(|extension| parse(extension.to_str()?))
    else {
        return Ok(None);
    };
    let is_first = own <= u64::from(!matches!(scheme, Scheme::Letters(_)));
    if scheme != Scheme::Long && !is_first {
        return Ok(None);
    }
    let numbered = numbered(host, path, scheme, first.size())?;
    let Some((start @ 0..=1, first_path)) = numbered.first().cloned() else { return Ok(None) };
    if scheme != Scheme::Long {
        // Such names are also given to images that are whole.
        let second = numbered.get(1).and_then(|(_, path)| host::open(host, path).ok());
        let Some(second) = second else { return Ok(None) };
        if own != start {
            return Ok(None);
        }
        match start_of(first) {
            Some(kind)
                if start_of(&second).is_some_and(|next| next == kind)
                    && second.size() > LARGEST_SECTOR =>
            {
                return Ok(None);
            }
            Some(_) => {}
            None => environment.warnings.report(
                Diagnostic::warning(
                    DiagnosticKind::Doubtful,
                    format_args!(
                        "by their names, {} and the {} after it are read as one file",
                        file_name(path),
                        numbered.len() - 1
                    ),
                )
                .in_file(file_name(path)),
            ),
        }
    }
    if own != start {
        let message = format!("this is a later segment; open {}", first_path.display());
        return Err(Error::source(message));
    }
    if let Some((missing, (_, next))) =
        (start..).zip(&numbered).find(|(expected, (found, _))| expected != found)
    {
        let missing = if scheme == Scheme::Long {
            format!("segment {missing:03}")
        } else {
            "a segment".to_owned()
        };
        return Err(Error::source(format_args!(
            "{missing} is missing before {}; with an empty file in its place, the rest is read where its place is certain",
            next.display()
        )));
    }
    Ok(Some(numbered.into_iter().map(|(_, path)| path).collect()))
}

/// The files beside `path` that count by this scheme, in order.
fn numbered(
    host: &dyn Host,
    path: &Path,
    scheme: Scheme,
    segment_size: u64,
) -> Result<Vec<(u64, PathBuf)>> {
    let is_same = |other: Scheme, number: u64| {
        // Two digits go on with .100.
        other == scheme || scheme == Scheme::Short && other == Scheme::Long && number >= 100
    };
    let all = siblings::by_extension(host, path)?.into_iter().filter_map(|(extension, path)| {
        parse(&extension)
            .filter(|(other, number)| is_same(*other, *number))
            .map(|(_, number)| (number, path))
    });
    let mut all: Vec<_> = all.collect();
    all.sort();
    if let Scheme::Letters(_) = scheme {
        // Behind a gap, disk.dd or disk.gz is a segment only if it has a segment's size.
        let mut expected = 0..;
        all.retain(|(number, path)| {
            expected.next() == Some(*number)
                || host::is_file(host, path)
                    && host.open(path).is_ok_and(|file| file.size() == segment_size)
        });
    }
    Ok(all)
}
