//! The tree as a row for each leaf.

use super::Section;
use crate::args::TreeView;
use crate::failure::Result;
use crate::table::{Heading, Table};
use ntfs_volume::structs::{Damage, Value};
use std::path::PathBuf;

pub(super) fn write(
    sections: impl Iterator<Item = Section>,
    view: &TreeView,
    sources: &[PathBuf],
) -> Result<()> {
    let names = ["path", "offset", "size", "essential", "value", "damage", "hex"];
    let names = &names[..names.len() - usize::from(!view.hex)];
    let mut table = Table::new(Heading { names, shown: &[] }, view.format, &view.output, sources)?;
    for section in sections {
        // Only leaves have rows, so the damage of a node with children goes to its first leaf.
        let mut pending: Vec<&Damage> = Vec::new();
        for (path, node) in section.inspection.root.walk() {
            pending.extend(&node.damage);
            if !node.children.is_empty() {
                continue;
            }
            let damage: Vec<String> = pending.drain(..).map(ToString::to_string).collect();
            table.push_with(|encoder, line| {
                encoder.row(line, |row| {
                    row.cell(&section.path(&path));
                    row.cell(node.range.start);
                    row.cell(node.range.len());
                    row.cell(node.essential);
                    row.cell(&node.value);
                    row.cell((!damage.is_empty()).then_some(&damage.join("; ")));
                    if view.hex {
                        row.cell(&Value::Bytes(
                            section.inspection.bytes[node.range.clone()].to_vec(),
                        ));
                    }
                });
            })?;
        }
    }
    table.finish()
}
