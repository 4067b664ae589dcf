//! Finds the records of a journal among zeros, damage and foreign bytes.
//!
//! A record has no signature, but its USN is its own offset in the journal. So in any copy, USN and
//! position differ by the same shift from one record to the next.

use crate::cursor::{Cursor, Progress};
use crate::fs::read_buffer::ReadBuffer;
use crate::fs::stream::LostRanges;
use crate::fs::zeros::leading_zeros;
use crate::{Diagnostic, DiagnosticKind, Result, Stream};
use ntfs_structs::{JOURNAL_STREAM, Layout, USN_ALIGNMENT, USN_PAGE_SIZE, UsnRecord};
use std::ops::Range;

const WINDOW: u64 = 256 << 10;
/// A record may reach into the next window.
const LOOKAHEAD: u64 = 3 * USN_PAGE_SIZE;
const STEP: usize = USN_ALIGNMENT as usize;
/// Carved records have a gap behind most of them. Later ones go only into the account.
const MAX_GAP_WARNINGS: u64 = 20;

/// Bytes that hold no record, with what is wrong with the first of them.
struct Skipped {
    range: Range<u64>,
    why: String,
}

pub(super) struct Scan {
    stream: Stream,
    windows: Box<dyn Iterator<Item = Range<u64>> + Send>,
    buffer: ReadBuffer,
    lost: LostRanges<'static>,
    /// Where the next record may begin.
    next: u64,
    /// The bytes at the start that are known to be zeros, and that a second scan may pass over.
    pub blank: u64,
    is_blank: bool,
    /// The USN of the last record less its position.
    shift: Option<u64>,
    skipped: Option<Skipped>,
    /// The USN behind the last record, with its position.
    expected: Option<(u64, u64)>,
    /// Where the last unreadable bytes so far end.
    lost_end: u64,
    gaps: u64,
}

impl Cursor for Scan {
    type Row<'r> = UsnRecord<'r>;

    fn step(&mut self, visit: &mut impl FnMut(&UsnRecord) -> Result<()>) -> Result<Progress> {
        let Some(window) = self.windows.next() else {
            self.lost.flush();
            self.check_end();
            self.stream.warn_of_missing(JOURNAL_STREAM);
            self.stream.note_cut_off();
            return Ok(Progress::Done);
        };
        let mut buffer = std::mem::take(&mut self.buffer);
        self.window(window, &mut buffer, visit)?;
        self.buffer = buffer;
        Ok(Progress::More)
    }
}

impl Scan {
    /// Passes over the first `blank` bytes.
    pub(super) fn new(stream: Stream, blank: u64) -> Self {
        let windows =
            stream.stored_chunks(USN_PAGE_SIZE, WINDOW).filter(move |window| window.end > blank);
        Self {
            windows: Box::new(windows),
            buffer: ReadBuffer::default(),
            lost: LostRanges::of_file(JOURNAL_STREAM, &stream.warnings),
            next: 0,
            blank,
            is_blank: true,
            shift: stream.clusters().is_some().then_some(0),
            skipped: None,
            // In its volume, the records of a journal begin with its first cluster.
            expected: stream
                .clusters()
                .and(stream.next_stored(0))
                .map(|own| (own.start, own.start)),
            lost_end: 0,
            gaps: 0,
            stream,
        }
    }

    fn window(
        &mut self,
        window: Range<u64>,
        buffer: &mut ReadBuffer,
        visit: &mut impl FnMut(&UsnRecord) -> Result<()>,
    ) -> Result<()> {
        let length = (window.end - window.start) as usize;
        let bytes = buffer.room(length + (self.stream.size() - window.end).min(LOOKAHEAD) as usize);
        let lost = self.stream.read_lossy(window.start, &mut bytes[..length]);
        self.is_blank =
            self.is_blank && lost.is_empty() && leading_zeros(&bytes[..length]) == length;
        self.lost_end = lost.last().map_or(self.lost_end, |last| last.range.end);
        self.lost.add(lost, window.end);
        if self.is_blank {
            self.blank = window.end;
            return Ok(());
        }
        self.stream.read_lossy(window.end, &mut bytes[length..]);
        let mut position = self.next.saturating_sub(window.start) as usize;
        while position < length {
            if let zeros @ 1.. = leading_zeros(&bytes[position..]) / STEP {
                position = (position + zeros * STEP).min(length.next_multiple_of(STEP));
                continue;
            }
            position += match self.record_at(window.start + position as u64, &bytes[position..]) {
                Some(record) => visit(&record).map(|()| record.length as usize)?,
                None => STEP,
            };
        }
        self.next = window.start + position as u64;
        Ok(())
    }

