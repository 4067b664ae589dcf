//! Writes the streams of one file, and says what became of each.

use super::folders::{Place, system_time};
use super::planner::Job;
use super::{Extracted, names};
use crate::fs::file::{File, NumberedRecord};
use crate::fs::mft::RecordState;
use crate::fs::stream::Piece;
use crate::limits::MAX_HASHED_HOLES;
use crate::{
    Diagnostic, DiagnosticKind, Error, ErrorKind, Host, Level, NewFile, Result, Stream, Volume,
    Warnings,
};
use ntfs_structs::{SystemRecord, WOF_STREAM};
use sha2::{Digest as _, Sha256};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// A row names no more ranges than this.
const MAX_LOSSES: usize = 8;

impl Extracted {
    /// Adds a diagnostic to the row's `damage` and to the account.
    fn note(&mut self, diagnostic: Diagnostic, warnings: &Warnings) {
        self.show(&diagnostic);
        self.enter(diagnostic, warnings);
    }

    fn show(&mut self, damage: impl std::fmt::Display) {
        self.damage = Some(match self.damage.take() {
            Some(before) => format!("{before}; {damage}"),
            None => damage.to_string(),
        });
    }

    fn enter(&self, diagnostic: Diagnostic, warnings: &Warnings) {
        let colon = if self.stream.is_empty() { "" } else { ":" };
        let file = format!("{}{colon}{}", self.path, self.stream);
        warnings.enter(diagnostic.in_file(file).in_record(self.record));
    }

    fn fail(&mut self, error: &Error, warnings: &Warnings) {
        self.has_failed = !matches!(error.kind(), ErrorKind::Unavailable | ErrorKind::NeedsImage);
        let level = if self.has_failed { Level::Error } else { Level::Warning };
        self.note(Diagnostic::from(error).at_level(level), warnings);
    }
}

pub(super) fn files(volume: &Volume, top: &Path, jobs: Vec<Job>, rows: &mut Vec<Extracted>) {
    let mut records = volume.mft.read_together(jobs.iter().map(|job| job.row.record).collect());
    for job in jobs {
        let number = job.row.record;
        let found = match records.remove(&number) {
            Some(restored) => Ok(volume.file_in(NumberedRecord { number, restored })),
            None => volume.file(number),
        };
        file(volume, found, top, job, rows);
    }
}

fn file(
    volume: &Volume,
    found: Result<File>,
    top: &Path,
    Job { mut row, sequence, place }: Job,
    rows: &mut Vec<Extracted>,
) {
    let is_the_one = |file: &File| {
        let record = file.record();
        record.in_use() == row.in_use && (!row.in_use || record.answers_to(sequence))
    };
    let file = found.and_then(|file| {
        Some(file)
            .filter(is_the_one)
            .ok_or_else(|| Error::damaged("its record is free, or another file's"))
    });
    let (file, place) = match (file, place.map_err(Error::output)) {
        (Ok(file), Ok(place)) => (file, place),
        (Err(error), _) | (_, Err(error)) => {
            row.fail(&error, volume.warnings());
            return rows.push(row);
        }
    };
    let parsed = file.parse_attributes();
    let metadata = file.metadata(&parsed);
    if let Some(damage) = &metadata.damage {
        row.note(Diagnostic::warning(DiagnosticKind::Damaged, damage), volume.warnings());
    }
    let has_reparse_point = parsed.reparse.is_some() || parsed.has_non_resident_reparse;
    let link = has_reparse_point.then(|| file.link()).flatten();
    let is_compressed = has_reparse_point && file.with_wof(|_| ()).is_some();
    // System files such as $Secure have only named streams or indexes.
    let has_content =
        parsed.streams.iter().any(|stream| stream.name.is_empty()) || metadata.size.is_none();
    let unnamed = (link.is_none() && has_content).then(String::new);
    rows.extend(link.map(|link| Extracted {
        link: Some(link.target.unwrap_or_else(|| link.tag.to_string())),
        ..row.clone()
    }));
    // The one stream of $BadClus is a hole as large as the volume.
    let named = parsed
        .streams
        .iter()
        .filter(|stream| !stream.name.is_empty() && row.record != SystemRecord::BAD_CLUS.0);
    let named = named
        .map(|stream| stream.name.to_string())
        .filter(|name| !(is_compressed && name == WOF_STREAM));
    for name in unnamed.into_iter().chain(named) {
        let mut row = Extracted { stream: name, ..row.clone() };
        let written = file.unwarned_content(&row.stream, &parsed).and_then(|stream| {
            let reuse = file.reuse(&stream);
            row.overwritten_percent = reuse.as_ref().map(|reuse| reuse.percent());
            if let Some(warning) = reuse.and_then(|reuse| reuse.warning()) {
                row.note(warning, volume.warnings());
            }
            let modified = metadata.standard.map(|own| own.modified).unwrap_or_default();
            write(&stream, &*volume.environment.host, top, &place, &mut row, modified)
        });
        if let Err(error) = written {
            row.fail(&error, volume.warnings());
        }
        rows.push(row);
    }
}

