//! Reads the $MFT and its directories in their own order, for a listing of the whole volume.
//!
//! A listing asks for them in the order of their names. One by one, each would cost a system call,
//! and in a packed image the unpacking of all that lies around it. Only what is sound is kept, and
//! nothing is warned of: the listing reads the rest itself, if it comes to it.

use crate::error::Warnings;
use crate::fs::file::Facts;
use crate::fs::list::{Child, indexed_children};
use crate::fs::mft::{Losses, Slot};
use crate::fs::read_buffer::ReadBuffer;
use crate::limits::{MAX_READ_AHEAD, MAX_READ_AHEAD_NAMES};
use crate::{Index, Stream, Volume};
use ntfs_structs::{DIRECTORY_INDEX, Restored, StandardInformation};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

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

/// What a listing shows of a live and sound file.
pub(super) struct Known {
    pub sequence: u16,
    pub is_directory: bool,
    pub size: u64,
    pub standard: StandardInformation,
}

struct Block {
    files: Vec<Option<Known>>,
    /// The names in each directory among those, by its record, until they are taken.
    directories: Mutex<Vec<(u64, Vec<Child>)>>,
}

pub(super) struct ReadAhead {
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
    /// Runs `list`, while another thread reads ahead if that `is_wanted`.
    pub(super) fn during<T>(volume: &Volume, is_wanted: bool, list: impl FnOnce(&Self) -> T) -> T {
        let record_size = volume.mft.record_size as u64;
        // A size that the $MFT merely claims must cost nothing.
        let mut size = 0;
        for chunk in is_wanted.then(|| volume.mft.chunks()).into_iter().flatten() {
            size += chunk.end - chunk.start;
            if size >= MAX_READ_AHEAD {
                break;
            }
        }
        let block_records = (BLOCK_SIZE / record_size).max(1);
        let blocks = size.min(MAX_READ_AHEAD).div_ceil(block_records * record_size);
        let has_warned = Arc::new(AtomicBool::new(false));
        let noted = has_warned.clone();
        let ahead = Self {
            volume: volume.with_warnings(Warnings::new(move |_| noted.store(true, Relaxed))),
            has_warned,
            blocks: (0..blocks).map(|_| OnceLock::new()).collect(),
            block_records,
            to_read: Budget((INDEX_SHARE * size).into()),
            to_keep: Budget(MAX_READ_AHEAD_NAMES.into()),
            has_ended: AtomicBool::new(false),
        };
        let read_all = || {
            let mut buffer = ReadBuffer::default();
            (0..blocks)
                .take_while(|_| !ahead.has_ended.load(Relaxed))
                .for_each(|block| _ = ahead.block_of(block * block_records, &mut buffer));
        };
        std::thread::scope(|scope| {
            // Without the thread, the listing reads each block when it needs it.
            _ = (blocks > 1).then(|| std::thread::Builder::new().spawn_scoped(scope, read_all));
            let listed = list(&ahead);
            ahead.has_ended.store(true, Relaxed);
            listed
        })
    }

    pub(super) fn file(&self, number: u64, buffer: &mut ReadBuffer) -> Option<&Known> {
        self.block_of(number, buffer)?.files.get((number % self.block_records) as usize)?.as_ref()
    }

    /// The names in a directory, without 8.3 aliases.
    pub(super) fn take_children(&self, number: u64, buffer: &mut ReadBuffer) -> Option<Vec<Child>> {
        let mut directories = self.block_of(number, buffer)?.directories.lock().ok()?;
        let place = directories.iter().position(|(own, _)| *own == number)?;
        Some(directories.swap_remove(place).1)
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
        _ = mft.visit_chunk(bytes, Losses::Silent, buffer, |number, slot| {
            let known = match &slot {
                Slot::Record(restored) => Known::of(number, restored),
                _ => None,
            };
            if known.as_ref().is_some_and(|known| known.is_directory) {
                directories.extend(self.children(number).map(|children| (number, children)));
            }
            files.push(known);
            Ok(())
        });
        Block { files, directories: directories.into() }
    }

    fn children(&self, number: u64) -> Option<Vec<Child>> {
        let is_of_use = || !self.has_warned.load(Relaxed) && !self.has_ended.load(Relaxed);
        let file = is_of_use().then(|| self.volume.file(number))?.ok()?;
        let index = Index::open(&self.volume, &file, DIRECTORY_INDEX).ok()?;
        self.to_read.spend(index.allocation().map_or(0, Stream::size))?;
        let mut children = Vec::new();
        for child in indexed_children(index) {
            let child = child.ok().filter(|_| is_of_use())?;
            if !child.is_short_name {
                self.to_keep.spend((size_of::<Child>() + child.name.capacity()) as u64)?;
                children.push(child);
            }
        }
        children.shrink_to_fit();
        is_of_use().then_some(children)
    }
}

impl Known {
    #[inline]
    fn of(number: u64, restored: &Restored<&mut [u8]>) -> Option<Self> {
        let Facts { sequence, is_directory, size, standard, .. } =
            Facts::of_lone_record(number, restored)?;
        Some(Self { sequence, is_directory, size: size?, standard: standard? })
    }
}
