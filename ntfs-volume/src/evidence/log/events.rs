//! Reads events from transactions. An event needs every operation that marks it off from the
//! look-alikes: records that are only formatted or moved, and entries that move between nodes.

use super::geometry::Geometry;
use super::transaction::{Change, Name, Step, Times, Transaction};
use crate::fs::paths::Link;
use crate::fs::system::log::Log;
use foldhash::{HashMap, HashSet};
use ntfs_structs::{FileTime, Layout, LogRecord, UsnReasons};

type TimeChanges = [Option<(FileTime, FileTime)>; 4];

/// What happened to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// It got a record and a name.
    Created,
    /// It lost its last name and its record.
    Deleted,
    /// It got another name or directory.
    Renamed,
    /// Times in its $STANDARD_INFORMATION changed.
    TimesChanged,
}

impl EventKind {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "created",
            Self::Deleted => "deleted",
            Self::Renamed => "renamed",
            Self::TimesChanged => "times_changed",
        }
    }
}

/// Where the time of a [`LogEvent`] comes from, in the same transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeSource {
    /// The file's record in the change journal, which has the time of the system.
    JournalRecord,
    /// The time of the last change that the file is given. A program can set it.
    ChangeTime,
}

impl TimeSource {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::JournalRecord => "journal_record",
            Self::ChangeTime => "si_changed",
        }
    }
}

/// Where the name of a file in the log is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameSource {
    /// The transaction itself.
    Transaction,
    /// Another event of that file.
    Event,
    /// The file's record as it is now.
    Mft,
}

impl NameSource {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Transaction => "transaction",
            Self::Event => "event",
            Self::Mft => "mft",
        }
    }
}

/// One thing that a transaction did to one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LogEvent {
    /// The record that does it.
    pub lsn: u64,
    /// What it is.
    pub kind: EventKind,
    /// The file's record.
    pub record: u64,
    /// Its sequence number, if the transaction shows that.
    pub sequence: Option<u16>,
    /// Its name; for a rename the new one.
    pub name: Option<String>,
    /// For a rename, the name before.
    pub old_name: Option<String>,
    /// Its path at the time.
    pub path: Option<String>,
    /// For a rename, the path before.
    pub old_path: Option<String>,
    /// When it happened.
    pub time: Option<(FileTime, TimeSource)>,
    /// For each time that changed, the old and the new value: created, modified, changed, accessed.
    pub times: TimeChanges,
    /// False if the end of its transaction is not in the log, so that it may have been undone.
    pub is_complete: bool,
    /// Where its name is from.
    pub name_source: Option<NameSource>,
    /// If it has no time: that of the last dated event before it.
    pub not_before: Option<FileTime>,
    /// If it has no time: that of the first dated event behind it.
    pub not_after: Option<FileTime>,
}

/// An event before it has its paths.
pub(super) struct BareEvent {
    pub lsn: u64,
    /// The first record of its transaction.
    pub first_lsn: u64,
    pub kind: EventKind,
    pub record: u64,
    pub sequence: Option<u16>,
    pub link: Option<Link>,
    pub old_link: Option<Link>,
    pub is_directory: bool,
    pub time: Option<(FileTime, TimeSource)>,
    pub times: Option<Box<TimeChanges>>,
    pub is_complete: bool,
}

/// All events, in the order of their LSNs.
pub(super) fn find(log: &Log, geometry: Geometry) -> Vec<BareEvent> {
    // The open transactions, by their latest records.
    let mut open = HashMap::<u64, Transaction>::default();
    let mut events = Vec::new();
    for found in &log.records {
        let bytes = log.read(*found).bytes;
        let record = LogRecord::salvage(&bytes).0;
        let Some(operation) = record.operation else { continue };
        let mut transaction = open
            .remove(&record.header.previous_lsn)
            .unwrap_or(Transaction { first_lsn: found.lsn, ..Transaction::default() });
        transaction.add(found.lsn, &operation.salvage().0, geometry);
        if transaction.has_end {
            conclude(&transaction, &mut events)
        } else {
            _ = open.insert(found.lsn, transaction)
        }
    }
    open.values().for_each(|transaction| conclude(transaction, &mut events));
    events.sort_by_key(|event| event.lsn);
    events
}

fn conclude(transaction: &Transaction, events: &mut Vec<BareEvent>) {
    if transaction.is_undone {
        return;
    }
    let records: HashSet<u64> = transaction.steps.iter().map(|step| step.record).collect();
    for record in records {
        let file = OneFile {
            transaction,
            record,
            steps: transaction.steps.iter().filter(|step| step.record == record).collect(),
        };
        let created = file.created();
        let deleted = file.deleted();
        if created.is_none() && deleted.is_none() {
            events.extend(file.renamed());
        }
        if created.is_none() {
            events.extend(file.times_changed());
        }
        events.extend(created.into_iter().chain(deleted));
    }
}

