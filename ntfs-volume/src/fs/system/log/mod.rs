//! $LogFile: finds its records, and joins their pieces. It is never replayed.
//!
//! No chain is followed. Every place in every page is tested for a header whose LSN stands for that
//! place, which also finds the records of earlier laps and those that are only in a copy of a page.

mod gaps;
mod pages;

use crate::fs::source::SystemFile;
use crate::fs::stream::{Lost, LostRanges};
use crate::{Error, Result, Source, Stream};
use ntfs_structs::{AttributeType, LOG_LSN_UNIT, Layout, LogRecordHeader, SystemRecord};
use pages::{Content, Page, Ring};
use std::cell::RefCell;
use std::sync::Arc;

const HEADER: usize = LogRecordHeader::FIXED_SIZE;

/// Where the header of a record lies.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub lsn: u64,
    page: u32,
    /// Its bytes, the header included.
    length: u32,
}

pub(crate) struct Log {
    ring: Ring,
    /// All records, in the order of their LSNs.
    pub records: Vec<Found>,
    /// Records are read in order, so the page before is often the page again.
    last_page: RefCell<Option<Arc<Page>>>,
}

/// The bytes of one record.
pub(crate) struct Joined {
    pub bytes: Vec<u8>,
    /// Where its header lies in the log.
    pub offset: u64,
    /// Whether that is in one of the copies before the ring.
    pub is_in_copy: bool,
    /// Why it is not whole.
    pub loss: Option<String>,
}

impl Source {
    pub(crate) fn log(&self) -> Result<Log> {
        let stream = self.system_stream(SystemFile::LogFile, |volume| {
            volume.system_file(SystemRecord::LOG_FILE)?.stream(AttributeType::DATA, "")
        })?;
        Ok(Log::new(&stream))
    }
}

impl Log {
    fn new(stream: &Stream) -> Self {
        let mut ring = Ring::new(stream);
        let mut found = Vec::new();
        let mut zeroed = Vec::new();
        let mut has_skipped = false;
        let page_size = ring.page_size;
        let mut skipped = LostRanges::new(|Lost { range, error }| {
            let place = match (range.start / page_size, range.end / page_size - 1) {
                (first, last) if first == last => format!("page {first} is skipped"),
                (first, last) => format!("pages {first}-{last} are skipped"),
            };
            stream.warnings.report(error.within(place).within_file("$LogFile").in_bytes(range));
        });
        // The page behind the last one that is not zeros. Holes are not visited.
        let mut next = 0;
        let mut end = 0;
        for number in ring.stored_pages() {
            end = number + 1;
            let content = ring.content(number);
            if matches!(content, Ok(Content::Zeros)) {
                continue;
            }
            zeroed.extend((next < number).then_some(next..number));
            next = end;
            let page = match content {
                Ok(Content::Records(page)) => page,
                Ok(_) => continue,
                Err(error) => {
                    has_skipped = true;
                    let range = number * ring.page_size..end * ring.page_size;
                    skipped.add([Lost { range, error }], 0);
                    continue;
                }
            };
            for home in ring.homes(&page) {
                let mut at = ring.data_offset;
                while let Some(rest) = page.bytes.get(at..).filter(|rest| rest.len() >= HEADER) {
                    let place = home * ring.page_size + at as u64;
                    let header = LogRecordHeader::decode_if_sound(rest)
                        .filter(|header| ring.offset_of(header.lsn) == place);
                    let record = header.map(|header| Found {
                        lsn: header.lsn,
                        page: number as u32,
                        length: HEADER as u32 + header.data_length,
                    });
                    found.extend(record.map(|record| (record, page.newest)));
                    at += record.map_or(LOG_LSN_UNIT as usize, |record| record.length as usize);
                }
                ring.copies.extend((home != number).then_some((home, number)));
            }
        }
        skipped.flush();
        if stream.clusters().is_none() {
            end = stream.size() / ring.page_size;
        }
        zeroed.extend((next < end).then_some(next..end));
        // Of several versions of a page, the newest has all that the others have, and the ring's is the original.
        found.sort_unstable_by_key(|(record, newest)| {
            (record.lsn, std::cmp::Reverse((*newest, record.page)))
        });
        found.dedup_by_key(|(record, _)| record.lsn);
        stream.warn_of_missing("$LogFile");
        stream.note_cut_off();
        let log = Self {
            ring,
            records: found.into_iter().map(|(record, _)| record).collect(),
            last_page: RefCell::default(),
        };
        log.warn_of_gaps(stream, &zeroed, has_skipped);
        log
    }

