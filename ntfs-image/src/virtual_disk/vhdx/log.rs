//! Applies the pending log of a VHDX, in memory.

use super::Context;
use crate::{DiagnosticKind, Error, Image, ReadAt, Result};
use ntfs_structs::{Layout, VHDX_LOG_PAGE_SIZE, VhdxHeader, VhdxLogEntry};
use std::collections::BTreeMap;
use std::io;

const PAGE: usize = VHDX_LOG_PAGE_SIZE as usize;
/// Sound entries do not overlap, so summing up more than this many logs means a hostile one.
const MAX_ROUNDS: usize = 8;

/// The file with what the log changes.
struct Replayed {
    file: Image,
    /// Up to here, what the file lacks is lost; behind it, it is zeros.
    flushed_size: u64,
    size: u64,
    /// By their starts, without overlap: where each ends, and its page unless it is zeros.
    changes: BTreeMap<u64, (u64, Option<Vec<u8>>)>,
}

pub(super) fn apply(file: &Image, header: &VhdxHeader, context: &Context) -> Result<Image> {
    if header.log_id.is_zero() {
        return Ok(file.clone());
    }
    let log = file
        .read_exactly(header.log_offset, header.log_size.into())
        .map_err(|error| error.within("its log"))?;
    // Twice over, so that an entry that wraps around is in one piece.
    let ring = log.repeat(2);
    let mut entries = BTreeMap::new();
    let mut budget = MAX_ROUNDS * log.len();
    for at in (0..log.len()).step_by(PAGE) {
        let start =
            VhdxLogEntry::salvage(&ring[at..at + VhdxLogEntry::FIXED_SIZE.min(log.len())]).0;
        if start.is_recognized()
            && start.log_id == header.log_id
            && start.length as usize <= log.len()
        {
            budget = budget
                .checked_sub(start.length as usize)
                .ok_or_else(|| Error::damaged("the entries of its log overlap"))?;
            entries.extend(
                VhdxLogEntry::decode_if_sound(&ring[at..])
                    .filter(is_whole)
                    .map(|entry| (at, entry)),
            );
        }
    }
    let mut heads = Vec::from_iter(entries.values());
    heads.sort_by_key(|head| head.sequence);
    let Some(active) = heads.into_iter().rev().find_map(|head| sequence(&entries, head, log.len()))
    else {
        context.warn(
            DiagnosticKind::Doubtful,
            "it was not closed, and its log has no whole entry; its tables may be stale",
        );
        return Ok(file.clone());
    };
    let mut replayed = Replayed {
        file: file.clone(),
        flushed_size: 0,
        size: file.size(),
        changes: BTreeMap::new(),
    };
    for entry in &active {
        let mut pages = entry.pages.iter().flatten();
        for change in entry.changes.iter().flatten() {
            let page = change.leading.and_then(|leading| {
                Some([&leading[..], &pages.next()?.middle, &change.trailing].concat())
            });
            replayed.put(
                change.offset,
                change.offset.saturating_add(change.zeros.unwrap_or(PAGE as u64)),
                page,
            );
        }
        replayed.flushed_size = entry.flushed_size;
        replayed.size = replayed.size.max(entry.file_size);
    }
    context.warn(
        DiagnosticKind::Recovered,
        format_args!(
            "it was not closed; the {} pending entries of its log are applied in memory",
            active.len()
        ),
    );
    Ok(Image::new(replayed))
}

/// Whether all its parts were written for this entry.
fn is_whole(entry: &VhdxLogEntry) -> bool {
    let writes = entry.changes.iter().flatten().filter(|change| change.leading.is_some()).count();
    let sequence_of = |page: ntfs_structs::VhdxLogPage| {
        u64::from(page.sequence_high) << 32 | u64::from(page.sequence_low)
    };
    entry.changes.iter().all(|change| change.is_ok_and(|change| change.sequence == entry.sequence))
        && entry
            .pages
            .iter()
            .flatten()
            .take(writes)
            .filter(|page| sequence_of(*page) == entry.sequence)
            .count()
            == writes
}

/// The entries from the tail of `head` up to it, if none is missing.
fn sequence<'e>(
    entries: &BTreeMap<usize, VhdxLogEntry<'e>>,
    head: &VhdxLogEntry,
    ring: usize,
) -> Option<Vec<VhdxLogEntry<'e>>> {
    let mut at = head.tail as usize;
    let mut found = Vec::<VhdxLogEntry>::new();
    while found.last().is_none_or(|last| last.sequence != head.sequence) {
        let follows = |next: &&VhdxLogEntry| {
            found.last().is_none_or(|last| last.sequence.checked_add(1) == Some(next.sequence))
        };
        let next = entries.get(&at).filter(follows)?;
        at = (at + next.length as usize) % ring;
        found.push(*next);
    }
    Some(found)
}

impl Replayed {
    fn put(&mut self, start: u64, end: u64, page: Option<Vec<u8>>) {
        // Everything is in whole pages, so only zeros can be split.
        for cut in [start, end] {
            if let Some((_, (old_end, _))) =
                self.changes.range_mut(..cut).next_back().filter(|(_, old)| old.0 > cut)
            {
                let rest = (std::mem::replace(old_end, cut), None);
                self.changes.insert(cut, rest);
            }
        }
        let covered = Vec::from_iter(self.changes.range(start..end).map(|(at, _)| *at));
        covered.iter().for_each(|at| _ = self.changes.remove(at));
        self.changes.extend((start < end).then_some((start, (end, page))));
    }
}

impl ReadAt for Replayed {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let change =
            self.changes.range(..=offset).next_back().filter(|(_, (end, _))| offset < *end);
        let next = self.changes.range(offset..).next().map_or(self.size, |(start, _)| *start);
        let wanted = change
            .map_or(next, |(_, (end, _))| *end)
            .saturating_sub(offset)
            .min(buffer.len() as u64) as usize;
        match change {
            Some((start, (_, Some(page)))) => {
                buffer[..wanted].copy_from_slice(&page[(offset - start) as usize..][..wanted])
            }
            None if offset < self.file.size() => {
                return self.file.0.read_at(offset, &mut buffer[..wanted]);
            }
            None if offset < self.flushed_size => {
                return Err(Error::unreadable(
                    self.file.cut_off(),
                    self.flushed_size.min(next) - offset,
                )
                .into());
            }
            _ => buffer[..wanted].fill(0),
        }
        Ok(wanted)
    }
}
