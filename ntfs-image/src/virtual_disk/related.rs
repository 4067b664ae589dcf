//! Finds the files that a virtual disk names. They are looked for only in and below the folder of
//! that disk and in the folders that the user has given, so evidence cannot make us open others.

use crate::{Error, Host, Image, Result, host};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) const WHERE_SEARCHED: &str =
    "it is looked for only beside that file, and in the folders given with --search";

pub(super) struct Found {
    pub path: PathBuf,
    /// Whether the folders in the stated path do not lead to it.
    pub is_by_name_alone: bool,
}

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

    /// The file for the first of `paths` that has one. `naming` is the file that states them.
    pub(super) fn find(&mut self, naming: Option<&Path>, paths: &[String]) -> Result<Found> {
        let beside = naming.and_then(Path::parent);
        for stated in paths {
            for found in self.candidates(beside, stated) {
                if self.claim(&found.path) {
                    return Ok(found);
                }
            }
        }
        Err(Error::source(match paths.first() {
            Some(path) => format!("{path} is missing: {WHERE_SEARCHED}"),
            None => "its file is not named".to_owned(),
        }))
    }

    /// The first file with this extension whose content passes the test.
    pub(super) fn find_by_content(
        &mut self,
        naming: Option<&Path>,
        extension: &str,
        mut test: impl FnMut(&Image) -> bool,
    ) -> Option<PathBuf> {
        let beside = naming.and_then(Path::parent).map(Path::to_owned);
        for folder in beside.into_iter().chain(self.folders.clone()) {
            let mut paths = Vec::from_iter(self.listing(&folder).values().flatten().cloned());
            paths.retain(|path| {
                path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
                    && host::is_file(&*self.host, path)
            });
            paths.sort();
            for path in paths {
                if self.host.open(&path).is_ok_and(|file| test(&file)) && self.claim(&path) {
                    return Some(path);
                }
            }
        }
        None
    }

    /// The files that a stated path may mean, the likeliest first.
    fn candidates(&mut self, beside: Option<&Path>, stated: &str) -> Vec<Found> {
        let steps = Vec::from_iter(stated.split(['/', '\\']).filter(|step| *step != "."));
        let Some((name, folders)) = steps.split_last() else { return Vec::new() };
        let mut exact = Vec::new();
        if let Some(folder) = beside.and_then(|beside| self.below(beside, folders)) {
            exact = self.named(&folder, name);
        }
        let mut alike = Vec::new();
        for folder in self.folders.clone().iter().map(PathBuf::as_path).chain(beside) {
            alike.extend(self.named(folder, name));
        }
        // A stated path is not looked up, since Windows would go onto the network for `\\host\share`.
        let real = |path: &Path| self.host.canonicalize(path).ok();
        let meant = beside.and_then(|beside| real(&beside.join("."))).map(|beside| {
            let mut path = if stated.starts_with('/') { PathBuf::from("/") } else { beside };
            for step in &steps {
                if *step == ".." { _ = path.pop() } else { path.push(step) }
            }
            path
        });
        let (same, namesakes): (Vec<_>, Vec<_>) = alike
            .into_iter()
            .partition(|path| folders.is_empty() || meant.is_some() && real(path) == meant);
        let certain = exact.into_iter().chain(same).map(|path| (path, false));
        let all = certain.chain(namesakes.into_iter().map(|path| (path, true)));
        all.map(|(path, is_by_name_alone)| Found { path, is_by_name_alone }).collect()
    }

    /// The folder that these steps lead down to. Only listed names count, and so `..` does not.
    fn below(&mut self, top: &Path, steps: &[&str]) -> Option<PathBuf> {
        let mut folder = top.to_owned();
        for step in steps {
            folder = self.named(&folder, step).into_iter().next()?;
        }
        Some(folder)
    }

    /// What a folder has under this name in any letter case, the exact one first.
    fn named(&mut self, folder: &Path, name: &str) -> Vec<PathBuf> {
        let mut alike = self.listing(folder).get(&name.to_lowercase()).cloned().unwrap_or_default();
        alike.sort_by_key(|path| path.file_name() != Some(name.as_ref()));
        alike
    }

    fn listing(&mut self, folder: &Path) -> &HashMap<String, Vec<PathBuf>> {
        self.listings.entry(folder.to_owned()).or_insert_with(|| list(&*self.host, folder))
    }

    /// Counts a file as a part of the disk, unless it is one already.
    fn claim(&mut self, path: &Path) -> bool {
        let Ok(real) = self.host.canonicalize(path) else { return false };
        let is_new = host::is_file(&*self.host, &real) && self.used.insert(real);
        if is_new {
            self.files.push(path.to_owned());
        }
        is_new
    }
}

fn list(host: &dyn Host, folder: &Path) -> HashMap<String, Vec<PathBuf>> {
    let mut listing: HashMap<_, Vec<_>> = HashMap::new();
    for name in host::names_in(host, folder).unwrap_or_default() {
        listing.entry(name.to_string_lossy().to_lowercase()).or_default().push(folder.join(name));
    }
    listing
}
