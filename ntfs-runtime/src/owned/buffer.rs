//! The bytes of one value, fetched from a binrw stream only as far as the value needs them.

use super::decode::{Owned, Reading, cannot_copy};
use super::storage::Storage;
use crate::damage::{Damage, Problem};
use crate::layout::Layout;
use crate::read::decode::Decode;
use crate::read::input::Input;
use binrw::BinResult;
use std::io::{self, Read, Seek, SeekFrom};

/// How much is fetched for a value that reads whatever follows it. One read also adds no more than
/// this or what is there already, so a length alone cannot allocate much more than the stream holds.
const WINDOW: usize = 4096;

pub(super) trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

pub(super) struct Buffer<'r> {
    source: &'r mut dyn Source,
    pub bytes: Storage,
    /// The bytes that the value is sure to need.
    least: usize,
    is_exhausted: bool,
    error: Option<io::Error>,
}

impl<'r> Buffer<'r> {
    #[inline(always)]
    pub(super) fn new(source: &'r mut dyn Source, least: usize) -> Self {
        Self { source, bytes: Storage::new(), least, is_exhausted: false, error: None }
    }

    /// Whether the stream has `size` bytes, which are then all in the buffer.
    #[inline(always)]
    pub(super) fn has(&mut self, size: usize) -> bool {
        self.bytes.len() >= size || self.fetch(size)
    }

    #[inline(always)]
    fn fetch(&mut self, size: usize) -> bool {
        while self.bytes.len() < size && !self.is_exhausted {
            let filled = self.bytes.len();
            let end = size.max(self.least).min(filled + filled.max(WINDOW));
            match self.source.read(self.bytes.spare(end)) {
                Ok(0) => self.is_exhausted = true,
                Ok(count) => self.bytes.filled(count),
                Err(error) => self.note(error),
            }
        }
        self.bytes.len() >= size
    }

    #[cold]
    fn note(&mut self, error: io::Error) {
        if error.kind() != io::ErrorKind::Interrupted {
            self.is_exhausted = true;
            self.error = Some(error);
        }
    }

    /// Decodes the value at `start`, whose size only its bytes show. Offsets in the damage count
    /// from there.
    #[inline(always)]
    pub(super) fn decode<T: Owned>(
        &mut self,
        start: usize,
        args: &T::Args,
        reading: Reading,
    ) -> Result<(T, usize), Damage> {
        let window = self.first_window::<T>(start, args);
        if !T::is_open_ended(args)
            && self.has(start.saturating_add(window))
            && let Some(found) = reading.copy(&self.bytes[start..], args, false)
        {
            return Ok(found);
        }
        self.decode_growing(start, window, args, reading)
    }

    /// Decodes ever more of the stream, until more would change nothing.
    #[inline(never)]
    fn decode_growing<T: Owned>(
        &mut self,
        start: usize,
        mut window: usize,
        args: &T::Args,
        reading: Reading,
    ) -> Result<(T, usize), Damage> {
        let mut earlier_damage = None;
        loop {
            let is_all = !self.has(start.saturating_add(window));
            let bytes = &self.bytes[start.min(self.bytes.len())..];
            // A tree is too slow for every step of growth, and tells nothing before the last.
            let found = match reading.copy(bytes, args, false) {
                Some(found) => Some(Ok(found)),
                None if is_all || window >= WINDOW => Some(reading.decode_by_tree(bytes, args)),
                None => None,
            };
            let is_settled = match &found {
                Some(Ok((_, size))) => !T::is_open_ended(args) || *size <= window / 2,
                Some(Err(damage)) => {
                    !lacks_bytes(damage) && earlier_damage.as_ref() == Some(damage)
                }
                None => false,
            };
            match found {
                Some(found) if is_all || is_settled => return found,
                _ => earlier_damage = found.and_then(Result::err),
            }
            window = window.max(bytes.len()).max(32).saturating_mul(2);
        }
    }

    /// The size that the value's first fields give it, or else the least that it can have.
    #[inline]
    fn first_window<T: Owned>(&mut self, start: usize, args: &T::Args) -> usize {
        let least = <T::View<'_> as Decode>::LEAST_SIZE.max(1);
        if T::is_open_ended(args) {
            return WINDOW;
        }
        if !self.has(start.saturating_add(least)) || <T::View<'_> as Decode>::SIZE.is_some() {
            return least;
        }
        let header = &self.bytes[start..];
        let stated = match <T::View<'_>>::TYPE.0.fixups {
            Some(fixups) => fixups.record_size(header),
            None => Input::new(header.into()).stated_length::<T::View<'_>>(T::view_args(args)),
        };
        stated.unwrap_or(0).max(least)
    }

    /// Leaves the stream behind the value, which has `size` bytes.
    #[inline(always)]
    pub(super) fn finish(&mut self, size: usize) -> BinResult<()> {
        if let Some(error) = self.error.take() {
            return Err(error.into());
        }
        if size < self.bytes.len() {
            self.source.seek_relative(size as i64 - self.bytes.len() as i64)?;
        }
        Ok(())
    }

    /// The error of a read that has found damage. binrw then takes the stream back to its start.
    #[cold]
    pub(super) fn fail(&mut self, damage: Damage) -> binrw::Error {
        if let Some(error) = self.error.take() {
            return error.into();
        }
        // That is how `until_eof` knows that a list has ended, and not in the middle of an element.
        if !self.has(1) {
            return io::Error::new(io::ErrorKind::UnexpectedEof, damage).into();
        }
        match self.source.seek(SeekFrom::Current(-(self.bytes.len() as i64))) {
            Ok(start) => binrw::Error::Custom {
                pos: start.saturating_add(damage.offset() as u64),
                err: Box::new(damage),
            },
            Err(error) => error.into(),
        }
    }

    /// The error of a read field by field that has found some fault. The view names it.
    #[cold]
    pub(super) fn explain<T: Owned>(&mut self, args: &T::Args) -> binrw::Error {
        let damage = self.decode::<T>(0, args, Reading::ALONE).err();
        self.fail(damage.unwrap_or_else(cannot_copy::<T::View<'_>>))
    }
}

fn lacks_bytes(damage: &Damage) -> bool {
    damage.is_cut_off() || matches!(damage.problem(), Problem::Checksum { computed: None, .. })
}
