//! The rows of one file: each of its names with each of its data streams.

use super::TimeHints;
use super::statistics::RecordKind;
use crate::fs::file::{Base, File, NumberedRecord, ParsedAttributes, Reparse};
use crate::fs::mft::{RecordState, header};
use crate::fs::name::push_name;
use crate::fs::paths::{Directories, PathCache, PathDetails, PathState};
use crate::{Result, Volume};
use ntfs_structs::{
    AttributeType, FileName, FileRecord, Guid, Layout, ReparsePoint, ReparseTag, Restored,
    StandardInformation, SystemRecord, Text, ZONE_IDENTIFIER_STREAM,
};

/// One name of a file with one of its data streams. Every file has a row for the unnamed stream,
/// and a record without any name has rows too.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[doc(alias = "MftEntry")]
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
pub(crate) struct FileRows<'v> {
    volume: &'v Volume,
    paths: PathCache<PathDetails>,
    /// Where the last directory was found in the table, for a quick search for the next.
    last_directory: u32,
    stream: String,
}

impl<'v> FileRows<'v> {
    pub(crate) fn new(volume: &'v Volume) -> Self {
        Self { volume, paths: PathCache::default(), last_directory: 0, stream: String::new() }
    }

    #[inline]
    pub(crate) fn of_record(
        &mut self,
        directories: &Directories,
        number: u64,
        restored: &Restored<&mut [u8]>,
        mut visit: impl FnMut(&FileRow) -> Result<()>,
    ) -> Result<RecordKind> {
        // The record is borrowed where it is made, since it is too large to move for nothing.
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
            extensions = self.volume.mft.extensions_among(
                Base { number, record },
                self.volume.extensions().claiming(number),
            );
        }
        for NumberedRecord { number, restored } in &extensions {
            let (record, damage) = header(restored);
            parsed.add(*number, &record, damage);
        }
        let is_empty =
            parsed.standard.is_none() && parsed.names.is_empty() && parsed.streams.is_empty();
        if !is_empty || kind.in_use || !parsed.damage.is_empty() {
            self.of_file(directories, number, record, &parsed, &extensions, |row| {
                kind.is_damaged |= row.damage.is_some();
                visit(row)
            })?;
        }
        Ok(kind)
    }

    #[inline(always)]
    fn of_file(
        &mut self,
        directories: &Directories,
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
        if let Some(own @ 1..) = record.record_number
            && u64::from(own) != number
            && self.volume.mft.is_numbered_by_place
        {
            damage.get_or_insert_with(|| misplaced(own));
        }
        let reparse = if parsed.has_non_resident_reparse {
            self.non_resident_reparse(number)
        } else {
            parsed.reparse.as_ref().map(Reparse::of)
        };
        let mut links = parsed.links();
        let mut link = links.next();
        loop {
            let parent = link.map(|link| {
                let directory = link.parent.into();
                let cached = self.paths.get(
                    directory,
                    |_| true,
                    |path| {
                        directories.push_path(
                            directory,
                            self.volume.root(),
                            &mut self.last_directory,
                            path,
                        )
                    },
                );
                cached.set_name(|path| push_name(link.name, path));
                &*cached
            });
            let problem = parent.and_then(|parent| parent.details.damage.as_ref());
            let both = damage
                .as_ref()
                .zip(problem)
                .map(|(damage, problem)| format!("{damage}; {problem}"));
            let name = parent.map_or("", |parent| parent.name());
            let path = parent.map(|parent| {
                if number == SystemRecord::ROOT.0 {
                    ("/", PathState::Live)
                } else {
                    (parent.path(), parent.details.state)
                }
            });
            let cached_tag = if parsed.has_non_resident_reparse {
                link.and_then(|link| link.reparse_tag)
            } else {
                None
            };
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
            if let Some(damage) = row.damage {
                let field = parsed.damage.first().map(|(_, field)| field);
                self.volume.mft.note_damage(number, damage, field);
            }
            visit(&row)?;
            for named in parsed.streams.iter().filter(|stream| !stream.name.is_empty()) {
                self.stream.clear();
                named.name.append_to(&mut self.stream);
                visit(&FileRow { stream: &self.stream, size: Some(named.size), ..row })?;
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
        let bytes = self.volume.warnings().ok(file.value(AttributeType::REPARSE_POINT))??;
        Some(Reparse::of(&ReparsePoint::salvage(&bytes).0))
    }
}

#[cold]
fn misplaced(own_number: u32) -> String {
    format!("its header says that it is record {own_number}, so it may be out of place")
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
