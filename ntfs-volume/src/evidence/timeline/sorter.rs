//! Sorts items of bytes by a number, stably and within a bound on memory. The crates for this bound
//! the count of items, and a path may have megabytes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// The bytes of items that are sorted in memory; a third as much again goes to their keys.
const MEMORY: usize = 64 << 20;
const KEY: usize = size_of::<u64>();
const HEADER: usize = KEY + size_of::<u32>();

/// Appends an item, whose bytes `fill` appends.
pub(super) fn push(key: u64, out: &mut Vec<u8>, fill: impl FnOnce(&mut Vec<u8>)) {
    out.extend(key.to_ne_bytes());
    out.extend(0_u32.to_ne_bytes());
    let start = out.len();
    fill(out);
    let length = (out.len() - start) as u32;
    out[start - size_of::<u32>()..start].copy_from_slice(&length.to_ne_bytes());
}

/// The key of the item that `bytes` begin with, and its length.
fn header(bytes: &[u8]) -> Option<(u64, usize)> {
    let (key, rest) = bytes.split_first_chunk()?;
    Some((u64::from_ne_bytes(*key), u32::from_ne_bytes(*rest.first_chunk()?) as usize))
}

pub(super) struct Sorter {
    memory: usize,
    items: Vec<u8>,
    /// The key of each item, and where it begins.
    keys: Vec<(u64, usize)>,
    count: u64,
    /// Sorted stretches of a temporary file.
    runs: Vec<Range<u64>>,
    file: Option<File>,
}

impl Default for Sorter {
    fn default() -> Self {
        Self {
            memory: MEMORY,
            items: Vec::new(),
            keys: Vec::new(),
            count: 0,
            runs: Vec::new(),
            file: None,
        }
    }
}

/// One run. All share a file, whose position each sets before it reads.
struct Run<'f>(&'f File, Range<u64>);

impl Read for Run<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.seek(SeekFrom::Start(self.1.start))?;
        self.0
            .take(self.1.end - self.1.start)
            .read(buffer)
            .inspect(|read| self.1.start += *read as u64)
    }
}

fn in_temporary_folder(error: io::Error) -> io::Error {
    io::Error::other(format!("sorting in {}: {error}", std::env::temp_dir().display()))
}

impl Sorter {
    /// Takes whole items from [`push`], and says how many there are now.
    pub(super) fn add(&mut self, items: &[u8]) -> io::Result<u64> {
        if self.items.len() + items.len() > self.memory {
            self.spill().map_err(in_temporary_folder)?;
        }
        let mut at = self.items.len();
        self.items.extend(items);
        while let Some((key, length)) = header(&self.items[at..]) {
            self.keys.push((key, at));
            at = at + HEADER + length;
            self.count = self.count + 1;
        }
        Ok(self.count)
    }

    /// Hands out the items in memory in order, with their headers.
    fn drain(&mut self, mut take: impl FnMut(u64, &[u8]) -> io::Result<()>) -> io::Result<()> {
        self.keys.sort_unstable();
        for (key, at) in self.keys.drain(..) {
            take(
                key,
                &self.items[at..]
                    [..HEADER + header(&self.items[at..]).map_or(0, |(_, length)| length)],
            )?;
        }
        self.items.clear();
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let start = self.runs.last().map_or(0, |run| run.end);
        self.runs.push(start..start + self.items.len() as u64);
        let mut out = BufWriter::with_capacity(256 << 10, file);
        self.drain(|_, item| out.write_all(item))?;
        self.file = Some(out.into_inner()?);
        Ok(())
    }

    pub(super) fn finish(
        mut self,
        mut visit: impl FnMut(u64, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.file.is_none() {
            return self.drain(|key, item| visit(key, &item[HEADER..]));
        }
        self.spill().map_err(in_temporary_folder)?;
        let (Some(file), buffer) =
            (&self.file, (self.memory / 4 / self.runs.len()).clamp(HEADER, 256 << 10))
        else {
            return Ok(());
        };
        (self.items, self.keys) = Default::default();
        let mut runs = Vec::from_iter(
            self.runs.iter().map(|run| BufReader::with_capacity(buffer, Run(file, run.clone()))),
        );
        let mut next = |run: usize, mut item: Vec<u8>| {
            let mut start = [0; HEADER];
            let (key, length) = match runs[run].read_exact(&mut start) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
                read => read.map(|()| header(&start).unwrap_or_default())?,
            };
            item.resize(length, 0);
            runs[run].read_exact(&mut item).map(|()| Some(Reverse((key, run, item))))
        };
        let mut heads = (0..self.runs.len())
            .filter_map(|run| next(run, Vec::new()).transpose())
            .collect::<io::Result<BinaryHeap<_>>>()?;
        while let Some(Reverse((key, run, item))) = heads.pop() {
            visit(key, &item)?;
            heads.extend(next(run, item).map_err(in_temporary_folder)?);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
            #[test]
            fn it_sorts_stably_in_any_memory(items in prop::collection::vec((0..20_u64, prop::collection::vec(any::<u8>(), 0..40)), 0..200), memory in 1..9000_usize) {
    let mut sorter = Sorter { memory, ..Sorter::default() };
    let mut sorted = Vec::new();
    let mut expected = items.clone();
                for (key, bytes) in &items {
                    let mut item = Vec::new();
                    push(*key, &mut item, |out| out.extend(bytes));
                    sorter.add(&item).unwrap();
                }
                let keep = |key, bytes: &[u8]| {
                    sorted.push((key, bytes.to_vec()));
                    Ok(())
                };
                sorter.finish(keep).unwrap();
                expected.sort_by_key(|(key, _)| *key);
                prop_assert_eq!(sorted, expected);
            }
        }
}
