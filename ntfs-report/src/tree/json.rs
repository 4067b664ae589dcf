//! The tree as nested JSON.

use super::Section;
use crate::table::push_json_value;
use ntfs_volume::structs::{Node, Value};
use std::io::{self, Write};

/// One object for the first section, with any others in its `related`.
pub(super) fn write(
    sections: impl Iterator<Item = Section>,
    hex: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut count = 0;
    for section in sections {
        let before = match count {
            0 => "",
            1 => ", \"related\": [\n",
            _ => ",\n",
        };
        out.write_all(before.as_bytes())?;
        open_node(&section, (&section.inspection.root, ""), (usize::from(count > 0), hex), out)?;
        out.write_all(if count > 0 { b"}" } else { b"" })?;
        count += 1;
    }
    out.write_all(if count > 1 { b"\n]}\n" } else { b"}\n" })
}

/// A node without its closing brace.
fn open_node(
    section: &Section,
    (node, path): (&Node, &str),
    (depth, hex): (usize, bool),
    out: &mut dyn Write,
) -> io::Result<()> {
    let text = |text: String| Value::Text(text);
    let is_leaf = node.children.is_empty();
    let members = [
        ("name", Some(text(node.name.to_string()))),
        (
            "path",
            Some(text(if path.is_empty() { section.key.clone() } else { section.path(path) })),
        ),
        ("type", node.type_name.map(|name| text(name.to_owned()))),
        ("offset", Some(Value::Unsigned(node.range.start as u64))),
        ("size", Some(Value::Unsigned(node.range.len() as u64))),
        ("essential", Some(Value::Bool(node.essential))),
        ("value", is_leaf.then(|| node.value.clone())),
        ("meaning", node.meaning.clone().map(text)),
        ("damage", node.damage.as_ref().map(|damage| text(damage.to_string()))),
        ("warning", node.warning.as_ref().map(|warning| text(warning.to_string()))),
        ("start", (path.is_empty() && section.start > 0).then_some(Value::Unsigned(section.start))),
        (
            "hex",
            (hex && is_leaf)
                .then(|| Value::Bytes(section.inspection.bytes[node.range.clone()].to_vec())),
        ),
        ("stored", section.inspection.stored(node).map(|bytes| Value::Bytes(bytes.to_vec()))),
    ];
    let mut line = "  ".repeat(depth).into_bytes();
    for (index, (name, value)) in
        members.iter().filter_map(|(name, value)| Some((name, value.as_ref()?))).enumerate()
    {
        write!(line, "{}\"{name}\": ", if index == 0 { "{" } else { ", " })?;
        push_json_value(value, &mut line);
    }
    out.write_all(&line)?;
    for (index, child) in node.children.iter().enumerate() {
        out.write_all(if index == 0 { b", \"children\": [\n" } else { b",\n" })?;
        open_node(section, (child, &child.path_below(path)), (depth + 1, hex), out)?;
        out.write_all(b"}")?;
    }
    if !is_leaf {
        write!(out, "\n{}]", "  ".repeat(depth))?;
    }
    Ok(())
}
