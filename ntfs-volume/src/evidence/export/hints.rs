//! The usual signs that a file's times were altered.

use ntfs_structs::{FileName, FileTime, StandardInformation};

/// Signs that a file's times were set by a program. None is proof: installers, archivers and
/// copies from FAT cause all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "timestomping")]
pub struct TimeHints {
    /// $STANDARD_INFORMATION has the file created before $FILE_NAME, which programs cannot set.
    pub si_created_before_fn: bool,
    /// Its creation or modification time has no fraction of a second.
    pub si_whole_seconds: bool,
    /// The record was last changed before its content was, though a write changes both.
    pub si_changed_before_modified: bool,
}

impl TimeHints {
    pub(crate) const NAMES: [&str; 3] =
        ["si_created_before_fn", "si_whole_seconds", "si_changed_before_modified"];

    #[inline]
    pub(super) fn new(standard: &StandardInformation, name: Option<&FileName>) -> Self {
        let is_whole = |time: FileTime| time.is_set() && time.subsecond_ticks() == 0;
        Self {
            si_created_before_fn: standard.created.is_set()
                && name.is_some_and(|name| standard.created < name.created),
            si_whole_seconds: is_whole(standard.created) || is_whole(standard.modified),
            si_changed_before_modified: standard.changed.is_set()
                && standard.changed < standard.modified,
        }
    }

    /// The names of the hints that apply.
    #[inline]
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let bits = self.bits();
        Self::NAMES
            .into_iter()
            .enumerate()
            .filter_map(move |(index, name)| (bits >> index & 1 == 1).then_some(name))
    }

    /// A bit for each of [`NAMES`](Self::NAMES).
    #[inline]
    pub(crate) fn bits(self) -> u8 {
        u8::from(self.si_created_before_fn)
            | u8::from(self.si_whole_seconds) << 1
            | u8::from(self.si_changed_before_modified) << 2
    }
}
