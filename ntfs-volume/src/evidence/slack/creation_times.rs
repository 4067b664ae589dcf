//! The creation times that live files have, or may once have had.
//!
//! A rename keeps a file's creation time. So an entry whose file reference is lost, and whose
//! creation time no live file can have had, belongs to a file that is gone.

use crate::fs::file::ParsedAttributes;
use crate::fs::mft::{RecordState, header};
use crate::fs::system::Bits;
use crate::{ErrorKind, Volume};
use ntfs_structs::{
    AttributeType, FIRST_USER_RECORD, FileName, FileTime, RecordFlags, SystemRecord,
};

type Span = (FileTime, FileTime);

pub(super) struct CreationTimes {
    /// The times that live files have now, in order.
    present: Vec<FileTime>,
    /// Those that they may have had, as spans that do not overlap, in order. `None` if that cannot
    /// be known: a program has visibly set creation times, or damage may hide a live file.
    possible: Option<Vec<Span>>,
}

/// What a pass saw of the records that users' files lie in.
struct Seen {
    in_use: u64,
    /// The slot behind the last record.
    end: u64,
    has_gap: bool,
}

impl CreationTimes {
    pub(super) fn of(volume: &Volume) -> Self {
        let formatted = volume.facts(SystemRecord::VOLUME.0).ok();
        let formatted = formatted.and_then(|file| Some(file.standard?.created));
        let mut present = Vec::new();
        let mut spans = Vec::new();
        let mut is_reliable = true;
        let mut seen = Seen { in_use: 0, end: FIRST_USER_RECORD, has_gap: false };
        let lost = volume.mft.scan(|number, restored| {
            if number < FIRST_USER_RECORD {
                return Ok(());
            }
            let (record, damage) = header(restored);
            let mut parsed = ParsedAttributes::default();
            seen.has_gap |= number != seen.end;
            seen.end = number + 1;
            seen.in_use = seen.in_use + u64::from(record.in_use());
            if record.in_use() && !record.flags.contains(RecordFlags::EXTEND_FILE) {
                parsed.add(number, &record, damage);
                let is_natural = |name| formatted.is_some_and(|since| !was_set(name, since));
                is_reliable &= parsed.damage.is_empty() && parsed.names.iter().all(is_natural);
                present.extend(parsed.standard.map(|own| own.created));
                // A file that is renamed over a deleted one inherits that one's creation time, so
                // its own may have been any up to the making of its name.
                spans.extend(
                    parsed.names.iter().map(|name| (name.created, name.changed.max(name.created))),
                );
            }
            Ok(())
        });
        present.sort_unstable();
        is_reliable &= lost.is_ok_and(|slots| slots == 0) && seen.is_all(volume) == Some(true);
        Self { present, possible: is_reliable.then(|| merged(spans)) }
    }

    pub(super) fn is_of_live_file(&self, created: FileTime) -> bool {
        self.present.binary_search(&created).is_ok()
    }

    pub(super) fn rules_out(&self, created: FileTime) -> bool {
        let Some(spans) = &self.possible else { return false };
        let span = spans.get(spans.partition_point(|(_, end)| *end < created));
        created.is_set()
            && !self.is_of_live_file(created)
            && span.is_none_or(|(start, _)| created < *start)
    }
}

impl Seen {
    /// Whether no live record is missing, by what the $MFT says of itself.
    fn is_all(&self, volume: &Volume) -> Option<bool> {
        let mft = volume.file(SystemRecord::MFT.0).ok()?;
        let bitmap = match mft.stream(AttributeType::BITMAP, "") {
            Err(error) if error.kind() == ErrorKind::NeedsImage => {
                let size = mft.parse_attributes().size(false)?;
                return Some(!self.has_gap && size <= volume.mft.stream.size());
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
        Some(marked == self.in_use)
    }
}

fn merged(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, last| {
        let overlaps = next.0 <= last.1;
        if overlaps {
            last.1 = last.1.max(next.1);
        }
        overlaps
    });
    spans
}

/// A rename copies the file's times into the new name, so that is where set ones would show.
fn was_set(name: &FileName, formatted: FileTime) -> bool {
    name.created < formatted || name.created > name.changed || name.created.subsecond_ticks() == 0
}
