//! The form of an event while it is sorted.
//!
//! Nearly all events are from file records, and their texts follow from a few bits. Those are put
//! into words only when they are read back, which more than halves the bytes to be sorted.

use super::{Moment, MomentSource};
use crate::{FileRow, TimeHints};
use ntfs_structs::FileTime;
use std::fmt::Write;
use std::sync::LazyLock;

/// No UTF-8 text has this byte, so it can separate the texts of an event.
const SEPARATOR: u8 = 0xFF;
pub(super) const ATTRIBUTES: [&str; 2] = ["$STANDARD_INFORMATION", "$FILE_NAME"];
/// The times in NTFS's order, with their letters and the places of those in `MACB`.
pub(super) const TIMES: [(&str, char, usize); 4] =
    [("created", 'B', 3), ("modified", 'M', 0), ("record changed", 'C', 2), ("accessed", 'A', 1)];

/// Which of the four times of an attribute are equal: a bit for each, in NTFS's order.
#[derive(Clone, Copy)]
pub(super) struct TimeSet(u8);

impl TimeSet {
    /// Each different time once, with the set of those that have it.
    #[inline]
    pub(super) fn group(times: [FileTime; 4]) -> impl Iterator<Item = (FileTime, Self)> {
        times.into_iter().enumerate().filter_map(move |(index, time)| {
            let bits =
                (0..4).fold(0_u8, |bits, other| bits | u8::from(times[other] == time) << other);
            (bits.trailing_zeros() as usize == index).then_some((time, Self(bits)))
        })
    }

    /// Its letters, as in `M..B`, and its verbs, as in "created, modified".
    #[inline]
    pub(super) fn words(self) -> (&'static str, &'static str) {
        static WORDS: LazyLock<[(String, String); 16]> = LazyLock::new(|| {
            std::array::from_fn(|bits| {
                let mut letters = ['.'; 4];
                let mut verbs = Vec::new();
                for (index, (verb, letter, place)) in TIMES.into_iter().enumerate() {
                    if bits >> index & 1 == 1 {
                        letters[place] = letter;
                        verbs.push(verb);
                    }
                }
                (String::from_iter(letters), verbs.join(", "))
            })
        });
        let (letters, verbs) = &WORDS[usize::from(self.0) % 16];
        (letters, verbs)
    }
}

/// The tags of a file, a bit for each.
#[derive(Clone, Copy)]
struct Tags(u8);

impl Tags {
    const DELETED: u8 = 1;
    const DAMAGED: u8 = 2;
    const FIRST_HINT: u32 = 2;

    fn of(file: &FileRow) -> Self {
        let deleted = if file.in_use { 0 } else { Self::DELETED };
        let damaged = if file.damage.is_some() { Self::DAMAGED } else { 0 };
        Self(deleted | damaged | file.time_hints.bits() << Self::FIRST_HINT)
    }

    fn words(self) -> &'static str {
        static WORDS: LazyLock<[String; 256]> = LazyLock::new(|| {
            std::array::from_fn(|bits| {
                let names = ["deleted", "damaged"].into_iter().chain(TimeHints::NAMES);
                let set = names.enumerate().filter(|(index, _)| bits >> index & 1 == 1);
                Vec::from_iter(set.map(|(_, name)| name)).join(" ")
            })
        });
        &WORDS[usize::from(self.0)]
    }
}

/// Packs an event of a file record. `attribute` is an index into [`ATTRIBUTES`].
#[inline]
pub(super) fn pack_file(file: &FileRow, attribute: u8, times: TimeSet, out: &mut Vec<u8>) {
    out.extend([MomentSource::Mft as u8, attribute, times.0, Tags::of(file).0]);
    // A $MFT has no more records than this can count.
    out.extend((file.record as u32).to_ne_bytes());
    out.extend_from_slice(file.path.map_or("", |(path, _)| path).as_bytes());
}

/// Packs any other event.
pub(super) fn pack(event: &Moment, out: &mut Vec<u8>) {
    out.push(event.source as u8);
    for text in [event.description, event.place, event.path, event.what, event.tags] {
        out.extend_from_slice(text.as_bytes());
        out.push(SEPARATOR);
    }
}

/// `what` is a buffer for the text of that name.
#[inline]
pub(super) fn unpack<'b>(time: FileTime, bytes: &'b [u8], what: &'b mut String) -> Moment<'b> {
    let source = bytes.first().and_then(|source| MomentSource::ALL.get(usize::from(*source)));
    let source = source.copied().unwrap_or(MomentSource::Mft);
    let text = |bytes| str::from_utf8(bytes).unwrap_or_default();
    if source == MomentSource::Mft
        && let Some((&[_, attribute, times, tags], rest)) = bytes.split_first_chunk()
        && let Some((record, path)) = rest.split_first_chunk()
    {
        let (description, verbs) = TimeSet(times).words();
        let place = ATTRIBUTES[usize::from(attribute) % ATTRIBUTES.len()];
        let of_record =
            if tags & Tags::DELETED == 0 { " of record " } else { " of deleted record " };
        what.clear();
        what.extend([verbs, " (", place, of_record]);
        _ = write!(what, "{})", u32::from_ne_bytes(*record));
        let tags = Tags(tags).words();
        return Moment { time, description, source, place, path: text(path), what, tags };
    }
    let mut texts = bytes.get(1..).unwrap_or_default().split(|byte| *byte == SEPARATOR).map(text);
    let [description, place, path, what, tags] = [(); 5].map(|()| texts.next().unwrap_or_default());
    Moment { time, description, source, place, path, what, tags }
}
