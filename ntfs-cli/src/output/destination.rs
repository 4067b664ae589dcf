//! Standard output, or the file behind `-o`, which must never be evidence.

use super::evidence::{Evidence, ON_THE_SOURCE, is_sink, is_storage};
use crate::args::{CellArgs, DestinationArgs};
use crate::failure::{Failure, Result};
use anstream::{AutoStream, ColorChoice};
use ntfs_report::style::Look;
use ntfs_report::{Format, FormatOptions};
use same_file::Handle;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

pub(crate) struct Destination {
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The file is written under a name of its own, and gets the real one only when it is whole.
    pending: Option<Pending>,
    is_terminal: bool,
    has_colour: bool,
}

struct Pending {
    partial: TempPath,
    path: PathBuf,
    may_replace: bool,
}

impl Destination {
    /// `sources` are the files that are being read.
    pub(crate) fn open(args: &DestinationArgs, sources: &[PathBuf]) -> Result<Self> {
        let evidence = Evidence::new(sources);
        let Some(path) = args.output.as_deref().filter(|path| *path != Path::new("-")) else {
            if evidence.includes(Handle::stdout()) {
                return Err(Failure::Refused("standard output leads into the source".to_owned()));
            }
            return Ok(Self::stdout());
        };
        let refuse = |why: &str| Failure::Refused(format!("{}: {why}", path.display()));
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        match std::fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(refuse("this is a folder")),
            _ if is_storage(path) => {
                return Err(refuse("this is a device, and devices are never written"));
            }
            _ if is_sink(path) => {
                let file = File::options()
                    .write(true)
                    .open(path)
                    .map_err(|error| refuse(&error.to_string()))?;
                return Ok(Self {
                    is_terminal: file.is_terminal(),
                    ..Self::new(Box::new(file), None)
                });
            }
            _ if evidence.includes(Handle::from_path(path)) => {
                return Err(refuse("this is part of the source, which is never written"));
            }
            _ if evidence.holds(folder) => {
                return Err(refuse(ON_THE_SOURCE));
            }
            _ if path.symlink_metadata().is_ok() && !args.force => {
                return Err(refuse("this file exists; --force replaces it"));
            }
            _ => {}
        }
        // With `make_in`, the file gets the usual permissions and not those of a secret.
        let created = tempfile::Builder::new()
            .prefix(".ntfs-")
            .suffix(".partial")
            .make_in(folder, |path| File::create_new(path));
        let (file, partial) = created.map_err(|error| refuse(&error.to_string()))?.into_parts();
        Ok(Self::new(
            Box::new(file),
            Some(Pending { partial, path: path.to_owned(), may_replace: args.force }),
        ))
    }

    fn new(writer: Box<dyn Write + Send>, pending: Option<Pending>) -> Self {
        Self {
            writer: BufWriter::with_capacity(64 << 10, writer),
            pending,
            is_terminal: false,
            has_colour: false,
        }
    }

    fn stdout() -> Self {
        let stdout = io::stdout();
        let is_terminal = io::stdout().is_terminal();
        // A larger pipe saves most switches between this program and its reader.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&stdout, 1 << 20);
        let has_colour = AutoStream::choice(&stdout) != ColorChoice::Never;
        // Only a Windows console needs its colours translated; elsewhere bytes pass untouched.
        let writer: Box<dyn Write + Send> = if has_colour && is_terminal {
            Box::new(AutoStream::always(stdout))
        } else {
            Box::new(stdout)
        };
        Self { is_terminal, has_colour, ..Self::new(writer, None) }
    }

    /// From here on, a closed pipe drops the output with a warning, and does not end the command.
    pub(crate) fn outlive_reader(&mut self) {
        let writer = std::mem::replace(self.writer.get_mut(), Box::new(io::sink()));
        *self.writer.get_mut() = Box::new(Outliving(writer));
    }

    /// The columns to fit text into: the terminal's, or what `COLUMNS` asks for.
    fn width(&self) -> Option<usize> {
        let size = if self.is_terminal { terminal_size::terminal_size() } else { None };
        let of_terminal = size.map(|(width, _)| width.0.into());
        of_terminal.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok())
    }

    pub(crate) fn look(&self) -> Look {
        Look { width: self.width(), has_colour: self.has_colour }
    }

    /// The settings for a format that is written here.
    pub(crate) fn options(&self, format: Format, cells: CellArgs) -> FormatOptions {
        let mut options = FormatOptions::from(format);
        options.raw_cells = cells.raw_cells;
        options.bom = cells.bom;
        options.is_terminal = self.is_terminal;
        options.look = self.look();
        options
    }

    /// Makes the output complete. Without this, no file appears.
    pub(crate) fn finish(mut self) -> Result<()> {
        self.writer.flush()?;
        drop(self.writer);
        let Some(Pending { partial, path, may_replace }) = self.pending else { return Ok(()) };
        let persisted =
            if may_replace { partial.persist(&path) } else { partial.persist_noclobber(&path) };
        persisted
            .map_err(|failed| Failure::Refused(format!("{}: {}", path.display(), failed.error)))
    }

    /// Keeps what was written under a name that says it is not all, and gives that name.
    pub(crate) fn finish_incomplete(mut self) -> Result<Option<PathBuf>> {
        let path = self.pending.as_mut().map(|pending| {
            pending.path.as_mut_os_string().push(".incomplete");
            // Only the name that was asked for has been checked against the source.
            pending.may_replace = false;
            pending.path.clone()
        });
        self.finish().map(|()| path)
    }
}

impl Write for Destination {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

struct Outliving(Box<dyn Write + Send>);

impl Outliving {
    fn forgive<T>(&mut self, result: io::Result<T>, instead: T) -> io::Result<T> {
        if !result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return result;
        }
        super::warning("nothing reads the rows any more; the files are still written");
        self.0 = Box::new(io::sink());
        Ok(instead)
    }
}

impl Write for Outliving {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes);
        self.forgive(written, bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.0.flush();
        self.forgive(flushed, ())
    }
}
