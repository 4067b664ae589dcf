//! The members of a zip archive, as bytes that can be read at any offset.

mod decoder;
mod spool;

use crate::{Error, Host, Image, OsHost, Result};
use decoder::Codec;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};
use std::io;
use std::sync::Arc;

/// An opened archive.
pub struct Zip(Arc<ZipArchive<Bytes>>);

/// A file in a [`Zip`].
#[derive(Clone)]
pub struct ZipMember {
    /// Its path as it is stored.
    pub path: String,
    archive: Arc<ZipArchive<Bytes>>,
    entry: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
    crc: u32,
}

struct Bytes(Image);

impl rawzip::ReaderAt for Bytes {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        if offset < self.0.size() { self.0.0.read_at(offset, buffer) } else { Ok(0) }
    }
}

impl Zip {
    /// Finds the list of members, at the end of `file`.
    pub fn open(file: &Image) -> Result<Self> {
        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let found =
            ZipLocator::new().locate_in_reader(Bytes(file.clone()), &mut buffer, file.size());
        let lost = |(_, error)| {
            Error::source(format_args!(
                "this ZIP archive has no list of its members, and may be cut off: {error}"
            ))
        };
        found.map(|archive| Self(archive.into())).map_err(lost)
    }

    /// The files whose paths pass the test.
    pub fn members(&self, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<ZipMember>> {
        let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
        let mut members = Vec::new();
        let mut entries = self.0.entries(&mut buffer);
        while let Some(entry) = entries
            .next_entry()
            .map_err(|error| Error::source(format_args!("this ZIP archive is damaged: {error}")))?
        {
            let path = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
            members.extend((!entry.is_dir() && is_wanted(&path)).then(|| ZipMember {
                path,
                archive: self.0.clone(),
                entry: entry.wayfinder(),
                method: entry.compression_method(),
                is_encrypted: entry.flags().is_encrypted(),
                crc: entry.crc32(),
            }));
        }
        Ok(members)
    }
}

impl ZipMember {
    /// Whether it needs a password.
    pub fn is_encrypted(&self) -> bool {
        self.is_encrypted
    }

    fn codec(&self) -> Option<Codec> {
        match self.method {
            CompressionMethod::DEFLATE => Some(Codec::Deflate),
            CompressionMethod::DEFLATE64 => Some(Codec::Deflate64),
            _ => None,
        }
    }

    fn stored(&self) -> Result<Image> {
        if self.is_encrypted {
            return Err(Error::source("it is encrypted; extract it with its password first"));
        }
        if self.method != CompressionMethod::STORE && self.codec().is_none() {
            return Err(Error::source(format_args!(
                "it is packed with {}; extract it first",
                self.method
            )));
        }
        let (start, end) =
            self.archive.get_entry(self.entry).map_err(Error::damaged)?.compressed_data_range();
        Ok(self.archive.get_ref().0.window(start..end))
    }

    /// Up to `size` bytes of its start, without a test of its checksum.
    pub fn start(&self, size: usize) -> Result<Image> {
        match self.codec() {
            Some(codec) => spool::start(&self.stored()?, codec, size).map(Image::new),
            None => Ok(Image::new(self.stored()?.read_up_to(0, size)?)),
        }
    }

    /// Its bytes, once they have been compared with its checksum. Those of a deflated member lie
    /// in a temporary file.
    pub fn open(&self) -> Result<Image> {
        self.open_in(&OsHost)
    }

    /// Like [`open`](Self::open), with the scratch space of any host.
    pub fn open_in(&self, host: &dyn Host) -> Result<Image> {
        let stored = self.stored()?;
        let size = self.entry.uncompressed_size_hint();
        let (image, crc) = match self.codec() {
            Some(codec) => spool::whole(&stored, codec, size, host)?,
            None => (stored.clone(), spool::checksum(&stored)?),
        };
        if (image.size(), crc) != (size, self.crc) {
            return Err(Error::damaged(
                "it fails its checksum, so any of its bytes may be wrong; extract it to read it all the same",
            ));
        }
        Ok(image)
    }
}
