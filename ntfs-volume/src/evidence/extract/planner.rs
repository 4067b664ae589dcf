//! Walks the files that are asked for, and gives each name its place in the output.

use super::Extraction;
use super::folders::{Folders, Place};
use crate::cursor::{Cursor, Progress};
use crate::fs::file::File;
use crate::fs::walk::{Reach, Walk};
use crate::{Diagnostic, DiagnosticKind, Error, Extracted, ListEntry, Outcome, Result, Volume};
use glob::{MatchOptions, Pattern};
use ntfs_structs::SystemRecord;
use std::io;
use std::path::Path;

/// Files go to the threads in batches, so that small ones need not wait for their turn one by one.
const BATCH_FILES: usize = 256;
const BATCH_BYTES: u64 = 4 << 20;

/// A name, and the place that it has been given.
pub(super) struct Job {
    pub row: Extracted,
    pub sequence: u16,
    pub place: io::Result<Place>,
}

/// An iterator over batches of jobs.
pub(super) struct Planner<'v> {
    volume: &'v Volume,
    with_deleted: bool,
    patterns: Vec<Pattern>,
    tops: std::vec::IntoIter<File<'v>>,
    walk: Option<Walk<'v>>,
    pub folders: Folders<'v>,
    /// Whether every directory so far could be listed in full.
    pub listing: Outcome,
    batch: Vec<Job>,
    batch_bytes: u64,
}

impl<'v> Planner<'v> {
    pub(super) fn new(volume: &'v Volume, what: &Extraction, folder: &Path) -> Result<Self> {
        Ok(Self {
            volume,
            with_deleted: what.with_deleted,
            tops: tops(volume, what)?.into_iter(),
            patterns: what.patterns.iter().map(|text| pattern(text)).collect::<Result<_>>()?,
            walk: None,
            folders: Folders::new(&*volume.environment.host, folder),
            listing: Outcome::Complete,
            batch: Vec::new(),
            batch_bytes: 0,
        })
    }

    fn step(&mut self) -> Result<Progress> {
        if let Some(mut walk) = self.walk.take() {
            let progress = walk.step(&mut |entry| {
                self.add(entry);
                Ok(())
            })?;
            if progress == Progress::More {
                self.walk = Some(walk);
            } else if walk.outcome() == Outcome::Incomplete {
                self.note_unlisted();
            }
            return Ok(Progress::More);
        }
        let Some(top) = self.tops.next() else { return Ok(Progress::Done) };
        let path = top.path().unwrap_or_default();
        self.add(&ListEntry::of_file(&top.metadata(&top.parse_attributes()), &path));
        if top.is_directory() && top.link().is_none() {
            let reach = Reach { is_recursive: true, has_deleted: self.with_deleted };
            self.walk = Some(Walk::new(self.volume, &top, reach)?);
        }
        Ok(Progress::More)
    }

    fn note_unlisted(&mut self) {
        self.listing = Outcome::Incomplete;
        let message = "some directories could not be listed in full, so files may be missing";
        self.volume.warnings().enter(Diagnostic::error(DiagnosticKind::Missing, message));
    }

    fn is_wanted(&self, entry: &ListEntry) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let matches = |pattern: &Pattern| {
            let text = if pattern.as_str().starts_with('/') { entry.path } else { entry.name };
            pattern.matches_with(&text.to_lowercase(), options)
        };
        self.patterns.is_empty() || self.patterns.iter().any(matches)
    }

    fn add(&mut self, entry: &ListEntry) {
        if entry.is_directory {
            self.folders.note_time(entry);
        }
        if !self.is_wanted(entry) {
            return;
        }
        let row = Extracted {
            path: entry.path.to_owned(),
            record: entry.record,
            in_use: entry.in_use,
            ..Extracted::default()
        };
        self.batch.push(Job { row, sequence: entry.sequence, place: self.folders.place(entry) });
        self.batch_bytes = self.batch_bytes.saturating_add(entry.size.unwrap_or(0));
    }
}

impl Iterator for Planner<'_> {
    type Item = Vec<Job>;

    fn next(&mut self) -> Option<Vec<Job>> {
        while self.batch.len() < BATCH_FILES && self.batch_bytes < BATCH_BYTES {
            match self.step() {
                Ok(Progress::More) => {}
                Ok(Progress::Done) => break,
                Err(error) => {
                    self.volume.warnings().report(error);
                    self.note_unlisted();
                }
            }
        }
        self.batch_bytes = 0;
        Some(std::mem::take(&mut self.batch)).filter(|batch| !batch.is_empty())
    }
}

/// The files that are asked for, without those that lie below another of them.
fn tops<'v>(volume: &'v Volume, what: &Extraction) -> Result<Vec<File<'v>>> {
    let find = |file: &String| {
        if what.with_deleted { volume.find_with_deleted(file) } else { volume.find(file) }
    };
    let mut tops = what.files.iter().map(find).collect::<Result<Vec<_>>>()?;
    if tops.is_empty() {
        tops.push(volume.file(SystemRecord::ROOT.0)?);
    }
    for top in &mut tops {
        top.found_as =
            top.path().or_else(|| Some(format!("/$OrphanFiles/OrphanFile-{}", top.number())));
    }
    let mut kept: Vec<File> = Vec::new();
    tops.sort_by_key(|top| top.found_as.clone());
    for top in tops {
        let covers = |above: &File| {
            let outer = Path::new(above.found_as.as_deref().unwrap_or_default());
            let inner = Path::new(top.found_as.as_deref().unwrap_or_default());
            let is_listed =
                above.is_directory() && inner != outer && (top.in_use() || what.with_deleted);
            inner.starts_with(outer) && (is_listed || above.number() == top.number())
        };
        if !kept.iter().any(covers) {
            kept.push(top);
        }
    }
    Ok(kept)
}

fn pattern(text: &str) -> Result<Pattern> {
    let anchor = if text.contains('/') && !text.starts_with('/') { "/" } else { "" };
    Pattern::new(&format!("{anchor}{}", text.to_lowercase())).map_err(|error| {
        Error::source(format_args!("the pattern \"{text}\" is wrong: {}", error.msg))
    })
}
