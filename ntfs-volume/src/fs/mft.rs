//! The table of file records: its slots, and what each holds.

use crate::fs::read_buffer::ReadBuffer;
use crate::fs::slot_losses::{ChunkNotes, Filling};
use crate::fs::stream::Lost;
use crate::fs::zeros::leading_zeros;
use crate::limits::MAX_RECORDS;
use crate::{Diagnostic, Error, Result, Stream};
use foldhash::{HashMap, HashMapExt};
use ntfs_structs::{
    BAD_SIGNATURE, Damage, FILE_SIGNATURE, FileRecord, FileReference, RecordFlags, Restored,
};
use std::ops::Range;

/// A chunk is small enough to stay in a core's cache between the read and the decode.
const CHUNK_SIZE: u64 = 256 << 10;

#[derive(Clone)]
pub(crate) struct Mft {
    pub stream: Stream,
    pub record_size: usize,
    /// False for an extracted part that does not begin with record 0.
    pub is_numbered_by_place: bool,
}

/// Whether what cannot be read is warned of. Of two passes, only one should.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Losses {
    Warned,
    Silent,
}

/// What a slot of the $MFT holds.
pub(crate) enum Slot<B> {
    Record(Restored<B>),
    Zeroed,
    /// Marked `BAAD`.
    Bad,
    Foreign,
    Unreadable,
}

impl<B: AsRef<[u8]> + AsMut<[u8]>> Slot<B> {
    #[inline]
    pub(crate) fn new(bytes: B) -> Self {
        match bytes.as_ref() {
            start if start.starts_with(FILE_SIGNATURE.as_bytes()) => {
                Self::Record(Restored::new::<FileRecord>(bytes))
            }
            start if start.starts_with(BAD_SIGNATURE.as_bytes()) => Self::Bad,
            all if leading_zeros(all) == all.len() => Self::Zeroed,
            _ => Self::Foreign,
        }
    }

    /// Tells what a slot holds whose bytes may have been unreadable.
    #[inline]
    pub(crate) fn of_stored(bytes: Option<B>) -> Self {
        bytes.map_or(Self::Unreadable, Self::new)
    }
}

/// A record's header as far as it can be read, with its damage and any torn block.
#[inline(always)]
pub(crate) fn header<B: AsRef<[u8]>>(restored: &Restored<B>) -> (FileRecord<'_>, Vec<Damage>) {
    let (record, mut damage) = restored.salvage::<FileRecord>();
    if let Some(torn) = record.update_sequence.torn() {
        damage.push(torn);
    }
    (record, damage)
}

/// What the flags and the base reference in a record's header say.
pub(crate) trait RecordState {
    fn in_use(&self) -> bool;
    fn is_directory(&self) -> bool;
    fn is_extension(&self) -> bool;
    /// Whether a reference with this sequence number means the file that the record describes,
    /// live or deleted.
    fn answers_to(&self, sequence: u16) -> bool;
}

impl RecordState for FileRecord<'_> {
    #[inline]
    fn in_use(&self) -> bool {
        self.flags.contains(RecordFlags::IN_USE)
    }

    #[inline]
    fn is_directory(&self) -> bool {
        self.flags.contains(RecordFlags::DIRECTORY)
    }

    #[inline]
    fn is_extension(&self) -> bool {
        self.base != FileReference::default()
    }

    fn answers_to(&self, sequence: u16) -> bool {
        sequence == referenced_sequence(self)
    }
}

/// The sequence number in references to the file. Freeing a record raises its own, and after
/// 0xFFFF comes 0 or 1, depending on the driver.
#[inline]
pub(crate) fn referenced_sequence(record: &FileRecord) -> u16 {
    sequence_in_life(record.in_use(), record.sequence)
}

/// The same, from the state and the sequence number of a record.
#[inline]
pub(crate) fn sequence_in_life(in_use: bool, sequence: u16) -> u16 {
    match (in_use, sequence) {
        (true, sequence) => sequence,
        (false, 0 | 1) => u16::MAX,
        (false, sequence) => sequence - 1,
    }
}

impl Mft {
    /// The slots that it claims to have, a cut-off last one included.
    pub(crate) fn slots(&self) -> u64 {
        self.stream.size().div_ceil(self.record_size as u64).min(MAX_RECORDS)
    }

    /// The bytes of a slot as they are stored; fewer if the source is cut off in it.
    pub(crate) fn read(&self, number: u64) -> Result<Vec<u8>> {
        if number >= self.slots() {
            let last = self.slots().saturating_sub(1);
            return Err(Error::not_found(format_args!(
                "there is no record {number}: the last is {last}"
            )));
        }
        let bytes = self.stream.read_up_to(number * self.record_size as u64, self.record_size);
        bytes.map_err(|error| error.within_record(number))
    }

    /// The records among these slots that can be read together with a neighbour, which saves most
    /// system calls. The others are left out.
    pub(crate) fn read_together(&self, mut numbers: Vec<u64>) -> HashMap<u64, Restored<Vec<u8>>> {
        numbers.retain(|number| *number < self.slots());
        numbers.sort_unstable();
        numbers.dedup();
        let size = self.record_size;
        let mut records = HashMap::with_capacity(numbers.len());
        for run in numbers.chunk_by(|one, next| one + 1 == *next).filter(|run| run.len() > 1) {
            let mut bytes = vec![0; run.len() * size];
            let read = self.stream.read_at(run[0] * size as u64, &mut bytes).unwrap_or(0);
            for (number, bytes) in run.iter().zip(bytes[..read].chunks_exact(size)) {
                if let Slot::Record(restored) = Slot::new(bytes.to_vec()) {
                    records.insert(*number, restored);
                }
            }
        }
        records
    }

    /// Enters the `damage` of a row in the account, with the first field that it is about.
    #[cold]
    pub(crate) fn note_damage(&self, number: u64, damage: &str, field: Option<&Damage>) {
        let mut warning = Diagnostic::from(Error::damaged(damage).within_record(number));
        warning.damage = field.cloned();
        self.stream.warnings.enter(warning);
    }

    /// The byte ranges that hold slots which are really stored.
    pub(crate) fn chunks(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        let end = self.slots() * self.record_size as u64;
        self.stream
            .stored_chunks(self.record_size as u64, CHUNK_SIZE)
            .take_while(move |chunk| chunk.end <= end)
    }

    /// Visits the stored bytes of each slot in a chunk, or `None` where they cannot be read.
    #[inline]
    pub(crate) fn visit_chunk(
        &self,
        chunk: Range<u64>,
        buffer: &mut ReadBuffer,
        mut visit: impl FnMut(u64, Option<&mut [u8]>) -> Result<()>,
    ) -> Result<ChunkNotes> {
        let size = self.record_size as u64;
        let buffer = buffer.room((chunk.end - chunk.start) as usize);
        let mut notes = ChunkNotes::default();
        notes.lost = self.stream.read_lossy(chunk.start, buffer);
        notes.read_end = chunk.end;
        for (number, bytes) in (chunk.start / size..).zip(buffer.chunks_mut(self.record_size)) {
            let is_lost = notes.lost.iter().any(|Lost { range, .. }| {
                range.start < (number + 1) * size && number * size < range.end
            });
            if is_lost {
                notes.add(number, Filling::Unreadable);
            } else if bytes.starts_with(FILE_SIGNATURE.as_bytes()) {
                notes.add(number, Filling::Record);
            } else if leading_zeros(bytes) < bytes.len() {
                notes.add(number, Filling::Junk);
            }
            visit(number, (!is_lost).then_some(bytes))?;
        }
        Ok(notes)
    }
}