    #[inline]
    fn record_at<'a>(&mut self, offset: u64, rest: &'a [u8]) -> Option<UsnRecord<'a>> {
        if rest.len() < STEP && leading_zeros(rest) == rest.len() {
            return None;
        }
        let found = UsnRecord::decode_if_sound(rest).filter(|record| self.accepts(offset, record));
        let Some(record) = found else {
            let why = || {
                match UsnRecord::decode(rest) {
                Ok(_) => "they decode as a record that does not fit its length, its place or its neighbours".to_owned(),
                Err(damage) => damage.to_string(),
            }
            };
            let skipped =
                self.skipped.get_or_insert_with(|| Skipped { range: offset..offset, why: why() });
            skipped.range.end = offset + rest.len().min(STEP) as u64;
            return None;
        };
        let shift = record.usn.wrapping_sub(offset);
        let follows_skipped = self.report_skipped();
        let has_moved = self.shift.replace(shift).is_some_and(|before| before != shift);
        let length = u64::from(record.length);
        let expected = self.expected.replace((record.usn.wrapping_add(length), offset + length));
        if follows_skipped && has_moved {
            self.report_break(offset);
        } else if let Some((usn, end)) = expected
            && record.usn != usn
            && !follows_skipped
            && self.lost_end <= end
        {
            match record.usn.checked_sub(usn) {
                // A record that does not fit into the rest of a page begins the next.
                Some(gap) if gap < length && record.usn.is_multiple_of(USN_PAGE_SIZE) => {}
                Some(_) => self.report_gap(usn..record.usn, end..offset),
                None => self.report_break(offset),
            }
        }
        Some(record)
    }

    /// In its volume, a journal ends with its last record, or at most with that record's page.
    fn check_end(&mut self) {
        let size = self.stream.size();
        if !self.report_skipped()
            && let Some((usn, end)) = self.expected
            && self.stream.clusters().is_some()
            && self.lost_end <= end
            && end < size
            && size != end.next_multiple_of(USN_PAGE_SIZE)
            && self.stream.missing().is_empty()
        {
            self.report_gap(usn..usn.saturating_add(size - end), end..size);
        }
        if let more @ 1.. = self.gaps.saturating_sub(MAX_GAP_WARNINGS) {
            let message = format!("{JOURNAL_STREAM}: records are missing in {more} more places");
            let warning = Diagnostic::warning(DiagnosticKind::Missing, message);
            self.stream.warnings.report(warning.in_file(JOURNAL_STREAM));
        }
    }

    #[cold]
    fn report_gap(&mut self, usns: Range<u64>, bytes: Range<u64>) {
        let message = format!(
            "{JOURNAL_STREAM}: the records with the USNs {}-{} are missing at byte {}",
            usns.start,
            usns.end - 1,
            bytes.start
        );
        self.report(Diagnostic::warning(DiagnosticKind::Missing, message).in_bytes(bytes));
    }

    #[cold]
    fn report_break(&mut self, offset: u64) {
        let message = format!(
            "{JOURNAL_STREAM}: the records from byte {offset} on do not continue those before, and may be stale"
        );
        let warning = Diagnostic::warning(DiagnosticKind::Doubtful, message);
        self.report(warning.in_bytes(offset..offset + USN_ALIGNMENT));
    }

    fn report(&mut self, warning: Diagnostic) {
        self.gaps += 1;
        if self.gaps <= MAX_GAP_WARNINGS {
            self.stream.warnings.report(warning.in_file(JOURNAL_STREAM));
        } else {
            self.stream.warnings.enter(warning.in_file(JOURNAL_STREAM));
        }
    }

    #[inline]
    fn accepts(&self, offset: u64, record: &UsnRecord) -> bool {
        if self.shift == Some(record.usn.wrapping_sub(offset)) {
            return fills_its_length(record);
        }
        // Some tools leave out the zeros between records, so only behind foreign bytes is a neighbour needed.
        is_plausible(record) && (self.skipped.is_none() || self.is_continued(offset, record))
    }

    /// Whether nothing but zeros lies behind the record at `offset`, or the one that followed it.
    #[cold]
    fn is_continued(&self, offset: u64, record: &UsnRecord) -> bool {
        let mut at = offset + u64::from(record.length);
        let mut page = [0; USN_PAGE_SIZE as usize];
        while let Some(stored) = self.stream.next_stored(at) {
            at = at.max(stored.start - stored.start % USN_ALIGNMENT);
            let bytes = &mut page[..(self.stream.size() - at).min(USN_PAGE_SIZE) as usize];
            self.stream.read_lossy(at, bytes);
            at += match leading_zeros(bytes) {
                all if all == bytes.len() => all as u64,
                some @ STEP.. => (some / STEP * STEP) as u64,
                _ => {
                    let expected = record.usn.wrapping_add(at - offset);
                    return UsnRecord::decode_if_sound(bytes)
                        .is_some_and(|next| next.usn == expected && is_plausible(&next));
                }
            };
        }
        true
    }

    /// Says whether there was anything to report.
    fn report_skipped(&mut self) -> bool {
        let Some(Skipped { range, why }) = self.skipped.take() else { return false };
        let prefix = format!("{JOURNAL_STREAM}: ");
        let warning = Diagnostic::of_range(
            DiagnosticKind::Damaged,
            &prefix,
            format_args!(" are skipped: {why}"),
        );
        self.stream.warnings.report(warning.in_file(JOURNAL_STREAM).in_bytes(range));
        true
    }
}

/// Whether its name or its ranges end where it does. Were it longer, it would hide its neighbours.
#[inline]
fn fills_its_length(record: &UsnRecord) -> bool {
    let end = match (record.name_offset, record.name_length, record.ranges) {
        (Some(offset), Some(length), _) => usize::from(offset) + usize::from(length),
        (_, _, Some(ranges)) => {
            let count = record.range_count.unwrap_or(0);
            let size = record.range_size.unwrap_or(0);
            ranges.bytes().offset() + usize::from(count) * usize::from(size)
        }
        _ => return false,
    };
    end.next_multiple_of(STEP) == record.length as usize
}

/// Whether Windows could have written this record, wherever it lies.
pub(crate) fn is_plausible(record: &UsnRecord) -> bool {
    record.is_recognized() && record.is_plausible()
}
