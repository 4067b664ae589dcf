//! Recognises a system file that was extracted from its volume.

use crate::fs::mft::RecordState;
use crate::fs::read_buffer::ReadBuffer;
use crate::fs::system::is_plausible;
use crate::fs::zeros::leading_zeros;
use crate::{Error, Result};
use ntfs_image::Image;
use ntfs_structs::{
    AttrDefEntry, FILE_SIGNATURE, FileRecord, INDEX_SIGNATURE, IndexKind, IndexRecord,
    LOG_PAGE_SIZE, Layout, LogRecordPage, MAX_RECORD_SIZE, RestartPage, Restored, SdsEntry,
    UPDATE_SEQUENCE_STRIDE, USN_ALIGNMENT, USN_PAGE_SIZE, UnknownIndexEntry, UsnRecord,
};
use std::fmt;

/// How much is searched for a first record, behind any leading zeros.
const SEARCH: usize = 1 << 20;
/// A log has a page of records before this, whatever is lost of those before its ring.
const LOG_START: u64 = 64 * LOG_PAGE_SIZE;

pub(super) const NOT_RECOGNISED: &str = "not recognised: this is no NTFS volume, no disk with a partition table, and no \
    extracted $MFT, index, $AttrDef, $Boot, $LogFile, $SDS or $J. If a volume lies further in, give its offset; if \
    this is a segment, open the first; `decode` reads single structures";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SystemFile {
    Mft {
        record_size: usize,
        /// The number that its first slot had in the volume; more than 0 for a slice.
        first: u64,
    },
    Index(IndexKind),
    Boot,
    LogFile,
    AttrDef,
    Bitmap,
    Sds,
    Journal,
}

impl fmt::Display for SystemFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Mft { .. } => "$MFT",
            Self::Index(kind) => {
                return write!(
                    f,
                    "{}",
                    kind.named().doc().unwrap_or("index").trim_end_matches('.')
                );
            }
            Self::Boot => "$Boot",
            Self::LogFile => "$LogFile",
            Self::AttrDef => "$AttrDef",
            Self::Bitmap => "$Bitmap",
            Self::Sds => "$Secure:$SDS",
            Self::Journal => "$UsnJrnl:$J",
        })
    }
}

impl SystemFile {
    pub(crate) fn instead_of(self, wanted: impl fmt::Display) -> Error {
        match self {
            // It has no signature, so it is no more than the last possibility.
            Self::Bitmap => Error::source(NOT_RECOGNISED),
            Self::Boot => Error::source(format_args!(
                "this is an extracted {self}, and not {wanted}; `info` and `decode` read it"
            )),
            Self::LogFile => Error::source(format_args!(
                "this is an extracted {self}, and not {wanted}; `logfile` reads it"
            )),
            Self::Index(_) => Error::source(format_args!(
                "this is an extracted {self}, and not {wanted}; `index` lists its entries"
            )),
            _ => Error::source(format_args!(
                "the source is an extracted {self}, but this needs {wanted}"
            )),
        }
    }

    /// Recognises a file by the signature in its first bytes.
    pub(super) fn at_start(start: &[u8]) -> Option<Self> {
        let signed = [
            (IndexRecord::TYPE, Self::Index(index_kind(start))),
            (RestartPage::TYPE, Self::LogFile),
            (LogRecordPage::TYPE, Self::LogFile),
            (AttrDefEntry::TYPE, Self::AttrDef),
            (SdsEntry::TYPE, Self::Sds),
            (UsnRecord::TYPE, Self::Journal),
        ];
        let mft = record_header(start)
            .map(|(record_size, number)| Self::Mft { record_size, first: number.unwrap_or(0) });
        mft.or(signed
            .into_iter()
            .find(|(layout, _)| layout.recognizes(start))
            .map(|(_, found)| found))
    }

