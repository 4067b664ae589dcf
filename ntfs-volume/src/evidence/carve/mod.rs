//! Finds structures in any bytes, by the signatures and constraints of their schema.

mod hit;
mod search;

use crate::fs::read_buffer::ReadBuffer;
use crate::fs::source::Content;
use crate::{Error, Result, Source, Stream, in_order};
use ntfs_image::Image;
use ntfs_structs::{BootSector, FileRecord, FileTime, IndexRecord, Layout, Type, UsnRecord};
use search::Search;
use std::io;
use std::ops::Range;

/// Small enough to stay in a core's cache between the read and the search.
const CHUNK: u64 = 256 << 10;
/// A thread takes this much at a time, so that it seldom waits for its turn.
const JOB: u64 = 16 * CHUNK;

/// What [`Source::carve`] looks for, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Carving {
    /// By default file records, index records, journal records and boot sectors.
    pub types: Vec<&'static Type>,
    /// Whether only the free clusters of the volume are searched.
    pub only_unallocated: bool,
}

impl Default for Carving {
    fn default() -> Self {
        Self {
            types: vec![FileRecord::TYPE, IndexRecord::TYPE, UsnRecord::TYPE, BootSector::TYPE],
            only_unallocated: false,
        }
    }
}

/// A structure that was found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Carved {
    /// Where it begins in the disk or file.
    pub offset: u64,
    /// The name of its type.
    pub type_name: &'static str,
    /// Its bytes.
    pub size: u64,
    /// The name that it holds, or the first of them.
    pub name: Option<String>,
    /// The file record that it is, or is about.
    pub record: Option<u64>,
    /// Its time, or that of the last change to the content of its file.
    pub time: Option<FileTime>,
    /// The first thing that is wrong with it.
    pub damage: Option<String>,
    /// For a boot sector: the offset that opens its volume.
    pub volume_offset: Option<u64>,
}

#[derive(Default)]
struct Searched {
    hits: Vec<Carved>,
    end: u64,
}

impl Source {
    /// Visits the structures in the order of their offsets. `progress` is told how far the search
    /// has come, and where it ends. The source may be one from [`open_bytes`](Self::open_bytes).
    pub fn carve(
        &self,
        what: &Carving,
        progress: impl Fn(u64, u64) + Sync,
        mut visit: impl FnMut(&Carved) -> io::Result<()> + Send,
    ) -> Result<()> {
        let search = Search::new(&what.types)?;
        let (image, space) = self.bytes_to_search(what)?;
        let stream = Stream::whole(&image, &self.warnings);
        let map = what.only_unallocated.then(|| self.volume()?.cluster_map()).transpose()?;
        let ranges: Box<dyn Iterator<Item = Result<Range<u64>>> + Send> = match &map {
            Some(map) => {
                let disk = self.volume()?.disk("$Bitmap")?;
                let free = map
                    .extents()
                    .filter(|extent| !extent.as_ref().is_ok_and(|extent| extent.allocated));
                Box::new(free.map(|extent| {
                    extent.map(|own| {
                        disk.position(own.first_cluster)
                            ..disk.position(own.first_cluster + own.clusters)
                    })
                }))
            }
            None => Box::new(std::iter::once(Ok(space.clone()))),
        };
        let jobs = ranges.flat_map(|range| {
            let (mut rest, error) = range.map_or_else(
                |error| (0..0, Some(error)),
                |range| (range.start..range.end.min(image.size()), None),
            );
            let image = &image;
            let pieces = std::iter::from_fn(move || {
                let start = search::skip_zeros(image, rest.start);
                rest.start = start.saturating_add(JOB).min(rest.end);
                (start < rest.end).then_some(Ok(start..rest.start))
            });
            pieces.chain(error.map(Err))
        });
        in_order::run(
            jobs,
            in_order::all_cores(),
            ReadBuffer::default,
            |buffer, job: Result<Range<u64>>, found: &mut Searched, _| {
                let job = job?;
                found.end = job.end;
                for start in job.clone().step_by(CHUNK as usize) {
                    search.chunk(
                        &stream,
                        start..job.end.min(start + CHUNK),
                        buffer,
                        |layout, offset, near| {
                            found.hits.extend(hit::judge(layout, &image, offset, near));
                        },
                    );
                }
                Ok(())
            },
            |found| {
                progress(found.end - space.start, space.end - space.start);
                found.hits.drain(..).try_for_each(|hit| visit(&hit)).map_err(Error::output)
            },
        )
    }

    fn bytes_to_search(&self, what: &Carving) -> Result<(Image, Range<u64>)> {
        match &self.content {
            Content::Bytes(image) if !what.only_unallocated => Ok((image.clone(), 0..image.size())),
            _ => {
                let disk = self.volume()?.disk("what lies between the files")?;
                Ok((disk.image.clone(), disk.boot.offset..disk.position(disk.clusters)))
            }
        }
    }
}
