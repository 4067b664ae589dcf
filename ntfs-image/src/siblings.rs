//! The files that lie beside a segment.

use crate::{Error, Result};
use std::path::{Path, PathBuf};

/// The files beside `path` that have its name but for the extension, with their extensions.
pub(crate) fn siblings(path: &Path) -> Result<Vec<(String, PathBuf)>> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).map_err(|error| {
        Error::source(format_args!("cannot look for further segments: {error}"))
    })?;
    let paths = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|other| other.file_stem() == path.file_stem());
    let mut found: Vec<_> = paths
        .filter_map(|other| Some((other.extension()?.to_str()?.to_uppercase(), other)))
        .collect();
    found.sort();
    Ok(found)
}
