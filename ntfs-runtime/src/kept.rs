//! What was read with a struct but is in none of its fields.

use std::borrow::Cow;
use std::fmt;

/// What was read with a struct but is in none of its fields: the bytes between them, and spellings
/// that differ from the usual ones. With it, an unchanged struct is written back byte for byte.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Kept(Vec<Entry>);

/// Entries are sorted by part and field.
#[derive(Clone, PartialEq, Eq)]
struct Entry {
    field: Cow<'static, str>,
    part: KeptPart,
    bytes: Stored,
}

/// Most gaps are a few bytes of alignment, which are not worth an allocation.
#[derive(Clone, PartialEq, Eq)]
enum Stored {
    Short([u8; SHORT], u8),
    Long(Box<[u8]>),
}

const SHORT: usize = 8;

impl Stored {
    #[inline]
    fn new(bytes: &[u8]) -> Self {
        if bytes.len() > SHORT {
            return Self::Long(bytes.into());
        }
        Self::Short(
            std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)),
            bytes.len() as u8,
        )
    }

    #[inline]
    fn get(&self) -> &[u8] {
        match self {
            Self::Short(bytes, size) => &bytes[..usize::from(*size)],
            Self::Long(bytes) => bytes,
        }
    }
}

/// What is kept of a field. Each has its ending in the keys of the serde form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeptPart {
    /// No ending: the bytes of unusual text or runs, the sum that a wrong checksum should have
    /// been, or what ended the blocks of a record.
    Spelling,
    /// `!`: the value, as text, that broke the field's constraint.
    Excuse,
    /// `+`: the bytes behind the field.
    Gap,
    /// `[3]`: the spelling of an element.
    ElementSpelling(usize),
    /// `[3]+`: the bytes behind an element.
    ElementGap(usize),
    /// `[]+`: the bytes at the end of a list.
    Tail,
}

#[doc(hidden)]
impl Kept {
    #[inline]
    pub fn get(&self, field: &str, part: KeptPart) -> Option<&[u8]> {
        if self.0.is_empty() {
            return None;
        }
        self.search(field, part).ok().map(|at| self.0[at].bytes.get())
    }

    #[inline]
    pub fn insert(&mut self, field: impl Into<Cow<'static, str>>, part: KeptPart, bytes: &[u8]) {
        let field = field.into();
        let bytes = Stored::new(bytes);
        match self.search(&field, part) {
            Ok(at) => self.0[at].bytes = bytes,
            Err(at) => self.0.insert(at, Entry { field, part, bytes }),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Kept {
    /// The bytes behind a field, which are none if nothing was kept.
    #[inline]
    pub(crate) fn gap(&self, field: &str, part: KeptPart) -> &[u8] {
        self.get(field, part).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn first_gap(&self) -> &[u8] {
        let gap = self.0.iter().find(|entry| entry.part == KeptPart::Gap);
        gap.map_or(&[], |entry| entry.bytes.get())
    }

    pub(crate) fn remove(&mut self, field: &str, part: KeptPart) {
        if let Ok(at) = self.search(field, part) {
            self.0.remove(at);
        }
    }

    #[inline]
    fn search(&self, field: &str, part: KeptPart) -> Result<usize, usize> {
        self.0.binary_search_by(|entry| (entry.part, &*entry.field).cmp(&(part, field)))
    }

    /// The entries under their keys in the serde form, in the order of those.
    pub(crate) fn by_key(&self) -> Vec<(String, &[u8])> {
        let mut entries = Vec::new();
        for Entry { field, part, bytes } in &self.0 {
            let key = match part {
                KeptPart::Spelling => field.to_string(),
                KeptPart::Excuse => format!("{field}!"),
                KeptPart::Gap => format!("{field}+"),
                KeptPart::ElementSpelling(index) => format!("{field}[{index}]"),
                KeptPart::ElementGap(index) => format!("{field}[{index}]+"),
                KeptPart::Tail => format!("{field}[]+"),
            };
            entries.push((key, bytes.get()));
        }
        entries.sort();
        entries
    }

    pub(crate) fn insert_by_key(&mut self, key: &str, bytes: &[u8]) {
        let (field, ending) = key.split_at(key.find(['[', '+', '!']).unwrap_or(key.len()));
        let index = |end| ending.strip_prefix('[')?.strip_suffix(end)?.parse().ok();
        let part = match ending {
            "!" => Some(KeptPart::Excuse),
            "+" => Some(KeptPart::Gap),
            "[]+" => Some(KeptPart::Tail),
            _ => {
                index("]").map(KeptPart::ElementSpelling).or(index("]+").map(KeptPart::ElementGap))
            }
        };
        match part {
            Some(part) => self.insert(field.to_owned(), part, bytes),
            None => self.insert(key.to_owned(), KeptPart::Spelling, bytes),
        }
    }
}

impl fmt::Debug for Kept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = std::collections::BTreeMap::from_iter(self.by_key());
        f.debug_tuple("Kept").field(&entries).finish()
    }
}
