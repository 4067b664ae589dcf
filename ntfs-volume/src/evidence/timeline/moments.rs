//! The moments of each kind of evidence, and their form while they are sorted.

use super::{Moment, MomentSource, TimelineFilter, sorter};
use crate::{EventKind, FileRow, JournalEntry, LeftOver, LogEvent};
use ntfs_structs::{FileTime, UsnReasons};

/// No UTF-8 text has this byte, so it can part the texts of a moment.
const SEPARATOR: u8 = 0xFF;
/// The times in NTFS's order, with their letters and the places of those in `MACB`.
const TIMES: [(&str, u8, usize); 4] = [
    ("created", b'B', 3),
    ("modified", b'M', 0),
    ("record changed", b'C', 2),
    ("accessed", b'A', 1),
];

pub(super) struct Collector {
    times: std::ops::RangeInclusive<FileTime>,
    /// In upper case, without a `/` at its end.
    under: Option<String>,
}

pub(super) fn decode(time: u64, bytes: &[u8]) -> Moment<'_> {
    let (source, texts) = bytes.split_first().unwrap_or((&0, &[]));
    let mut texts =
        texts.split(|byte| *byte == SEPARATOR).map(|text| str::from_utf8(text).unwrap_or_default());
    let [description, place, path, what, tags] = [(); 5].map(|()| texts.next().unwrap_or_default());
    Moment {
        time: FileTime(time),
        description,
        source: MomentSource::ALL[usize::from(*source) % MomentSource::ALL.len()],
        place,
        path,
        what,
        tags,
    }
}

impl Collector {
    pub(super) fn new(filter: &TimelineFilter) -> Self {
        let under = filter.under.as_ref().map(|path| {
            let path = path.replace('\\', "/").to_uppercase();
            let path = path
                .split_once(":/")
                .filter(|(drive, _)| drive.len() == 1)
                .map_or(&*path, |(_, rest)| rest);
            path.split('/').filter(|step| !step.is_empty()).flat_map(|step| ["/", step]).collect()
        });
        Self {
            times: filter.from.unwrap_or_default().max(FileTime(1))
                ..=filter.to.unwrap_or(FileTime(u64::MAX)),
            under,
        }
    }

