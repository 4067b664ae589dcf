//! The rows of one file: each of its names with each of its data streams.

use super::TimeHints;
use super::census::RecordKind;
use crate::fs::file::{Base, Extensions, File, NumberedRecord, ParsedAttributes, Reparse};
use crate::fs::file_id::FileId;
use crate::fs::mft::{RecordState, header};
use crate::fs::name::push_name;
use crate::fs::paths::{Directories, PathState, USUAL_PATH};
use crate::{Result, Volume};
use ntfs_structs::{
    AttributeType, FileName, FileRecord, Guid, Layout, ReparsePoint, ReparseTag, Restored,
    StandardInformation, SystemRecord, Text, ZONE_IDENTIFIER_STREAM,
};

/// One name of a file with one of its data streams. Every file has a row for the unnamed stream,
/// and a record without any name has rows too.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FileRow<'a> {
    /// The number of its base record.
    pub record: u64,
    /// That record's sequence number.
    pub sequence: u16,
    /// Whether the file exists.
    pub in_use: bool,
    /// Whether it is a directory.
    pub is_directory: bool,
    /// The $LogFile sequence number of the record's last change.
    pub lsn: u64,
    /// Its path, and how far that can be trusted; `None` without a name.
    pub path: Option<(&'a str, PathState)>,
    /// The last step of the path.
    pub name: &'a str,
    /// The stream's name; empty for the unnamed one.
    pub stream: &'a str,
    /// The stream's size; `None` if its attribute is lost.
    pub size: Option<u64>,
    /// The times, flags and ids that Windows shows.
    pub standard_information: Option<&'a StandardInformation>,
    /// The attribute that the name comes from, with its parent and its own times.
    pub file_name: Option<&'a FileName<'a>>,
    /// Its object id.
    pub object_id: Option<Guid>,
    /// The kind of its reparse point.
    pub reparse_tag: Option<ReparseTag>,
    /// Where it leads, if it is a link.
    pub reparse_target: Option<&'a str>,
    /// The text of its stream Zone.Identifier, if that is resident.
    pub zone_identifier: Option<&'a str>,
    /// Signs of altered times.
    pub time_hints: TimeHints,
    /// What is wrong with its records.
    pub damage: Option<&'a str>,
}

/// Makes rows, with buffers that are used again for each.
pub(super) struct Rows<'t> {
    volume: &'t Volume,
    directories: &'t Directories,
    extensions: &'t Extensions,
    /// The directories met lately, by the low bits of their record; neighbours often share them.
    parents: Vec<Parent>,
    /// Where the last of them was found among the directories.
    last_place: u32,
    stream: String,
}

const CACHED_PARENTS: usize = 512;
/// A longer path is given back after use, so that the cache stays small.
const MAX_CACHED_PATH: usize = 4096;

struct Parent {
    key: Option<FileId>,
    /// Its path and a `/`, which take `length` bytes; then the name of the current row.
    path: String,
    length: usize,
    state: PathState,
    problem: Option<String>,
}

impl Parent {
    fn none() -> Self {
        Self { key: None, path: String::new(), length: 0, state: PathState::Live, problem: None }
    }

    /// Makes `path` that of the link.
    #[inline]
    fn enter(&mut self, link: &FileName, directories: &Directories, last: &mut u32) {
        if self.key != Some(FileId::from(link.parent)) {
            self.path.clear();
            self.path.reserve(USUAL_PATH);
            (self.state, self.problem) =
                directories.push_path(FileId::from(link.parent), last, &mut self.path);
            self.path.push('/');
            self.key = Some(FileId::from(link.parent));
            self.length = self.path.len();
        }
        self.path.truncate(self.length);
        push_name(link.name, &mut self.path);
    }
}

impl<'t> Rows<'t> {
    pub(super) fn new(
        volume: &'t Volume,
        directories: &'t Directories,
        extensions: &'t Extensions,
    ) -> Self {
        let parents = std::iter::repeat_with(Parent::none).take(CACHED_PARENTS).collect();
        Self { volume, directories, extensions, parents, last_place: 0, stream: String::new() }
    }

    #[inline]
    pub(super) fn of_record(
        &mut self,
        number: u64,
        restored: &Restored<&mut [u8]>,
        mut visit: impl FnMut(&FileRow) -> Result<()>,
    ) -> Result<RecordKind> {
        // Borrowed where it is made, since a record is too large to move for nothing.
        let (record, damage) = &mut restored.salvage::<FileRecord>();
        damage.extend(record.update_sequence.torn());
        let record = &*record;
        let damage = std::mem::take(damage);
        let mut kind = RecordKind {
            is_extension: record.is_extension(),
            in_use: record.in_use(),
            is_damaged: false,
        };
        if kind.is_extension {
            return Ok(kind);
        }
        let mut extensions = Vec::new();
        let mut parsed = ParsedAttributes::default();
        parsed.add(number, record, damage);
        if parsed.has_attribute_list || !kind.in_use || !parsed.damage.is_empty() {
            extensions = self
                .volume
                .mft
                .extensions_among(Base { number, record }, self.extensions.claiming(number));
        }
        for NumberedRecord { number, restored } in &extensions {
            let (record, damage) = header(restored);
            parsed.add(*number, &record, damage);
        }
        let is_empty =
            parsed.standard.is_none() && parsed.names.is_empty() && parsed.streams.is_empty();
        if !is_empty || kind.in_use || !parsed.damage.is_empty() {
            self.of_file(number, record, &parsed, &extensions, |row| {
                kind.is_damaged |= row.damage.is_some();
                visit(row)
            })?;
        }
        Ok(kind)
    }

