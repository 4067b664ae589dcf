//! The tree as one page with a hex pane, which needs nothing from outside.

use super::Section;
use super::meaning::meaning;
use crate::printable;
use ntfs_volume::structs::{Inspection, Node, Role};
use std::io::{self, Write};

const ROW: usize = 16;

fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub(super) fn write(
    sections: impl Iterator<Item = Section>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let title = |section: &Section| {
        escape(if section.title.is_empty() {
            &section.inspection.root.name
        } else {
            &section.title
        })
    };
    let mut sections = sections.peekable();
    let style = include_str!("explorer.css");
    let script = include_str!("explorer.js");
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}</title>
<style>
{style}</style>
<p class="legend"><b class="essential">essential</b> <b>other</b> <b class="unused">padding or gap</b> <b class="slack">slack</b>
<b class="fixup">fixup</b> <b class="damaged">damaged</b>
<span>Point at a byte or a field. Tab moves between the panes, and the arrow keys within them.</span></p>
"#,
        sections.peek().map(title).unwrap_or_default()
    )?;
    for (index, section) in sections.enumerate() {
        let Inspection { root, bytes, .. } = &section.inspection;
        let kind = if section.title.is_empty() { String::new() } else { escape(&root.name) + ", " };
        writeln!(
            out,
            "<section>\n<h1>{} <small>{kind}{}</small></h1>",
            title(&section),
            section.extent()
        )?;
        let mut fields = Fields {
            section: &section,
            prefix: format!("s{index}f"),
            owners: vec![None; bytes.len()],
            count: 0,
            html: String::new(),
        };
        fields.add(root, "", 1, false);
        hex_pane(&section.inspection, &fields, out)?;
        writeln!(
            out,
            "<div class=\"tree\" role=\"tree\" aria-label=\"Fields\" tabindex=\"0\">\n{}</div>",
            fields.html
        )?;
        writeln!(out, "<aside aria-live=\"polite\"></aside>\n</section>")?;
    }
    writeln!(out, "<script>\n{script}</script>\n</html>")
}

struct Fields<'f> {
    section: &'f Section,
    prefix: String,
    /// For each byte, the number and class of the innermost field that holds it.
    owners: Vec<Option<(usize, &'static str)>>,
    count: usize,
    html: String,
}

impl Fields<'_> {
    fn add(&mut self, node: &Node, path: &str, level: usize, is_in_damage: bool) {
        let number = self.count;
        let is_leaf = node.children.is_empty();
        let is_damaged = is_in_damage || node.damage.is_some();
        self.count += 1;
        let (class, kind) = match node.role {
            _ if node.damage.is_some() || is_damaged && is_leaf => ("damaged", "damaged"),
            Role::Derived => ("derived", "derived"),
            Role::Slack => ("slack", "slack"),
            Role::Fixup => ("fixup", "fixup"),
            Role::Gap | Role::Padding => ("unused", "not in use"),
            _ if !is_leaf => ("group", ""),
            _ if node.essential => ("essential", "essential"),
            _ => ("plain", "not essential"),
        };
        if is_leaf {
            self.owners[node.range.clone()].fill(Some((number, class)));
        }
        let fault = node.damage.as_ref().or(node.warning.as_ref());
        let fault = fault.map(|fault| {
            format!(
                "<em>{}</em>",
                escape(&format!("at offset {}: {}", fault.offset(), fault.problem()))
            )
        });
        let start = node.range.start;
        let end = node.range.end;
        let path_text = escape(&self.section.path(path));
        self.html += &format!(
            "<div id=\"{}{number}\" role=\"treeitem\" aria-level=\"{level}\"{} style=\"--level:{level}\" data-start=\"{start}\" data-end=\"{end}\" \
             data-path=\"{path_text}\" data-kind=\"{kind}\" data-doc=\"{}\"><i>{start} <small>{start:#04x}</small></i><b class=\"{class}\">{}</b><span>{}</span>{}</div>\n",
            self.prefix,
            if is_leaf { "" } else { " aria-expanded=\"true\"" },
            escape(node.doc),
            escape(&node.name),
            escape(&meaning(node, false)),
            fault.unwrap_or_default(),
        );
        // Damage of the whole structure says nothing against the fields that were read.
        node.children.iter().for_each(|child| {
            self.add(child, &child.path_below(path), level + 1, is_damaged && level > 1)
        });
    }
}

fn hex_pane(inspection: &Inspection, fields: &Fields, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "<div class=\"hex\" role=\"group\" aria-label=\"Bytes, with fixups undone\" tabindex=\"0\">"
    )?;
    for (row, bytes) in inspection.bytes.chunks(ROW).enumerate() {
        write!(out, "<div><i>{0:5} <small>{0:#06x}</small></i>", row * ROW)?;
        for (offset, byte) in (row * ROW..).zip(bytes) {
            let (owner, class) = fields.owners[offset].unwrap_or((0, "unused"));
            let fixup =
                if inspection.fixups.binary_search(&offset).is_ok() { " fixup" } else { "" };
            let first = if offset == 0 || fields.owners[offset - 1] != fields.owners[offset] {
                " first"
            } else {
                ""
            };
            write!(
                out,
                "<b class=\"{class}{fixup}{first}\" data-field=\"{}{owner}\">{byte:02x}</b>",
                fields.prefix
            )?;
        }
        let text: String = bytes
            .iter()
            .map(|&byte| if byte.is_ascii_graphic() || byte == b' ' { byte.into() } else { '.' })
            .collect();
        writeln!(out, "<span>{}</span></div>", escape(&text))?;
    }
    writeln!(out, "</div>")
}
