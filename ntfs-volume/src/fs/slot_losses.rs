//! Tells of the slots that give no row, though they should or may have had one.

use crate::fs::mft::Losses;
use crate::fs::stream::{Lost, LostRanges};
use crate::fs::system::Bits;
use crate::{Diagnostic, DiagnosticKind, Volume, Warnings};
use ntfs_structs::{AttributeType, SystemRecord};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

/// Windows keeps these slots for itself, and leaves them as zeros.
pub(crate) const RESERVED_SLOTS: Range<u64> = 16..24;
/// Since version 8, Windows grows the $MFT by this many slots of zeros, and gives them out in groups.
const GROWTH: u64 = 256;
const GROUP: u64 = 8;
/// More ranges than this go only into the account, and are counted.
const MAX_WARNINGS: u64 = 20;

/// What a slot holds that is not all zeros.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Filling {
    Record,
    Junk,
    Unreadable,
}

/// What a chunk of the $MFT holds.
#[derive(Default)]
pub(crate) struct ChunkNotes {
    pub lost: Vec<Lost>,
    pub read_end: u64,
    /// The stretches of slots with the same filling, in order.
    filled: Vec<(Range<u64>, Filling)>,
}

impl ChunkNotes {
    #[inline]
    pub(crate) fn add(&mut self, number: u64, filling: Filling) {
        match self.filled.last_mut() {
            Some((slots, known)) if slots.end == number && *known == filling => slots.end += 1,
            _ => self.filled.push((number..number + 1, filling)),
        }
    }
}

/// Follows one pass. It must get the notes in their order.
pub(crate) struct SlotLosses<'v> {
    volume: &'v Volume,
    /// Junk and zeros are told of only by the first pass that reaches the end.
    is_silent: bool,
    unreadable: LostRanges<'static>,
    /// Slots of junk that the next notes may continue.
    junk: Option<Range<u64>>,
    /// The slot behind the last one that was filled.
    next: u64,
    warnings: u64,
    /// The $BITMAP of the $MFT, once it has been asked for.
    in_use: Option<Option<Bits>>,
}

impl<'v> SlotLosses<'v> {
    pub(crate) fn new(volume: &'v Volume, losses: Losses) -> Self {
        let unreadable = match losses {
            Losses::Warned => LostRanges::of_file("$MFT", volume.warnings()),
            Losses::Silent => LostRanges::new(drop),
        };
        Self {
            volume,
            is_silent: losses == Losses::Silent || volume.has_told_of_slots.load(Relaxed),
            unreadable,
            junk: None,
            next: 0,
            warnings: 0,
            in_use: None,
        }
    }

    pub(crate) fn add(&mut self, notes: ChunkNotes) {
        self.unreadable.add(notes.lost, notes.read_end);
        if self.is_silent {
            return;
        }
        for (slots, filling) in notes.filled {
            if filling != Filling::Junk || slots.start > self.next {
                self.report_junk();
            }
            self.judge_zeros(self.next..slots.start.min(RESERVED_SLOTS.start));
            self.judge_zeros(self.next.max(RESERVED_SLOTS.end)..slots.start);
            self.next = slots.end;
            if filling == Filling::Junk {
                self.junk.get_or_insert(slots.clone()).end = slots.end;
            }
        }
    }

    pub(crate) fn finish(&mut self) {
        self.unreadable.flush();
        if self.is_silent {
            return;
        }
        self.report_junk();
        self.judge_zeros(self.next..self.volume.records());
        if let more @ 1.. = self.warnings.saturating_sub(MAX_WARNINGS) {
            let message = format!("$MFT: {more} more ranges of records are lost");
            let warning = Diagnostic::warning(DiagnosticKind::Damaged, message).in_file("$MFT");
            self.volume.warnings().report(warning);
        }
        self.volume.mft.stream.note_cut_off();
        self.volume.has_told_of_slots.store(true, Relaxed);
    }

    fn report_junk(&mut self) {
        if let Some(slots) = self.junk.take() {
            self.report(slots, DiagnosticKind::Damaged, "marked BAAD, or no file records");
        }
    }

    fn judge_zeros(&mut self, slots: Range<u64>) {
        if slots.is_empty() {
            return;
        }
        let mft = &self.volume.mft;
        // Slots that have no clusters in the image were warned of when the volume was opened.
        let offset = slots.start * mft.record_size as u64;
        if mft.stream.without_warnings().read_at(offset, &mut [0]).is_err() {
            return;
        }
        let total = mft.slots();
        let is_between_groups = total.is_multiple_of(GROWTH)
            && total - slots.start <= GROWTH
            && slots.end.is_multiple_of(GROUP);
        if let Some(end) = self.end_of_use(slots.clone()) {
            let end = if slots.end == total { end } else { slots.end };
            self.report(slots.start..end, DiagnosticKind::Missing, "zeros, though they are in use");
        } else if slots.end < total && !is_between_groups {
            self.report(slots, DiagnosticKind::Missing, "zeros or left out, though records follow");
        }
    }

    /// The slot behind the last of these that the $BITMAP marks as in use.
    fn end_of_use(&mut self, mut slots: Range<u64>) -> Option<u64> {
        let volume = self.volume;
        let bits = self.in_use.get_or_insert_with(|| {
            let quiet = volume.with_warnings(Warnings::default());
            let file = quiet.file(SystemRecord::MFT.0).ok()?;
            Some(Bits::new(&file.stream(AttributeType::BITMAP, "").ok()?))
        });
        let mut end = None;
        while !slots.is_empty()
            && let Ok((is_set, next)) = bits.as_mut()?.stretch(slots.clone())
            && next > slots.start
        {
            if is_set {
                end = Some(next);
            }
            slots.start = next;
        }
        end
    }

    fn report(&mut self, slots: Range<u64>, kind: DiagnosticKind, state: &str) {
        let size = self.volume.mft.record_size as u64;
        let message = format!(
            "$MFT: records {}-{} are skipped: they are {state}",
            slots.start,
            slots.end - 1
        );
        let warning = Diagnostic::warning(kind, message)
            .in_file("$MFT")
            .in_record(slots.start)
            .in_bytes(slots.start * size..slots.end * size);
        self.warnings += 1;
        if self.warnings <= MAX_WARNINGS {
            self.volume.warnings().report(warning);
        } else {
            self.volume.warnings().enter(warning);
        }
    }
}
