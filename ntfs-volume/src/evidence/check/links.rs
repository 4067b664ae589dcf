//! Index entries against the records that they name, both ways: directories, and $ObjId.
//!
//! Each side leaves a hash of what it claims. A claim that the other side did not make is a finding.

use super::{Report, Rule};
use crate::fs::file::{File, Metadata, link_hash};
use crate::fs::file_id::FileId;
use crate::{ErrorKind, Index, IndexItem, Result, Volume};
use foldhash::HashSet;
use ntfs_structs::{CollationRule, DirectoryEntry, FileReference, Guid, ObjIdEntry, SystemRecord};
use std::sync::Arc;

pub(super) struct Links<'v> {
    volume: &'v Volume,
    /// Each name of a live file, with its record.
    names: Vec<(u64, u32)>,
    /// Each directory entry whose file has that name.
    entries: Vec<u64>,
    object_ids: Vec<(u64, Guid)>,
    /// The files whose index could not be read whole.
    unlisted: HashSet<u64>,
}

/// The live file that a reference means, or what is there instead.
fn referenced(volume: &Volume, reference: FileReference) -> Result<Arc<Metadata>, String> {
    let number = reference.record;
    let file = volume.metadata(number).map_err(|error| error.to_string())?;
    match file.sequence {
        _ if !file.in_use => Err(format!("record {number} is free")),
        _ if file.is_extension => Err(format!("record {number} is an extension record")),
        sequence if sequence != reference.sequence => {
            Err(format!("record {number} has sequence {sequence}, not {}", reference.sequence))
        }
        _ => Ok(file),
    }
}

impl<'v> Links<'v> {
    pub(super) fn new(volume: &'v Volume) -> Self {
        Self {
            volume,
            names: Vec::new(),
            entries: Vec::new(),
            object_ids: Vec::new(),
            unlisted: HashSet::default(),
        }
    }

    pub(super) fn set_unlisted(&mut self, record: u64) {
        self.unlisted.insert(record);
    }

    pub(super) fn add_file(&mut self, file: &File) {
        let number = file.number();
        let parsed = file.parse_attributes();
        self.names.extend(
            parsed.names.iter().map(|name| {
                (link_hash(number, FileId::from(name.parent), name.name), number as u32)
            }),
        );
        self.object_ids.extend(parsed.object_id.map(|id| (number, id)));
    }

    pub(super) fn add_entry(
        &mut self,
        directory: &File,
        index: &Index,
        item: &IndexItem,
        report: &mut Report,
    ) -> Result<()> {
        if index.collation_rule() != CollationRule::FILE_NAME {
            let mut damage = index.fields(item).1.into_iter();
            return damage.try_for_each(|error| {
                report.add(Rule::DamagedField, directory.number(), error.within(index.name()))
            });
        }
        let decoded = item
            .decode::<DirectoryEntry>()
            .and_then(|entry| Ok((entry.file, entry.key.unwrap_or_default().get()?)));
        let (reference, cached) = match decoded {
            Ok(decoded) => decoded,
            Err(error) => {
                self.set_unlisted(directory.number());
                return report.add(
                    Rule::DamagedField,
                    directory.number(),
                    error.within(index.name()),
                );
            }
        };
        let own = FileId::of_record(directory.number(), &directory.record());
        let name = cached.name;
        let file = match referenced(self.volume, reference) {
            Ok(file) => file,
            Err(problem) => {
                return report.add(
                    Rule::EntryWithoutName,
                    own.record,
                    format_args!("it lists \"{name}\", but {problem}"),
                );
            }
        };
        if file.named(own, name).is_none() {
            let message = format!(
                "it lists \"{name}\" as record {}, which has no such name in this directory",
                reference.record
            );
            return if file.damage.is_none() {
                report.add(Rule::EntryWithoutName, own.record, message)
            } else {
                Ok(())
            };
        }
        self.entries.push(link_hash(reference.record, own, name));
        if !report.with_notes {
            return Ok(());
        }
        let Some(standard) = file.standard else { return Ok(()) };
        let times = [
            ("created", cached.created, standard.created),
            ("modified", cached.modified, standard.modified),
            ("changed", cached.changed, standard.changed),
            ("accessed", cached.accessed, standard.accessed),
        ];
        let times = times
            .iter()
            .filter(|(_, copy, own)| copy != own)
            .map(|(what, copy, own)| format!("{what} {copy}, not {own}"));
        let size = file.size.filter(|size| *size != cached.data_size && !file.is_directory);
        let stale: Vec<String> = times
            .chain(size.map(|size| format!("size {}, not {size}", cached.data_size)))
            .collect();
        if stale.is_empty() {
            Ok(())
        } else {
            report.add(
                Rule::StaleCopy,
                reference.record,
                format_args!("the index entry \"{name}\" has {}", stale.join("; ")),
            )
        }
    }

