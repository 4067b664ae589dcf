//! Recovers the names that indexes and records have left behind.

mod carve;
mod creation_times;
mod judge;
mod overlays;

use crate::fs::file::{File, NumberedRecord};
use crate::fs::file_id::FileId;
use crate::fs::mft::{RecordState, header};
use crate::fs::name::push_name;
use crate::fs::paths::Resolver;
use crate::fs::source::{Content, SystemFile};
use crate::{Error, ErrorKind, Index, Result, Source, Volume};
use judge::{Judge, Verdict};
use ntfs_structs::{
    AttributeType, Bytes, DIRECTORY_INDEX, FileRecord, FileReference, FileTime, IndexKind,
    IndexRecord, IndexRoot, Layout, Namespace,
};
use std::io;

/// Where a left-over name was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoundIn {
    /// In the unused part of an index record.
    IndexSlack,
    /// In an index record that is no longer in use.
    FreeIndexRecord,
    /// In the unused part of a file record.
    RecordSlack,
}

impl FoundIn {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::IndexSlack => "index_slack",
            Self::FreeIndexRecord => "free_index_record",
            Self::RecordSlack => "record_slack",
        }
    }
}

/// What became of the file that a left-over name belonged to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LeftOverState {
    /// It still exists under this name; the entry was only moved.
    LiveCopy,
    /// It lives on under another name, or in another directory.
    Renamed,
    /// The $MFT shows that it is gone.
    Deleted,
    /// What is left does not tell.
    Unknown,
}

impl LeftOverState {
    /// Its name in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::LiveCopy => "live_copy",
            Self::Renamed => "renamed",
            Self::Deleted => "deleted",
            Self::Unknown => "unknown",
        }
    }
}

/// A name found outside the live entries. What was overwritten is `None`, or a time of zero.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LeftOver {
    /// The path of the directory that it was in; `None` in an extracted $I30.
    pub directory: Option<String>,
    /// That directory's record.
    pub parent_record: Option<u64>,
    /// The name. Each unit that was overwritten is given as U+FFFD.
    pub name: String,
    /// Whether it is a long name or an 8.3 alias.
    pub namespace: Namespace,
    /// Whether it was the name of a directory.
    pub is_directory: bool,
    /// The file that it named.
    pub file: Option<FileReference>,
    /// The kind of space that it was found in.
    pub found_in: FoundIn,
    /// The record whose slack or index that is.
    pub holder: Option<u64>,
    /// Where its $FILE_NAME structure begins: in the $MFT for record slack, else in the
    /// directory's $INDEX_ALLOCATION.
    pub offset: u64,
    /// What became of the file.
    pub state: LeftOverState,
    /// What the state rests on.
    pub reason: String,
    /// The file's size when the entry was last updated.
    pub size: u64,
    /// Whether something lies over the size, which is then 0.
    pub is_size_lost: bool,
    /// How many UTF-16 units at the end of the name something else lies over.
    pub lost_units: usize,
    /// Its times then: created, modified, changed and accessed.
    pub times: [FileTime; 4],
}

/// Bytes to search, and what is known of their place.
struct Area<'a> {
    /// The whole record, since an entry may begin before the slack does.
    record: &'a [u8],
    unused: Bytes<'a>,
    found_in: FoundIn,
    /// Where the record lies in its stream.
    base: u64,
    holder: Option<u64>,
    /// The directory that the entries most likely belong to.
    directory: Option<FileId>,
}

struct Search<'v, V> {
    judge: Judge<'v>,
    resolver: Option<Resolver<'v>>,
    /// No reference can lead past this.
    records: u64,
    visit: V,
}

impl Source {
    /// Visits the left-over names of a volume, an extracted $MFT or $I30, or only those in the
    /// records and index of `file`.
    pub fn slack(
        &self,
        file: Option<&str>,
        visit: impl FnMut(&LeftOver) -> io::Result<()>,
    ) -> Result<()> {
        if let Content::SystemFile(SystemFile::Index(IndexKind::DIRECTORY), _) = &self.content {
            let index = self.index(file, None)?;
            let (judge, directory) = Judge::of_index(&index);
            return Search { judge, resolver: None, records: crate::limits::MAX_RECORDS, visit }
                .index(&index, None, directory, false);
        }
        let volume = self.volume()?;
        if !volume.has_image() {
            self.warnings.warn("an extracted $MFT has only the slack of file records; that of index records needs the volume's image");
        }
        let mut search = Search {
            judge: Judge::of_volume(volume),
            resolver: Some(Resolver::new(volume)),
            records: volume.records(),
            visit,
        };
        match file {
            Some(file) => {
                let file = volume.find(file)?;
                file.records().iter().try_for_each(|NumberedRecord { number, restored }| {
                    search.record(*number, restored.bytes(), &header(restored).0)
                })?;
                search.directory(&file)
            }
            None => search.volume(volume).map(drop),
        }
    }
}

