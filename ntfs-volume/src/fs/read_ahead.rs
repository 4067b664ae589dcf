//! Reads the $MFT and its directories in their own order, for a listing of the whole volume.
//!
//! A listing asks for them in the order of their names. One by one, each would cost a system call,
//! and in a compressed image the decompression of all that lies around it. Only what is intact is kept, and
//! nothing is warned of: the listing reads the rest itself, if it comes to it.

use crate::fs::file::with_lone_record;
use crate::fs::file_id::FileId;
use crate::fs::list::{Child, indexed_children};
use crate::fs::mft::{RecordState, Slot, header};
use crate::fs::read_buffer::ReadBuffer;
use crate::limits::{MAX_READ_AHEAD, MAX_READ_AHEAD_NAMES};
use crate::{Index, Stream, Volume, Warnings};
use ntfs_structs::{DIRECTORY_INDEX, Restored, StandardInformation};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;

const BLOCK_SIZE: u64 = 128 << 10;
/// The bytes of indexes that are read for each byte of the $MFT. Real volumes have far fewer, but
/// directories that the listing never enters could all claim one large index.
const INDEX_SHARE: u64 = 2;

/// Bytes that may still be spent.
struct Budget(AtomicU64);

impl Budget {
    fn spend(&self, bytes: u64) -> Option<()> {
        self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes)).ok().map(drop)
    }
}

/// What a listing shows of a live and intact file.
pub(super) struct CachedFile {
    pub sequence: u16,
    pub is_directory: bool,
    pub size: u64,
    pub standard: StandardInformation,
}

struct Block {
    files: Vec<Option<CachedFile>>,
    /// The base records that are in use, intact or not.
    live: Vec<u64>,
    /// The names in each directory among those, by its record, until they are taken.
    directories: Mutex<Vec<(u64, Vec<Child>)>>,
}

/// The listing's handle. The other thread ends when it is dropped.
pub(super) struct ReadAhead {
    cache: Arc<Cache>,
    buffer: ReadBuffer,
    thread: Option<JoinHandle<()>>,
}

struct Cache {
    /// The volume once more, with warnings that are only noted.
    volume: Volume,
    /// Some warnings come only once, so no later directory can be trusted to have none.
    has_warned: Arc<AtomicBool>,
    blocks: Vec<OnceLock<Block>>,
    block_records: u64,
    to_read: Budget,
    to_keep: Budget,
    has_ended: AtomicBool,
}

impl ReadAhead {
    /// Without another thread, the listing reads each block when it first needs it.
    pub(super) fn start(volume: &Volume) -> Self {
        let cache = Arc::new(Cache::new(volume));
        let mut thread = None;
        if cache.blocks.len() > 1 && volume.threads().get() > 1 {
            let cache = cache.clone();
            thread = std::thread::Builder::new().spawn(move || cache.fill()).ok();
        }
        Self { cache, buffer: ReadBuffer::default(), thread }
    }

    pub(super) fn file(&mut self, id: FileId) -> Option<&CachedFile> {
        let block = self.cache.block_of(id.record, &mut self.buffer)?;
        let file = block.files.get((id.record % self.cache.block_records) as usize)?;
        file.as_ref().filter(|file| file.sequence == id.sequence)
    }

    /// The names in a directory, without 8.3 aliases.
    pub(super) fn take_children(&mut self, number: u64) -> Option<Vec<Child>> {
        let block = self.cache.block_of(number, &mut self.buffer)?;
        let mut directories = block.directories.lock().ok()?;
        let position = directories.iter().position(|(record, _)| *record == number)?;
        Some(directories.swap_remove(position).1)
    }

    /// The base records in use that pass the test, in order.
    pub(super) fn live_records(&mut self, test: impl Fn(u64) -> bool) -> Vec<u64> {
        let cache = &*self.cache;
        let mut records = Vec::new();
        for block in 0..cache.blocks.len() as u64 {
            let block = cache.block_of(block * cache.block_records, &mut self.buffer);
            let live = block.into_iter().flat_map(|block| &block.live);
            records.extend(live.copied().filter(|number| test(*number)));
        }
        let mft = &cache.volume.mft;
        let cached = cache.blocks.len() as u64 * cache.block_records;
        for chunk in mft.chunks().filter(|chunk| chunk.end > cached * mft.record_size as u64) {
            _ = mft.visit_chunk(chunk, &mut self.buffer, |number, stored| {
                if number >= cached && test(number) && is_live(&Slot::of_stored(stored)) {
                    records.push(number);
                }
                Ok(())
            });
        }
        records
    }
}

