//! Writes the streams of one file, and says what became of each.

use super::output::Writer;
use super::planner::Job;
use super::{Extracted, names};
use crate::fs::file::{File, NumberedRecord};
use crate::fs::mft::RecordState;
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Level, Result, Volume, Warnings};
use ntfs_structs::{SystemRecord, WOF_STREAM};

impl Extracted {
    /// Adds a diagnostic to the row's `damage` and to the account.
    pub(super) fn note(&mut self, diagnostic: Diagnostic, warnings: &Warnings) {
        self.show(&diagnostic);
        self.enter(diagnostic, warnings);
    }

    pub(super) fn show(&mut self, damage: impl std::fmt::Display) {
        self.damage = Some(match self.damage.take() {
            Some(before) => format!("{before}; {damage}"),
            None => damage.to_string(),
        });
    }

    pub(super) fn enter(&self, diagnostic: Diagnostic, warnings: &Warnings) {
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

pub(super) fn files(volume: &Volume, writer: &Writer, jobs: Vec<Job>, rows: &mut Vec<Extracted>) {
    let mut records = volume.mft.read_together(jobs.iter().map(|job| job.row.record).collect());
    for job in jobs {
        let number = job.row.record;
        let found = match records.remove(&number) {
            Some(restored) => Ok(volume.file_in(NumberedRecord { number, restored })),
            None => volume.file(number),
        };
        file(volume, found, writer, job, rows);
    }
}

fn file(
    volume: &Volume,
    found: Result<File>,
    writer: &Writer,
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
    let mut stream_names = names::StreamNames::default();
    for name in unnamed.into_iter().chain(named) {
        let output = stream_names.next(&place.name, &name);
        let mut row = Extracted { stream: name, ..row.clone() };
        let written = file.unwarned_content(&row.stream, &parsed).and_then(|stream| {
            let reuse = file.reuse(&stream);
            row.overwritten_percent = reuse.as_ref().map(|reuse| reuse.percent());
            if let Some(warning) = reuse.and_then(|reuse| reuse.warning()) {
                row.note(warning, volume.warnings());
            }
            let modified = metadata.standard.map(|own| own.modified).unwrap_or_default();
            writer.write(&stream, &place.folder, &output, &mut row, modified)
        });
        if let Err(error) = written {
            row.fail(&error, volume.warnings());
        }
        rows.push(row);
    }
}
