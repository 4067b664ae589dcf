//! Renders field trees. Nothing here knows a type of NTFS.

mod html;
mod json;
mod meaning;
mod rows;
mod text;

use crate::{Format, FormatOptions};
use ntfs_volume::structs::{Damage, Inspection};
use ntfs_volume::{Diagnostic, DiagnosticKind, Level, Part};
use std::io::{self, BufWriter, Write};
use text::TextView;

/// What is shown of a tree.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TreeOptions {
    /// Shows each field's bytes beside it.
    pub hex: bool,
    /// Gives offsets in hex, in text.
    pub hex_offsets: bool,
    /// Keeps only the fields that the file system depends on, and the damaged ones.
    pub essential: bool,
}

/// One structure of the output, with offsets of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// It goes before the section's paths, and is empty for the first section.
    pub key: String,
    /// What it is, for people. Without one, its type is named.
    pub title: String,
    /// The address of its first byte, from which its offsets count.
    pub start: u64,
    /// Its fields and bytes.
    pub inspection: Inspection,
}

impl From<Part> for Section {
    fn from(part: Part) -> Self {
        Self { key: part.key, title: part.title, start: 0, inspection: part.inspection }
    }
}

impl From<Inspection> for Section {
    fn from(inspection: Inspection) -> Self {
        Self { key: String::new(), title: String::new(), start: 0, inspection }
    }
}

impl Section {
    /// An error for each damaged field, and a warning for each broken constraint on a field that
    /// is not essential.
    pub fn faults(&self) -> Vec<Diagnostic> {
        let mut faults = Vec::new();
        for (path, node) in self.inspection.root.walk() {
            faults.extend(node.damage.iter().map(|damage| self.fault(Level::Error, &path, damage)));
            faults.extend(
                node.warning.iter().map(|damage| self.fault(Level::Warning, &path, damage)),
            );
        }
        faults
    }

    fn fault(&self, level: Level, path: &str, damage: &Damage) -> Diagnostic {
        let offset = damage.offset();
        let message =
            format!("{} at offset {offset} ({offset:#x}): {}", self.path(path), damage.problem());
        let mut fault = Diagnostic::warning(DiagnosticKind::Damaged, message).at_level(level);
        fault.damage = Some(damage.clone());
        fault
    }

    /// Its size and address, as in "1024 bytes at 0x400 (1024)".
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

/// Writes the sections in any format but a bodyfile. The result has the [`faults`](Section::faults)
/// of all of them, with the warnings first.
pub fn write(
    sections: impl IntoIterator<Item = Section>,
    out: impl Write,
    options: &FormatOptions,
    view: TreeOptions,
) -> io::Result<Vec<Diagnostic>> {
    let mut faults = Vec::new();
    let sections = sections.into_iter().map(|mut section| {
        faults.extend(section.faults());
        if view.essential {
            section.inspection.root.retain_essential();
        }
        section
    });
    let mut out = BufWriter::new(out);
    match options.format {
        Format::Csv | Format::Jsonl => rows::write(sections, view.hex, &mut out, options)?,
        Format::Json => json::write(sections, view.hex, &mut out)?,
        Format::Html => html::write(sections, &mut out)?,
        Format::Text => {
            let view =
                TextView { hex: view.hex, hex_offsets: view.hex_offsets, look: options.look };
            text::write(sections, view, &mut out)?;
        }
        Format::Body => return Err(options.format.unsupported_for("a field tree")),
    }
    out.flush()?;
    faults.sort_by_key(|fault| fault.level);
    Ok(faults)
}
