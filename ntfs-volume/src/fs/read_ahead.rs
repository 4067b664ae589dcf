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
use crate::limits::MAX_READ_AHEAD;
use crate::{Index, Volume};
use ntfs_structs::{DIRECTORY_INDEX, Restored, StandardInformation};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

const BLOCK_SIZE: u64 = 128 << 10;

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
    /// The volume once more, with warnings that are only counted.
    volume: Volume,
    warnings: Arc<AtomicU64>,
    blocks: Vec<OnceLock<Block>>,
    block_records: u64,
    names: AtomicU64,
    has_ended: AtomicBool,
}

impl ReadAhead {
    /// Runs `list`, while another thread reads the first `records`.
    pub(super) fn during<T>(volume: &Volume, records: u64, list: impl FnOnce(&Self) -> T) -> T {
        let block_records = (BLOCK_SIZE / volume.mft.record_size as u64).max(1);
        let blocks = records.min(MAX_READ_AHEAD).div_ceil(block_records);
        let warnings = Arc::new(AtomicU64::new(0));
        let count = warnings.clone();
        let ahead = Self {
            volume: volume.with_warnings(Warnings::new(move |_| _ = count.fetch_add(1, Relaxed))),
            warnings,
            blocks: (0..blocks).map(|_| OnceLock::new()).collect(),
            block_records,
            names: AtomicU64::new(0),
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
        let (mut files, mut directories) =
            (Vec::with_capacity(self.block_records as usize), Vec::new());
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
        let room = MAX_READ_AHEAD.checked_sub(self.names.load(Relaxed))?;
        let (warnings, mut children) = (self.warnings.load(Relaxed), Vec::new());
        let index =
            Index::open(&self.volume, &self.volume.file(number).ok()?, DIRECTORY_INDEX).ok()?;
        let is_whole = indexed_children(index).all(|child| {
            child.is_ok_and(|child| {
                children.extend(Some(child).filter(|child| !child.is_short_name));
                children.len() as u64 <= room
            })
        });
        self.names.fetch_add(children.len() as u64, Relaxed);
        children.shrink_to_fit();
        (is_whole && self.warnings.load(Relaxed) == warnings).then_some(children)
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
