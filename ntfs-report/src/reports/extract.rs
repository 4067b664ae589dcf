//! Writes files out of a volume, with a row for each stream.

use super::{Progress, Report, Summary, map_owned, table_for};
use crate::FormatOptions;
use crate::table::{Heading, columns};
use ntfs_volume::structs::Value;
use ntfs_volume::{
    Diagnostic, DiagnosticKind, Error, Extracted, Extraction, Extractor, HashKind, Outcome, Result,
    Source,
};
use std::io::Write;
use std::path::PathBuf;

columns!(Extracted, file, text: [record, in_use, size, sha256, path, stream, link, damage], {
    /// The path of the file in the volume.
    path: Text = &file.path,
    /// The name of an alternate data stream; empty for the file's content.
    stream: Text = &file.stream,
    /// The number of the file's base record, or MFT entry.
    record: Integer = file.record,
    /// False for a deleted file.
    in_use: Bool = file.in_use,
    /// The file that was written, from the output folder.
    output: Text = file.output.as_ref(),
    /// The bytes of that file.
    size: Integer = file.size,
    /// Their SHA-256.
    sha256: Text = file.sha256.map(hex).as_ref(),
    /// What is wrong with its record or its bytes, or why nothing was written.
    damage: Text = file.damage.as_ref(),
    /// Where it leads, if it is a link. Nothing is written for one.
    link: Text = file.link.as_ref(),
    /// For a deleted file, the share of its clusters that other files have had since, rounded up.
    overwritten_percent: Integer = file.overwritten_percent.map(u64::from),
    /// The MD5 of the bytes, with --hash md5.
    md5: Text = file.md5.map(hex).as_ref(),
    /// Their SHA-1, with --hash sha1.
    sha1: Text = file.sha1.map(hex).as_ref(),
});

fn hex(hash: impl Into<Vec<u8>>) -> String {
    Value::Bytes(hash.into()).to_string()
}

/// An extraction. Files are written as its rows are asked for, so those should be asked for once.
pub struct Extract<'s> {
    source: &'s Source,
    what: Extraction,
    folder: PathBuf,
}

impl<'s> Extract<'s> {
    /// `folder` must exist, and should be empty.
    pub fn new(source: &'s Source, what: Extraction, folder: PathBuf) -> Self {
        Self { source, what, folder }
    }

    fn extractor(&self) -> Result<Extractor<'s>> {
        self.source.volume()?.extractor(&self.what, &self.folder)
    }

    fn summary(&self, tally: &Tally, extractor: &Extractor) -> Summary {
        let files = |count| format!("{count} file{}", if count == 1 { "" } else { "s" });
        let mut summary = Summary::of_totals(if self.what.is_dry_run {
            format!("{} would be written", files(tally.written))
        } else {
            format!("{} written to {}", files(tally.written), self.folder.display())
        });
        if tally.rows == 0 && !self.what.patterns.is_empty() {
            let warning = Diagnostic::warning(DiagnosticKind::Hint, "no file matches the patterns");
            summary.add(self.source, warning);
        }
        if tally.in_doubt > 0 {
            let message =
                format!("{} left out or in doubt; see `damage` in the rows", files(tally.in_doubt));
            summary.add(self.source, Diagnostic::warning(DiagnosticKind::Doubtful, message));
        }
        if tally.failed > 0 {
            let message = format!(
                "{} could not be read or written in full; see `damage` in the rows",
                files(tally.failed)
            );
            summary.add(self.source, Diagnostic::error(DiagnosticKind::Damaged, message));
        }
        if extractor.listing() == Outcome::Incomplete {
            let message = "some directories could not be listed in full, so files may be missing";
            summary.add(self.source, Diagnostic::error(DiagnosticKind::Missing, message));
        }
        summary
    }
}

impl Report for Extract<'_> {
    type Row<'r> = Extracted;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        let mut heading = Heading::of::<Extracted>();
        let mut shown = Vec::new();
        if self.what.with_deleted && self.what.is_dry_run {
            shown.push("overwritten_percent");
        }
        let hashes = self.what.hashes.iter().filter(|kind| **kind != HashKind::Sha256);
        shown.extend(hashes.map(|kind| kind.name()));
        let before_hash = heading.for_text.iter().position(|name| *name == "sha256").unwrap_or(0);
        heading.for_text.splice(before_hash..before_hash, shown);
        heading
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.extractor()?.map(Ok), map))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        let mut table = table_for(self, out, options)?;
        let mut extractor = self.extractor()?;
        let mut tally = Tally::default();
        for file in &mut extractor {
            tally.add(&file);
            table.push(&file).map_err(Error::output)?;
        }
        table.finish().map_err(Error::output)?;
        Ok(self.summary(&tally, &extractor))
    }

    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        progress: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        let mut table = table_for(self, out, options)?;
        let mut extractor = self.extractor()?;
        let mut tally = Tally::default();
        let is_of_all = self.what.files.is_empty() && self.what.patterns.is_empty();
        let total = is_of_all.then_some(self.source.volume()?.records());
        extractor.run_in_parallel(|file| {
            tally.add(file);
            progress(Progress { done: tally.rows, total, unit: "files" });
            table.push(file)
        })?;
        table.finish().map_err(Error::output)?;
        Ok(self.summary(&tally, &extractor))
    }
}

#[derive(Default)]
struct Tally {
    rows: u64,
    written: u64,
    in_doubt: u64,
    failed: u64,
}

impl Tally {
    fn add(&mut self, file: &Extracted) {
        self.rows += 1;
        self.written += u64::from(file.output.is_some());
        if file.has_failed {
            self.failed += 1;
        } else if file.damage.is_some() {
            self.in_doubt += 1;
        }
    }
}
