//! Expert Witness images: E01, SMART's s01, and Ex01. Their layouts are in `schema/disk`.
//!
//! Opening reads only the sections' headers, and works out which chunks each table lists. A chunk
//! whose place is not certain, or that fails its checksum, is a read error and never other bytes.

mod chunks;
mod first_version;
mod map;
mod names;
mod reader;
mod second_version;
mod segment;

use crate::pool::Segments;
use crate::{Environment, Error, Image, Opened, Result};
use map::Map;
use ntfs_structs::{Ewf2FileHeader, Layout};
use segment::Segment;
use std::path::Path;

/// Stands for the name of an image that is no file, in messages.
const UNNAMED: &str = "the image";

/// Without a `path`, `first` is the only segment.
pub(crate) fn open(
    first: &Image,
    path: Option<&Path>,
    environment: &Environment,
) -> Result<Opened> {
    let warnings = &environment.warnings;
    let start = first.read_up_to(0, Ewf2FileHeader::FIXED_SIZE)?;
    let read: fn(&Image, usize) -> Result<Segment> = match Ewf2FileHeader::decode(&start) {
        Ok(_) => second_version::read,
        Err(_) => first_version::read,
    };
    let set = names::Set::beside(&*environment.host, path.unwrap_or(Path::new(UNNAMED)))?;
    let paths = Vec::from_iter(set.members.iter().map(|member| member.path.clone()));
    let (segments, files) = match path {
        Some(_) => (Segments::new(&environment.host, paths.clone()), paths),
        None => (Segments::of_one(UNNAMED, first), Vec::new()),
    };
    let found = (0..segments.len()).map(|index| read(&segments.get(index)?, index));
    let map = Map::new(&set, found.collect(), warnings).map_err(|error| {
        Error::new(error.kind(), format_args!("cannot read this E01 image: {error}"))
    })?;
    let image = Image::new(reader::Reader::new(segments, map, warnings));
    Ok(Opened::of(image, files))
}
