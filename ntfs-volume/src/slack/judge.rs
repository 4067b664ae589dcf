//! Decides what became of the file behind a left-over name.
//!
//! Most left-overs are copies of live entries. So `deleted` is said only on evidence in the $MFT,
//! never just because the name is not found, and never while a file of that name is in the directory.

use super::LeftOverState::{self, Deleted, LiveCopy, Renamed, Unknown};
use super::births::Births;
use super::carve::Carved;
use crate::file::File;
use crate::mft::RecordState;
use crate::names::name_hash;
use crate::paths::{Key, key};
use crate::{Index, Volume};
use foldhash::{HashMap, HashSet};
use ntfs_structs::{DirectoryEntry, FileReference};
use std::cell::OnceCell;

pub(super) enum Judge<'v> {
    Volume(&'v Volume, OnceCell<Option<Births>>),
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
                names.insert(name_hash(0, name.name), key(file));
                directory.get_or_insert(key(name.parent));
            }
        }
        let files = names.values().copied().collect();
        (Self::Index(names, files), directory)
    }

    pub(super) fn state(&self, found: &Carved) -> Verdict {
        let (names, files) = match self {
            Self::Volume(volume, births) => return by_mft(volume, births, found),
            Self::Index(names, files) => (names, files),
        };
        let (state, reason) = match (names.get(&name_hash(0, found.name.name)), found.file.map(key))
        {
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

fn by_mft(volume: &Volume, births: &OnceCell<Option<Births>>, found: &Carved) -> Verdict {
    let by_reference = found.file.map(|file| by_reference(volume, found, file));
    if let Some(verdict @ (LiveCopy | Renamed, _)) = by_reference {
        return verdict;
    }
    let Some(parent) = found.parent else {
        return (Unknown, "its file and its directory are overwritten".to_owned());
    };
    let mut bearers = volume.files_named(parent.0, found.name.name);
    bearers.retain(|file| {
        file.names().iter().any(|name| key(name.parent) == parent && name.name == found.name.name)
    });
    let (live, deleted): (Vec<File>, Vec<File>) = bearers.into_iter().partition(File::in_use);
    match (by_reference, live.first(), deleted.first()) {
        (Some((_, reason)), Some(live), _) => {
            (Unknown, format!("{reason}, but record {} has this name now", live.number()))
        }
        (Some(verdict), None, _) => verdict,
        (None, Some(live), _) => (LiveCopy, format!("record {} has this name", live.number())),
        (None, None, Some(deleted)) => {
            (Deleted, format!("the free record {} has this name", deleted.number()))
        }
        (None, None, None) => match births.get_or_init(|| Births::of(volume)) {
            Some(births) if births.rules_out(found.times[0]) => (
                Deleted,
                "no live file has this name, or can have had this creation time".to_owned(),
            ),
            _ => (
                Unknown,
                "its file reference is overwritten, and no record has this name".to_owned(),
            ),
        },
    }
}

fn by_reference(volume: &Volume, found: &Carved, reference: FileReference) -> Verdict {
    let number = reference.record;
    let Ok(file) = volume.file(number) else {
        return (Unknown, format!("record {number} cannot be read"));
    };
    let (record, digest) = (file.record(), file.digest());
    let has_name = digest
        .names
        .iter()
        .any(|name| Some(key(name.parent)) == found.parent && name.name == found.name.name);
    // Sequence numbers wrap, so "later" means less than half a turn ahead.
    let is_later = (1..=u16::MAX / 2).contains(&record.sequence.wrapping_sub(reference.sequence));
    match (record.in_use(), digest.links().next()) {
        (true, _) if record.sequence == reference.sequence && has_name => {
            (LiveCopy, format!("record {number} has this name"))
        }
        _ if !digest.damage.is_empty() => (Unknown, format!("record {number} is damaged")),
        (true, Some(name)) if record.sequence == reference.sequence => {
            (Renamed, format!("record {number} is now named {}", name.name))
        }
        (false, _) if is_later || record.sequence == reference.sequence => {
            (Deleted, format!("record {number} is free"))
        }
        (true, _) if is_later => (Deleted, format!("record {number} has gone to another file")),
        _ => (
            Unknown,
            format!("record {number} has sequence {}, which does not fit", record.sequence),
        ),
    }
}
