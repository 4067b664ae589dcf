//! A $LogFile and a journal with a known history, since ntfs-3g writes neither.

use super::pieces::{reference, resident};
use ntfs_volume::structs::{AttributeType, LogCode, UsnReasons};

pub(crate) const PAGE: usize = 4096;
pub(crate) const PAGES: usize = 40;
/// 2024-01-01.
pub(crate) const EPOCH: u64 = 133_485_408_000_000_000;
const DATA: usize = 64;
const OFFSET_BITS: u64 = 16;

pub(crate) fn words<const SIZE: usize>(values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(SIZE)).collect()
}

fn aligned(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A name in a directory; all sequence numbers are 1 but the root's.
#[derive(Clone, Copy)]
pub(crate) struct Name(pub u64, pub &'static str);

impl Name {
    fn parent(self) -> Vec<u8> {
        reference(self.0, if self.0 == 5 { 5 } else { 1 }).to_vec()
    }

    fn value(self) -> Vec<u8> {
        [
            self.parent(),
            words::<8>(&[EPOCH; 4]),
            vec![0; 24],
            vec![self.1.len() as u8, 1],
            utf16(self.1),
        ]
        .concat()
    }

    pub(crate) fn attribute(self) -> Vec<u8> {
        resident(AttributeType::FILE_NAME, 1, &self.value())
    }

    pub(crate) fn entry(self, record: u64) -> Vec<u8> {
        let size = self.value().len() as u64;
        aligned(
            [
                reference(record, 1).to_vec(),
                words::<2>(&[16 + size.next_multiple_of(8), size, 0, 0]),
                self.value(),
            ]
            .concat(),
        )
    }

    /// A file record as the log has it, without fixups or slack.
    pub(crate) fn record(self, number: u64) -> Vec<u8> {
        let standard = resident(
            AttributeType::STANDARD_INFORMATION,
            0,
            &[words::<8>(&[EPOCH; 4]), vec![0; 16]].concat(),
        );
        let attributes = [standard, self.attribute(), words::<8>(&[0xFFFF_FFFF])].concat();
        let sizes = words::<4>(&[56 + attributes.len() as u64, 1024, 0, 0, 2, number, 1, 0]);
        [b"FILE".to_vec(), words::<2>(&[48, 3, 0, 0, 0, 0, 1, 1, 56, 1]), sizes, attributes]
            .concat()
    }

    pub(crate) fn journal_record(
        self,
        file: [u8; 8],
        usn: u64,
        time: u64,
        reasons: UsnReasons,
        is_directory: bool,
    ) -> Vec<u8> {
        let (name, attributes) = (utf16(self.1), if is_directory { 0x10 } else { 0x20 });
        let head = words::<4>(&[(60 + name.len() as u64).next_multiple_of(8), 2]);
        let tail = [
            words::<4>(&[reasons.0.into(), 0, 0, attributes]),
            words::<2>(&[name.len() as u64, 60]),
            name,
        ]
        .concat();
        aligned([head, file.to_vec(), self.parent(), words::<8>(&[usn, time]), tail].concat())
    }
}

/// Records one behind the other, on a volume with clusters of 4 KiB and file records of 1 KiB.
pub(crate) struct Log {
    version: u64,
    pages: Vec<Vec<u8>>,
    /// The page and the byte in it at which the next record begins.
    pub place: (usize, usize),
    lap: u64,
    previous: u64,
    pub lsns: Vec<u64>,
}

impl Log {
    pub(crate) fn new(version: u64) -> Self {
        let mut log = Self {
            version,
            pages: vec![vec![0xFF; PAGE]; PAGES],
            place: (0, 0),
            lap: 2,
            previous: 0,
            lsns: Vec::new(),
        };
        log.place = (log.first_page(), DATA);
        log.push(2, &[words::<4>(&[1]), vec![0; 0x4C], words::<4>(&[4096]), vec![0; 28]].concat());
        log.previous = 0;
        log
    }

    pub(crate) fn first_page(&self) -> usize {
        if self.version == 1 { 4 } else { 34 }
    }

    fn next_page(&mut self) {
        let wraps = self.place.0 + 1 == PAGES;
        self.place = (if wraps { self.first_page() } else { self.place.0 + 1 }, DATA);
        self.lap += u64::from(wraps);
    }

    fn push(&mut self, kind: u64, data: &[u8]) {
        if self.place.1 + 48 > PAGE {
            self.next_page();
        }
        let lsn = self.lap << OFFSET_BITS | ((self.place.0 * PAGE + self.place.1) / 8) as u64;
        let record = [
            words::<8>(&[lsn, self.previous, self.previous]),
            words::<4>(&[data.len() as u64, 0, kind, 24, 0, 0]),
            data.to_vec(),
        ]
        .concat();
        for word in record.chunks(8) {
            if self.place.1 == PAGE {
                self.next_page();
            }
            let page = &mut self.pages[self.place.0];
            if self.place.1 == DATA {
                *page = [b"RCRD".to_vec(), words::<2>(&[40, 9]), vec![0; PAGE - 8]].concat();
            }
            page[8..16].copy_from_slice(&lsn.to_le_bytes());
            page[self.place.1..][..8].copy_from_slice(word);
            self.place.1 += 8;
        }
        self.pages[self.place.0][32..40].copy_from_slice(&lsn.to_le_bytes());
        self.previous = lsn;
        self.lsns.push(lsn);
    }

    /// An operation on the first attribute of a record, at the start of its value.
    pub(crate) fn change(
        &mut self,
        record: u64,
        redo: (LogCode, &[u8]),
        undo: (LogCode, &[u8]),
    ) -> &mut Self {
        let (redo_size, undo_size) = (redo.1.len() as u64, undo.1.len() as u64);
        let head = [
            redo.0.0.into(),
            undo.0.0.into(),
            40,
            redo_size,
            40 + redo_size.next_multiple_of(8),
            undo_size,
            24,
            1,
            56,
            24,
            record % 4 * 2,
            2,
        ];
        self.push(
            1,
            &[
                words::<2>(&head),
                words::<8>(&[record / 4, 0]),
                aligned(redo.1.to_vec()),
                aligned(undo.1.to_vec()),
            ]
            .concat(),
        );
        self
    }

    pub(crate) fn end(&mut self) -> &mut Self {
        self.change(0, (LogCode::FORGET_TRANSACTION, &[]), (LogCode::COMPENSATION, &[])).previous =
            0;
        self
    }

    pub(crate) fn create(&mut self, record: u64, name: Name) -> &mut Self {
        self.change(record, (LogCode::NOOP, &[]), (LogCode::DEALLOCATE_FILE_RECORD, &[]))
            .change(
                name.0,
                (LogCode::ADD_INDEX_ENTRY_ROOT, &name.entry(record)),
                (LogCode::DELETE_INDEX_ENTRY_ROOT, &[]),
            )
            .change(
                record,
                (LogCode::INITIALIZE_FILE_RECORD, &name.record(record)),
                (LogCode::NOOP, &[]),
            )
    }

    pub(crate) fn rename(&mut self, record: u64, old: Name, new: Name) -> &mut Self {
        self.change(
            old.0,
            (LogCode::DELETE_INDEX_ENTRY_ROOT, &[]),
            (LogCode::ADD_INDEX_ENTRY_ROOT, &old.entry(record)),
        )
        .change(
            record,
            (LogCode::DELETE_ATTRIBUTE, &[]),
            (LogCode::CREATE_ATTRIBUTE, &old.attribute()),
        )
        .change(
            record,
            (LogCode::CREATE_ATTRIBUTE, &new.attribute()),
            (LogCode::DELETE_ATTRIBUTE, &[]),
        )
        .change(
            new.0,
            (LogCode::ADD_INDEX_ENTRY_ROOT, &new.entry(record)),
            (LogCode::DELETE_INDEX_ENTRY_ROOT, &[]),
        )
    }

    pub(crate) fn delete(&mut self, record: u64, name: Name) -> &mut Self {
        self.change(
            name.0,
            (LogCode::DELETE_INDEX_ENTRY_ROOT, &[]),
            (LogCode::ADD_INDEX_ENTRY_ROOT, &name.entry(record)),
        )
        .change(
            record,
            (LogCode::DEALLOCATE_FILE_RECORD, &[]),
            (LogCode::INITIALIZE_FILE_RECORD, &name.record(record)[..24]),
        )
    }

    /// Leaves the newest page only in its copy before the ring, as a crash does.
    pub(crate) fn crash(&mut self) -> &mut Self {
        let mut page = std::mem::replace(&mut self.pages[self.place.0], vec![0xFF; PAGE]);
        let field = if self.version == 1 { 8..16 } else { 60..64 };
        page[field.clone()]
            .copy_from_slice(&((self.place.0 * PAGE) as u64).to_le_bytes()[..field.len()]);
        self.pages[2] = page;
        self
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        let head = [
            b"RSTR".to_vec(),
            words::<2>(&[30, 9]),
            words::<4>(&[0, 0, 4096, 4096]),
            words::<2>(&[48, self.version % 2, self.version]),
            vec![0; 18],
        ];
        let area = [
            words::<8>(&[self.lsns[self.lsns.len() - 1], 0]),
            words::<2>(&[64 - OFFSET_BITS, 0, 64, 64]),
            words::<8>(&[(PAGES * PAGE) as u64]),
            words::<2>(&[0, 0, 48, 64]),
        ];
        let mut restart = [head.concat(), area.concat()].concat();
        restart.resize(PAGE, 0);
        let pages = [restart.clone(), restart].into_iter().chain(self.pages[2..].iter().cloned());
        pages.flat_map(with_fixups).collect()
    }
}

fn with_fixups(mut page: Vec<u8>) -> Vec<u8> {
    let array = usize::from(page[4]);
    if page[0] == b'R' {
        page[array] = 7;
        for (block, end) in (510..PAGE).step_by(512).enumerate() {
            page.copy_within(end..end + 2, array + 2 + 2 * block);
            page.copy_within(array..array + 2, end);
        }
    }
    page
}
