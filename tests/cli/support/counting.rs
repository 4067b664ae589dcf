//! An image that notes what is read from it, and that can have bad sectors.

use ntfs_volume::{ReadAt, Select, Source};
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex};

#[derive(Clone, Default)]
pub(crate) struct Watched {
    bytes: Arc<Vec<u8>>,
    bad: Range<usize>,
    reads: Arc<Mutex<Vec<Range<usize>>>>,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Watched {
    /// Any read that touches `bad` fails as a whole, as on a failing disk.
    pub(crate) fn new(bytes: Vec<u8>, bad: Range<usize>) -> Self {
        Self { bytes: Arc::new(bytes), bad, ..Self::default() }
    }

    pub(crate) fn open(bytes: Vec<u8>, bad: Range<usize>) -> (Self, Source) {
        let watched = Self::new(bytes, bad);
        let warnings = watched.warnings.clone();
        let source = Source::from_reader(watched.clone(), Select::Only, move |text| {
            warnings.lock().unwrap().push(text.to_owned())
        });
        (watched, source.unwrap())
    }

    /// The reads since the last call.
    pub(crate) fn take_reads(&self) -> Vec<Range<usize>> {
        std::mem::take(&mut self.reads.lock().unwrap())
    }

    /// How many of the reads since the last call were of an index record.
    pub(crate) fn take_index_reads(&self) -> usize {
        self.take_reads()
            .into_iter()
            .filter(|read| self.bytes[read.clone()].starts_with(b"INDX"))
            .count()
    }

    pub(crate) fn warnings(&self) -> String {
        self.warnings.lock().unwrap().join("\n")
    }
}

impl ReadAt for Watched {
    fn size(&self) -> u64 {
        self.bytes.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let start = offset as usize;
        if start < self.bad.end && self.bad.start < start + buffer.len() {
            return Err(io::Error::other("bad sector"));
        }
        let read = self.bytes.read_at(offset, buffer)?;
        self.reads.lock().unwrap().push(start..start + read);
        Ok(read)
    }
}
