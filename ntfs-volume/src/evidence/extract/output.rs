//! Writes one stream to its file. The file gets its real name only when it is complete, so that
//! nothing passes for whole after an interruption.

use super::folders::system_time;
use super::hashes::{HashKind, Hashes};
use super::names::{self, INCOMPLETE};
use super::{Extracted, Extraction};
use crate::fs::stream::Piece;
use crate::limits::MAX_HASHED_HOLES;
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Host, NewFile, Result, Stream};
use ntfs_structs::FileTime;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// A row names no more ranges than this.
const MAX_LOSSES: usize = 8;

pub(super) struct Writer<'h> {
    host: &'h dyn Host,
    top: PathBuf,
    hashes: Vec<HashKind>,
    reads_content: bool,
}

impl<'h> Writer<'h> {
    pub(super) fn new(what: &Extraction, host: &'h dyn Host, top: &Path) -> Self {
        let reads_content = !what.is_dry_run || !what.hashes.is_empty();
        Self { host, top: top.to_owned(), hashes: what.hashes.clone(), reads_content }
    }

    pub(super) fn write(
        &self,
        stream: &Stream,
        folder: &str,
        name: &str,
        row: &mut Extracted,
        modified: FileTime,
    ) -> Result<()> {
        if !self.reads_content {
            row.output = Some([folder, name].concat());
            row.size = Some(stream.size());
            stream.note_cut_off();
            return stream.stored().missing().into_iter().next().map_or(Ok(()), Err);
        }
        let path_of = |name: &str, ending: &str| self.top.join([folder, name, ending].concat());
        // An empty file is complete at once.
        let ending = if stream.size() == 0 { "" } else { INCOMPLETE };
        let created =
            names::create(name, row.record, |name| self.host.create_file(&path_of(name, ending)));
        let (name, file) = created.map_err(Error::output)?;
        row.output = Some([folder, &name, ending].concat());
        self.fill(file, stream, row, modified)?;
        if !ending.is_empty() {
            let pending = path_of(&name, ending);
            let renamed = names::create(&name, row.record, |name| {
                self.host.rename(&pending, &path_of(name, ""))
            });
            row.output = Some([folder, &renamed.map_err(Error::output)?.0].concat());
        }
        Ok(())
    }

    fn fill(
        &self,
        file: Box<dyn NewFile>,
        stream: &Stream,
        row: &mut Extracted,
        modified: FileTime,
    ) -> Result<()> {
        let is_hashed =
            stream.size() <= MAX_HASHED_HOLES || stream.hole_bytes() <= MAX_HASHED_HOLES;
        let hashes = is_hashed.then(|| Hashes::new(&self.hashes));
        let mut output = Output { file, size: 0, ends_in_hole: false, hashes };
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
        if copied.as_ref().is_err_and(|error| error.kind() == ErrorKind::Output) {
            return copied;
        }
        if output.ends_in_hole {
            output.file.set_len(output.size).map_err(Error::output)?;
        }
        if let Some(modified) = system_time(modified) {
            // A time that the file system cannot hold is left out.
            _ = output.file.set_modified(modified);
        }
        row.size = Some(output.size);
        match output.hashes {
            Some(hashes) => hashes.finish(row),
            None => {
                let message = format!(
                    "it is not hashed: its holes pass the limit of {MAX_HASHED_HOLES} bytes"
                );
                row.note(Diagnostic::warning(DiagnosticKind::Limit, message), &stream.warnings);
            }
        }
        copied
    }
}

struct Output {
    file: Box<dyn NewFile>,
    size: u64,
    ends_in_hole: bool,
    hashes: Option<Hashes>,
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
                self.size += size;
                self.ends_in_hole = true;
            }
        }
        let Some(hashes) = &mut self.hashes else { return Ok(()) };
        piece.try_for_each(|bytes| {
            hashes.add(bytes);
            Ok(())
        })
    }
}
