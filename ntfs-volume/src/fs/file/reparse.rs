//! What a reparse point means for reading a file: it may be a link, or its content may be elsewhere.

use super::{File, ParsedAttributes};
use crate::{Diagnostic, DiagnosticKind, Stream};
use ntfs_structs::{
    AttributeType, FileAttributes, Layout, REPARSE_NAME_SURROGATE, ReparseData, ReparsePoint,
    ReparseTag, WofProvider, WofReparse,
};
use std::fmt;

/// The kind of a reparse point, and where it leads if it is a link.
pub(crate) struct Reparse {
    pub tag: ReparseTag,
    pub target: Option<String>,
}

impl Reparse {
    pub(crate) fn of(point: &ReparsePoint) -> Self {
        let target = match point.data.salvage().0 {
            ReparseData::MountPoint(link) => Some(link.target),
            ReparseData::SymbolicLink(link) => Some(link.target),
            ReparseData::LxSymlink(link) => Some(link.target),
            ReparseData::AppExecLink(link) => Some(link.target),
            _ => None,
        };
        Self { tag: point.tag, target: target.map(|target| target.to_string()) }
    }
}

/// Describes it as a link.
impl fmt::Display for Reparse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a link ({})", self.tag)?;
        self.target.iter().try_for_each(|target| write!(f, " to {target}"))?;
        f.write_str(", and links are not followed")
    }
}

const RECALL_FLAGS: [FileAttributes; 2] =
    [FileAttributes::RECALL_ON_DATA_ACCESS, FileAttributes::OFFLINE];

impl ParsedAttributes<'_> {
    /// Whether the file is intact, and has no sign of being a link, compressed by WOF or a placeholder.
    pub(super) fn is_ordinary(&self) -> bool {
        let flags = self.standard.map(|own| own.attributes).unwrap_or_default();
        self.damage.is_empty()
            && self.reparse.is_none()
            && !self.has_non_resident_reparse
            && !flags.contains(FileAttributes::REPARSE_POINT)
            && !RECALL_FLAGS.into_iter().any(|flag| flags.contains(flag))
    }
}

impl File<'_> {
    fn with_reparse_point<T>(&self, look: impl FnOnce(ReparsePoint) -> Option<T>) -> Option<T> {
        let bytes = self.volume.warnings().ok(self.value(AttributeType::REPARSE_POINT))??;
        look(ReparsePoint::salvage(&bytes).0)
    }

    /// Its reparse point, if that stands for another name.
    pub(crate) fn link(&self) -> Option<Reparse> {
        self.with_reparse_point(|point| Some(Reparse::of(&point))).filter(|found| {
            found.target.is_some() || u64::from(found.tag.0) & REPARSE_NAME_SURROGATE != 0
        })
    }

    /// Looks at how its stream WofCompressedData is compressed, if that holds its content.
    pub(crate) fn with_wof<T>(&self, look: impl FnOnce(&WofReparse) -> T) -> Option<T> {
        self.with_reparse_point(|point| match point.data.salvage().0 {
            ReparseData::WofReparse(wof)
                if wof.provider == WofProvider::FILE && wof.method.is_some() =>
            {
                Some(look(&wof))
            }
            _ => None,
        })
    }

    /// Why the unnamed stream is only a placeholder, if it is.
    ///
    /// Any driver may keep content elsewhere, so the tag does not decide this. A placeholder has
    /// holes where the content would be, or a flag that has it recalled.
    pub(super) fn why_elsewhere(&self, stream: &Stream) -> Option<String> {
        let flags = self.parse_attributes().standard.map(|own| own.attributes).unwrap_or_default();
        let reparse = self.with_reparse_point(|point| {
            Some(match point.data.salvage().0 {
                ReparseData::CloudReparse(_) => "it is a cloud file".to_owned(),
                ReparseData::WofReparse(_) => "WOF keeps it in a Windows image".to_owned(),
                _ => {
                    let doc = point
                        .tag
                        .named()
                        .doc()
                        .map(|doc| format!(" ({})", doc.trim_end_matches('.')));
                    format!("it has the reparse tag {}{}", point.tag, doc.unwrap_or_default())
                }
            })
        });
        let lost = || "its reparse point is lost".to_owned();
        let reparse = reparse.or_else(|| flags.contains(FileAttributes::REPARSE_POINT).then(lost));
        let recall = RECALL_FLAGS.into_iter().find(|flag| flags.contains(*flag));
        let has_hole = stream.clusters().is_some_and(|clusters| clusters.has_hole(stream.size()));
        match (reparse, recall) {
            (Some(kind), _) if has_hole => {
                Some(format!("{kind}, and some or all of it is not on the volume"))
            }
            (Some(kind), Some(flag)) => {
                Some(format!("{kind}, and its flag {flag} says that it is elsewhere"))
            }
            (None, Some(flag)) if has_hole => {
                Some(format!("it has the flag {flag}, and some or all of it is not on the volume"))
            }
            (Some(kind), None) if stream.size() == 0 => {
                self.volume.warnings().report(
                    Diagnostic::warning(
                        DiagnosticKind::Doubtful,
                        format_args!("record {} is empty on the volume, but {kind}", self.number()),
                    )
                    .in_record(self.number()),
                );
                None
            }
            _ => None,
        }
    }
}