impl Drop for ReadAhead {
    fn drop(&mut self) {
        self.cache.has_ended.store(true, Relaxed);
        if let Some(Err(panic)) = self.thread.take().map(JoinHandle::join)
            && !std::thread::panicking()
        {
            std::panic::resume_unwind(panic);
        }
    }
}

impl Cache {
    fn new(volume: &Volume) -> Self {
        let record_size = volume.mft.record_size as u64;
        // A size that the $MFT merely claims must cost nothing.
        let mut size = 0;
        for chunk in volume.mft.chunks() {
            size += chunk.end - chunk.start;
            if size >= MAX_READ_AHEAD {
                break;
            }
        }
        let block_records = (BLOCK_SIZE / record_size).max(1);
        let blocks = size.min(MAX_READ_AHEAD).div_ceil(block_records * record_size);
        let has_warned = Arc::new(AtomicBool::new(false));
        let noted = has_warned.clone();
        Self {
            volume: volume.with_warnings(Warnings::typed(move |_| noted.store(true, Relaxed))),
            has_warned,
            blocks: (0..blocks).map(|_| OnceLock::new()).collect(),
            block_records,
            to_read: Budget((INDEX_SHARE * size).into()),
            to_keep: Budget(MAX_READ_AHEAD_NAMES.into()),
            has_ended: AtomicBool::new(false),
        }
    }

    fn fill(&self) {
        let mut buffer = ReadBuffer::default();
        for block in 0..self.blocks.len() as u64 {
            if self.has_ended.load(Relaxed) {
                return;
            }
            self.block_of(block * self.block_records, &mut buffer);
        }
    }

    fn block_of(&self, number: u64, buffer: &mut ReadBuffer) -> Option<&Block> {
        let block = number / self.block_records;
        Some(
            self.blocks.get(usize::try_from(block).ok()?)?.get_or_init(|| self.read(block, buffer)),
        )
    }

    fn read(&self, block: u64, buffer: &mut ReadBuffer) -> Block {
        let mft = &self.volume.mft;
        let size = self.block_records * mft.record_size as u64;
        let bytes = block * size..((block + 1) * size).min(mft.stream.size());
        let mut files = Vec::with_capacity(self.block_records as usize);
        let mut directories = Vec::new();
        let mut live = Vec::new();
        _ = mft.visit_chunk(bytes, buffer, |number, stored| {
            let slot = Slot::of_stored(stored);
            let known = match &slot {
                Slot::Record(restored) => CachedFile::of(number, restored),
                _ => None,
            };
            if known.as_ref().is_some_and(|known| known.is_directory) {
                directories.extend(self.children(number).map(|children| (number, children)));
            }
            if known.is_some() || is_live(&slot) {
                live.push(number);
            }
            files.push(known);
            Ok(())
        });
        Block { files, live, directories: directories.into() }
    }

    fn children(&self, number: u64) -> Option<Vec<Child>> {
        let is_of_use = || !self.has_warned.load(Relaxed) && !self.has_ended.load(Relaxed);
        let file = is_of_use().then(|| self.volume.file(number))?.ok()?;
        let index = Index::open(&self.volume, &file, DIRECTORY_INDEX).ok()?;
        self.to_read.spend(index.allocation().map_or(0, Stream::size))?;
        let mut children = Vec::new();
        for child in indexed_children(index) {
            if !is_of_use() {
                return None;
            }
            let child = child.ok()?;
            if !child.is_short_name {
                self.to_keep.spend((size_of::<Child>() + child.name.capacity()) as u64)?;
                children.push(child);
            }
        }
        children.shrink_to_fit();
        is_of_use().then_some(children)
    }
}

fn is_live(slot: &Slot<&mut [u8]>) -> bool {
    let Slot::Record(restored) = slot else { return false };
    let record = header(restored).0;
    record.in_use() && !record.is_extension()
}

impl CachedFile {
    #[inline]
    fn of(number: u64, restored: &Restored<&mut [u8]>) -> Option<Self> {
        with_lone_record(number, restored, |record, parsed| {
            let is_directory = record.is_directory();
            let size = parsed.size(is_directory)?;
            Some(Self { sequence: record.sequence, is_directory, size, standard: parsed.standard? })
        })
    }
}
