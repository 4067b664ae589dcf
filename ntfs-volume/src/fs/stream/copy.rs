//! Writes a whole stream out, and accounts for every byte that is not its own.

use super::{Lost, Stream};
use crate::{Error, Result};
use std::io::Write;

const BUFFER: u64 = 1 << 20;

impl Stream {
    /// Writes the whole stream to `out`.
    ///
    /// Bytes that cannot be read become zeros, so that the rest keeps its place, and each such
    /// range is a warning; a missing end is left off. Either way the result is then an error.
    pub fn copy_to(&self, out: &mut impl Write) -> Result<()> {
        let end = self.readable_end();
        let mut buffer = vec![0; end.min(BUFFER) as usize];
        let (mut offset, mut lost_bytes, mut pending) = (0, 0, None::<Lost>);
        let warn = |lost: Option<Lost>| {
            if let Some(Lost { range, error }) = lost {
                let (first, last) = (range.start, range.end - 1);
                self.warnings
                    .warn(format_args!("bytes {first}-{last} are given as zeros: {error}"));
            }
        };
        while offset < end {
            let buffer = &mut buffer[..(end - offset).min(BUFFER) as usize];
            for lost in self.read_lossy(offset, buffer) {
                lost_bytes += lost.range.end - lost.range.start;
                match pending.as_mut().filter(|last| last.range.end == lost.range.start) {
                    Some(last) => last.range.end = lost.range.end,
                    None => warn(pending.replace(lost)),
                }
            }
            offset += buffer.len() as u64;
            warn(pending.take_if(|last| last.range.end < offset || offset == end));
            out.write_all(buffer).map_err(Error::output)?;
        }
        if let Some(missing) = self.missing_end() {
            return Err(missing);
        }
        match (lost_bytes, self.clusters().and_then(|clusters| clusters.first_past_partition(end)))
        {
            (0, None) => Ok(()),
            (0, Some(first)) => Err(Error::damaged(format_args!(
                "bytes from {first} on lie past the end of the partition, and may be another's"
            ))),
            _ => Err(Error::damaged(format_args!(
                "{lost_bytes} of {} bytes could not be read",
                self.size
            ))),
        }
    }
}
