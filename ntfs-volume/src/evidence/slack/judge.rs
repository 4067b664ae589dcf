//! Decides what became of the file behind a slack entry.
//!
//! Most slack entries are copies of live entries. So `deleted` is said only on evidence in the $MFT,
//! never just because the name is not found, and never while a file of that name is in the directory.

use super::LeftOverState::{self, Deleted, LiveCopy, Renamed, Unknown};
use super::carve::Carved;
use super::creation_times::CreationTimes;
use crate::fs::file::Metadata;
use crate::fs::file_id::FileId;
use crate::fs::mft::Losses;
use crate::fs::name::name_hash;
use crate::fs::paths::Resolver;
use crate::fs::scan::NameTable;
use crate::{Index, Volume};
use foldhash::{HashMap, HashSet};
use ntfs_structs::{DirectoryEntry, FileName, FileReference, Namespace};
use std::sync::{Arc, OnceLock};

pub(super) enum Judge<'v> {
    Volume(Box<ByMft<'v>>),
    /// For an extracted $I30: the file behind the hash of each live name, and all those files.
    Index {
        names: HashMap<u64, FileId>,
        files: HashSet<FileId>,
    },
}

pub(super) struct ByMft<'v> {
    volume: &'v Volume,
    creation_times: Arc<OnceLock<CreationTimes>>,
    paths: Resolver<'v>,
}

pub(super) struct Verdict {
    pub state: LeftOverState,
    pub reason: String,
}

impl LeftOverState {
    fn because(self, reason: impl Into<String>) -> Verdict {
        Verdict { state: self, reason: reason.into() }
    }
}

const NAME_IS_CUT: &str = "the end of the name is overwritten";

impl<'v> Judge<'v> {
    pub(super) fn of_volume(
        volume: &'v Volume,
        creation_times: Arc<OnceLock<CreationTimes>>,
    ) -> Self {
        Self::Volume(Box::new(ByMft { volume, creation_times, paths: Resolver::new(volume) }))
    }

    /// The path of a directory, which is empty for the root; `None` in an extracted index.
    pub(super) fn directory_path(&mut self, directory: FileId) -> Option<&str> {
        match self {
            Self::Volume(by_mft) => Some(by_mft.paths.directory(directory)),
            Self::Index { .. } => None,
        }
    }

    /// Also gives the directory that the live entries name as their parent.
    pub(super) fn of_index(index: &Index) -> (Self, Option<FileId>) {
        let mut names = HashMap::default();
        let mut directory = None;
        for item in index.entries().filter_map(|item| index.warnings().ok(item)) {
            if let Ok(DirectoryEntry { file, key: Some(name), .. }) = item.decode() {
                let name = name.salvage().0;
                names.insert(name_hash(0, name.name), FileId::from(file));
                directory.get_or_insert(FileId::from(name.parent));
            }
        }
        let files = names.values().copied().collect();
        (Self::Index { names, files }, directory)
    }

    pub(super) fn verdict(&mut self, found: &Carved) -> Verdict {
        let (names, files) = match self {
            Self::Volume(by_mft) => return by_mft.verdict(found),
            Self::Index { .. } if found.lost_units > 0 => return Unknown.because(NAME_IS_CUT),
            Self::Index { names, files } => (names, files),
        };
        match (names.get(&name_hash(0, found.name.name)), found.file.map(FileId::from)) {
            (Some(live), file) if file.is_none_or(|file| file == *live) => {
                LiveCopy.because("a live entry has this name")
            }
            (_, Some(file)) if files.contains(&file) => {
                Renamed.because("a live entry has this file under another name")
            }
            (Some(_), _) => Unknown.because("another file has this name now"),
            (None, _) => Unknown.because(
                "it is not in this index; only the $MFT can tell whether it was moved or deleted",
            ),
        }
    }
}

