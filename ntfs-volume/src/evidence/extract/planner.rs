//! Walks the files that are asked for, and gives each name its place in the output.

use super::Extraction;
use super::folders::{Folders, Place};
use crate::cursor::{Cursor, Progress};
use crate::fs::lookup::Target;
use crate::fs::paths::{ORPHANS, nameless_name};
use crate::fs::walk::{Reach, Walk};
use crate::{
    Diagnostic, DiagnosticKind, Error, Extracted, Host, ListEntry, Outcome, Result, Volume,
};
use foldhash::HashSet;
use glob::{MatchOptions, Pattern};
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
    tops: std::vec::IntoIter<Target<'v>>,
    walk: Option<Walk<'v>>,
    pub folders: Folders<'v>,
    /// Whether every directory so far could be listed in full.
    pub listing: Outcome,
    batch: Vec<Job>,
    batch_bytes: u64,
}

impl<'v> Planner<'v> {
    pub(super) fn new(
        volume: &'v Volume,
        what: &Extraction,
        host: &'v dyn Host,
        folder: &Path,
    ) -> Result<Self> {
        Ok(Self {
            volume,
            with_deleted: what.with_deleted,
            tops: tops(volume, what)?.into_iter(),
            patterns: what.patterns.iter().map(|text| pattern(text)).collect::<Result<_>>()?,
            walk: None,
            folders: Folders::new(host, folder),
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
        if let Target::File(file) = &top {
            let path = file.path().unwrap_or_default();
            self.add(&ListEntry::of_file(&file.metadata(&file.parse_attributes()), &path));
            if path != "/" && (!file.is_directory() || file.link().is_some()) {
                return Ok(Progress::More);
            }
        }
        let reach = Reach { is_recursive: true, has_deleted: self.with_deleted };
        self.walk = Some(Walk::of_target(self.volume, top, reach)?);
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
fn tops<'v>(volume: &'v Volume, what: &Extraction) -> Result<Vec<Target<'v>>> {
    let whole = ["/".to_owned()];
    let mut tops = Vec::new();
    for name in if what.files.is_empty() { &whole[..] } else { &what.files } {
        let mut top = volume.locate_listed(name, what.with_deleted)?;
        let (path, record) = match &mut top {
            Target::File(file) => {
                let nameless = || format!("{ORPHANS}/{}", nameless_name(file.number()));
                let path = file.path().unwrap_or_else(nameless);
                file.found_as = Some(path.clone());
                (path, file.number())
            }
            Target::LostDirectory { id, path, .. } => (path.clone(), id.record),
            Target::Orphans => (ORPHANS.to_owned(), u64::MAX),
        };
        tops.push((path.trim_end_matches('/').to_owned(), record, top));
    }
    tops.sort_by(|one, other| (&one.0, one.1).cmp(&(&other.0, other.1)));
    tops.dedup_by(|one, other| (&one.0, one.1) == (&other.0, other.1));

    let mut directories = HashSet::default();
    let mut kept = Vec::new();
    for (path, _, top) in tops {
        let (is_directory, is_listed) = match &top {
            Target::File(file) => (file.is_directory(), file.in_use() || what.with_deleted),
            _ => (true, true),
        };
        let mut above = path.match_indices('/').map(|(end, _)| &path[..end]);
        if is_listed && above.any(|directory| directories.contains(directory)) {
            continue;
        }
        if is_directory {
            directories.insert(path);
        }
        kept.push(top);
    }
    Ok(kept)
}

fn pattern(text: &str) -> Result<Pattern> {
    let anchor = if text.contains('/') && !text.starts_with('/') { "/" } else { "" };
    Pattern::new(&format!("{anchor}{}", text.to_lowercase())).map_err(|error| {
        Error::source(format_args!("the pattern \"{text}\" is wrong: {}", error.msg))
    })
}
