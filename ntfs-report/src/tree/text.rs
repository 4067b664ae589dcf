//! The tree as aligned text.

use super::Section;
use super::meaning::{hex_bytes, meaning};
use crate::printable;
use crate::style::{ACCENT, ERROR, FAINT, Look, STRONG, WARNING};
use anstyle::Style;
use ntfs_volume::structs::{Node, Role};
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// A time is the longest value that must not be broken.
const LEAST_MEANING: usize = "2012-04-05T05:13:29.6134072Z".len();
/// Fields with more bytes get a dump of their own below their row.
const DUMP_ROW: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct TextView {
    pub hex: bool,
    pub hex_offsets: bool,
    pub look: Look,
}

pub(super) fn write(
    sections: impl Iterator<Item = Section>,
    view: TextView,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut has_fixups = false;
    for (index, section) in sections.enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        has_fixups |= !section.inspection.fixups.is_empty();
        Page::new(&section, view, out).write()?;
    }
    let fixups = if view.hex && has_fixups { " Bytes are shown with fixups undone." } else { "" };
    writeln!(out, "{}", view.look.styled(FAINT, &format!("\n* essential, = derived.{fixups}")))
}

struct Page<'p> {
    section: &'p Section,
    out: &'p mut dyn Write,
    look: Look,
    hex_offsets: bool,
    width: usize,
    number_width: usize,
    name_width: usize,
    /// How many bytes fit beside a field; 0 without `--hex`.
    bytes_per_row: usize,
}

impl<'p> Page<'p> {
    fn new(
        section: &'p Section,
        TextView { hex, hex_offsets, look }: TextView,
        out: &'p mut dyn Write,
    ) -> Self {
        fn widest(node: &Node, depth: usize) -> usize {
            node.children
                .iter()
                .map(|child| (2 * depth + child.name.width()).max(widest(child, depth + 1)))
                .max()
                .unwrap_or(0)
        }
        let root = &section.inspection.root;
        let width = look.width.unwrap_or(usize::MAX).max(40);
        let number_width = section.inspection.bytes.len().to_string().len().max("size".len());
        let bytes_per_row = if !hex {
            0
        } else if width < 100 {
            4
        } else {
            8
        };
        let mut page = Self {
            section,
            out,
            look,
            hex_offsets,
            width,
            number_width,
            name_width: 0,
            bytes_per_row,
        };
        let room = width.saturating_sub(page.indent() + 2 + LEAST_MEANING).max(16);
        page.name_width = widest(root, 0).max("field".len()).min(room);
        page
    }

    fn offset(&self, offset: usize) -> String {
        if self.hex_offsets { format!("{offset:#04x}") } else { offset.to_string() }
    }

    fn bytes_width(&self) -> usize {
        if self.bytes_per_row == 0 { 0 } else { 3 * self.bytes_per_row + 1 }
    }

    /// The columns before the names: offset, size, bytes and the marker.
    fn indent(&self) -> usize {
        (self.number_width + 2) + 1 + self.number_width + 1 + self.bytes_width() + 2
    }

    fn write(&mut self) -> io::Result<()> {
        let root = &self.section.inspection.root;
        let section = self.section;
        let kind = format!("{}, {}", root.name, section.extent());
        let title = if section.title.is_empty() {
            kind
        } else {
            format!("{} ({kind})", printable(&section.title))
        };
        writeln!(self.out, "{}", self.look.styled(STRONG, &title))?;
        let bytes = if self.bytes_per_row == 0 { "" } else { "bytes" };
        let heading = format!(
            "{}  {:2$}  meaning",
            self.start("offset", "size", bytes),
            "field",
            self.name_width
        );
        writeln!(self.out, "{}", self.look.styled(FAINT, &heading))?;
        root.children.iter().try_for_each(|child| self.node(child, ""))?;
        self.faults(root, "")
    }

    fn start(&self, offset: &str, size: &str, bytes: &str) -> String {
        let numbers = self.number_width;
        let gap = if self.bytes_per_row == 0 { "" } else { " " };
        format!(
            "{offset:>0$} {size:>numbers$} {gap}{bytes:1$}",
            numbers + 2,
            self.bytes_width().saturating_sub(1)
        )
    }

