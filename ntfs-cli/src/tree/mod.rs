//! Renders field trees. Nothing here knows a type of NTFS.

mod html;
mod json;
mod meaning;
mod rows;
mod text;

pub(crate) use text::{TextView, write as write_text};

use crate::args::{Format, TreeView};
use crate::failure::{Outcome, Result};
use crate::output::{self, Destination};
use ntfs_volume::structs::Inspection;
use std::path::PathBuf;

/// One structure of the output, with offsets of its own.
pub(crate) struct Section {
    /// Goes before its paths; empty for the first.
    pub key: String,
    pub title: String,
    /// The address of its first byte, from which its offsets count.
    pub start: u64,
    pub inspection: Inspection,
}

impl From<Inspection> for Section {
    fn from(inspection: Inspection) -> Self {
        Self { key: String::new(), title: String::new(), start: 0, inspection }
    }
}

impl Section {
    /// "1024 bytes", and where they lie.
    fn extent(&self) -> String {
        match (self.inspection.bytes.len(), self.start) {
            (size, 0) => format!("{size} bytes"),
            (size, start) => format!("{size} bytes at {start:#x} ({start})"),
        }
    }

    fn path(&self, inner: &str) -> String {
        match (self.key.as_str(), inner) {
            ("", "") => self.inspection.root.name.to_string(),
            (key, inner) if key.is_empty() || inner.is_empty() => format!("{key}{inner}"),
            (key, inner) => format!("{key}.{inner}"),
        }
    }
}

/// A line for each field that is damaged or warned of.
#[derive(Default)]
pub(crate) struct Faults {
    pub damage: Vec<String>,
    pub warnings: Vec<String>,
}

impl Faults {
    pub(crate) fn add(&mut self, section: &Section) {
        for (path, node) in section.inspection.root.walk() {
            for (fault, list) in
                [(&node.damage, &mut self.damage), (&node.warning, &mut self.warnings)]
            {
                list.extend(fault.iter().map(|fault| {
                    let path = section.path(&path);
                    let offset = fault.offset();
                    format!("{path} at offset {offset} ({offset:#x}): {}", fault.problem())
                }));
            }
        }
    }
}

/// Writes the sections, and then names each damaged field on stderr.
pub(crate) fn show(
    sections: impl Iterator<Item = Section>,
    view: &TreeView,
    sources: &[PathBuf],
) -> Result {
    let mut faults = Faults::default();
    let sections = sections.map(|mut section| {
        faults.add(&section);
        if view.essential {
            section.inspection.root.retain_essential();
        }
        section
    });
    if matches!(view.format, Format::Csv | Format::Jsonl) {
        rows::write(sections, view, sources)?;
    } else {
        let mut out = Destination::open(&view.output.destination, sources)?;
        match view.format {
            Format::Json => json::write(sections, view.hex, &mut out)?,
            Format::Html => html::write(sections, &mut out)?,
            _ => {
                let shown =
                    TextView { hex: view.hex, hex_offsets: view.hex_offsets, look: out.look() };
                text::write(sections, shown, &mut out)?
            }
        }
        out.finish()?;
    }
    faults.warnings.iter().for_each(|warning| output::warning(warning));
    faults.damage.iter().for_each(|damage| output::error(damage));
    Ok(if faults.damage.is_empty() { Outcome::Done } else { Outcome::Damaged })
}
