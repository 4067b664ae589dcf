//! The tree as a row for each leaf.

use super::Section;
use crate::FormatOptions;
use crate::table::{Heading, Table, columns};
use ntfs_volume::Warnings;
use ntfs_volume::structs::{Damage, Node, Value};
use std::io::{self, Write};

struct Leaf<'l> {
    section: &'l Section,
    path: &'l str,
    node: &'l Node,
    damage: Option<String>,
}

columns!(Leaf<'_>, leaf, text: [], {
    /// The path of the field in its structure.
    path: Text = &leaf.section.path(leaf.path),
    /// Where it begins in the structure.
    offset: Integer = leaf.node.range.start,
    /// How many bytes it has; 0 for a derived value.
    size: Integer = leaf.node.range.len(),
    /// Whether the file system depends on it.
    essential: Bool = leaf.node.essential,
    /// Its value.
    value: Any = &leaf.node.value,
    /// What is wrong with it, or with a structure that begins with it.
    damage: Text = leaf.damage.as_ref(),
    /// Its bytes, with fixups undone.
    hex: Any = &Value::Bytes(leaf.section.inspection.bytes[leaf.node.range.clone()].to_vec()),
});

pub(super) fn write(
    sections: impl Iterator<Item = Section>,
    has_hex: bool,
    out: impl Write,
    options: &FormatOptions,
) -> io::Result<()> {
    let mut heading = Heading::of::<Leaf>();
    if !has_hex {
        heading.columns.pop();
    }
    let mut table = Table::new(out, &heading, options, &Warnings::default())?;
    for section in sections {
        // Only leaves have rows, so the damage of a node with children goes to its first leaf.
        let mut pending: Vec<&Damage> = Vec::new();
        for (path, node) in section.inspection.root.walk() {
            pending.extend(&node.damage);
            if node.children.is_empty() {
                let damage = Vec::from_iter(pending.drain(..).map(ToString::to_string));
                let damage = (!damage.is_empty()).then(|| damage.join("; "));
                table.push(&Leaf { section: &section, path: &path, node, damage })?;
            }
        }
    }
    table.finish()
}
