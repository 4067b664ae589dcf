//! The creation times that live files have, or may once have had.
//!
//! A rename keeps a file's creation time. So an entry whose file reference is lost, and whose
//! creation time no live file can have had, belongs to a file that is gone.

use crate::Volume;
use crate::file::Digest;
use crate::mft::{RecordState, header};
use ntfs_structs::{FIRST_USER_RECORD, FileName, FileTime, RecordFlags, SystemRecord};

/// Spans of time that do not overlap, in order.
pub(super) struct Births(Vec<(FileTime, FileTime)>);

impl Births {
    /// `None` if the argument does not hold here: a program has visibly set creation times, or a
    /// live file may be hidden by damage.
    pub(super) fn of(volume: &Volume) -> Option<Self> {
        let formatted = volume.file(SystemRecord::VOLUME.0).ok()?.digest().standard?.created;
        let (mut spans, mut is_reliable) = (Vec::new(), volume.mft.stream.missing_end().is_none());
        let lost = volume.mft.scan(|number, restored| {
            let ((record, damage), mut digest) = (header(restored), Digest::default());
            if record.in_use()
                && number >= FIRST_USER_RECORD
                && !record.flags.contains(RecordFlags::EXTEND_FILE)
            {
                digest.add(number, &record, damage);
                is_reliable &= digest.damage.is_empty()
                    && !digest.names.iter().any(|name| was_set(name, formatted));
                spans.extend(digest.standard.map(|own| (own.created, own.created)));
                // A file that is renamed over a deleted one inherits that one's creation time, so
                // its own may have been any up to the making of its name.
                spans.extend(
                    digest.names.iter().map(|name| (name.created, name.changed.max(name.created))),
                );
            }
            Ok(())
        });
        spans.sort_unstable();
        spans.dedup_by(|next, last| {
            let overlaps = next.0 <= last.1;
            if overlaps {
                last.1 = last.1.max(next.1);
            }
            overlaps
        });
        (is_reliable && lost.is_ok_and(|slots| slots == 0)).then_some(Self(spans))
    }

    pub(super) fn rules_out(&self, created: FileTime) -> bool {
        let span = self.0.get(self.0.partition_point(|(_, end)| *end < created));
        created.is_set() && span.is_none_or(|(start, _)| created < *start)
    }
}

/// A rename copies the file's times into the new name, so that is where set ones would show.
fn was_set(name: &FileName, formatted: FileTime) -> bool {
    name.created < formatted || name.created > name.changed || name.created.subsecond_ticks() == 0
}
