//! What was used last, kept within a bound: open files, tables.

use crate::{Host, Image, MemoryHost, Result, host};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// This is far below the 256 open files that macOS allows by default.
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
    host: Arc<dyn Host>,
    paths: Vec<PathBuf>,
    open: Recent<Result<Image>>,
}

impl Segments {
    pub(crate) fn new(host: &Arc<dyn Host>, paths: Vec<PathBuf>) -> Self {
        Self { host: host.clone(), paths, open: Recent::new(MAX_OPEN) }
    }

    /// The only segment of an image that is no file.
    pub(crate) fn of_one(name: &str, image: &Image) -> Self {
        let mut host = MemoryHost::default();
        host.add_image(Path::new(name), image.clone());
        Self { host: Arc::new(host), paths: vec![name.into()], open: Recent::new(1) }
    }

    pub(crate) fn len(&self) -> usize {
        self.paths.len()
    }

    pub(crate) fn get(&self, index: usize) -> Result<Image> {
        let open = || {
            host::open(&*self.host, &self.paths[index])
                .map_err(|error| error.within_file(self.name(index)))
        };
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
