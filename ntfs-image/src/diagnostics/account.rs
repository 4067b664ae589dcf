//! The account of everything that was skipped, lost or doubted.

use super::{Diagnostic, DiagnosticKind, Level};
use crate::limits::MAX_ACCOUNT_ENTRIES;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A hostile volume can have paths of megabytes, so the count of entries is no bound on memory.
const MAX_TEXT_SIZE: usize = 4 << 20;

/// Whether the calls so far have met an error. Only the account's entries tell whether anything at
/// all was skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    /// All bytes that were needed could be read. There may still be warnings of damaged parts that
    /// gave no row, and rows with `damage`.
    Complete,
    /// Needed bytes could not be read, content was lost, or a check found an error.
    Incomplete,
}

/// All diagnostics of a source so far. Each is listed once, and ranges of one kind that touch are
/// merged into one entry, which keeps the cause of the first.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// Each entry has the number of its arrival.
    entries: BTreeMap<(Subject, Position), (u64, Diagnostic)>,
    arrivals: u64,
    /// The bytes of text in the entries.
    text_size: usize,
    omitted: u64,
    error_kinds: BTreeSet<DiagnosticKind>,
}

/// What two diagnostics must have in common to be merged.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Subject {
    level: Level,
    kind: DiagnosticKind,
    file: Option<String>,
    record: Option<u64>,
    is_in_image: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    RangeFrom(u64),
    Message(String),
}

impl Account {
    /// The entries, in the order in which they first arrived.
    pub fn entries(&self) -> impl Iterator<Item = &Diagnostic> {
        let mut entries = Vec::from_iter(self.entries.values());
        entries.sort_by_key(|(arrival, _)| *arrival);
        entries.into_iter().map(|(_, entry)| entry)
    }

    /// How many diagnostics found no room within [`MAX_ACCOUNT_ENTRIES`] and 4 MiB of text.
    /// They still count for the
    /// [`outcome`](Self::outcome).
    pub fn omitted(&self) -> u64 {
        self.omitted
    }

    /// The kinds of the diagnostics at the level [`Error`](Level::Error), each once.
    pub fn error_kinds(&self) -> impl Iterator<Item = DiagnosticKind> {
        self.error_kinds.iter().copied()
    }

    /// It is incomplete as soon as there has been an error.
    pub fn outcome(&self) -> Outcome {
        if self.error_kinds.is_empty() { Outcome::Complete } else { Outcome::Incomplete }
    }

    pub(super) fn enter(&mut self, mut new: Diagnostic) {
        if new.level == Level::Error {
            self.error_kinds.insert(new.kind);
        }
        self.arrivals += 1;
        let mut arrival = self.arrivals;
        let subject = Subject {
            level: new.level,
            kind: new.kind,
            file: new.location.file.clone(),
            record: new.location.record,
            is_in_image: new.location.bytes.is_none(),
        };
        let position = match new.named_range().cloned() {
            Some(mut range) => {
                while let Some((earlier, neighbour)) = self.take_neighbour(&subject, &range) {
                    let other = neighbour.named_range().cloned().unwrap_or(range.clone());
                    if other.start <= range.start {
                        new = neighbour;
                    }
                    arrival = arrival.min(earlier);
                    range = range.start.min(other.start)..range.end.max(other.end);
                    new.set_named_range(range.clone());
                }
                Position::RangeFrom(range.start)
            }
            None => Position::Message(new.to_string()),
        };
        let key = (subject, position);
        if self.entries.contains_key(&key) {
            return;
        }
        if self.entries.len() < MAX_ACCOUNT_ENTRIES && self.text_size < MAX_TEXT_SIZE {
            self.text_size += new.text_size();
            self.entries.insert(key, (arrival, new));
        } else {
            self.omitted += 1;
        }
    }

    /// Removes the last entry whose range touches or overlaps this one.
    fn take_neighbour(
        &mut self,
        subject: &Subject,
        range: &Range<u64>,
    ) -> Option<(u64, Diagnostic)> {
        let first = (subject.clone(), Position::RangeFrom(0));
        let last = (subject.clone(), Position::RangeFrom(range.end));
        let (key, (_, candidate)) = self.entries.range(first..=last).next_back()?;
        if candidate.named_range()?.end < range.start {
            return None;
        }
        let key = key.clone();
        let (arrival, neighbour) = self.entries.remove(&key)?;
        self.text_size -= neighbour.text_size();
        Some((arrival, neighbour))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lost(file: &str, bytes: Range<u64>) -> Diagnostic {
        let cause = format!(" are lost from {} on", bytes.start);
        Diagnostic::of_range(DiagnosticKind::Unreadable, "", cause).in_file(file).in_bytes(bytes)
    }

    fn messages(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<String> {
        let mut account = Account::default();
        diagnostics.into_iter().for_each(|diagnostic| account.enter(diagnostic));
        account.entries().map(ToString::to_string).collect()
    }

    #[test]
    fn neighbours_are_merged_in_any_order() {
        for ranges in [[0..10, 10..20, 15..30], [15..30, 0..10, 10..20], [10..20, 15..30, 0..10]] {
            let merged = messages(ranges.map(|range| lost("a", range)));
            assert_eq!(merged, ["bytes 0-29 are lost from 0 on"]);
        }
    }

    #[test]
    fn a_gap_or_another_file_keeps_ranges_apart() {
        assert_eq!(messages([lost("a", 0..10), lost("a", 11..20), lost("b", 10..11)]).len(), 3);
    }

    #[test]
    fn a_repeated_message_is_listed_once() {
        assert_eq!(messages(["b", "a", "b"].map(Diagnostic::note)), ["b", "a"]);
    }

    #[test]
    fn long_messages_do_not_fill_the_memory() {
        let long = |number| Diagnostic::note(format_args!("{number}{}", "x".repeat(1 << 20)));
        assert_eq!(messages((0..20).map(long)).len(), 4);
    }

    #[test]
    fn an_error_counts_even_if_there_is_no_room_for_it() {
        let mut account = Account::default();
        (0..MAX_ACCOUNT_ENTRIES).for_each(|number| account.enter(Diagnostic::note(number)));
        assert_eq!(account.outcome(), Outcome::Complete);
        account.enter(Diagnostic::error(DiagnosticKind::Damaged, "torn"));
        assert_eq!((account.outcome(), account.omitted()), (Outcome::Incomplete, 1));
    }
}
