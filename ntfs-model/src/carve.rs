//! What a search through raw bytes reports of a struct: its `carve` key.

use crate::Expression;

#[derive(Debug)]
pub struct Carve {
    /// As the schema writes them, for the reference.
    pub selectors: Vec<(Column, String)>,
    /// The same for the selectors of `check`.
    pub checked: Vec<String>,
    /// All selectors, merged so that each value is decoded once.
    pub visit: Visit,
    pub plausible: Vec<Expression>,
    pub locates_volume: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Name,
    Record,
    Time,
}

impl Column {
    pub const ALL: [Self; 3] = [Self::Name, Self::Record, Self::Time];

    /// Its key in the schema.
    pub fn name(self) -> &'static str {
        ["name", "record", "time"][self as usize]
    }
}

/// What is done with one struct on the way of a selector.
#[derive(Debug)]
pub struct Visit {
    pub owner: String,
    /// A struct that does not meet it is passed over.
    pub condition: Option<Expression>,
    pub picks: Vec<Pick>,
    pub descents: Vec<Descent>,
}

/// A field at which a selector ends.
#[derive(Debug)]
pub struct Pick {
    pub field: String,
    pub column: Column,
    /// The place of the selector among those of its column. The lowest wins.
    pub rank: usize,
}

/// A field that a selector leads through, with a visit for each struct that it looks for there.
/// Fixups and run lists have none, and are only checked.
#[derive(Debug)]
pub struct Descent {
    pub field: String,
    pub visits: Vec<Visit>,
}

impl Carve {
    /// Sentences for the reference.
    pub fn facts(&self) -> Vec<String> {
        let mut facts = Vec::new();
        for column in Column::ALL {
            let own = self.selectors.iter().filter(|(own, _)| *own == column);
            let sources = Vec::from_iter(own.map(|(_, source)| format!("`{source}`")));
            if !sources.is_empty() {
                let sources = sources.join(", or else ");
                facts.push(format!("When it is carved, its {} is {sources}.", column.name()));
            }
        }
        for source in &self.checked {
            facts.push(format!("When it is carved, `{source}` is checked for damage too."));
        }
        for rule in &self.plausible {
            facts.push(format!("It is plausible only if `{}`.", rule.source));
        }
        if self.locates_volume {
            facts.push("When it is carved, it gives the offset of its volume.".to_owned());
        }
        facts
    }
}
