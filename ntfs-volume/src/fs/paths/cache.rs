//! The one cache of directories' paths. Rows that follow each other often share a directory.

use crate::fs::file_id::FileId;

const SLOTS: usize = 1024;
/// Most paths fit in this many bytes, so a string need not grow step by step.
const USUAL_PATH: usize = 128;
/// Only one path that is longer than this is kept, so that the cache stays small.
const LONG_PATH: usize = 4096;

/// Each directory has one slot that it can be in. `T` is what else is known of its path.
#[derive(Default)]
pub(crate) struct PathCache<T> {
    slots: Vec<CachedPath<T>>,
    slot_with_long_path: Option<usize>,
}

#[derive(Default)]
pub(crate) struct CachedPath<T> {
    directory: Option<FileId>,
    /// The directory's path and a `/`, which take `length` bytes; then the last name that was set.
    path: String,
    length: usize,
    pub details: T,
}

impl<T: Default> PathCache<T> {
    /// The path of a directory. If none is kept, or `is_current` refuses it, `resolve` appends it:
    /// nothing for the root, and no `/` at the end.
    #[inline]
    pub(crate) fn get(
        &mut self,
        directory: FileId,
        is_current: impl FnOnce(&T) -> bool,
        resolve: impl FnOnce(&mut String) -> T,
    ) -> &mut CachedPath<T> {
        let slot = directory.record as usize % SLOTS;
        if self.slots.len() <= slot {
            self.slots.resize_with(slot + 1, CachedPath::default);
        }
        let cached = &mut self.slots[slot];
        if cached.directory != Some(directory) || !is_current(&cached.details) {
            cached.path.clear();
            cached.path.reserve(USUAL_PATH);
            cached.details = resolve(&mut cached.path);
            cached.path.push('/');
            cached.length = cached.path.len();
            cached.directory = Some(directory);
            if cached.length > LONG_PATH
                && let Some(other) = self.slot_with_long_path.replace(slot)
                && other != slot
            {
                self.slots[other] = CachedPath::default();
            }
        }
        &mut self.slots[slot]
    }
}

impl<T> CachedPath<T> {
    /// The path of the directory, which is empty for the root.
    pub(crate) fn directory(&self) -> &str {
        &self.path[..self.length - 1]
    }

    /// Lets `push_name` append a name in this directory, in place of the last one.
    #[inline]
    pub(crate) fn set_name(&mut self, push_name: impl FnOnce(&mut String)) {
        self.path.truncate(self.length);
        push_name(&mut self.path);
    }

    /// The name that was set.
    #[inline]
    pub(crate) fn name(&self) -> &str {
        &self.path[self.length..]
    }

    /// The whole path of that name.
    #[inline]
    pub(crate) fn path(&self) -> &str {
        &self.path
    }
}
