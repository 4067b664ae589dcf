//! `decode` and `record`.

use crate::args::{Decode, SchemaArgs, Subject, TreeView, assignment};
use crate::failure::{Failure, Result};
use crate::input;
use crate::layouts::Layouts;
use crate::output;
use crate::tree::{self, Section};
use ntfs_volume::{Source, with_sddl};

pub(super) fn decode(Decode { subject, schema, view }: &Decode) -> Result {
    let Decoded { section, notes } = Decoded::of(subject, &Layouts::load(&schema.paths())?)?;
    notes.iter().for_each(|note| output::note(note));
    tree::show(std::iter::once(section), view, &[input::file(&subject.path)])
}

pub(super) struct Decoded {
    pub section: Section,
    pub notes: Vec<String>,
}

impl Decoded {
    pub(super) fn of(subject: &Subject, layouts: &Layouts) -> Result<Self> {
        let name = input::name(&subject.path);
        let refuse = |why: &str| Failure::Refused(format!("{name}: {why}"));
        let asked = subject.layout.as_deref().map(|name| layouts.named(name)).transpose()?;
        let input = input::read(subject).map_err(|error| refuse(&error.to_string()))?;

        // A dump's own lines speak of its first byte, and of the type that they name.
        let is_its_own = asked.is_none() && subject.at.is_none_or(|at| at == 0);
        let noted =
            input.layout.filter(|_| is_its_own).map(|name| layouts.named(&name)).transpose()?;
        let lines = input
            .arguments
            .iter()
            .filter(|_| is_its_own)
            .map(|line| assignment(line).map_err(refuse));
        let given = [lines.collect::<Result<Vec<_>>>()?, subject.arguments.clone()].concat();
        let named = asked.or(noted);
        let layout = named.or_else(|| layouts.catalog.recognize(&input.bytes)).ok_or_else(|| {
            refuse("these bytes have no known signature; name their type with --as (`ntfs explain` lists all)")
        })?;
        let arguments = layouts.arguments(layout, &given)?;
        let mixed = (named.is_none() && given.is_empty()).then_some(&layouts.catalog);
        let inspection = if subject.at.is_some() && subject.size.is_none() {
            layout.inspect_first(&input.bytes, &arguments)
        } else {
            (mixed.and_then(|catalog| catalog.inspect(&input.bytes)))
                .unwrap_or_else(|| layout.inspect_with(&input.bytes, &arguments))
        };
        Ok(Self {
            section: Section { start: input.start, ..with_sddl(inspection).into() },
            notes: input.notes,
        })
    }
}

pub(super) fn record(source: &Source, file: &str, schema: &SchemaArgs, view: &TreeView) -> Result {
    let layouts = Layouts::load(&schema.paths())?;
    let volume = source.volume()?;
    let parts = volume.inspect_record_by(&layouts.catalog, volume.find_number(file)?)?;
    let sections =
        parts.map(|part| Section { key: part.key, title: part.title, ..part.inspection.into() });
    tree::show(sections, view, source.files())
}
