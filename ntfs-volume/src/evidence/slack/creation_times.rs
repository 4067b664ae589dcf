//! The creation times that live files have, or may once have had.
//!
//! A rename keeps a file's creation time. So an entry whose file reference is lost, and whose
//! creation time no live file can have had, belongs to a file that is gone.

use crate::fs::mft::RecordState;
use crate::fs::scan::{Collector, ScannedRecord};
use crate::fs::system::Bits;
use crate::{ErrorKind, Volume};
use ntfs_structs::{
    AttributeType, FIRST_USER_RECORD, FileName, FileTime, RecordFlags, SystemRecord,
};
use std::sync::OnceLock;

/// The first and the last time of a span.
type Span = (FileTime, FileTime);

/// It covers the records that users' files lie in.
#[derive(Default)]
pub(crate) struct CreationTimes {
    /// The times that live files have now, in order.
    present: Vec<FileTime>,
    /// The times that they may have had, as spans that do not overlap, in order.
    possible: Vec<Span>,
    /// Whether a program has visibly set a creation time, or damage may hide a live file.
    is_in_doubt: bool,
    records: u64,
    records_in_use: u64,
    /// The slot behind the last record.
    end: u64,
    /// Whether `possible` has all times, which takes more reads to tell.
    is_reliable: OnceLock<bool>,
}

impl Collector for CreationTimes {
    fn add(&mut self, ScannedRecord { number, header, parsed }: &ScannedRecord) {
        if *number < FIRST_USER_RECORD {
            return;
        }
        self.records += 1;
        self.records_in_use += u64::from(header.in_use());
        self.end = number + 1;
        if !header.in_use() || header.flags.contains(RecordFlags::EXTEND_FILE) {
            return;
        }
        self.is_in_doubt |= !parsed.damage.is_empty() || parsed.names.iter().any(was_set);
        self.present.extend(parsed.standard.map(|own| own.created));
        if !self.is_in_doubt {
            // A file that is renamed over a deleted one inherits that one's creation time, so its
            // own may have been any up to the making of its name.
            self.possible.extend(parsed.names.iter().map(|name| (name.created, name.changed)));
        }
    }

    fn add_lost_slot(&mut self) {
        self.is_in_doubt = true;
    }

    fn append(&mut self, later: &mut Self) {
        let mut later = std::mem::take(later);
        self.is_in_doubt |= later.is_in_doubt;
        self.records += later.records;
        self.records_in_use += later.records_in_use;
        self.end = self.end.max(later.end);
        self.present.append(&mut later.present);
        if self.is_in_doubt {
            self.possible = Vec::new();
        } else {
            self.possible.append(&mut later.possible);
        }
    }

    fn finish(&mut self) {
        self.present.sort_unstable();
        merge(&mut self.possible);
    }
}

impl CreationTimes {
    pub(super) fn is_of_live_file(&self, created: FileTime) -> bool {
        self.present.binary_search(&created).is_ok()
    }

    /// Whether no live file can have had this creation time.
    pub(super) fn rules_out(&self, created: FileTime, volume: &Volume) -> bool {
        let is_reliable = || {
            !self.is_in_doubt
                && self.follows_formatting(volume)
                && self.has_all_records(volume) == Some(true)
        };
        let span = self.possible.get(self.possible.partition_point(|(_, end)| *end < created));
        *self.is_reliable.get_or_init(is_reliable)
            && created.is_set()
            && !self.is_of_live_file(created)
            && span.is_none_or(|(start, _)| created < *start)
    }

    /// A name that is older than its volume has had its time set.
    fn follows_formatting(&self, volume: &Volume) -> bool {
        let Some((earliest, _)) = self.possible.first() else { return true };
        let file = volume.metadata(SystemRecord::VOLUME.0).ok();
        file.and_then(|file| file.standard).is_some_and(|volume| volume.created <= *earliest)
    }

    /// Whether no live record is missing, by what the $MFT says of itself.
    fn has_all_records(&self, volume: &Volume) -> Option<bool> {
        let mft = volume.file(SystemRecord::MFT.0).ok()?;
        let bitmap = match mft.stream(AttributeType::BITMAP, "") {
            Err(error) if error.kind() == ErrorKind::NeedsImage => {
                let size = mft.parse_attributes().size(false)?;
                let has_gap = self.records < self.end.saturating_sub(FIRST_USER_RECORD);
                return Some(!has_gap && size <= volume.mft.stream.size());
            }
            bitmap => bitmap.ok()?,
        };
        let mut bits = Bits::new(&bitmap);
        let end = bitmap.size().saturating_mul(8);
        let mut number = FIRST_USER_RECORD;
        let mut marked = 0;
        while number < end {
            let (is_set, next) =
                bits.stretch(number..end).ok().filter(|(_, next)| *next > number)?;
            marked += if is_set { next - number } else { 0 };
            number = next;
        }
        Some(marked == self.records_in_use)
    }
}

fn merge(spans: &mut Vec<Span>) {
    spans.sort_unstable();
    spans.dedup_by(|next, last| {
        let overlaps = next.0 <= last.1;
        if overlaps {
            last.1 = last.1.max(next.1);
        }
        overlaps
    });
}

/// A rename copies the file's times into the new name, so that is where set ones would show.
fn was_set(name: &FileName) -> bool {
    name.created > name.changed || name.created.subsecond_ticks() == 0
}
