//! The pages of $LogFile: a ring, and before it copies of its newest pages.

use crate::{Diagnostic, DiagnosticKind, Error, Result, Stream};
use ntfs_structs::{
    LOG_DATA_OFFSET, LOG_FAST_PAGES_END, LOG_LSN_UNIT, LOG_PAGE_SIZE, LOG_TAIL_PAGES_END, Layout,
    LogRecordPage, MAX_RECORD_SIZE, RestartPage, Restored, UPDATE_SEQUENCE_STRIDE,
};

/// Without a restart page, this many pages are asked how LSNs are built.
const SAMPLE: usize = 256;

pub(super) struct Page {
    pub number: u64,
    /// Its bytes, with fixups undone.
    pub bytes: Vec<u8>,
    /// The highest LSN that it has a part of.
    pub newest: u64,
    /// The offsets of its original that it may give, as a tail page or as a fast page.
    originals: [u64; 2],
}

pub(super) enum Content {
    Records(Page),
    /// A restart page, or one that was never written.
    Other,
    Zeros,
}

pub(super) struct Ring {
    stream: Stream,
    pub page_size: u64,
    pub data_offset: usize,
    /// Where the ring ends; an extracted copy may be shorter.
    pub size: u64,
    pub has_restart_page: bool,
    offset_bits: u32,
    /// The page in the ring that each copy stands for, and its own number.
    pub copies: Vec<(u64, u64)>,
}

impl Ring {
    pub(super) fn new(stream: &Stream) -> Self {
        let stream = stream.clone();
        let usual = Self {
            size: stream.size(),
            stream,
            page_size: LOG_PAGE_SIZE,
            data_offset: LOG_DATA_OFFSET as usize,
            has_restart_page: false,
            offset_bits: 0,
            copies: Vec::new(),
        };
        let restarts =
            [0, LOG_PAGE_SIZE].into_iter().filter_map(|offset| usual.by_restart_page(offset));
        restarts.max_by_key(|(lsn, _)| *lsn).map_or_else(|| usual.by_its_pages(), |(_, ring)| ring)
    }

    fn by_restart_page(&self, offset: u64) -> Option<(u64, Self)> {
        let restored = Restored::new::<RestartPage>(
            self.stream.read_up_to(offset, MAX_RECORD_SIZE as usize).ok()?,
        );
        let page = restored
            .decode::<RestartPage>()
            .ok()
            .filter(|page| page.update_sequence.torn().is_none())?;
        let area = page.restart_area;
        let page_size = u64::from(page.log_page_size);
        let data_offset = usize::from(area.page_data_offset);
        let is_usable = page_size.is_power_of_two()
            && (UPDATE_SEQUENCE_STRIDE..=MAX_RECORD_SIZE).contains(&page_size)
            && (LogRecordPage::FIXED_SIZE..UPDATE_SEQUENCE_STRIDE as usize / 2)
                .contains(&data_offset)
            && (8..56).contains(&area.sequence_bits);
        let offset_bits = u64::BITS.wrapping_sub(area.sequence_bits);
        is_usable.then(|| {
            (
                area.current_lsn,
                Self {
                    stream: self.stream.clone(),
                    page_size,
                    data_offset,
                    size: area.log_size,
                    has_restart_page: true,
                    offset_bits,
                    copies: Vec::new(),
                },
            )
        })
    }

    /// A page's last LSN stands for a place in that page, which shows how many of its bits do so.
    fn by_its_pages(self) -> Self {
        let pages =
            Vec::from_iter(self.stored_pages().filter_map(|number| self.page(number)).take(SAMPLE));
        if pages.is_empty() {
            return self;
        }
        let fitting = |bits: &u32| {
            pages
                .iter()
                .filter(|page| {
                    (page.newest & ((1 << bits) - 1)) * LOG_LSN_UNIT / self.page_size == page.number
                })
                .count()
        };
        let offset_bits = (9..56).max_by_key(fitting).unwrap_or(0);
        self.stream.warnings.report(
            Diagnostic::warning(
                DiagnosticKind::Recovered,
                "$LogFile: both restart pages are lost, so its layout is inferred from its records",
            )
            .in_file("$LogFile"),
        );
        Self { offset_bits, ..self }
    }

