//! An external merge sort for items of bytes, within a bound on memory. The crates for this bound
//! the count of items, and a path may have megabytes.
//!
//! Each thread fills a sorter of its own, which writes sorted runs to scratch space. One merge then
//! reads the runs of all.

use crate::{Host, Image, Scratch};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

/// Items are sorted by a time, and those of one time by a number that no two share.
pub(super) type SortKey = (u64, u64);

/// Each item begins with its key and its length.
const HEADER: usize = 2 * size_of::<u64>() + size_of::<u32>();
/// All runs together are read through buffers of this many bytes.
const READ_BUFFERS: usize = 4 << 20;

/// The key of the item that `bytes` begin with, and its size with the header.
#[inline]
fn header(bytes: &[u8]) -> Option<(SortKey, usize)> {
    let (time, rest) = bytes.split_first_chunk()?;
    let (order, rest) = rest.split_first_chunk()?;
    let length = u32::from_ne_bytes(*rest.first_chunk()?);
    Some(((u64::from_ne_bytes(*time), u64::from_ne_bytes(*order)), HEADER + length as usize))
}

/// Takes the first item off a batch that [`Merge::next_batch`] has given.
#[inline]
pub(super) fn take_item<'b>(batch: &mut &'b [u8]) -> Option<(SortKey, &'b [u8])> {
    let (key, size) = header(batch)?;
    Some((key, &batch.split_off(..size)?[HEADER..]))
}

pub(super) struct Sorter<'h> {
    host: &'h dyn Host,
    memory: usize,
    items: Vec<u8>,
    /// The key of each item, and where it lies.
    keys: Vec<(SortKey, Range<u32>)>,
    count: u64,
    scratch: Option<Box<dyn Scratch>>,
    /// The sorted runs in the scratch space.
    runs: Vec<Range<u64>>,
}