    /// Recognises a file that begins with zeros, damage or foreign bytes.
    pub(super) fn further_in(image: &Image) -> Result<Option<Self>> {
        let Some((offset, bytes)) = first_data(image)? else { return Ok(None) };
        // The pages of a log hold file records and index records, so it is tried first.
        let first_pages = (offset..LOG_START).step_by(LOG_PAGE_SIZE as usize);
        let mut pages = first_pages.zip(bytes.chunks(LOG_PAGE_SIZE as usize));
        if pages.any(|(_, page)| is_log_page(page)) {
            return Ok(Some(Self::LogFile));
        }
        for at in memchr::memmem::find_iter(&bytes, FILE_SIGNATURE) {
            let Some((record_size, number)) = record_header(&bytes[at..]) else { continue };
            let position = offset + at as u64;
            let size = record_size as u64;
            let own_offset = number.map_or(position, |number| number * size);
            if let Some(position @ 1..) = position.checked_sub(own_offset) {
                return Err(Error::source(format_args!(
                    "a $MFT begins at byte {position}, but no boot sector or partition table leads to it; \
                     give the volume's offset, or cut the $MFT out"
                )));
            }
            if position.is_multiple_of(size) {
                return Ok(Some(Self::Mft { record_size, first: (own_offset - position) / size }));
            }
        }
        let is_index_record = |at: usize| {
            let record =
                bytes[at..].iter().copied().take(MAX_RECORD_SIZE as usize).collect::<Vec<_>>();
            Restored::new::<IndexRecord>(record).decode::<IndexRecord>().is_ok()
        };
        if let Some(at) = memchr::memmem::find_iter(&bytes, INDEX_SIGNATURE)
            .take(64)
            .find(|at| is_index_record(*at))
        {
            return Ok(Some(Self::Index(index_kind(&bytes[at..]))));
        }
        if bytes.chunks(UPDATE_SEQUENCE_STRIDE as usize).take(64).any(is_log_page) {
            return Ok(Some(Self::LogFile));
        }
        let step = USN_ALIGNMENT as usize;
        let first_used = leading_zeros(&bytes) / step * step;
        let mut first_page =
            (first_used..bytes.len()).step_by(step).take(USN_PAGE_SIZE as usize / step);
        if first_page.any(|at| {
            UsnRecord::decode_if_sound(&bytes[at..]).is_some_and(|record| is_plausible(&record))
        }) {
            return Ok(Some(Self::Journal));
        }
        // The first cluster holds the boot sector, so it is always allocated.
        let may_be_bitmap = offset == 0 && bytes[0] & 1 == 1 && !is_text(&bytes);
        Ok(may_be_bitmap.then_some(Self::Bitmap))
    }
}

fn is_log_page(page: &[u8]) -> bool {
    LogRecordPage::TYPE.recognizes(page) || RestartPage::TYPE.recognizes(page)
}

/// Whether these are the first bytes of a $LogFile that a Linux driver has emptied.
pub(super) fn is_empty_log(start: &[u8]) -> bool {
    start.len() >= 2 * LOG_PAGE_SIZE as usize && start.iter().all(|byte| *byte == 0xFF)
}

/// The kind of the index record at the start of `bytes`, by its first entry.
fn index_kind(bytes: &[u8]) -> IndexKind {
    let restored =
        Restored::new::<IndexRecord>(bytes[..bytes.len().min(MAX_RECORD_SIZE as usize)].to_vec());
    let entries = restored.salvage::<IndexRecord>().0.entries;
    UnknownIndexEntry::salvage(&entries.bytes()).0.kind
}

/// The size and own number of the file record at the start of `bytes`.
fn record_header(bytes: &[u8]) -> Option<(usize, Option<u64>)> {
    let first_block = bytes.get(..UPDATE_SEQUENCE_STRIDE as usize).unwrap_or(bytes);
    let restored = Restored::new::<FileRecord>(first_block.to_vec());
    let record = restored.salvage::<FileRecord>().0;
    let size = u64::from(record.allocated_size);
    let agrees =
        (size / UPDATE_SEQUENCE_STRIDE).checked_add(1) == Some(record.update_sequence_count.into());
    let usable =
        size.is_power_of_two() && (UPDATE_SEQUENCE_STRIDE..=MAX_RECORD_SIZE).contains(&size);
    // A slot that was never used may have the number 0.
    let number =
        record.record_number.filter(|number| *number > 0 || record.in_use()).map(u64::from);
    (record.is_recognized() && agrees && usable).then_some((size as usize, number))
}

/// The first stretch that is not all zeros, with its offset.
fn first_data(image: &Image) -> Result<Option<(u64, Vec<u8>)>> {
    let mut offset = 0;
    let mut buffer = ReadBuffer::default();
    loop {
        offset = image.skip_hole(offset);
        if offset >= image.size() {
            return Ok(None);
        }
        let bytes = buffer.room((image.size() - offset).min(SEARCH as u64 / 8) as usize);
        let read = image.read_some(offset, bytes)?;
        let zeros = leading_zeros(&bytes[..read]);
        offset += zeros as u64;
        if zeros < read {
            let start = offset & !(USN_PAGE_SIZE - 1);
            return Ok(Some((start, image.read_up_to(start, SEARCH)?)));
        }
    }
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
}
