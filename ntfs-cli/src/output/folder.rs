//! The folder behind `-o`, which must hold nothing yet and never be evidence.

use super::evidence::Evidence;
use crate::failure::{Failure, Result};
use std::path::{Path, PathBuf};

/// The folder, if it was made for this run.
pub(crate) struct NewFolder(Option<PathBuf>);

impl NewFolder {
    pub(crate) fn create(path: &Path, sources: &[PathBuf]) -> Result<Self> {
        let refuse = |why: &str| Failure::Refused(format!("{}: {why}", path.display()));
        let existing = path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
        if Evidence::new(sources).holds(existing) {
            return Err(refuse(super::evidence::ON_THE_SOURCE));
        }
        match std::fs::read_dir(path).map(|mut entries| entries.next()) {
            Ok(None) => Ok(Self(None)),
            Ok(Some(_)) => Err(refuse("this folder is not empty; name a new one")),
            Err(_) => std::fs::create_dir_all(path)
                .map(|()| Self(Some(path.to_owned())))
                .map_err(|error| refuse(&error.to_string())),
        }
    }

    pub(crate) fn remove_if_unused(&self) {
        self.0.iter().for_each(|path| _ = std::fs::remove_dir(path));
    }
}