impl ByMft<'_> {
    fn verdict(&mut self, found: &Carved) -> Verdict {
        let by_reference = match found.file.map(|file| self.by_reference(found, file)) {
            Some(verdict) if matches!(verdict.state, LiveCopy | Renamed) => return verdict,
            other => other,
        };
        let Some(parent) = found.parent else {
            return Unknown.because("its file and its directory are overwritten");
        };
        let creation_times = self.creation_times();
        let namesakes = self.namesakes(found, parent);
        let has = if found.lost_units > 0 { "may have" } else { "has" };
        match (by_reference, namesakes.iter().find(|file| file.in_use)) {
            (Some(Verdict { reason, .. }), Some(live)) => {
                Unknown.because(format!("{reason}, but record {} {has} this name now", live.number))
            }
            (Some(verdict), None) => verdict,
            (None, _) if found.lost_units > 0 => {
                Unknown.because(format!("{NAME_IS_CUT}, and so is its file reference"))
            }
            (None, Some(live)) => LiveCopy.because(format!("record {} has this name", live.number)),
            (None, None) => self.by_creation_time(found, parent, &namesakes, creation_times),
        }
    }

    /// One scan gives both this table and that of the names, since a verdict may need either.
    fn creation_times(&self) -> &CreationTimes {
        self.creation_times.get_or_init(|| {
            let (names, creation_times) =
                self.volume.scan::<(NameTable, _)>(self.volume.threads(), Losses::Warned);
            _ = self.volume.names.set(names);
            creation_times
        })
    }

    /// The files, live or deleted, that have or may have this name.
    fn namesakes(&self, found: &Carved, parent: FileId) -> Vec<Arc<Metadata>> {
        if found.lost_units == 0 {
            let candidates = self.volume.records_maybe_named(parent.record, found.name.name);
            let files =
                candidates.into_iter().filter_map(|number| self.volume.metadata(number).ok());
            return files.filter(|file| file.named(parent, found.name.name).is_some()).collect();
        }
        let in_directory = self.volume.files_claiming(parent.record);
        let fitting =
            in_directory.filter(|file| file.names().iter().any(|name| found.may_be(name)));
        fitting.filter_map(|file| self.volume.metadata(file.number()).ok()).collect()
    }

    /// The name alone proves nothing: its file may have been renamed, and another have come and gone.
    fn by_creation_time(
        &self,
        found: &Carved,
        parent: FileId,
        free: &[Arc<Metadata>],
        creation_times: &CreationTimes,
    ) -> Verdict {
        let created = found.times[0];
        let is_same_file = |free: &Metadata| {
            let times = [free.named(parent, found.name.name), free.standard.map(|own| own.created)];
            created.is_set()
                && times.contains(&Some(created))
                && !creation_times.is_of_live_file(created)
        };
        match (free.iter().find(|free| is_same_file(free)), free.first()) {
            (Some(free), _) => Deleted.because(format!(
                "the free record {} has this name and creation time",
                free.number
            )),
            _ if creation_times.rules_out(created, self.volume) => {
                Deleted.because("no live file has this name, or can have had this creation time")
            }
            (None, Some(free)) => Unknown.because(format!(
                "the free record {} has this name, but may be another file",
                free.number
            )),
            (None, None) => {
                Unknown.because("its file reference is overwritten, and no record has this name")
            }
        }
    }

    fn by_reference(&mut self, found: &Carved, reference: FileReference) -> Verdict {
        let number = reference.record;
        let Ok(file) = self.volume.metadata(number) else {
            return Unknown.because(format!("record {number} cannot be read"));
        };
        let has_name = found.lost_units == 0
            && found.parent.and_then(|parent| file.named(parent, found.name.name)).is_some();
        let is_same = file.sequence == reference.sequence;
        // Sequence numbers wrap, so "later" means less than half a turn ahead.
        let is_later = (1..=u16::MAX / 2).contains(&file.sequence.wrapping_sub(reference.sequence));
        match file.in_use {
            true if is_same && has_name => {
                LiveCopy.because(format!("record {number} has this name"))
            }
            _ if file.damage.is_some() => Unknown.because(format!("record {number} is damaged")),
            true if is_same => self.by_present_names(found, number),
            false if is_later || is_same => Deleted.because(format!("record {number} is free")),
            true if is_later => {
                Deleted.because(format!("record {number} has gone to another file"))
            }
            _ => Unknown.because(format!(
                "record {number} has sequence {}, which does not fit",
                file.sequence
            )),
        }
    }

    /// Says what differs for a file that lives on, but not under exactly this name.
    fn by_present_names(&mut self, found: &Carved, number: u64) -> Verdict {
        let file = self.volume.file(number).ok();
        let names = file.as_ref().map(|file| file.names()).unwrap_or_default();
        if let Some(name) = names.iter().find(|name| found.may_be(name)) {
            return LiveCopy.because(format!(
                "{NAME_IS_CUT}; the rest fits {}, which record {number} has",
                name.name
            ));
        }
        let is_alias = |name: &FileName| name.namespace == Namespace::DOS;
        let is_here = |name: &FileName| Some(name.parent.into()) == found.parent;
        let is_unchanged = |name: &FileName| found.fits(name);
        let nearest = names.iter().max_by_key(|name| {
            (is_unchanged(name), is_here(name), is_alias(name) == is_alias(&found.name))
        });
        let Some(name) = nearest else {
            return Unknown.because(format!("record {number} has no name"));
        };
        let renamed = match (is_alias(&found.name), is_alias(name)) {
            _ if is_unchanged(name) => None,
            (true, true) => Some(format!("now has the 8.3 alias {}", name.name)),
            (true, false) => Some(format!("is now named {} without an 8.3 alias", name.name)),
            (false, _) => Some(format!("is now named {}", name.name)),
        };
        let moved = (!is_here(name))
            .then(|| format!("is now in {}/", self.paths.directory(name.parent.into())));
        let changes: Vec<String> = renamed.into_iter().chain(moved).collect();
        Renamed.because(format!("record {number} {}", changes.join(", and ")))
    }
}