fn write(
    stream: &Stream,
    host: &dyn Host,
    top: &Path,
    place: &Place,
    row: &mut Extracted,
    modified: ntfs_structs::FileTime,
) -> Result<()> {
    let path_of = |name: &str| {
        let size = top.as_os_str().len() + place.folder.len() + name.len() + 1;
        let mut path = PathBuf::with_capacity(size);
        path.extend([top, place.folder.as_ref(), name.as_ref()]);
        path
    };
    let create = |name: &str| {
        names::create(name, |name| host.create_file(&path_of(name))).map_err(Error::output)
    };
    let (mut name, file) = match row.stream.as_str() {
        "" => create(&place.name),
        stream => create(&names::harmless(&format!("{}:{stream}", place.name))),
    }?;
    let mut output = Output { file, size: 0, holes: 0, ends_in_hole: false, hash: Sha256::new() };
    let mut losses = 0;
    let copied = stream.copy(
        |piece| output.add(piece).map_err(Error::output),
        |loss| {
            losses += 1;
            if losses <= MAX_LOSSES {
                row.show(&loss);
            }
            row.enter(loss, &stream.warnings);
        },
    );
    let ended = if output.ends_in_hole {
        output.file.set_len(output.size).map_err(Error::output)
    } else {
        Ok(())
    };
    if let Some(modified) = system_time(modified) {
        // A time that the file system cannot hold is left out.
        _ = output.file.set_modified(modified);
    }
    drop(output.file);
    let is_written =
        ended.is_ok() && !copied.as_ref().is_err_and(|error| error.kind() == ErrorKind::Output);
    let result = copied.and(ended);
    // What could be read is worth having, but must not pass for the whole.
    // The file that holds the new name is closed at once: Windows may not replace an open one.
    let reserve = || create(&format!("{name}.incomplete")).ok().map(|(name, _)| name);
    if let Some(other) = result.is_err().then(reserve).flatten()
        && host.rename(&path_of(&name), &path_of(&other)).is_ok()
    {
        name = other;
    }
    row.output = Some([place.folder.as_str(), &name].concat());
    row.size = is_written.then_some(output.size);
    match output.holes {
        ..=MAX_HASHED_HOLES => row.sha256 = is_written.then(|| output.hash.finalize().into()),
        _ => row.note(
            Diagnostic::warning(
                DiagnosticKind::Limit,
                format_args!(
                    "it is not hashed: its holes pass the limit of {MAX_HASHED_HOLES} bytes"
                ),
            ),
            &stream.warnings,
        ),
    }
    result
}

struct Output {
    file: Box<dyn NewFile>,
    size: u64,
    holes: u64,
    ends_in_hole: bool,
    hash: Sha256,
}

impl Output {
    fn add(&mut self, piece: Piece) -> io::Result<()> {
        match piece {
            Piece::Bytes(bytes) => {
                if std::mem::take(&mut self.ends_in_hole) {
                    self.file.seek(SeekFrom::Start(self.size))?;
                }
                self.file.write_all(bytes)?;
                self.size += bytes.len() as u64;
            }
            Piece::Hole(size) => {
                (self.size, self.holes, self.ends_in_hole) =
                    (self.size + size, self.holes + size, true)
            }
        }
        if self.holes > MAX_HASHED_HOLES {
            return Ok(());
        }
        piece.try_for_each(|bytes| {
            self.hash.update(bytes);
            Ok(())
        })
    }
}