impl<'h> Sorter<'h> {
    pub(super) fn new(host: &'h dyn Host, memory: usize) -> Self {
        Self {
            host,
            memory,
            items: Vec::new(),
            keys: Vec::new(),
            count: 0,
            scratch: None,
            runs: Vec::new(),
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// Adds an item, whose bytes `fill` appends.
    #[inline]
    pub(super) fn push(&mut self, key: SortKey, fill: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        if self.items.len() + size_of_val(&self.keys[..]) >= self.memory {
            self.spill().map_err(|error| scratch_error(self.host, error))?;
        }
        let start = self.items.len();
        self.items.extend(key.0.to_ne_bytes());
        self.items.extend(key.1.to_ne_bytes());
        self.items.extend(0_u32.to_ne_bytes());
        fill(&mut self.items);
        let length = (self.items.len() - start - HEADER) as u32;
        self.items[start + HEADER - size_of::<u32>()..start + HEADER]
            .copy_from_slice(&length.to_ne_bytes());
        self.keys.push((key, start as u32..self.items.len() as u32));
        self.count += 1;
        Ok(())
    }

    /// Writes the items in memory to the scratch space, as one more run.
    fn spill(&mut self) -> io::Result<()> {
        let scratch = match &mut self.scratch {
            Some(scratch) => scratch,
            none => none.insert(self.host.scratch()?),
        };
        self.keys.sort_unstable_by_key(|(key, _)| *key);
        let mut out = BufWriter::with_capacity(256 << 10, scratch);
        for (_, range) in self.keys.drain(..) {
            out.write_all(&self.items[range.start as usize..range.end as usize])?;
        }
        out.flush()?;
        let start = self.runs.last().map_or(0, |run| run.end);
        self.runs.push(start..start + self.items.len() as u64);
        self.items.clear();
        Ok(())
    }

    /// Its runs. If all items have fitted in memory, the only run stays there.
    pub(super) fn finish(mut self) -> io::Result<Vec<Run>> {
        let host = self.host;
        let located = |error| scratch_error(host, error);
        if self.scratch.is_none() {
            self.scratch = Some(Box::new(Vec::with_capacity(self.items.len())));
        }
        self.spill().map_err(located)?;
        let Some(scratch) = self.scratch else { return Ok(Vec::new()) };
        let image = scratch.into_image().map_err(located)?;
        let run = |unread| Run { image: image.clone(), unread, buffer: Vec::new(), next: 0 };
        Ok(self.runs.into_iter().map(run).collect())
    }
}

fn scratch_error(host: &dyn Host, error: io::Error) -> io::Error {
    io::Error::other(format!("sorting in {}: {error}", host.scratch_name()))
}

/// Sorted items, which are read through a buffer.
pub(super) struct Run {
    image: Image,
    unread: Range<u64>,
    buffer: Vec<u8>,
    /// Where the next item begins in the buffer.
    next: usize,
}

impl Run {
    /// Makes sure that the buffer has the whole next item, and gives its key and size.
    #[inline]
    fn peek(&mut self, read_size: usize) -> io::Result<Option<(SortKey, usize)>> {
        loop {
            let rest = &self.buffer[self.next..];
            match header(rest) {
                Some((key, size)) if size <= rest.len() => return Ok(Some((key, size))),
                _ if self.unread.is_empty() => return Ok(None),
                _ => self.read_more(read_size)?,
            }
        }
    }

    fn read_more(&mut self, read_size: usize) -> io::Result<()> {
        self.buffer.drain(..self.next);
        self.next = 0;
        let kept = self.buffer.len();
        let wanted = (self.unread.end - self.unread.start).min(read_size as u64) as usize;
        self.buffer.resize(kept + wanted, 0);
        let read = self.image.read_some(self.unread.start, &mut self.buffer[kept..]);
        let read =
            read.map_err(|error| io::Error::other(format!("reading sorted rows back: {error}")))?;
        self.buffer.truncate(kept + read);
        self.unread.start += read as u64;
        Ok(())
    }
}

pub(super) struct Merge {
    runs: Vec<Run>,
    /// The key of each run's next item, with the run and the item's size.
    heads: BinaryHeap<Reverse<(SortKey, usize, usize)>>,
    read_size: usize,
}

impl Merge {
    pub(super) fn new(mut runs: Vec<Run>) -> io::Result<Self> {
        let read_size = (READ_BUFFERS / runs.len().max(1)).clamp(4 << 10, 64 << 10);
        let mut heads = BinaryHeap::new();
        for (index, run) in runs.iter_mut().enumerate() {
            heads.extend(run.peek(read_size)?.map(|(key, size)| Reverse((key, index, size))));
        }
        Ok(Self { runs, heads, read_size })
    }

    /// The next items in order, of about `size` bytes together; none at the end.
    pub(super) fn next_batch(&mut self, size: usize) -> io::Result<Vec<u8>> {
        let mut batch = Vec::with_capacity(size + size / 8);
        while batch.len() < size
            && let Some(mut head) = self.heads.peek_mut()
        {
            let Reverse((_, index, item_size)) = *head;
            let run = &mut self.runs[index];
            batch.extend_from_slice(&run.buffer[run.next..run.next + item_size]);
            run.next += item_size;
            match run.peek(self.read_size)? {
                Some((key, item_size)) => *head = Reverse((key, index, item_size)),
                None => _ = PeekMut::pop(head),
            }
        }
        Ok(batch)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::OsHost;
    use proptest::collection::vec;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn any_memory_and_any_sharing_among_sorters_gives_the_same_order(
            items in vec((0..20_u64, 0..3_usize, vec(any::<u8>(), 0..6000)), 0..60),
            memory in 1..90_000_usize,
        ) {
            let mut sorters = [(); 3].map(|()| Sorter::new(&OsHost, memory));
            let mut expected = Vec::new();
            for ((time, sorter, bytes), order) in items.into_iter().zip(0..) {
                sorters[sorter].push((time, order), |out| out.extend(&bytes)).unwrap();
                expected.push(((time, order), bytes));
            }
            expected.sort();

            let runs = sorters.into_iter().flat_map(|sorter| sorter.finish().unwrap());
            let mut merge = Merge::new(runs.collect()).unwrap();
            let mut sorted = Vec::new();
            while let mut batch @ [_, ..] = &merge.next_batch(100).unwrap()[..] {
                while let Some((key, bytes)) = take_item(&mut batch) {
                    sorted.push((key, bytes.to_vec()));
                }
            }
            prop_assert_eq!(sorted, expected);
        }
    }
}