impl<V: FnMut(&LeftOver) -> io::Result<()>> Search<'_, V> {
    fn volume(&mut self, volume: &Volume) -> Result<u64> {
        volume.mft.scan(|number, restored| {
            let record = header(restored).0;
            self.record(number, restored.bytes(), &record)?;
            // A deleted directory's clusters may be another's by now, and would be searched twice.
            let is_live_directory =
                record.is_directory() && record.in_use() && !record.is_extension();
            match is_live_directory.then(|| volume.warnings.ok(volume.file(number))).flatten() {
                Some(directory) => self.directory(&directory),
                None => Ok(()),
            }
        })
    }

    fn record(&mut self, number: u64, bytes: &[u8], record: &FileRecord) -> Result<()> {
        let directory = record.is_directory().then(|| FileId::of_record(number, record));
        let roots = record
            .attributes
            .iter()
            .flatten()
            .filter(|attribute| attribute.r#type == AttributeType::INDEX_ROOT);
        let in_roots = roots.filter_map(|root| Some(root.value?.salvage_as::<IndexRoot>().0.slack));
        for unused in in_roots.chain([record.slack]) {
            let found_in = FoundIn::RecordSlack;
            let base = number * bytes.len() as u64;
            self.area(&Area {
                record: bytes,
                unused,
                found_in,
                base,
                holder: Some(number),
                directory,
            })?;
        }
        Ok(())
    }

    fn directory(&mut self, file: &File) -> Result<()> {
        let own = FileId::of_record(file.number(), &file.record());
        match file.index(DIRECTORY_INDEX) {
            Ok(index) => self.index(&index, Some(own.record), Some(own), !file.in_use()),
            Err(error) if matches!(error.kind(), ErrorKind::NeedsImage | ErrorKind::NotFound) => {
                Ok(())
            }
            Err(error) => {
                file.volume.warnings.warn(error.within(format_args!("record {}", own.record)));
                Ok(())
            }
        }
    }

    fn index(
        &mut self,
        index: &Index,
        holder: Option<u64>,
        directory: Option<FileId>,
        all_free: bool,
    ) -> Result<()> {
        if let (Some(allocation), Some(holder)) = (index.allocation(), holder) {
            allocation.warn_of_missing(format_args!("record {holder}: {}", index.name()));
        }
        for (base, in_use) in index.slots() {
            let Some(restored) = index.warnings().ok(index.read_record(base)) else { continue };
            let record = restored.salvage::<IndexRecord>().0;
            let (found_in, unused) = match all_free || in_use == Some(false) {
                _ if !record.is_recognized() => continue,
                true => (FoundIn::FreeIndexRecord, Bytes::from(restored.bytes())),
                false => (FoundIn::IndexSlack, record.slack),
            };
            self.area(&Area {
                record: restored.bytes(),
                unused,
                found_in,
                base,
                holder,
                directory,
            })?;
        }
        Ok(())
    }

    fn area(&mut self, area: &Area) -> Result<()> {
        for found in carve::names(area, self.records) {
            let verdict = self.judge.verdict(&found);
            // What is contested counts only if a live file bears it out.
            let (found, Verdict { state, reason }) = match found.without_contested() {
                Some(rest) if verdict.state != LeftOverState::LiveCopy => {
                    (rest, self.judge.verdict(&rest))
                }
                _ => (found, verdict),
            };
            let mut name = String::new();
            push_name(found.surviving_name(), &mut name);
            name.extend(std::iter::repeat_n(char::REPLACEMENT_CHARACTER, found.lost_units));
            let directory = self
                .resolver
                .as_mut()
                .zip(found.parent)
                .map(|(resolver, parent)| resolver.directory(parent));
            let left_over = LeftOver {
                directory: directory
                    .map(|path| if path.is_empty() { "/".to_owned() } else { path }),
                parent_record: found.parent.map(|parent| parent.record),
                name,
                namespace: found.name.namespace,
                is_directory: found
                    .name
                    .attributes
                    .contains(ntfs_structs::FileAttributes::HAS_NAME_INDEX),
                file: found.file,
                found_in: area.found_in,
                holder: area.holder,
                offset: area.base + found.start as u64,
                state,
                reason,
                size: found.size.unwrap_or(0),
                is_size_lost: found.size.is_none(),
                lost_units: found.lost_units,
                times: found.times,
            };
            (self.visit)(&left_over).map_err(Error::output)?;
        }
        Ok(())
    }
}
