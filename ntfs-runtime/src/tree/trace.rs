//! What happened to each field of one structure during a decode.

use crate::damage::Damage;
use std::ops::Range;

/// The places and faults of a structure's fields.
#[derive(Debug, Default)]
pub struct Trace {
    pub(crate) entries: Vec<Entry>,
    /// Damage of the structure as a whole.
    pub(crate) damage: Option<Damage>,
}

#[derive(Debug, Default)]
pub(crate) struct Entry {
    pub field: &'static str,
    pub range: Range<usize>,
    /// The field holds a placeholder, so nothing may be computed from it.
    pub unread: bool,
    pub damage: Option<Damage>,
    pub warning: Option<Damage>,
    /// The fields of a struct that was read in line.
    pub nested: Trace,
}

impl Trace {
    pub(crate) fn get(&self, field: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.field == field)
    }

    /// The entry of the field that is being read, which is always the last.
    pub(crate) fn current(&mut self, field: &'static str) -> &mut Entry {
        if self.entries.last().is_none_or(|entry| entry.field != field) {
            self.entries.push(Entry { field, ..Entry::default() });
        }
        let last = self.entries.len() - 1;
        &mut self.entries[last]
    }

    /// All damage, in the order of the fields.
    pub(crate) fn damages(&self) -> Vec<Damage> {
        let mut all = Vec::new();
        for entry in &self.entries {
            all.extend(entry.damage.clone());
            all.extend(entry.nested.damages());
        }
        all.extend(self.damage.clone());
        all
    }
}
