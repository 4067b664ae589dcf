//! `decode`, `record` and `explain`: the commands that show fields.

use crate::args::{Decode, OutputArgs, SchemaArgs, Subject, TreeView, assignment};
use crate::failure::{Failure, Result};
use crate::input;
use crate::layouts::Layouts;
use crate::output::{self, Destination};
use ntfs_report::Format;
use ntfs_report::reference::Page;
use ntfs_report::tree::{self, Section, TreeOptions};
use ntfs_volume::{Outcome, Source, Warnings, with_sddl};
use std::path::PathBuf;

pub(super) fn decode(Decode { subject, schema, view }: &Decode) -> Result {
    let layouts = Layouts::load(&schema.paths())?;
    let Decoded { section, notes, files } = Decoded::of(subject, &layouts)?;
    notes.iter().for_each(|note| output::note(note));
    let warnings = Warnings::typed(output::show);
    show([section], view, &layouts.inputs_with(&files), &warnings)?;
    Ok(warnings.account().outcome())
}

pub(super) struct Decoded {
    pub section: Section,
    pub notes: Vec<String>,
    /// The files that its bytes are from.
    pub files: Vec<PathBuf>,
}

impl Decoded {
    pub(super) fn of(subject: &Subject, layouts: &Layouts) -> Result<Self> {
        let name = input::name(&subject.path);
        let refuse = |why: &str| Failure::Refused(format!("{name}: {why}"));
        let asked = subject.layout.as_deref().map(|name| layouts.named(name)).transpose()?;
        let input = input::read(subject).map_err(|error| refuse(&error.to_string()))?;

        // A dump's own lines speak of its first byte, and of the type that they name.
        let mut noted = None;
        let mut given = Vec::new();
        if asked.is_none() && subject.at.is_none_or(|at| at == 0) {
            noted = input.layout.map(|name| layouts.named(&name)).transpose()?;
            for line in &input.arguments {
                given.push(assignment(line).map_err(refuse)?);
            }
        }
        given.extend(subject.arguments.iter().cloned());
        let types = layouts.types();
        let named = asked.or(noted);
        let layout = named.or_else(|| types.recognize(&input.bytes)).ok_or_else(|| {
            refuse("these bytes have no known signature; name their type with --as (`ntfs explain` lists all)")
        })?;
        let arguments = layouts.arguments(layout, &given)?;
        let mixed = (named.is_none() && given.is_empty()).then_some(&types);
        let inspection = if subject.at.is_some() && subject.size.is_none() {
            layout.inspect_first(&input.bytes, &arguments)
        } else {
            (mixed.and_then(|types| types.inspect(&input.bytes)))
                .unwrap_or_else(|| layout.inspect_with(&input.bytes, &arguments))
        };
        let mut section = Section::from(with_sddl(inspection));
        section.start = input.start;
        let files = [vec![input::file(&subject.path)], input.related_files].concat();
        Ok(Self { section, notes: input.notes, files })
    }
}

pub(super) fn record(
    source: &Source,
    file: &str,
    schema: &SchemaArgs,
    view: &TreeView,
) -> Result<()> {
    let layouts = Layouts::load(&schema.paths())?;
    let volume = source.volume()?;
    let parts = volume.inspect_record_with(layouts.types(), volume.find_number(file)?)?;
    show(parts.map(Section::from), view, &layouts.inputs_with(source.files()), source.warnings())
}

pub(super) fn log_record(source: &Source, lsn: u64, view: &TreeView) -> Result<()> {
    let mut section = Section::from(source.inspect_log_record(lsn)?);
    section.title = format!("log record {lsn}");
    show([section], view, source.files(), source.warnings())
}

/// Writes the sections, and then reports each damaged field.
fn show(
    sections: impl IntoIterator<Item = Section>,
    view: &TreeView,
    sources: &[PathBuf],
    warnings: &Warnings,
) -> Result<()> {
    let mut out = Destination::open(&view.output.destination, sources)?;
    let options = out.options(view.format, view.output.cells);
    let mut shown = TreeOptions::default();
    shown.hex = view.hex;
    shown.hex_offsets = view.hex_offsets;
    shown.essential = view.essential;
    let faults = tree::write(sections, &mut out, &options, shown)?;
    out.finish()?;
    faults.into_iter().for_each(|fault| warnings.report(fault));
    Ok(())
}

pub(super) fn explain(
    path: Option<&str>,
    schema: &SchemaArgs,
    format: Format,
    args: &OutputArgs,
) -> Result {
    let layouts = Layouts::load(&schema.paths())?;
    let topics = layouts.reference();
    let types = layouts.types();
    let page = Page::find(&topics, &types, path)?;
    let mut out = Destination::open(&args.destination, &layouts.inputs_with(&[]))?;
    let options = out.options(format, args.cells);
    page.write(&mut out, &options)?;
    out.finish().map(|()| Outcome::Complete)
}
