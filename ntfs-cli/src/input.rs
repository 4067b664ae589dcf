//! The bytes that `decode` is given: raw or as a dump, whole or from an offset.

use crate::args::{InputKind, Subject};
use ntfs_hexdump::{Dump, MAX_BYTES};
use ntfs_image::{Opened, Warnings};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// A dump with offsets and a text column takes up to five bytes for each that it shows.
const MAX_INPUT: usize = 5 * MAX_BYTES;
/// This many bytes are enough to tell a dump from an image.
const HEAD: u64 = 64 << 10;

#[derive(Default)]
pub(crate) struct Input {
    pub bytes: Vec<u8>,
    /// The address of the first byte, in the file or by the dump's own offsets.
    pub start: u64,
    /// The dump's line `# as:`.
    pub layout: Option<String>,
    /// Its lines `# arg:`.
    pub arguments: Vec<String>,
    pub notes: Vec<String>,
    /// The segments and parents of an image.
    pub related_files: Vec<PathBuf>,
}

type Refusal = Box<dyn std::error::Error>;

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The name of an input in messages.
pub(crate) fn name(path: &Path) -> Cow<'_, str> {
    if is_stdin(path) { "standard input".into() } else { path.to_string_lossy() }
}

/// The file that output must not replace. Where `/dev/stdin` exists, it leads to the one that
/// standard input was redirected from.
pub(crate) fn file(path: &Path) -> PathBuf {
    if is_stdin(path) { "/dev/stdin".into() } else { path.to_owned() }
}

pub(crate) fn read(subject: &Subject) -> Result<Input, Refusal> {
    if let (Some(InputKind::Image), Some(start)) = (subject.input, subject.at) {
        return from_image(subject, start);
    }
    let mut file = (!is_stdin(&subject.path)).then(|| File::open(&subject.path)).transpose()?;
    let mut stdin = io::stdin();
    let reader: &mut dyn Read = match &mut file {
        Some(file) => file,
        None => &mut stdin,
    };
    let is_dump = |bytes: &[u8]| match subject.input {
        Some(kind) => matches!(kind, InputKind::Hex),
        None => ntfs_hexdump::is_text(bytes),
    };
    let mut bytes = Vec::new();
    reader.take(HEAD).read_to_end(&mut bytes)?;
    let size = subject.size.unwrap_or(MAX_BYTES as u64);
    if size > MAX_BYTES as u64 {
        return Err(too_large());
    }
    if let Some(start) = subject.at
        && !is_dump(&bytes)
    {
        // A Windows device takes only whole sectors.
        let is_there = file
            .as_mut()
            .is_some_and(|file| file.seek(SeekFrom::Start(start - start % HEAD)).is_ok());
        let found = match file {
            Some(file) if is_there => {
                window(io::BufReader::with_capacity(HEAD as usize, file), start % HEAD, size)
            }
            Some(file) => window(bytes.chain(file), start, size),
            None => window(bytes.chain(stdin), start, size),
        };
        return Input { bytes: found?, start, ..Input::default() }.or_empty(subject);
    }
    reader.take((MAX_INPUT + 1 - bytes.len()) as u64).read_to_end(&mut bytes)?;
    let mut input = match is_dump(&bytes) {
        true if bytes.len() <= MAX_INPUT => Input::from(Dump::parse(&bytes)?),
        false if bytes.len() <= MAX_BYTES || subject.at.is_some() => {
            Input { bytes, ..Input::default() }
        }
        _ => return Err(too_large()),
    };
    if let Some(at) = subject.at {
        // What lies past a dump's bytes can only be meant as one of its addresses.
        let is_address = at >= input.bytes.len() as u64 && at >= input.start;
        let skipped = if is_address { at - input.start } else { at };
        input.bytes = window(&input.bytes[..], skipped, size)?;
        input.start = input.start.saturating_add(skipped);
    }
    input.or_empty(subject)
}

/// Takes as much as can be read, since what follows the structure may be unreadable.
fn from_image(subject: &Subject, start: u64) -> Result<Input, Refusal> {
    let Opened { image, files, .. } =
        Opened::new(&subject.path, &[], &Warnings::typed(crate::output::show))?;
    let mut bytes = vec![0; subject.size.unwrap_or(u64::MAX).min(MAX_BYTES as u64) as usize];
    let mut filled = 0;
    while filled < bytes.len() {
        match image.read_some(start.saturating_add(filled as u64), &mut bytes[filled..]) {
            Ok(read) => filled += read,
            Err(error) if filled == 0 => return Err(error.into()),
            Err(_) => bytes.truncate(filled),
        }
    }
    Input { bytes, start, related_files: files, ..Input::default() }.or_empty(subject)
}

fn window(mut reader: impl Read, skipped: u64, size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::copy(&mut reader.by_ref().take(skipped), &mut io::sink())?;
    reader.take(size).read_to_end(&mut bytes).map(|_| bytes)
}

fn too_large() -> Refusal {
    let limit = format!("the limit for `decode` is {MAX_BYTES} bytes, or a dump of {MAX_INPUT}");
    format!("{limit}; --at decodes one structure of it, and `record`, `index` and `mft` read sources of any size").into()
}

impl Input {
    fn or_empty(self, subject: &Subject) -> Result<Self, Refusal> {
        match subject.at {
            _ if !self.bytes.is_empty() => Ok(self),
            Some(at) => {
                Err(format!("there are no bytes to decode at offset {at} ({at:#x})").into())
            }
            None => Err("there are no bytes to decode".into()),
        }
    }
}

impl From<Dump> for Input {
    fn from(dump: Dump) -> Self {
        let notes = dump.skipped.iter().map(|lines| match (lines.start(), lines.end()) {
            (first, last) if first == last => {
                format!("line {first} is no part of the dump, and was skipped")
            }
            (first, last) => {
                format!("lines {first}-{last} are no part of the dump, and were skipped")
            }
        });
        let notes = notes.collect();
        let layout = dump.comments("as").next().map(str::to_owned);
        let arguments = dump.comments("arg").map(str::to_owned).collect();
        Self {
            start: dump.start.unwrap_or(0),
            layout,
            arguments,
            notes,
            bytes: dump.bytes,
            related_files: Vec::new(),
        }
    }
}