    /// `guides` are the lines of the levels above.
    fn node(&mut self, node: &Node, guides: &str) -> io::Result<()> {
        let is_leaf = node.children.is_empty();
        let mut bytes = &[][..];
        if is_leaf && self.bytes_per_row > 0 {
            bytes = self.section.inspection.bytes.get(node.range.clone()).unwrap_or_default();
        }
        let (beside, below) =
            if bytes.len() <= DUMP_ROW { (bytes, &[][..]) } else { (&[][..], bytes) };
        let mut beside = beside.chunks(self.bytes_per_row.max(1)).map(hex_bytes);

        let (marker, style) = match node.role {
            _ if node.damage.is_some() => ("!", ERROR),
            Role::Derived => ("=", Style::new()),
            _ if !is_leaf => (" ", STRONG),
            _ if node.essential => ("*", ACCENT),
            Role::Gap | Role::Padding | Role::Slack => (" ", FAINT),
            _ => (" ", Style::new()),
        };
        let name_width = guides.width() + node.name.width();
        let column = self.indent() + self.name_width + 2;
        let text = meaning(node, self.bytes_per_row > 0);
        let mut lines = textwrap::wrap(&text, self.width.saturating_sub(column).max(LEAST_MEANING))
            .into_iter()
            .peekable();
        // A name that is too long for its column pushes its value aside, or onto the next line.
        let overhang = name_width.saturating_sub(self.name_width);
        let first = lines
            .next_if(|line| overhang == 0 || column + overhang + line.width() <= self.width)
            .unwrap_or_default();
        let (offset, size) = match node.role {
            Role::Derived => (String::new(), String::new()),
            _ => (self.offset(node.range.start), node.range.len().to_string()),
        };
        let start = self.start(&offset, &size, &beside.next().unwrap_or_default());
        let faint_guides = self.look.styled(FAINT, guides);
        let padding = " ".repeat(self.name_width.saturating_sub(name_width));
        let marker = self.look.styled(style, marker);
        let name = self.look.styled(style, &node.name);
        let first =
            if style == FAINT { self.look.styled(FAINT, &first) } else { first.into_owned() };
        self.line(format!(
            "{}{marker} {faint_guides}{name}{padding}  {first}",
            self.look.styled(FAINT, &start)
        ))?;

        let inner = format!("{guides}│ ");
        let continued = if is_leaf { guides } else { &inner };
        while let (bytes, text) = (beside.next(), lines.next())
            && (bytes.is_some() || text.is_some())
        {
            let start = format!(
                "{}  {continued:1$}",
                self.start("", "", &bytes.unwrap_or_default()),
                self.name_width
            );
            self.line(format!(
                "{}  {}",
                self.look.styled(FAINT, &start),
                text.unwrap_or_default()
            ))?;
        }
        self.dump(node.range.start, below)?;
        node.children.iter().try_for_each(|child| self.node(child, &inner))?;
        self.faults(node, guides)
    }

    fn faults(&mut self, node: &Node, guides: &str) -> io::Result<()> {
        for (fault, label, style) in
            [(&node.damage, "damaged", ERROR), (&node.warning, "warning", WARNING)]
        {
            let Some(fault) = fault else { continue };
            let text = format!(
                "{label}: {} at offset {}: {}",
                node.name,
                self.offset(fault.offset()),
                fault.problem()
            );
            let start = format!("{:1$}{guides}", "", self.indent());
            for line in textwrap::wrap(
                &printable(&text),
                self.width.saturating_sub(start.width()).max(LEAST_MEANING),
            ) {
                self.line(format!(
                    "{}{}",
                    self.look.styled(FAINT, &start),
                    self.look.styled(style, &line)
                ))?;
            }
        }
        Ok(())
    }

    /// A long field's bytes, with a run of equal rows shortened to `*` as hexdump does.
    fn dump(&mut self, offset: usize, bytes: &[u8]) -> io::Result<()> {
        let rows: Vec<&[u8]> = bytes.chunks(DUMP_ROW).collect();
        let repeats =
            |index: usize| index > 0 && index + 1 < rows.len() && rows[index] == rows[index - 1];
        for (index, row) in
            rows.iter().enumerate().filter(|(index, _)| !(repeats(*index) && repeats(index - 1)))
        {
            let text: String = row
                .iter()
                .map(
                    |&byte| if byte.is_ascii_graphic() || byte == b' ' { byte.into() } else { '.' },
                )
                .collect();
            let line = if repeats(index) {
                self.start("", "", "*")
            } else {
                self.start(
                    &self.offset(offset + index * DUMP_ROW),
                    "",
                    &format!("{:47}  {text}", hex_bytes(row)),
                )
            };
            self.line(self.look.styled(FAINT, line.trim_end()))?;
        }
        Ok(())
    }

    fn line(&mut self, line: String) -> io::Result<()> {
        writeln!(self.out, "{}", line.trim_end())
    }
}
