//! The notes that need the journal or the log, and so more than a volume's own structures.

use super::{Finding, Rule};
use crate::evidence::timestomping::{JournalWitness, in_log};
use crate::fs::source::SystemFile;
use crate::fs::system::OpenFiles;
use crate::{ErrorKind, Result, Source};

impl Source {
    /// The findings of [`Volume::iter_findings`](crate::Volume::iter_findings). With `with_notes`,
    /// they end with the timestomping that the journal or the log bears witness to.
    pub fn iter_findings(&self, with_notes: bool) -> Result<impl Iterator<Item = Result<Finding>>> {
        let notes = with_notes.then_some(self).into_iter().flat_map(Self::timestomping);
        Ok(self.volume()?.iter_findings(with_notes).chain(notes.map(Ok)))
    }

    fn timestomping(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut add = |record, path: Option<&String>, both: &str| {
            let message = path.map_or(both.to_owned(), |path| format!("{path}: {both}"));
            findings.push(Finding { rule: Rule::Timestomping, record: Some(record), message });
        };
        let mut results = Vec::new();
        if self.may_have(SystemFile::Journal) {
            let mut open = OpenFiles::default();
            let mut witness = JournalWitness::default();
            results.push(self.journal(|entry| {
                witness.add(entry, open.new_reasons(&entry.record));
                Ok(())
            }));
            for (change, both) in witness.finish(self.volume_for_paths()) {
                add(change.file.record, Some(&change.path), &both);
            }
        }
        if self.may_have(SystemFile::LogFile) {
            results.push(self.all_log_events().map(|(events, volume)| {
                let found = in_log(&events, volume);
                for (index, event) in events.iter().enumerate() {
                    if let Some(both) = found.get(&index) {
                        add(event.record, event.path.as_ref(), both);
                    }
                }
            }));
        }
        let errors = results.into_iter().filter_map(Result::err);
        errors
            .filter(|error| error.kind() != ErrorKind::NotFound)
            .for_each(|error| self.warnings().report(error));
        findings
    }
}
