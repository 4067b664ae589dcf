//! Which file a record held at an LSN. Operations give only its number, and records are reused.

use super::clock::Clock;
use super::events::{BareEvent, EventKind, LogEvent, NameSource};
use crate::cursor::{Cursor, Progress};
use crate::fs::file_id::FileId;
use crate::fs::mft::referenced_sequence;
use crate::fs::paths::{History, Link};
use crate::fs::system::log::Log;
use crate::{Result, Volume};
use foldhash::HashMap;

const KEPT_RECORDS: usize = 1 << 14;

/// What the $MFT says of a record.
struct PresentRecord {
    lsn: u64,
    sequence: u16,
    in_use: bool,
    is_extension: bool,
    link: Option<Link>,
}

pub(super) struct Files<'v> {
    pub volume: Option<&'v Volume>,
    events: Vec<BareEvent>,
    clock: Clock,
    /// For each record, the events that give it a name or take it.
    naming: HashMap<u64, Vec<usize>>,
    /// The last LSN of each stretch of the log in which no record is missing, but for the newest.
    gaps: Vec<u64>,
    directories: History<'v>,
    now: HashMap<u64, Option<PresentRecord>>,
    /// The event that the cursor comes to next.
    next: usize,
}

impl<'v> Files<'v> {
    pub(super) fn new(volume: Option<&'v Volume>, log: &Log, events: Vec<BareEvent>) -> Self {
        let mut naming = HashMap::<u64, Vec<usize>>::default();
        let mut directories = History::default();
        directories.use_present(volume);
        for (index, event) in
            events.iter().enumerate().filter(|(_, event)| event.kind != EventKind::TimesChanged)
        {
            naming.entry(event.record).or_default().push(index);
            if event.is_directory
                && let Some(sequence) = event.sequence
            {
                for (lsn, link) in
                    [(event.lsn.saturating_sub(1), &event.old_link), (event.lsn, &event.link)]
                {
                    link.iter().for_each(|link| {
                        directories.add(
                            FileId { record: event.record, sequence },
                            lsn,
                            link.clone(),
                        )
                    });
                }
            }
        }
        let gaps = log
            .records
            .windows(2)
            .filter(|pair| !log.are_neighbours(pair[0], pair[1]))
            .map(|pair| pair[0].lsn)
            .collect();
        Self {
            volume,
            clock: Clock::of(&events),
            events,
            naming,
            gaps,
            directories,
            now: HashMap::default(),
            next: 0,
        }
    }

    fn now(&mut self, number: u64) -> Option<&PresentRecord> {
        if self.now.len() == KEPT_RECORDS {
            self.now.clear();
        }
        let read = || {
            let file = self.volume?.file(number).ok()?;
            let record = file.record();
            let link = file
                .parse_attributes()
                .links()
                .next()
                .map(|name| Link::new(name.parent, name.name));
            Some(PresentRecord {
                lsn: record.lsn,
                sequence: referenced_sequence(&record),
                in_use: file.in_use(),
                is_extension: record.base.sequence != 0,
                link,
            })
        };
        self.now.entry(number).or_insert_with(read).as_ref()
    }

    /// The file's name at the time, and where that is from. Across a gap in the log, anything may
    /// have become of a record, unless its sequence number is known.
    fn link(&mut self, number: u64, sequence: Option<u16>, lsn: u64) -> Option<(Link, NameSource)> {
        let stretch = self.gaps.partition_point(|end| *end < lsn);
        let start = stretch.checked_sub(1).map_or(0, |before| self.gaps[before]);
        let end = self.gaps.get(stretch).copied().unwrap_or(u64::MAX);
        let own = self.naming.get(&number).map_or(&[][..], Vec::as_slice);
        let at = own.partition_point(|index| self.events[*index].lsn < lsn);
        let near = |index: Option<usize>| {
            own.get(index?)
                .map(|index| &self.events[*index])
                .filter(|event| start < event.lsn && event.lsn <= end)
        };
        let known = match (near(at.checked_sub(1)), near(Some(at))) {
            (_, Some(next)) if next.kind != EventKind::Created || next.first_lsn <= lsn => Some((
                next,
                if next.kind == EventKind::Renamed && next.first_lsn > lsn {
                    &next.old_link
                } else {
                    &next.link
                },
            )),
            (Some(last), _) if last.kind != EventKind::Deleted => Some((last, &last.link)),
            (None, None) => None,
            _ => return None,
        };
        if let Some((event, link)) = known {
            let is_same = sequence.zip(event.sequence).is_none_or(|(one, other)| one == other);
            return if is_same { Some((link.clone()?, NameSource::Event)) } else { None };
        }
        let now = self.now(number)?;
        let is_same = sequence
            .map_or(now.lsn <= end && (now.in_use || now.lsn >= lsn), |sequence| {
                sequence == now.sequence
            });
        if is_same && !now.is_extension { Some((now.link.clone()?, NameSource::Mft)) } else { None }
    }

    pub(super) fn path(
        &mut self,
        number: u64,
        sequence: Option<u16>,
        lsn: u64,
    ) -> Option<(String, NameSource)> {
        let (link, source) = self.link(number, sequence, lsn)?;
        Some((self.directories.path(&link, lsn)?.0.to_owned(), source))
    }
}

/// Gives each event its names and paths.
impl Cursor for Files<'_> {
    type Row<'r> = LogEvent;

    fn step(&mut self, visit: &mut impl FnMut(&LogEvent) -> Result<()>) -> Result<Progress> {
        let index = self.next;
        let Some(&BareEvent { lsn, kind, record, sequence, time, is_complete, .. }) =
            self.events.get(index)
        else {
            return Ok(Progress::Done);
        };
        self.next += 1;
        let BareEvent { link, old_link, times, .. } = &self.events[index];
        let own = link.clone();
        let old_link = old_link.clone();
        let times = times.as_deref().copied().unwrap_or_default();
        // Another attribute comes first in an extension record.
        if kind == EventKind::TimesChanged
            && self.now(record).is_some_and(|now| now.is_extension)
            && !self.naming.contains_key(&record)
        {
            return Ok(Progress::More);
        }
        let named = own
            .map(|link| (link, NameSource::Transaction))
            .or_else(|| self.link(record, sequence, lsn));
        let (link, name_source) = named.unzip();
        let [path, old_path] = [&link, &old_link]
            .map(|link| Some(self.directories.path(link.as_ref()?, lsn)?.0.to_owned()));
        let [name, old_name] = [link, old_link].map(|link| link.map(|link| link.name));
        let (not_before, not_after) =
            if time.is_some() { (None, None) } else { self.clock.bounds(lsn) };
        visit(&LogEvent {
            lsn,
            kind,
            record,
            sequence,
            name,
            old_name,
            path,
            old_path,
            time,
            times,
            is_complete,
            name_source,
            not_before,
            not_after,
        })?;
        Ok(Progress::More)
    }
}
