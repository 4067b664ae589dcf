//! Decides what became of the file behind a left-over name.
//!
//! Most left-overs are copies of live entries. So `deleted` is said only on evidence in the $MFT,
//! never just because the name is not found, and never while a file of that name is in the directory.

use super::LeftOverState::{self, Deleted, LiveCopy, Renamed, Unknown};
use super::births::Births;
use super::carve::Carved;
use crate::Index;
use crate::evidence::summary::{Summaries, Summary};
use crate::fs::key::Key;
use crate::fs::name::name_hash;
use foldhash::{HashMap, HashSet};
use ntfs_structs::{DirectoryEntry, FileReference};
use std::cell::OnceCell;

pub(super) enum Judge<'v> {
    Volume(Summaries<'v>, OnceCell<Births>),
    /// For an extracted $I30: the file behind the hash of each live name, and all those files.
    Index(HashMap<u64, Key>, HashSet<Key>),
}

type Verdict = (LeftOverState, String);

impl Judge<'_> {
    /// Also gives the directory that the live entries name as their parent.
    pub(super) fn of_index(index: &Index) -> (Self, Option<Key>) {
        let (mut names, mut directory) = (HashMap::default(), None);
        for item in index.entries().filter_map(|item| index.warnings().ok(item)) {
            if let Ok(DirectoryEntry { file, key: Some(name), .. }) = item.decode() {
                let name = name.salvage().0;
                names.insert(name_hash(0, name.name), Key::from(file));
                directory.get_or_insert(Key::from(name.parent));
            }
        }
        let files = names.values().copied().collect();
        (Self::Index(names, files), directory)
    }

    pub(super) fn state(&self, found: &Carved) -> Verdict {
        let (names, files) = match self {
            Self::Volume(files, births) => return by_mft(files, births, found),
            Self::Index(names, files) => (names, files),
        };
        let (state, reason) = match (
            names.get(&name_hash(0, found.name.name)),
            found.file.map(Key::from),
        ) {
            (Some(live), file) if file.is_none_or(|file| file == *live) => {
                (LiveCopy, "a live entry has this name")
            }
            (_, Some(file)) if files.contains(&file) => {
                (Renamed, "a live entry has this file under another name")
            }
            (Some(_), _) => (Unknown, "another file has this name now"),
            (None, _) => (
                Unknown,
                "it is not in this index; only the $MFT can tell whether it was moved or deleted",
            ),
        };
        (state, reason.to_owned())
    }
}

fn by_mft(files: &Summaries, births: &OnceCell<Births>, found: &Carved) -> Verdict {
    let by_reference = found.file.map(|file| by_reference(files, found, file));
    if let Some(verdict @ (LiveCopy | Renamed, _)) = by_reference {
        return verdict;
    }
    let Some(parent) = found.parent else {
        return (Unknown, "its file and its directory are overwritten".to_owned());
    };
    let bearers = files.files_named(parent, found.name.name);
    match (by_reference, bearers.iter().find(|file| file.in_use)) {
        (Some((_, reason)), Some(live)) => {
            return (Unknown, format!("{reason}, but record {} has this name now", live.number));
        }
        (Some(verdict), None) => return verdict,
        (None, Some(live)) => return (LiveCopy, format!("record {} has this name", live.number)),
        (None, None) => {}
    }
    // The name alone proves nothing: its file may have been renamed, and another have come and gone.
    let (births, created) = (births.get_or_init(|| Births::of(files.volume)), found.times[0]);
    let is_same_file = |free: &Summary| {
        let times = [free.named(parent, found.name.name), free.standard.map(|own| own.created)];
        created.is_set() && times.contains(&Some(created)) && !births.is_of_live_file(created)
    };
    match (bearers.iter().find(|free| is_same_file(free)), bearers.first()) {
        (Some(free), _) => {
            (Deleted, format!("the free record {} has this name and creation time", free.number))
        }
        _ if births.rules_out(created) => {
            (Deleted, "no live file has this name, or can have had this creation time".to_owned())
        }
        (None, Some(free)) => (
            Unknown,
            format!("the free record {} has this name, but may be another file", free.number),
        ),
        (None, None) => {
            (Unknown, "its file reference is overwritten, and no record has this name".to_owned())
        }
    }
}

fn by_reference(files: &Summaries, found: &Carved, reference: FileReference) -> Verdict {
    let number = reference.record;
    let Ok(file) = files.get(number) else {
        return (Unknown, format!("record {number} cannot be read"));
    };
    let has_name = found.parent.and_then(|parent| file.named(parent, found.name.name)).is_some();
    let is_same = file.sequence == reference.sequence;
    // Sequence numbers wrap, so "later" means less than half a turn ahead.
    let is_later = (1..=u16::MAX / 2).contains(&file.sequence.wrapping_sub(reference.sequence));
    match (file.in_use, &file.first_name) {
        (true, _) if is_same && has_name => (LiveCopy, format!("record {number} has this name")),
        _ if file.damage.is_some() => (Unknown, format!("record {number} is damaged")),
        (true, Some(name)) if is_same => (Renamed, format!("record {number} is now named {name}")),
        (false, _) if is_later || is_same => (Deleted, format!("record {number} is free")),
        (true, _) if is_later => (Deleted, format!("record {number} has gone to another file")),
        _ => {
            (Unknown, format!("record {number} has sequence {}, which does not fit", file.sequence))
        }
    }
}
