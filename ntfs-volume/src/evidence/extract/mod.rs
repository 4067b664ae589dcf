//! Writes files out of a volume.
//!
//! One thread walks the tree and gives each name its place; the others read, hash and write.

mod folders;
mod names;
mod write;

use crate::fs::file::File;
use crate::fs::walk::Reach;
use crate::{Error, ErrorKind, ListEntry, Result, Volume, in_order};
use folders::Folders;
use glob::{MatchOptions, Pattern};
use ntfs_structs::SystemRecord;
use std::io;
use std::path::Path;
use std::sync::mpsc;

/// Files go to the threads in batches, so that small ones need not wait for their turn one by one.
const BATCH_FILES: usize = 256;
const BATCH_BYTES: u64 = 4 << 20;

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
}

/// A name, and the place that it has been given.
struct Job {
    row: Extracted,
    sequence: u16,
    place: io::Result<folders::Place>,
}

impl Volume {
    /// Writes files below `folder`, which must exist and should be empty, under their whole paths.
    /// Nothing in it is ever replaced. `visit` gets a row for each stream, in the order of a
    /// listing. A file that fails does not end the call. The result says whether every directory
    /// could be listed in full.
    pub fn extract(
        &self,
        what: &Extraction,
        folder: &Path,
        mut visit: impl FnMut(&Extracted) -> io::Result<()> + Send,
    ) -> Result<bool> {
        let tops = self.tops(what)?;
        let patterns = patterns(what)?;
        let (sender, batches) = mpsc::sync_channel::<Vec<Job>>(8);
        let mut planner = Planner {
            folders: Folders::new(folder),
            patterns,
            sender,
            batch: Vec::new(),
            batch_bytes: 0,
        };
        let write_all = || {
            in_order::run(
                batches.into_iter(),
                in_order::all_cores(),
                || (),
                |(), batch, rows: &mut Vec<Extracted>, _| {
                    write::files(self, folder, batch, rows);
                    Ok(())
                },
                |rows| rows.drain(..).try_for_each(|row| visit(&row)).map_err(Error::output),
            )
        };
        std::thread::scope(|scope| {
            let writer = std::thread::Builder::new()
                .spawn_scoped(scope, write_all)
                .map_err(Error::output)?;
            let planned = tops.iter().try_fold(true, |is_whole, top| {
                match planner.walk(top, what.with_deleted) {
                    Err(error) if error.kind() != ErrorKind::Output => {
                        self.warnings.warn(error);
                        Ok(false)
                    }
                    walked => walked.map(|own| is_whole && own),
                }
            });
            let folders = planner.finish();
            let is_whole = writer
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .and(planned)?;
            folders.set_times();
            Ok(is_whole)
        })
    }

    /// The files that are asked for, without those that lie below another of them.
    fn tops(&self, what: &Extraction) -> Result<Vec<File<'_>>> {
        let find = |file: &String| {
            if what.with_deleted { self.find_with_deleted(file) } else { self.find(file) }
        };
        let mut tops = what.files.iter().map(find).collect::<Result<Vec<_>>>()?;
        tops.extend(tops.is_empty().then(|| self.file(SystemRecord::ROOT.0)).transpose()?);
        for top in &mut tops {
            top.found_as =
                top.path().or_else(|| Some(format!("/$OrphanFiles/OrphanFile-{}", top.number())));
        }
        let mut kept: Vec<File> = Vec::new();
        tops.sort_by_key(|top| top.found_as.clone());
        for top in tops {
            let covers = |above: &File| {
                let [outer, inner] = [above, &top]
                    .map(|file| Path::new(file.found_as.as_deref().unwrap_or_default()));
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
}

fn patterns(what: &Extraction) -> Result<Vec<Pattern>> {
    let parse = |text: &String| {
        let anchor = if text.contains('/') && !text.starts_with('/') { "/" } else { "" };
        Pattern::new(&format!("{anchor}{}", text.to_lowercase())).map_err(|error| {
            Error::source(format_args!("the pattern \"{text}\" is wrong: {}", error.msg))
        })
    };
    what.patterns.iter().map(parse).collect()
}

struct Planner {
    folders: Folders,
    patterns: Vec<Pattern>,
    sender: mpsc::SyncSender<Vec<Job>>,
    batch: Vec<Job>,
    batch_bytes: u64,
}

impl Planner {
    /// Says whether nothing was out of reach.
    fn walk(&mut self, top: &File, with_deleted: bool) -> Result<bool> {
        let volume = top.volume;
        let path = top.path().unwrap_or_default();
        self.add(&top.entry(&path)).map_err(Error::output)?;
        if !top.is_directory() || top.link().is_some() {
            return Ok(true);
        }
        volume.walk(top, Reach { is_recursive: true, has_deleted: with_deleted }, |entry| {
            self.add(entry)
        })
    }

    fn is_wanted(&self, entry: &ListEntry) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let matches = |pattern: &Pattern| {
            pattern.matches_with(
                &if pattern.as_str().starts_with('/') { entry.path } else { entry.name }
                    .to_lowercase(),
                options,
            )
        };
        self.patterns.is_empty() || self.patterns.iter().any(matches)
    }

    fn add(&mut self, entry: &ListEntry) -> io::Result<()> {
        if entry.is_directory {
            self.folders.note_time(entry);
        }
        if !self.is_wanted(entry) {
            return Ok(());
        }
        let path = entry.path.to_owned();
        let record = entry.record;
        let in_use = entry.in_use;
        let place = self.folders.place(entry);
        self.batch.push(Job {
            row: Extracted { path, record, in_use, ..Extracted::default() },
            sequence: entry.sequence,
            place,
        });
        self.batch_bytes = self.batch_bytes.saturating_add(entry.size.unwrap_or(0));
        if self.batch.len() < BATCH_FILES && self.batch_bytes < BATCH_BYTES {
            return Ok(());
        }
        self.batch_bytes = 0;
        self.sender
            .send(std::mem::take(&mut self.batch))
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn finish(self) -> Folders {
        _ = self.sender.send(self.batch);
        self.folders
    }
}
