//! $UsnJrnl:$J: the change journal.

use crate::fs::paths::Resolver;
use crate::fs::source::Loose;
use crate::{Error, ErrorKind, Result, Source, Volume};
use ntfs_structs::{
    AttributeType, JOURNAL_PATH, JOURNAL_STREAM, Layout, USN_ALIGNMENT, USN_PAGE_SIZE, UsnRecord,
};
use std::io;
use std::ops::Range;

const WINDOW: u64 = 1 << 20;
const STEP: usize = USN_ALIGNMENT as usize;

/// One record of the change journal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JournalEntry<'a> {
    /// The record.
    pub record: UsnRecord<'a>,
    /// Its name under the path that its directory has now, if the volume is at hand.
    pub path: Option<String>,
}

/// Bytes that hold no record, with what is wrong with the first of them.
struct Skipped {
    range: Range<u64>,
    why: String,
}

fn journal_of(volume: &Volume) -> Result<crate::Stream> {
    let file = volume.find(JOURNAL_PATH).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::not_found("this volume has no change journal"),
        _ => error,
    })?;
    file.warn_of_damage();
    file.stream(AttributeType::DATA, JOURNAL_STREAM)
}

impl Source {
    /// Visits the records of a volume's change journal, or of an extracted $J, oldest first.
    /// The hole at its start is skipped without being read.
    pub fn journal(&self, mut visit: impl FnMut(&JournalEntry) -> io::Result<()>) -> Result<()> {
        let stream = self.system_stream(Loose::Journal, journal_of)?;
        let mut resolver = self.volume().ok().map(Resolver::new);
        let (mut bytes, mut next, mut skipped) = (Vec::new(), 0, None::<Skipped>);
        let report = |skipped: Option<Skipped>| {
            if let Some(Skipped { range, why }) = skipped {
                self.warnings.warn(format_args!(
                    "{JOURNAL_STREAM}: bytes {}-{} are skipped: {why}",
                    range.start,
                    range.end - 1
                ));
            }
        };
        for window in stream.stored_chunks(USN_PAGE_SIZE, WINDOW) {
            // In a copy that was cut at any place, a record may reach into the next window.
            let length = (window.end - window.start) as usize;
            bytes.resize(length + (stream.size() - window.end).min(USN_PAGE_SIZE) as usize, 0);
            stream.read_or_warn(JOURNAL_STREAM, window.start, &mut bytes[..length]);
            stream.read_lossy(window.end, &mut bytes[length..]);
            let mut position = u64::saturating_sub(next, window.start) as usize;
            while position < length {
                let (rest, offset) = (&bytes[position..], window.start + position as u64);
                if rest.iter().take(STEP).all(|byte| *byte == 0) {
                    position += STEP;
                    continue;
                }
                let Some(record) = UsnRecord::decode_if_sound(rest) else {
                    let why = || {
                        UsnRecord::decode(rest)
                            .err()
                            .map(|damage| damage.to_string())
                            .unwrap_or_default()
                    };
                    skipped
                        .get_or_insert_with(|| Skipped { range: offset..offset, why: why() })
                        .range
                        .end = offset + rest.len().min(STEP) as u64;
                    position += STEP;
                    continue;
                };
                report(skipped.take());
                let path = resolver
                    .as_mut()
                    .zip(record.name)
                    .map(|(resolver, name)| resolver.path(record.parent, name));
                visit(&JournalEntry { record, path }).map_err(Error::output)?;
                position += record.length as usize;
            }
            next = window.start + position as u64;
        }
        report(skipped);
        stream.warn_of_missing(JOURNAL_STREAM);
        Ok(())
    }
}
