//! What was used last, kept within a bound: open files, tables.

use crate::{Image, Result, raw};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Far below the 256 open files that macOS allows by default.
const MAX_OPEN: usize = 32;

/// Keeps the values that were asked for last.
pub(crate) struct Recent<V, K = usize> {
    capacity: usize,
    /// The latest comes last.
    kept: Mutex<Vec<(K, V)>>,
}

impl<V: Clone, K: PartialEq> Recent<V, K> {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { capacity, kept: Mutex::default() }
    }

    pub(crate) fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = match kept.iter().rposition(|(known, _)| *known == key) {
            Some(position) => kept.remove(position),
            None => (key, make()),
        };
        if kept.len() == self.capacity {
            kept.remove(0);
        }
        let value = entry.1.clone();
        kept.push(entry);
        value
    }
}

/// The segments of an image, of which only a few are open at a time.
pub(crate) struct Segments {
    paths: Vec<PathBuf>,
    open: Recent<Result<Image>>,
}

impl Segments {
    pub(crate) fn new(paths: Vec<PathBuf>) -> Self {
        Self { paths, open: Recent::new(MAX_OPEN) }
    }

    pub(crate) fn len(&self) -> usize {
        self.paths.len()
    }

    pub(crate) fn get(&self, index: usize) -> Result<Image> {
        let open = || raw::open(&self.paths[index]).map_err(|error| error.within(self.name(index)));
        self.open.get(index, open)
    }

    /// Its name, without the folder.
    pub(crate) fn name(&self, index: usize) -> String {
        file_name(&self.paths[index])
    }
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
