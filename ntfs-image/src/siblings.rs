//! The files that lie beside a segment.

use crate::pool::file_name;
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The path with its last step spelled as the folder has it. Windows and macOS also take another
/// letter case, and Windows an 8.3 alias.
pub(crate) fn as_listed(path: &Path) -> PathBuf {
    let real = path.canonicalize().ok().filter(|_| !path.is_symlink() && path.is_file());
    let name = real.as_deref().and_then(Path::file_name);
    name.map_or_else(|| path.to_owned(), |name| path.with_file_name(name))
}

fn names_beside(path: &Path) -> Result<impl Iterator<Item = PathBuf>> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).map_err(|error| {
        Error::source(format_args!("cannot look for further segments: {error}"))
    })?;
    Ok(entries.flatten().map(|entry| entry.file_name().into()))
}

/// The files that have the name of `path` but for the extension, by that extension in upper case.
pub(crate) fn by_extension(path: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let extensions: BTreeSet<String> = (names_beside(path)?)
        .filter_map(|name| Some(name.extension()?.to_str()?.to_owned()))
        .collect();
    // Only the file system knows which spellings it takes for the same name.
    let paths = extensions
        .iter()
        .map(|extension| (extension.to_uppercase(), path.with_extension(extension)));
    let mut found: BTreeMap<_, _> =
        paths.filter(|(_, path)| path.symlink_metadata().is_ok()).collect();
    let own = path.extension().map(|own| own.to_string_lossy().to_uppercase());
    found.extend(own.map(|own| (own, path.to_owned())));
    Ok(found)
}

/// The files whose names differ from that of `path` only by a counter.
pub(crate) fn lookalikes(path: &Path) -> Vec<PathBuf> {
    let own = file_name(path).to_lowercase();
    let others = names_beside(path).into_iter().flatten();
    let mut found: Vec<PathBuf> = others
        .filter(|other| differs_by_counter(&own, &file_name(other).to_lowercase()))
        .map(|other| path.with_file_name(other))
        .filter(|other| other.is_file())
        .collect();
    found.sort();
    found
}

fn differs_by_counter(one: &str, other: &str) -> bool {
    let mut one = one.as_bytes();
    let mut other = other.as_bytes();
    while let ([a, rest_a @ ..], [b, rest_b @ ..]) = (one, other)
        && a == b
    {
        one = rest_a;
        other = rest_b;
    }
    while let ([rest_a @ .., a], [rest_b @ .., b]) = (one, other)
        && a == b
    {
        one = rest_a;
        other = rest_b;
    }
    let is_number = |part: &[u8]| {
        part.len() <= 5 && part.iter().all(|byte| byte.is_ascii_digit() || b"._-".contains(byte))
    };
    let is_letters = |part: &[u8]| part.len() <= 2 && part.iter().all(u8::is_ascii_alphabetic);
    one != other
        && (is_number(one) && is_number(other)
            || one.len() == other.len() && is_letters(one) && is_letters(other))
}
