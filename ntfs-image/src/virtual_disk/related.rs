//! Finds the files that a virtual disk names. Only the last step of such a path is believed, so
//! the evidence cannot make us open anything outside the folders that the user has given.

use crate::{Error, Host, Result, host};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) struct Related {
    pub host: Arc<dyn Host>,
    folders: Vec<PathBuf>,
    /// All that have been found, the first file included.
    pub files: Vec<PathBuf>,
    /// Their paths with links resolved. No file has two parts in a chain, which keeps loops out.
    used: HashSet<PathBuf>,
    /// The files of each folder that was searched, by their names in lower case.
    listings: HashMap<PathBuf, HashMap<String, Vec<PathBuf>>>,
}

impl Related {
    pub(super) fn new(host: &Arc<dyn Host>, first: Option<&Path>, folders: &[PathBuf]) -> Self {
        let files = Vec::from_iter(first.map(Path::to_owned));
        let used = files.iter().filter_map(|file| host.canonicalize(file).ok()).collect();
        Self {
            host: host.clone(),
            folders: folders.to_vec(),
            files,
            used,
            listings: HashMap::new(),
        }
    }

    /// The file for the first of `paths` that has one, beside `naming` or in the further folders.
    pub(super) fn find(&mut self, naming: Option<&Path>, paths: &[String]) -> Result<PathBuf> {
        let host = &*self.host;
        let beside = naming.and_then(Path::parent).map(Path::to_owned);
        let folders = Vec::from_iter(beside.into_iter().chain(self.folders.clone()));
        for name in paths.iter().filter_map(|path| path.rsplit(['/', '\\']).next()) {
            for folder in &folders {
                let listing =
                    self.listings.entry(folder.clone()).or_insert_with(|| list(host, folder));
                let mut alike = listing.get(&name.to_lowercase()).cloned().unwrap_or_default();
                alike.sort_by_key(|path| path.file_name() != Some(name.as_ref()));
                let is_new = |path: &PathBuf| {
                    host.canonicalize(path)
                        .is_ok_and(|real| host::is_file(host, &real) && self.used.insert(real))
                };
                if let Some(found) = alike.into_iter().find(is_new) {
                    self.files.push(found.clone());
                    return Ok(found);
                }
            }
        }
        Err(Error::source(match paths.first() {
            Some(path) => format!(
                "{path} is missing: it is looked for only beside that file, and in the folders given with --search"
            ),
            None => "its file is not named".to_owned(),
        }))
    }
}

fn list(host: &dyn Host, folder: &Path) -> HashMap<String, Vec<PathBuf>> {
    let mut listing: HashMap<_, Vec<_>> = HashMap::new();
    for name in host::names_in(host, folder).unwrap_or_default() {
        listing.entry(name.to_string_lossy().to_lowercase()).or_default().push(folder.join(name));
    }
    listing
}
