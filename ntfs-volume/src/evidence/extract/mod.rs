//! Writes files out of a volume.
//!
//! The threads take turns to walk the tree and give names their places. Each then reads, hashes and
//! writes the files that it has placed.

mod dry_run;
mod folders;
mod hashes;
mod names;
mod output;
mod planner;
mod write;

pub use hashes::HashKind;

use crate::{Error, Host, Outcome, Result, Volume, in_order};
use output::Writer;
use planner::Planner;
use std::io;
use std::path::Path;

/// Which files [`Volume::extract`] writes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extraction {
    /// Files and directories, as [`Volume::find`] takes them; none for the whole volume.
    pub files: Vec<String>,
    /// Whether deleted files are written too.
    pub with_deleted: bool,
    /// If there are any, a file must match one, in any letter case: with its name, or with its
    /// whole path if the pattern has a `/`.
    pub patterns: Vec<String>,
    /// Gives the rows without writing. Content is then read only if `hashes` has any.
    pub is_dry_run: bool,
    /// The hashes to compute besides SHA-256.
    pub hashes: Vec<HashKind>,
}

/// A stream that was written, or the reason why it was not.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extracted {
    /// The path of its file in the volume.
    pub path: String,
    /// Its name; empty for the file's content.
    pub stream: String,
    /// The base record of its file.
    pub record: u64,
    /// False for a deleted file.
    pub in_use: bool,
    /// The file that was written, from the folder and with `/`.
    pub output: Option<String>,
    /// The bytes of that file.
    pub size: Option<u64>,
    /// Their SHA-256.
    pub sha256: Option<[u8; 32]>,
    /// What is wrong with its record or its bytes, or why nothing was written.
    pub damage: Option<String>,
    /// Where it leads, if it is a link, or else the tag of the link. Nothing is written for one.
    pub link: Option<String>,
    /// Whether bytes that the source should have could not be read or written.
    pub has_failed: bool,
    /// For a deleted file, the share of its clusters that other files have had since, rounded up.
    pub overwritten_percent: Option<u8>,
    /// The MD5 of the bytes, if it was asked for.
    pub md5: Option<[u8; 16]>,
    /// Their SHA-1, if it was asked for.
    pub sha1: Option<[u8; 20]>,
}

/// An extraction under way. As an iterator, it writes a few files at a time on the calling thread,
/// and gives a row for each stream in the order of a listing. A file that fails does not end it.
pub struct Extractor<'v> {
    volume: &'v Volume,
    writer: Writer<'v>,
    planner: Planner<'v>,
    ready: std::vec::IntoIter<Extracted>,
}

impl Volume {
    /// Prepares to write files below `folder`, which must exist and should be empty, under their
    /// whole paths. Nothing in it is ever replaced.
    pub fn extractor(&self, what: &Extraction, folder: &Path) -> Result<Extractor<'_>> {
        let host: &dyn Host =
            if what.is_dry_run { &dry_run::Nowhere } else { &*self.environment.host };
        let planner = Planner::new(self, what, host, folder)?;
        Ok(Extractor {
            volume: self,
            writer: Writer::new(what, host, folder),
            planner,
            ready: Vec::new().into_iter(),
        })
    }

    /// Runs an [`extractor`](Self::extractor) to its end. The result says whether every directory
    /// could be listed in full.
    pub fn extract(
        &self,
        what: &Extraction,
        folder: &Path,
        visit: impl FnMut(&Extracted) -> io::Result<()> + Send,
    ) -> Result<bool> {
        let mut extractor = self.extractor(what, folder)?;
        extractor.run_in_parallel(visit)?;
        Ok(extractor.listing() == Outcome::Complete)
    }
}

impl Extractor<'_> {
    /// Writes all files that are left, on all threads. `visit` gets the rows in their order.
    pub fn run_in_parallel(
        &mut self,
        mut visit: impl FnMut(&Extracted) -> io::Result<()> + Send,
    ) -> Result<()> {
        self.ready.try_for_each(|row| visit(&row)).map_err(Error::output)?;
        in_order::run(
            &mut self.planner,
            self.volume.threads(),
            || (),
            |(), batch, rows: &mut Vec<Extracted>, _| {
                write::files(self.volume, &self.writer, batch, rows);
                Ok(())
            },
            |rows| rows.drain(..).try_for_each(|row| visit(&row)).map_err(Error::output),
        )?;
        self.planner.folders.set_times();
        Ok(())
    }

    /// Whether every directory so far could be listed in full. If not, files may lack their rows.
    pub fn listing(&self) -> Outcome {
        self.planner.listing
    }
}

impl Iterator for Extractor<'_> {
    type Item = Extracted;

    fn next(&mut self) -> Option<Extracted> {
        while self.ready.as_slice().is_empty() {
            let Some(batch) = self.planner.next() else {
                self.planner.folders.set_times();
                return None;
            };
            let mut rows = Vec::new();
            write::files(self.volume, &self.writer, batch, &mut rows);
            self.ready = rows.into_iter();
        }
        self.ready.next()
    }
}
