//! Tells whether an extracted $MFT is of the same volume as a journal or a log.
//!
//! A file record holds the USN and the LSN of its last change. In a true pair, the journal and the
//! log speak of that same record there, even if they were collected at different times.

use crate::fs::file::{ParsedAttributes, link_hash};
use crate::fs::file_id::FileId;
use crate::fs::mft::{Slot, header};
use crate::fs::slot_losses::RESERVED_SLOTS;
use crate::{Diagnostic, DiagnosticKind, Volume};
use foldhash::HashMap;
use ntfs_structs::UsnRecord;

/// This many records are compared.
pub(crate) const SAMPLE: usize = 256;
/// If this many files of a journal have left no trace in the $MFT, it is another's.
const MAX_UNCONFIRMED: u64 = 16;
/// Volumes have a few names in common, so names count only if one file in this many agrees.
const NAMES_SHARE: u64 = 8;
/// A file or two may have been renamed between the collections.
const MIN_CONTRADICTIONS: u64 = 3;

/// How the compared records came out.
#[derive(Default)]
pub(crate) struct Tally {
    pub compared: u64,
    pub agreeing: u64,
    pub contradicting: u64,
}

impl Tally {
    /// Warns if the $MFT is not to be used for `file`.
    pub(crate) fn confirms(&self, volume: &Volume, file: &str, max_unconfirmed: u64) -> bool {
        let Self { compared, agreeing, contradicting } = *self;
        let is_contradicted = contradicting > agreeing && contradicting >= MIN_CONTRADICTIONS;
        if !is_contradicted && (agreeing > 0 || compared < max_unconfirmed) {
            return true;
        }
        let message = format!(
            "the $MFT is of another volume than {file}, or of a very different time: of {compared} \
             files, {agreeing} agree and {contradicting} contradict; it gives no paths"
        );
        volume
            .warnings()
            .report(Diagnostic::warning(DiagnosticKind::Doubtful, message).in_file(file));
        false
    }
}

/// What the $MFT says of one record.
pub(crate) struct Witness {
    pub lsn: u64,
    id: FileId,
    usn: u64,
    /// They are left out if some may lie in extension records.
    links: Vec<u64>,
}

impl Witness {
    pub(crate) fn of(volume: &Volume, number: u64) -> Option<Self> {
        let Slot::Record(restored) = Slot::new(volume.mft.read(number).ok()?) else { return None };
        let record = header(&restored).0;
        let mut parsed = ParsedAttributes::default();
        parsed.add(number, &record, Vec::new());
        let names = parsed.names.iter().filter(|_| !parsed.has_attribute_list);
        Some(Self {
            lsn: record.lsn,
            id: FileId::of_record(number, &record),
            usn: parsed.standard.and_then(|standard| standard.usn).unwrap_or(0),
            links: names.map(|name| link_hash(number, name.parent.into(), name.name)).collect(),
        })
    }
}

/// What a journal has shown of a witness.
#[derive(Default)]
struct Met {
    usn: bool,
    same_file: bool,
    same_name: bool,
}

/// Follows the records of a journal.
pub(super) struct JournalPairing<'v> {
    volume: &'v Volume,
    witnesses: HashMap<u64, (Option<Witness>, Met)>,
    first_usn: u64,
    last_usn: u64,
}

impl<'v> JournalPairing<'v> {
    pub(super) fn new(volume: &'v Volume) -> Self {
        Self { volume, witnesses: HashMap::default(), first_usn: u64::MAX, last_usn: 0 }
    }

    pub(super) fn add(&mut self, record: &UsnRecord) {
        self.first_usn = self.first_usn.min(record.usn);
        self.last_usn = self.last_usn.max(record.usn);
        let number = record.file.record;
        // The system files are alike on all volumes.
        if self.witnesses.len() < SAMPLE && number >= RESERVED_SLOTS.end {
            let read = || (Witness::of(self.volume, number), Met::default());
            self.witnesses.entry(number).or_insert_with(read);
        }
        let Some((Some(witness), met)) = self.witnesses.get_mut(&number) else { return };
        met.usn |= witness.usn == record.usn && witness.usn != 0;
        if witness.id == record.file.into()
            && !witness.links.is_empty()
            && let Some(name) = record.name
        {
            met.same_file = true;
            met.same_name |= witness.links.contains(&link_hash(number, record.parent.into(), name));
        }
    }

    pub(super) fn confirms(self) -> bool {
        let mut tally = Tally { compared: self.witnesses.len() as u64, ..Tally::default() };
        let mut same_names = 0;
        for (witness, met) in self.witnesses.values() {
            let Some(witness) = witness else { continue };
            let is_covered = (self.first_usn.max(1)..=self.last_usn).contains(&witness.usn);
            if met.usn {
                tally.agreeing += 1;
            } else if !is_covered && met.same_name {
                same_names += 1;
            } else if is_covered || met.same_file {
                tally.contradicting += 1;
            }
        }
        if same_names * NAMES_SHARE >= tally.compared {
            tally.agreeing += same_names;
        }
        tally.confirms(self.volume, "$UsnJrnl:$J", MAX_UNCONFIRMED)
    }
}