    #[inline(always)]
    fn of_file(
        &mut self,
        number: u64,
        record: &FileRecord,
        parsed: &ParsedAttributes,
        extensions: &[NumberedRecord],
        mut visit: impl FnMut(&FileRow) -> Result<()>,
    ) -> Result<()> {
        let has_named_streams = parsed.streams.iter().any(|stream| !stream.name.is_empty());
        let zone = if has_named_streams { zone_identifier(parsed) } else { None };
        let mut damage = parsed.damage_text(number);
        if parsed.has_attribute_list && damage.is_none() {
            damage = self.lost_extensions(number, parsed, extensions);
        }
        let reparse = if parsed.has_non_resident_reparse {
            self.non_resident_reparse(number)
        } else {
            parsed.reparse.as_ref().map(Reparse::of)
        };
        let mut links = parsed.links();
        let mut link = links.next();
        loop {
            let slot = link.map_or(0, |link| link.parent.record as usize % CACHED_PARENTS);
            link.inspect(|link| {
                self.parents[slot].enter(link, self.directories, &mut self.last_place)
            });
            let parent = link.map(|_| &self.parents[slot]);
            let problem = parent.and_then(|parent| parent.problem.as_ref());
            let both = damage
                .as_ref()
                .zip(problem)
                .map(|(damage, problem)| format!("{damage}; {problem}"));
            let name = parent.map_or("", |parent| &parent.path[parent.length..]);
            let path = parent.map(|parent| {
                if number == SystemRecord::ROOT.0 {
                    ("/", PathState::Live)
                } else {
                    (parent.path.as_str(), parent.state)
                }
            });
            let cached_tag =
                link.and_then(|link| link.reparse_tag).filter(|_| parsed.has_non_resident_reparse);
            let row = FileRow {
                record: number,
                sequence: record.sequence,
                in_use: record.in_use(),
                is_directory: record.is_directory(),
                lsn: record.lsn,
                path,
                name,
                stream: "",
                size: parsed.size(record.is_directory()),
                standard_information: parsed.standard.as_ref(),
                file_name: link,
                object_id: parsed.object_id,
                reparse_tag: reparse.as_ref().map(|reparse| reparse.tag).or(cached_tag),
                reparse_target: reparse.as_ref().and_then(|reparse| reparse.target.as_deref()),
                zone_identifier: zone.as_deref(),
                time_hints: parsed
                    .standard
                    .as_ref()
                    .map(|standard| TimeHints::new(standard, link))
                    .unwrap_or_default(),
                damage: both.as_ref().or(damage.as_ref()).or(problem).map(String::as_str),
            };
            visit(&row)?;
            for named in parsed.streams.iter().filter(|stream| !stream.name.is_empty()) {
                self.stream.clear();
                named.name.append_to(&mut self.stream);
                visit(&FileRow { stream: &self.stream, size: Some(named.size), ..row })?;
            }
            if self.parents[slot].length > MAX_CACHED_PATH {
                self.parents[slot] = Parent::none();
            }
            link = links.next();
            if link.is_none() {
                return Ok(());
            }
        }
    }

    #[cold]
    fn lost_extensions(
        &self,
        base: u64,
        parsed: &ParsedAttributes,
        found: &[NumberedRecord],
    ) -> Option<String> {
        let own = NumberedRecord {
            number: base,
            restored: Restored::new::<FileRecord>(self.volume.mft.read(base).ok()?),
        };
        let records = std::iter::once(own).chain(found.iter().cloned()).collect();
        File::from_records(self.volume, records).lost_extensions(parsed)
    }

    #[cold]
    fn non_resident_reparse(&self, number: u64) -> Option<Reparse> {
        // A deleted file's clusters may hold anything by now.
        let file = self
            .volume
            .file(number)
            .ok()
            .filter(|file| self.volume.has_image() && file.in_use())?;
        let bytes = self.volume.warnings.ok(file.value(AttributeType::REPARSE_POINT))??;
        Some(Reparse::of(&ReparsePoint::salvage(&bytes).0))
    }
}

#[cold]
fn zone_identifier(parsed: &ParsedAttributes) -> Option<String> {
    let stream = parsed.streams.iter().find(|stream| stream.name == ZONE_IDENTIFIER_STREAM)?;
    let text = match stream.resident? {
        [0xFF, 0xFE, text @ ..] => Text::from_utf16(text),
        [0xEF, 0xBB, 0xBF, text @ ..] | text => Text::from_utf8(text),
    };
    Some(text.to_string().trim_end_matches(['\0', '\r', '\n']).to_owned())
}
