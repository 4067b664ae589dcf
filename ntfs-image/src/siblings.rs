//! The files that lie beside a segment.

use crate::pool::file_name;
use crate::{Error, Host, Result, host};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The path with its last step spelled as the folder has it. Windows and macOS also take another
/// letter case, and Windows an 8.3 alias.
pub(crate) fn as_listed(host: &dyn Host, path: &Path) -> PathBuf {
    let real = host.canonicalize(path).unwrap_or_default();
    let Some(real_name) = real.file_name() else { return path.to_owned() };
    if path.file_name() == Some(real_name) || !host::is_file(host, path) {
        return path.to_owned();
    }
    // A name that the folder lists is a link's own, and the segments lie beside the link.
    let mut names = names_beside(host, path).into_iter().flatten();
    let is_listed = names.any(|name| name.file_name() == path.file_name());
    let respelled = path.with_file_name(real_name);
    if !is_listed && host.canonicalize(&respelled).is_ok_and(|other| other == real) {
        respelled
    } else {
        path.to_owned()
    }
}

fn names_beside(host: &dyn Host, path: &Path) -> Result<impl Iterator<Item = PathBuf> + use<>> {
    let names = host::names_in(host, path.parent().unwrap_or(Path::new(""))).map_err(|error| {
        Error::source(format_args!("cannot look for further segments: {error}"))
    })?;
    Ok(names.into_iter().map(PathBuf::from))
}

/// The files that have the name of `path` but for the extension, by that extension in upper case.
pub(crate) fn by_extension(host: &dyn Host, path: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let names: BTreeSet<PathBuf> = names_beside(host, path)?.collect();
    let extensions: BTreeSet<&str> =
        names.iter().filter_map(|name| name.extension()?.to_str()).collect();
    let paths = extensions
        .iter()
        .map(|extension| (extension.to_uppercase(), path.with_extension(extension)));
    // Only the file system knows which spellings it takes for the same name. A link that leads
    // nowhere is listed, and counts as a segment that cannot be opened.
    let exists = |path: &Path| {
        path.file_name().is_some_and(|name| names.contains(Path::new(name)))
            || host.kind(path).is_ok()
    };
    let mut found: BTreeMap<_, _> = paths.filter(|(_, path)| exists(path)).collect();
    let own = path.extension().map(|own| own.to_string_lossy().to_uppercase());
    found.extend(own.map(|own| (own, path.to_owned())));
    Ok(found)
}

/// The files whose names differ from that of `path` only by a counter.
pub(crate) fn lookalikes(host: &dyn Host, path: &Path) -> Vec<PathBuf> {
    let own = file_name(path).to_lowercase();
    let others = names_beside(host, path).into_iter().flatten();
    let mut found: Vec<PathBuf> = others
        .filter(|other| differs_by_counter(&own, &file_name(other).to_lowercase()))
        .map(|other| path.with_file_name(other))
        .filter(|other| host::is_file(host, other))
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