    pub(crate) fn find(&self, lsn: u64) -> Result<Found> {
        let index = self.records.binary_search_by_key(&lsn, |record| record.lsn);
        index
            .map(|index| self.records[index])
            .map_err(|_| Error::not_found(format_args!("the log has no record with the LSN {lsn}")))
    }

    fn page(&self, number: u64) -> Option<Arc<Page>> {
        let mut last = self.last_page.borrow_mut();
        if last.as_ref().is_none_or(|page| page.number != number) {
            *last = self.ring.page(number).map(Arc::new);
        }
        last.clone()
    }

    pub(crate) fn read(&self, record: Found) -> Joined {
        let ring = &self.ring;
        let length = record.length as usize;
        let mut home = ring.offset_of(record.lsn) / ring.page_size;
        let within = ring.offset_of(record.lsn) % ring.page_size;
        let number = u64::from(record.page);
        let mut lap = ring.lap_of(record.lsn);
        let mut joined = Joined {
            bytes: Vec::new(),
            offset: number * ring.page_size + within,
            is_in_copy: number != home,
            loss: None,
        };
        let mut page = self.page(number);
        let mut start = within as usize;
        while let Some(own) = page.take() {
            joined.bytes.extend(own.bytes[start..].iter().take(length - joined.bytes.len()));
            if joined.bytes.len() == length {
                return joined;
            }
            let (homes, wraps) = ring.after(home);
            lap += u64::from(wraps);
            // A page of another lap holds other records.
            let continues = |(_, next): &(u64, Arc<Page>)| {
                next.newest == record.lsn
                    || next.newest > record.lsn && ring.lap_of(next.newest) == lap
            };
            let versions = homes.into_iter().flat_map(|home| {
                ring.versions(home).filter_map(move |number| Some((home, self.page(number)?)))
            });
            if let Some((next_home, next)) =
                versions.filter(continues).max_by_key(|(_, next)| next.newest)
                && lap <= ring.lap_of(record.lsn) + 1
            {
                home = next_home;
                page = Some(next);
                start = ring.data_offset;
            }
        }
        joined.loss = Some(format!(
            "only {} of its {length} bytes are left; the next page is lost or overwritten",
            joined.bytes.len()
        ));
        joined
    }

    /// Whether nothing can have been logged between these two records.
    pub(crate) fn are_neighbours(&self, record: Found, next: Found) -> bool {
        let ring = &self.ring;
        let start = self.ring.offset_of(record.lsn);
        let room = ring.page_size - ring.data_offset as u64;
        let data_offset = ring.data_offset as u64;
        let used = (start % ring.page_size).saturating_sub(data_offset) + u64::from(record.length);
        let mut page = start / ring.page_size + used / room;
        let mut within = data_offset + used % room;
        let found = ring.offset_of(next.lsn);
        // A page that has been written is not always filled up later.
        if within + HEADER as u64 > ring.page_size
            || found % ring.page_size == data_offset && within > data_offset
        {
            page += 1;
            within = data_offset;
        }
        match ring.lap_of(next.lsn) - ring.lap_of(record.lsn) {
            0 => found == page * ring.page_size + within,
            1 => page * ring.page_size >= ring.size && found % ring.page_size == within,
            _ => false,
        }
    }
}
