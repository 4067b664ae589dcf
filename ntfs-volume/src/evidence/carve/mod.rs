//! Finds structures in any bytes, by the signatures and constraints of their schema.

mod hit;
mod search;

use crate::cursor::{Cursor, Progress};
use crate::fs::read_buffer::ReadBuffer;
use crate::fs::source::Content;
use crate::fs::stream::{Lost, LostRanges};
use crate::{Error, Extent, Result, Source, Stream, in_order};
use ntfs_image::Image;
use ntfs_structs::{BootSector, FileRecord, FileTime, IndexRecord, Layout, Type, UsnRecord};
use search::Search;
use std::io;
use std::ops::Range;

/// A chunk is small enough to stay in a core's cache between the read and the search.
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

/// Like [`Carving`], but its types may be borrowed from a schema that was loaded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CarveOptions<'t> {
    /// The types to look for.
    pub types: Vec<&'t Type>,
    /// Whether only the free clusters of the volume are searched.
    pub only_unallocated: bool,
}

impl Default for CarveOptions<'_> {
    fn default() -> Self {
        Self::from(&Carving::default())
    }
}

impl From<&Carving> for CarveOptions<'_> {
    fn from(what: &Carving) -> Self {
        Self { types: what.types.clone(), only_unallocated: what.only_unallocated }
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

/// What the search of one job has found.
#[derive(Default)]
struct Searched {
    hits: Vec<Carved>,
    lost: Vec<Lost>,
    end: u64,
}

/// A search that is under way.
struct Carver<'t> {
    search: Search<'t>,
    image: Image,
    stream: Stream,
    /// The bytes that it covers, free or not.
    space: Range<u64>,
    jobs: Box<dyn Iterator<Item = Result<Range<u64>>> + Send>,
    lost: LostRanges<'static>,
    buffer: ReadBuffer,
}

impl Source {
    /// Visits the structures in the order of their offsets. `progress` is told how far the search
    /// has come, and where it ends. The source may be one from [`open_bytes`](Self::open_bytes).
    pub fn carve(
        &self,
        what: &Carving,
        progress: impl Fn(u64, u64) + Sync,
        visit: impl FnMut(&Carved) -> io::Result<()> + Send,
    ) -> Result<()> {
        self.carve_with(&what.into(), progress, visit)
    }

    /// Like [`carve`](Self::carve), with borrowed types.
    pub fn carve_with(
        &self,
        what: &CarveOptions,
        progress: impl Fn(u64, u64) + Sync,
        mut visit: impl FnMut(&Carved) -> io::Result<()> + Send,
    ) -> Result<()> {
        let Carver { search, image, stream, space, jobs, mut lost, .. } = self.carver(what)?;
        in_order::run(
            jobs,
            self.threads(),
            ReadBuffer::default,
            |buffer, job, found: &mut Searched, _| {
                *found = search_job(&search, &image, &stream, job?, buffer);
                Ok(())
            },
            |found| {
                lost.add(found.lost.drain(..), found.end);
                progress(found.end - space.start, space.end - space.start);
                found.hits.drain(..).try_for_each(|hit| visit(&hit)).map_err(Error::output)
            },
        )
    }

    /// The structures that [`carve`](Self::carve) would visit, found on the calling thread.
    pub fn iter_carved<'t>(
        &self,
        what: &CarveOptions<'t>,
    ) -> Result<impl Iterator<Item = Result<Carved>> + use<'t>> {
        Ok(self.carver(what)?.into_rows(Carved::clone))
    }

    fn carver<'t>(&self, what: &CarveOptions<'t>) -> Result<Carver<'t>> {
        let search = Search::new(&what.types)?;
        let (image, space) = self.bytes_to_search(what)?;
        let ranges: Box<dyn Iterator<Item = Result<Range<u64>>> + Send> = if what.only_unallocated {
            Box::new(self.free_space()?)
        } else {
            Box::new(std::iter::once(Ok(space.clone())))
        };
        let searched = image.clone();
        let jobs = ranges.flat_map(move |range| jobs_in(range, searched.clone()));
        let warnings = self.warnings().clone();
        let lost = LostRanges::new(move |lost| {
            warnings.report(lost.skipped("the source").in_image_bytes(lost.range))
        });
        let stream = Stream::whole(&image, self.warnings());
        Ok(Carver {
            search,
            image,
            stream,
            space,
            jobs: Box::new(jobs),
            lost,
            buffer: ReadBuffer::default(),
        })
    }

    /// The bytes of the image that the volume's free clusters take.
    fn free_space(&self) -> Result<impl Iterator<Item = Result<Range<u64>>> + use<>> {
        let extents = self.volume()?.cluster_map()?.extents();
        let disk = self.volume()?.disk("$Bitmap")?.clone();
        let free = extents.filter(|extent| !extent.as_ref().is_ok_and(|extent| extent.allocated));
        Ok(free.map(move |extent| {
            let Extent { first_cluster, clusters, .. } = extent?;
            Ok(disk.position(first_cluster)..disk.position(first_cluster + clusters))
        }))
    }

    fn bytes_to_search(&self, what: &CarveOptions) -> Result<(Image, Range<u64>)> {
        match &self.content {
            Content::Bytes(image) if !what.only_unallocated => Ok((image.clone(), 0..image.size())),
            _ => {
                let disk = self.volume()?.disk("what lies between the files")?;
                Ok((disk.image.clone(), disk.boot.offset..disk.position(disk.clusters)))
            }
        }
    }
}

/// Cuts a range into jobs, and leaves out the holes of the image.
fn jobs_in(range: Result<Range<u64>>, image: Image) -> impl Iterator<Item = Result<Range<u64>>> {
    let (mut rest, error) = match range {
        Ok(range) => (range.start..range.end.min(image.size()), None),
        Err(error) => (0..0, Some(error)),
    };
    let jobs = std::iter::from_fn(move || {
        let start = search::skip_zeros(&image, rest.start);
        rest.start = start.saturating_add(JOB).min(rest.end);
        (start < rest.end).then_some(Ok(start..rest.start))
    });
    jobs.chain(error.map(Err))
}

fn search_job(
    search: &Search,
    image: &Image,
    stream: &Stream,
    job: Range<u64>,
    buffer: &mut ReadBuffer,
) -> Searched {
    let mut found = Searched { end: job.end, ..Searched::default() };
    for start in job.clone().step_by(CHUNK as usize) {
        let chunk = start..job.end.min(start + CHUNK);
        let lost = search.chunk(stream, chunk, buffer, |layout, offset, near| {
            found.hits.extend(hit::judge(layout, image, offset, near));
        });
        found.lost.extend(lost);
    }
    found
}

impl Cursor for Carver<'_> {
    type Row<'r> = Carved;

    fn step(&mut self, visit: &mut impl FnMut(&Carved) -> Result<()>) -> Result<Progress> {
        let Some(job) = self.jobs.next() else { return Ok(Progress::Done) };
        let found = search_job(&self.search, &self.image, &self.stream, job?, &mut self.buffer);
        self.lost.add(found.lost, found.end);
        found.hits.iter().try_for_each(visit)?;
        Ok(Progress::More)
    }
}