/// The steps of a transaction that are about one record.
struct OneFile<'t> {
    transaction: &'t Transaction,
    record: u64,
    steps: Vec<&'t Step>,
}

/// An 8.3 name counts only when there is no other.
fn best<'n>(names: impl Iterator<Item = &'n Name>) -> Option<&'n Name> {
    names.min_by_key(|name| name.is_short)
}

macro_rules! matching {
    ($file:expr, $pattern:pat => $value:expr) => {
        $file.steps.iter().filter_map(|step| {
            if let $pattern = &step.change { Some((step.lsn, $value)) } else { None }
        })
    };
}

impl OneFile<'_> {
    fn event(
        &self,
        lsn: u64,
        kind: EventKind,
        reason: UsnReasons,
        changed: Option<FileTime>,
    ) -> BareEvent {
        let mut journal = matching!(self, Change::Journal(reasons, time) => (*reasons, *time))
            .map(|(_, record)| record);
        let journal = journal
            .find(|(reasons, _)| reasons.contains(reason))
            .map(|(_, time)| (time, TimeSource::JournalRecord));
        let time = journal
            .or(changed.filter(|time| time.is_set()).map(|time| (time, TimeSource::ChangeTime)));
        let first_lsn = self.transaction.first_lsn;
        let is_complete = self.transaction.has_end;
        let sequence = matching!(self, Change::EntryAdded(_, sequence) | Change::EntryRemoved(_, sequence) => *sequence).next().map(|(_, own)| own);
        BareEvent {
            lsn,
            first_lsn,
            kind,
            record: self.record,
            sequence,
            link: None,
            old_link: None,
            is_directory: false,
            time,
            times: None,
            is_complete,
        }
    }

    fn new_change_time(&self) -> Option<FileTime> {
        matching!(self, Change::Times { old, new } => if new[2] == old[2] { None } else { new[2] })
            .filter_map(|(_, time)| time)
            .next_back()
    }

    fn created(&self) -> Option<BareEvent> {
        matching!(self, Change::Reserved => ()).next()?;
        let (lsn, (sequence, is_directory, names, changed)) =
            matching!(self, Change::Written { sequence, is_base: true, is_directory, names, changed } => (*sequence, *is_directory, names, *changed)).next()?;
        let later = matching!(self, Change::NameAdded(name) | Change::EntryAdded(name, _) => name)
            .map(|(_, name)| name);
        let link = best(names.iter().chain(later)).map(|name| name.link.clone());
        Some(BareEvent {
            sequence: Some(sequence),
            link,
            is_directory,
            ..self.event(lsn, EventKind::Created, UsnReasons::FILE_CREATE, changed)
        })
    }

    /// An extension record is freed in the same way, but no entry names it.
    fn deleted(&self) -> Option<BareEvent> {
        let (lsn, (sequence, is_directory)) =
            matching!(self, Change::Freed { sequence, is_directory } => (*sequence, *is_directory))
                .next()?;
        let name =
            best(matching!(self, Change::EntryRemoved(name, _) => name).map(|(_, name)| name))?;
        let event = self.event(lsn, EventKind::Deleted, UsnReasons::FILE_DELETE, None);
        Some(BareEvent {
            sequence: sequence.or(event.sequence),
            link: Some(name.link.clone()),
            is_directory: is_directory || name.is_directory,
            ..event
        })
    }

    fn renamed(&self) -> Option<BareEvent> {
        let old = best(matching!(self, Change::NameRemoved(name) => name).map(|(_, name)| name))?;
        let (lsn, new) = matching!(self, Change::NameAdded(name) => name)
            .min_by_key(|(_, name)| name.is_short)?;
        let event = self.event(
            lsn,
            EventKind::Renamed,
            UsnReasons::RENAME_NEW_NAME,
            self.new_change_time(),
        );
        let is_rename = old.link != new.link && !old.is_short && !new.is_short;
        is_rename.then(|| BareEvent {
            link: Some(new.link.clone()),
            old_link: Some(old.link.clone()),
            is_directory: new.is_directory,
            ..event
        })
    }

    fn times_changed(&self) -> Option<BareEvent> {
        let updates: Vec<(u64, (&Times, &Times))> =
            matching!(self, Change::Times { old, new } => (old, new)).collect();
        let times = std::array::from_fn(|which| {
            let mut own = updates.iter().filter_map(|(_, (old, new))| old[which].zip(new[which]));
            let (old, new) = own.next()?;
            Some((old, own.next_back().map_or(new, |(_, last)| last)))
                .filter(|(old, new)| old != new)
        });
        if times.iter().all(Option::is_none) {
            return None;
        }
        let lsn = updates.first()?.0;
        Some(BareEvent {
            times: Some(Box::new(times)),
            ..self.event(lsn, EventKind::TimesChanged, UsnReasons(0), self.new_change_time())
        })
    }
}