    pub(super) fn finish(&mut self, report: &mut Report) -> Result<()> {
        let volume = self.volume;
        self.entries.sort_unstable();
        let is_listed = |hash: u64| self.entries.binary_search(&hash).is_ok();
        let unmatched = self.names.iter().filter(|(hash, _)| !is_listed(*hash));
        let mut numbers: Vec<u32> = unmatched.map(|(_, number)| *number).collect();
        numbers.dedup();
        for file in numbers.into_iter().filter_map(|number| volume.file(number.into()).ok()) {
            for name in file.names() {
                if is_listed(link_hash(file.number(), FileId::from(name.parent), name.name)) {
                    continue;
                }
                let problem = match referenced(self.volume, name.parent) {
                    Ok(parent) if self.unlisted.contains(&parent.number) => continue,
                    // Not every driver gives the root an entry for itself.
                    Ok(_) if file.number() == SystemRecord::ROOT.0 => continue,
                    Ok(parent) => format!("record {} does not list it", parent.number),
                    Err(problem) => problem,
                };
                let message = format!(
                    "its name \"{}\" has the parent {}, but {problem}",
                    name.name, name.parent.record
                );
                report.add(Rule::NameWithoutEntry, file.number(), message)?;
            }
        }
        self.check_object_ids(report)
    }

    fn check_object_ids(&self, report: &mut Report) -> Result<()> {
        let (holder, index) = match self.volume.object_id_index() {
            Err(error) if error.kind() == ErrorKind::NotFound && !self.object_ids.is_empty() => {
                return report.add(
                    Rule::ObjectId,
                    None,
                    format_args!("{} files have an object id, but {error}", self.object_ids.len()),
                );
            }
            // Any other reason was reported when the walk came to it.
            Err(_) => return Ok(()),
            Ok(found) => found,
        };
        let mut unmatched: HashSet<(u64, Guid)> = self.object_ids.iter().copied().collect();
        for item in index.entries().flatten() {
            let Ok(ObjIdEntry { object_id: Some(id), file: Some(reference), .. }) = item.decode()
            else {
                continue;
            };
            let problem = match referenced(self.volume, reference).map(|file| file.object_id) {
                Ok(own) if own == Some(id) => {
                    unmatched.remove(&(reference.record, id));
                    continue;
                }
                Ok(Some(own)) => format!("its $OBJECT_ID is {own}"),
                Ok(None) => "it has no $OBJECT_ID".to_owned(),
                Err(problem) => problem,
            };
            report.add(
                Rule::ObjectId,
                reference.record,
                format_args!("$ObjId gives it the id {id}, but {problem}"),
            )?;
        }
        let missing = self
            .object_ids
            .iter()
            .filter(|own| unmatched.contains(own) && !self.unlisted.contains(&holder));
        for (number, id) in missing {
            report.add(
                Rule::ObjectId,
                *number,
                format_args!("its $OBJECT_ID is {id}, but $ObjId has no such entry for it"),
            )?;
        }
        Ok(())
    }
}