    pub(super) fn offset_of(&self, lsn: u64) -> u64 {
        (lsn & ((1 << self.offset_bits) - 1)) * LOG_LSN_UNIT
    }

    pub(super) fn lap_of(&self, lsn: u64) -> u64 {
        lsn >> self.offset_bits
    }

    pub(super) fn stored_pages(&self) -> impl Iterator<Item = u64> + use<> {
        let size = self.page_size;
        let chunks = self.stream.stored_chunks(size, size << 10);
        chunks
            .flat_map(move |chunk| chunk.start / size..chunk.end.div_ceil(size))
            .take_while(|number| u32::try_from(*number).is_ok())
    }

    /// The page, if it is an intact one of records.
    pub(super) fn page(&self, number: u64) -> Option<Page> {
        match self.content(number) {
            Ok(Content::Records(page)) => Some(page),
            _ => None,
        }
    }

    pub(super) fn content(&self, number: u64) -> Result<Content> {
        let offset =
            number.checked_mul(self.page_size).filter(|offset| *offset < self.stream.size());
        let Some(bytes) = offset
            .map(|offset| self.stream.read_up_to(offset, self.page_size as usize))
            .transpose()?
        else {
            return Ok(Content::Other);
        };
        if !LogRecordPage::TYPE.recognizes(&bytes) {
            let is_all = |filler: u8| bytes.iter().all(|byte| *byte == filler);
            return if is_all(0) {
                Ok(Content::Zeros)
            } else if is_all(0xFF) || RestartPage::TYPE.recognizes(&bytes) {
                Ok(Content::Other)
            } else {
                Err(Error::damaged("it does not begin with RCRD"))
            };
        }
        let restored = Restored::new::<LogRecordPage>(bytes);
        let header = restored.decode::<LogRecordPage>()?;
        if let Some(torn) = header.update_sequence.torn() {
            return Err(torn.into());
        }
        // No LSN stands for the start of a page, so such a number is the offset in a tail page.
        let is_offset = header.last_lsn.is_multiple_of(self.page_size);
        let newest = header.last_end_lsn.max(if is_offset { 0 } else { header.last_lsn });
        let originals =
            [if is_offset { header.last_lsn } else { 0 }, header.original_offset.into()];
        Ok(Content::Records(Page { number, newest, originals, bytes: restored.bytes().to_vec() }))
    }

    /// The pages of the ring that this one may be. A log of version 2.0 that was closed cleanly says
    /// 1.1 but keeps its fast pages, so the version does not decide that.
    pub(super) fn homes(&self, page: &Page) -> Vec<u64> {
        let is_original = |offset: &u64| {
            page.number < LOG_FAST_PAGES_END && offset.is_multiple_of(self.page_size) && *offset > 0
        };
        let mut homes = Vec::from_iter(
            page.originals
                .into_iter()
                .filter(is_original)
                .map(|offset| offset / self.page_size)
                .chain([page.number]),
        );
        homes.dedup();
        homes
    }

    /// The pages that stand for this one of the ring.
    pub(super) fn versions(&self, home: u64) -> impl Iterator<Item = u64> {
        self.copies
            .iter()
            .filter(move |(own, _)| *own == home)
            .map(|(_, number)| *number)
            .chain([home])
    }

    /// The pages that may follow this one, and whether that begins a lap.
    pub(super) fn after(&self, home: u64) -> (Vec<u64>, bool) {
        if (home + 1) * self.page_size < self.size {
            (vec![home + 1], false)
        } else {
            (vec![LOG_TAIL_PAGES_END, LOG_FAST_PAGES_END], true)
        }
    }
}
