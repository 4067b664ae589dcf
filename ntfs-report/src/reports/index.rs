//! An index: its entries as rows, or its nodes as a drawing.

use super::{Report, Summary, fill};
use crate::printable;
use crate::style::{ACCENT, ERROR, FAINT, Look, STRONG};
use crate::table::Heading;
use crate::table::cell::IntoCell;
use crate::table::{Cell, CellSink, Column, ColumnType, Row};
use crate::{Format, FormatOptions};
use ntfs_volume::structs::Value;
use ntfs_volume::{
    Diagnostic, DiagnosticKind, Error, Index, IndexItem, IndexNode, Level, Result, Source,
};
use std::io;
use std::io::Write;
use std::sync::OnceLock;

/// One entry of an index. Its columns depend on the kind of index.
pub struct IndexRow<'r> {
    item: &'r IndexItem,
    fields: &'r [(String, Value)],
    field_names: &'r [String],
}

const FIRST_COLUMNS: [Column; 2] = [
    Column::new("node", ColumnType::Integer, "The VCN of the entry's node; null in the root."),
    Column::new("depth", ColumnType::Integer, "The depth of that node; 0 for the root."),
];

impl Row for IndexRow<'_> {
    fn cells(&self, sink: &mut impl CellSink) {
        let place = [
            self.item.node.map_or(Cell::Null, Cell::Integer),
            Cell::Integer(self.item.depth as u64),
        ];
        let fields = self.field_names.iter().map(|name| {
            let field = self.fields.iter().find(|(known, _)| known == name);
            field.map(|(_, value)| value).into_cell()
        });
        for (column, cell) in place.into_iter().chain(fields).enumerate() {
            if sink.wants(column) {
                sink.cell(column, cell);
            }
        }
    }
}

/// The live entries of an index in key order. Text draws the B-tree instead.
pub struct IndexEntries<'s> {
    source: &'s Source,
    index: Index<'s>,
    field_names: OnceLock<Vec<String>>,
}

impl<'s> IndexEntries<'s> {
    /// Opens an index, as [`Source::index`] does.
    pub fn new(source: &'s Source, file: Option<&str>, name: Option<&str>) -> Result<Self> {
        Ok(Self { source, index: source.index(file, name)?, field_names: OnceLock::new() })
    }

    /// They may take a walk of the whole index, which a drawing does without.
    fn field_names(&self) -> &[String] {
        self.field_names.get_or_init(|| self.index.field_names())
    }

    /// The index is what was asked for, so any damage in it is an error.
    fn report(&self, damage: impl Into<Diagnostic>) {
        self.source.warnings().report(damage.into().at_level(Level::Error));
    }

    fn fields(&self, item: &IndexItem) -> Vec<(String, Value)> {
        let (fields, damage) = self.index.fields(item);
        damage.into_iter().for_each(|damage| self.report(damage));
        fields
    }

    fn draw(&self, mut out: impl Write, look: Look) -> io::Result<()> {
        let title = format!("{}, ordered by {}", self.index.name(), self.index.collation_rule());
        writeln!(out, "{}", look.styled(STRONG, &printable(&title)))?;
        for node in self.index.nodes() {
            match node {
                Ok(node) => self.draw_node(&node, &mut out, look)?,
                Err(error) => self.report(error),
            }
        }
        for node in self.index.free_nodes() {
            writeln!(out, "{} {}", look.styled(FAINT, "free in $BITMAP:"), node_title(&node))?;
        }
        out.flush()
    }

    fn draw_node(&self, node: &IndexNode, out: &mut impl Write, look: Look) -> io::Result<()> {
        let guides = look.styled(FAINT, &"│   ".repeat(node.depth.saturating_sub(1)));
        let branch = look.styled(FAINT, if node.depth > 0 { "├── " } else { "" });
        writeln!(out, "{guides}{branch}{}", look.styled(STRONG, &node_title(node)))?;
        let guides = look.styled(FAINT, &"│   ".repeat(node.depth));
        for item in node.entries.iter().filter(|item| !item.is_end || item.child.is_some()) {
            let child = item.child.map(|vcn| format!("[VCN {vcn}] ")).unwrap_or_default();
            let text =
                if item.is_end { "(end)".to_owned() } else { entry_text(&self.fields(item)) };
            writeln!(out, "{guides}  {}{}", look.styled(ACCENT, &child), printable(&text))?;
        }
        for damage in &node.damage {
            writeln!(
                out,
                "{guides}  {}",
                look.styled(ERROR, &printable(&format!("damaged: {damage}")))
            )?;
            let mut error = Diagnostic::error(
                DiagnosticKind::Damaged,
                format_args!("{}: {damage}", node_title(node)),
            );
            error.location = self.index.location();
            error.damage = Some(damage.clone());
            self.report(error);
        }
        Ok(())
    }
}

impl Report for IndexEntries<'_> {
    type Row<'r> = IndexRow<'r>;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        let fields = self.field_names().iter().map(|name| Column {
            name: name.clone().into(),
            kind: ColumnType::Any,
            doc: "A field of the entry.",
        });
        Heading::new(FIRST_COLUMNS.into_iter().chain(fields).collect())
    }

    fn map_rows<T>(
        &self,
        mut map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        let field_names = self.field_names();
        let items =
            self.index.entries().filter_map(|item| item.map_err(|error| self.report(error)).ok());
        Ok(items.map(move |item| {
            Ok(map(&IndexRow { item: &item, fields: &self.fields(&item), field_names }))
        }))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        let written = if options.format == Format::Text {
            self.draw(out, options.look)
        } else {
            fill(self, out, options, |_| ())?.finish()
        };
        written.map_err(Error::output)?;
        Ok(Summary::default())
    }
}

fn node_title(node: &IndexNode) -> String {
    let place = match (node.vcn, node.cluster) {
        (None, _) => "root".to_owned(),
        (Some(vcn), None) => format!("VCN {vcn}"),
        (Some(vcn), Some(cluster)) => format!("VCN {vcn}, cluster {cluster}"),
    };
    let kind = if node.has_children { "inner node" } else { "leaf" };
    let count = node.entries.iter().filter(|item| !item.is_end).count();
    let used = u64::from(node.used_size);
    let room = u64::from(node.allocated_size);
    let entries = if count == 1 { "entry" } else { "entries" };
    format!(
        "{place}: {kind}, {count} {entries}, {used} of {room} bytes ({}%)",
        100 * used / room.max(1)
    )
}

/// The key, then the other fields that have something to say.
fn entry_text(fields: &[(String, Value)]) -> String {
    let is_telling = |value: &Value| {
        !matches!(value, Value::Guid(guid) if guid.is_zero()) && !value.to_string().is_empty()
    };
    let key = fields.first().map(|(_, key)| key.to_string()).unwrap_or_default();
    let rest = fields
        .iter()
        .skip(1)
        .filter(|(_, value)| is_telling(value))
        .map(|(name, value)| format!("{name} {value}"));
    format!("{key}  ({})", rest.collect::<Vec<_>>().join(", "))
}