    fn covers(&self, path: &str) -> bool {
        let is_below = |under: &String| {
            path.to_uppercase()
                .strip_prefix(under)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        self.under.as_ref().is_none_or(is_below)
    }

    fn push(&self, moment: Moment, out: &mut Vec<u8>) {
        if self.times.contains(&moment.time) {
            sorter::push(moment.time.0, out, |out| {
                out.push(moment.source as u8);
                for text in
                    [moment.description, moment.place, moment.path, moment.what, moment.tags]
                {
                    out.extend(text.as_bytes());
                    out.push(SEPARATOR);
                }
            });
        }
    }

    /// One moment for each different time of an attribute. `rest.what` follows the verbs.
    fn push_times(&self, times: [FileTime; 4], rest: Moment, out: &mut Vec<u8>) {
        let mut what = String::new();
        for (_, time) in
            times.iter().enumerate().filter(|(index, time)| !times[..*index].contains(time))
        {
            let mut letters = *b"....";
            what.clear();
            for (_, (verb, letter, place)) in
                times.iter().zip(TIMES).filter(|(own, _)| *own == time)
            {
                letters[place] = letter;
                what.extend([if what.is_empty() { "" } else { ", " }, verb]);
            }
            what += rest.what;
            self.push(
                Moment {
                    time: *time,
                    description: str::from_utf8(&letters).unwrap_or_default(),
                    what: &what,
                    ..rest
                },
                out,
            );
        }
    }

    pub(super) fn file(&self, file: &FileRow, out: &mut Vec<u8>) {
        let path = file.path.map_or("", |(path, _)| path);
        if !file.stream.is_empty() || !self.covers(path) {
            return;
        }
        let marks = [(!file.in_use, "deleted"), (file.damage.is_some(), "damaged")]
            .into_iter()
            .filter(|mark| mark.0)
            .map(|mark| mark.1);
        let tags = Vec::from_iter(marks.chain(file.time_hints.names())).join(" ");
        let attributes = [
            (
                "$STANDARD_INFORMATION",
                file.standard_information
                    .map(|own| [own.created, own.modified, own.changed, own.accessed]),
            ),
            (
                "$FILE_NAME",
                file.file_name.map(|own| [own.created, own.modified, own.changed, own.accessed]),
            ),
        ];
        for (place, times) in
            attributes.into_iter().filter_map(|(place, times)| Some((place, times?)))
        {
            let what = &format!(
                " ({place} of {}record {})",
                if file.in_use { "" } else { "deleted " },
                file.record
            );
            self.push_times(
                times,
                Moment {
                    time: FileTime(0),
                    description: "",
                    source: MomentSource::Mft,
                    place,
                    path,
                    what,
                    tags: &tags,
                },
                out,
            );
        }
    }

    pub(super) fn journal<'o>(
        &self,
        entry: &JournalEntry,
        out: &'o mut Vec<u8>,
    ) -> &'o mut Vec<u8> {
        let record = &entry.record;
        let path = &entry
            .path_at_time
            .as_ref()
            .map_or_else(|| record.name.unwrap_or_default().to_string(), |(path, _)| path.clone());
        if let Some(time) = record.time.filter(|_| self.covers(path)) {
            let events = [
                (UsnReasons::FILE_DELETE, "deleted"),
                (UsnReasons::RENAME_OLD_NAME, "renamed from"),
                (UsnReasons::RENAME_NEW_NAME, "renamed to"),
                (UsnReasons::FILE_CREATE, "created"),
            ];
            let description = events
                .into_iter()
                .find(|(reason, _)| record.reasons.contains(*reason))
                .map_or("changed", |(_, word)| word);
            let reasons =
                Vec::from_iter(record.reasons.named().names()).join(", ").replace('_', " ");
            let what = &format!("{reasons} (USN {} for record {})", record.usn, record.file.record);
            self.push(
                Moment {
                    time,
                    description,
                    source: MomentSource::Usn,
                    place: "$UsnJrnl:$J",
                    path,
                    what,
                    tags: "",
                },
                out,
            );
        }
        out
    }

    pub(super) fn event<'o>(&self, event: &LogEvent, out: &'o mut Vec<u8>) -> &'o mut Vec<u8> {
        let [path, old] = [(&event.path, &event.name), (&event.old_path, &event.old_name)]
            .map(|(path, name)| path.as_deref().or(name.as_deref()).unwrap_or_default());
        let Some((time, source)) = event.time.filter(|_| self.covers(path) || self.covers(old))
        else {
            return out;
        };
        let changes = TIMES.iter().zip(event.times).filter_map(|((verb, ..), change)| {
            change.map(|(old, new)| format!("{verb} from {old} to {new}"))
        });
        let what = match event.kind {
            EventKind::Renamed => format!("renamed from {old}"),
            EventKind::TimesChanged => {
                format!("times changed: {}", Vec::from_iter(changes).join(", "))
            }
            kind => kind.name().to_owned(),
        };
        let what = &format!(
            "{what} (LSN {} for record {}, dated by {})",
            event.lsn,
            event.record,
            source.name()
        );
        let tags = if event.is_complete { "" } else { "incomplete" };
        self.push(
            Moment {
                time,
                description: event.kind.name(),
                source: MomentSource::LogFile,
                place: "$LogFile",
                path,
                what,
                tags,
            },
            out,
        );
        out
    }

    pub(super) fn left_over<'o>(&self, found: &LeftOver, out: &'o mut Vec<u8>) -> &'o mut Vec<u8> {
        let folder = found
            .directory
            .as_ref()
            .map(|folder| format!("{}/", folder.trim_end_matches('/')))
            .unwrap_or_default();
        let path = &(folder + &found.name);
        let place = found.found_in.name();
        let tags = found.state.name();
        if self.covers(path) {
            let what = &format!(" (a name left in {}; {})", place.replace('_', " "), found.reason);
            self.push_times(
                found.times,
                Moment {
                    time: FileTime(0),
                    description: "",
                    source: MomentSource::Slack,
                    place,
                    path,
                    what,
                    tags,
                },
                out,
            );
        }
        out
    }
}
