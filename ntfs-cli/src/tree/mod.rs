//! Renders field trees. Nothing here knows a type of NTFS.

mod html;
mod json;
mod meaning;
mod rows;
mod text;

pub(crate) use text::write as write_text;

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
    pub inspection: Inspection,
}

impl Section {
    fn path(&self, inner: &str) -> String {
        match (self.key.as_str(), inner) {
            ("", "") => self.inspection.root.name.to_string(),
            (key, inner) if key.is_empty() || inner.is_empty() => format!("{key}{inner}"),
            (key, inner) => format!("{key}.{inner}"),
        }
    }
}

/// Writes the sections, and then names each damaged field on stderr.
pub(crate) fn show(
    sections: impl Iterator<Item = Section>,
    view: &TreeView,
    sources: &[PathBuf],
) -> Result {
    let (mut damage, mut warnings) = (Vec::new(), Vec::new());
    let sections = sections.map(|mut section| {
        for (path, node) in section.inspection.root.walk() {
            for (fault, list) in [(&node.damage, &mut damage), (&node.warning, &mut warnings)] {
                list.extend(fault.iter().map(|fault| {
                    format!(
                        "{} at offset {1} ({1:#x}): {2}",
                        section.path(&path),
                        fault.offset(),
                        fault.problem()
                    )
                }));
            }
        }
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
            _ => text::write(sections, view.hex, &mut out)?,
        }
        out.finish()?;
    }
    warnings.iter().for_each(|warning| output::warning(warning));
    damage.iter().for_each(|damage| output::error(damage));
    Ok(if damage.is_empty() { Outcome::Done } else { Outcome::Damaged })
}
