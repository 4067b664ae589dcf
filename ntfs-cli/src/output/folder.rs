//! The folder behind `-o`, which must hold nothing yet and never be evidence.

use super::evidence::Evidence;
use crate::failure::{Failure, Result};
use std::path::{Component, Path, PathBuf};

pub(crate) struct NewFolder {
    /// The path to write to. It has no `..` behind a folder that did not exist.
    pub path: PathBuf,
    was_made: bool,
}

impl NewFolder {
    pub(crate) fn create(given: &Path, sources: &[PathBuf]) -> Result<Self> {
        let refuse = |why: &str| Failure::Refused(format!("{}: {why}", given.display()));
        let path = without_detours(given);
        let existing = path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
        if Evidence::new(sources).holds(existing) {
            return Err(refuse(super::evidence::ON_THE_SOURCE));
        }
        let was_made = match std::fs::read_dir(&path).map(|mut entries| entries.next()) {
            Ok(None) => false,
            Ok(Some(_)) => return Err(refuse("this folder is not empty; name a new one")),
            Err(_) => {
                std::fs::create_dir_all(&path).map_err(|error| refuse(&error.to_string()))?;
                true
            }
        };
        Ok(Self { path, was_made })
    }

    pub(crate) fn remove_if_unused(&self) {
        if self.was_made {
            _ = std::fs::remove_dir(&self.path);
        }
    }
}

/// Takes `new/..` out where `new` does not exist, since the guards can follow only what does.
fn without_detours(given: &Path) -> PathBuf {
    let mut path = PathBuf::new();
    for step in given.components() {
        if step == Component::ParentDir && path.file_name().is_some() && !path.exists() {
            path.pop();
        } else {
            path.push(step);
        }
    }
    if path.as_os_str().is_empty() { PathBuf::from(".") } else { path }
}
