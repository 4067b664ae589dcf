//! The hashes of an extracted stream.

use super::Extracted;
use md5::{Digest as _, Md5};
use sha1::Sha1;
use sha2::{Digest as _, Sha256};

/// A hash that an [`Extraction`](super::Extraction) can compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HashKind {
    /// MD5.
    Md5,
    /// SHA-1.
    Sha1,
    /// SHA-256, which every file that is read gets.
    Sha256,
}

impl HashKind {
    /// All kinds.
    pub const ALL: [Self; 3] = [Self::Md5, Self::Sha1, Self::Sha256];

    /// The name of its column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Md5 => "md5",
            Self::Sha1 => "sha1",
            Self::Sha256 => "sha256",
        }
    }
}

pub(super) struct Hashes {
    md5: Option<Md5>,
    sha1: Option<Sha1>,
    sha256: Sha256,
}

impl Hashes {
    pub(super) fn new(wanted: &[HashKind]) -> Self {
        Self {
            md5: wanted.contains(&HashKind::Md5).then(Md5::new),
            sha1: wanted.contains(&HashKind::Sha1).then(Sha1::new),
            sha256: Sha256::new(),
        }
    }

    pub(super) fn add(&mut self, bytes: &[u8]) {
        if let Some(md5) = &mut self.md5 {
            md5.update(bytes);
        }
        if let Some(sha1) = &mut self.sha1 {
            sha1.update(bytes);
        }
        self.sha256.update(bytes);
    }

    pub(super) fn finish(self, row: &mut Extracted) {
        row.md5 = self.md5.map(|hash| hash.finalize().into());
        row.sha1 = self.sha1.map(|hash| hash.finalize().into());
        row.sha256 = Some(self.sha256.finalize().into());
    }
}
