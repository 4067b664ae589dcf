//! `index`: the nodes as a drawing, or the entries as rows.

use crate::args::{Format, Listing};
use crate::failure::{Outcome, Result};
use crate::output::{self, ACCENT, Destination, ERROR, FAINT, STRONG, printable};
use crate::table::{Heading, Table};
use ntfs_volume::structs::Value;
use ntfs_volume::{Index, IndexNode, Source};
use std::io::Write;

pub(super) fn run(
    source: &Source,
    listing: &Listing,
    file: Option<&str>,
    name: Option<&str>,
) -> Result {
    let index = source.index(file, name)?;
    let mut outcome = Outcome::Done;
    let mut report = |error: &dyn std::fmt::Display| {
        output::error(&error.to_string());
        outcome = Outcome::Damaged;
    };
    if listing.format == Format::Text {
        let mut out = Destination::open(&listing.output.destination, source.files())?;
        draw(&index, &mut out, &mut report)?;
        out.finish()?;
        return Ok(outcome);
    }
    let own = index.field_names();
    let names: Vec<&str> =
        ["node", "depth"].into_iter().chain(own.iter().map(String::as_str)).collect();
    let mut table = Table::new(
        Heading { names: &names, shown: &[] },
        listing.format,
        &listing.output,
        source.files(),
    )?;
    for item in index.entries() {
        let Ok(item) = item.inspect_err(|error| report(error)) else { continue };
        let (fields, damage) = index.fields(&item);
        damage.iter().for_each(|damage| report(damage));
        table.push_with(|encoder, line| {
            encoder.row(line, |row| {
                row.cell(item.node);
                row.cell(item.depth);
                own.iter().for_each(|name| {
                    row.cell(fields.iter().find(|field| field.0 == *name).map(|field| &field.1))
                });
            });
        })?;
    }
    table.finish().map(|()| outcome)
}

fn draw(
    index: &Index,
    out: &mut Destination,
    report: &mut impl FnMut(&dyn std::fmt::Display),
) -> Result<()> {
    writeln!(
        out,
        "{}",
        out.styled(
            STRONG,
            &printable(&format!("{}, ordered by {}", index.name(), index.collation_rule()))
        )
    )?;
    for node in index.nodes() {
        let Ok(node) = node.inspect_err(|error| report(error)) else { continue };
        let guides = out.styled(FAINT, &"│   ".repeat(node.depth.saturating_sub(1)));
        let branch = out.styled(FAINT, if node.depth > 0 { "├── " } else { "" });
        writeln!(out, "{guides}{branch}{}", out.styled(STRONG, &heading(&node)))?;
        let guides = out.styled(FAINT, &"│   ".repeat(node.depth));
        for item in node.entries.iter().filter(|item| !item.is_end || item.child.is_some()) {
            let child = item.child.map(|vcn| format!("[VCN {vcn}] ")).unwrap_or_default();
            let (fields, damage) = index.fields(item);
            damage.iter().for_each(|damage| report(damage));
            let text = if item.is_end { "(end)".to_owned() } else { entry_text(&fields) };
            writeln!(out, "{guides}  {}{}", out.styled(ACCENT, &child), printable(&text))?;
        }
        for damage in &node.damage {
            writeln!(
                out,
                "{guides}  {}",
                out.styled(ERROR, &printable(&format!("damaged: {damage}")))
            )?;
            report(&format_args!("{}: {damage}", heading(&node)));
        }
    }
    for node in index.free_nodes() {
        writeln!(out, "{} {}", out.styled(FAINT, "free in $BITMAP:"), heading(&node))?;
    }
    Ok(())
}

fn heading(node: &IndexNode) -> String {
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
