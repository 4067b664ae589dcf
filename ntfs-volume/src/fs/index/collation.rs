//! The order of keys.

use super::Index;
use crate::{DiagnosticKind, Error, Result, Volume};
use ntfs_structs::{
    AttributeType, CollationRule, FileName, Layout, SystemRecord, Text, UpCaseTable,
};
use std::cmp::Ordering;
use std::sync::OnceLock;

const UNITS: usize = 1 << u16::BITS;

/// The upper-case form of every UTF-16 unit.
pub(crate) struct UpCase(Vec<u16>);

impl UpCase {
    /// Unicode's own mapping, which is close to what Windows writes.
    fn unicode() -> Self {
        let upper = |unit: u16| {
            let mut upper = char::from_u32(unit.into())?.to_uppercase();
            if upper.len() == 1 { u16::try_from(u32::from(upper.next()?)).ok() } else { None }
        };
        Self((0..=u16::MAX).map(|unit| upper(unit).unwrap_or(unit)).collect())
    }

    fn of(volume: &Volume) -> Result<Self> {
        let bytes = volume
            .system_file(SystemRecord::UP_CASE)?
            .stream(AttributeType::DATA, "")?
            .read_all()?;
        let table: Vec<u16> =
            UpCaseTable::decode(&bytes)?.units.iter().take(UNITS).collect::<Result<_, _>>()?;
        if table.len() == UNITS && table[usize::from(b'a')] == u16::from(b'A') {
            Ok(Self(table))
        } else {
            Err(Error::damaged("it is no table of upper-case forms"))
        }
    }

    /// Compares without regard to case.
    pub(crate) fn compare(
        &self,
        a: impl IntoIterator<Item = u16>,
        b: impl IntoIterator<Item = u16>,
    ) -> Ordering {
        let upper = |unit: u16| self.0[usize::from(unit)];
        a.into_iter().map(upper).cmp(b.into_iter().map(upper))
    }

    /// Sorts as a directory does: names that differ only in case go by their own units.
    pub(crate) fn sort_key(&self, name: Vec<u16>) -> (Vec<u16>, Vec<u16>) {
        (name.iter().map(|unit| self.0[usize::from(*unit)]).collect(), name)
    }
}

impl Volume {
    pub(crate) fn upcase(&self) -> &UpCase {
        self.upcase.get_or_init(|| match self.has_image().then(|| UpCase::of(self)) {
            Some(Ok(table)) => table,
            Some(Err(error)) => {
                let error = error
                    .within_file("$UpCase")
                    .followed_by("comparing names by Unicode's rules instead");
                self.warnings().report(error.warning(DiagnosticKind::Recovered));
                UpCase::unicode()
            }
            None => UpCase::unicode(),
        })
    }
}

impl Index<'_> {
    pub(super) fn upcase(&self) -> &UpCase {
        static UNICODE: OnceLock<UpCase> = OnceLock::new();
        self.volume.map_or_else(|| UNICODE.get_or_init(UpCase::unicode), Volume::upcase)
    }

    /// Compares two keys by the index's rule; `None` for a rule that is not known.
    /// Names that differ only in case are equal.
    pub(crate) fn compare(&self, a: &[u8], b: &[u8]) -> Option<Ordering> {
        fn words(key: &[u8]) -> impl Iterator<Item = u32> {
            key.as_chunks().0.iter().copied().map(u32::from_le_bytes)
        }
        match self.rule {
            CollationRule::BINARY | CollationRule::SID => Some(a.cmp(b)),
            CollationRule::FILE_NAME => {
                Some(self.upcase().compare(
                    FileName::salvage(a).0.name.units(),
                    FileName::salvage(b).0.name.units(),
                ))
            }
            CollationRule::UNICODE_STRING => Some(
                self.upcase().compare(Text::from_utf16(a).units(), Text::from_utf16(b).units()),
            ),
            CollationRule::U32 | CollationRule::SECURITY_HASH | CollationRule::U32_SEQUENCE => {
                Some(words(a).cmp(words(b)))
            }
            _ => None,
        }
    }
}
