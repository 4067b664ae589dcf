//! `carve`.

use crate::args::Carve;
use crate::failure::{Outcome, Result};
use crate::layouts::Layouts;
use crate::output;
use crate::table::{Table, columns};
use ntfs_volume::{Carved, Carving, Source};
use std::collections::BTreeSet;

columns!(Carved, found, text: [offset, type, size, record, time, name, damage], {
    offset: found.offset,
    type: found.type_name,
    size: found.size,
    name: found.name.as_ref(),
    record: found.record,
    time: found.time,
    damage: found.damage.as_ref(),
    volume_offset: found.volume_offset,
});

pub(super) fn run(
    source: &Source,
    Carve { listing, layouts: names, unallocated, schema }: &Carve,
) -> Result {
    let layouts = Layouts::load(&schema.paths())?;
    let mut what = Carving::default();
    let usual = what.types.iter().map(|layout| layout.name()).filter(|_| names.is_empty());
    what.types = usual
        .chain(names.iter().map(String::as_str))
        .map(|name| layouts.named(name))
        .collect::<Result<_>>()?;
    what.only_unallocated = *unallocated;
    let mut table = Table::of::<Carved>(listing.format, &listing.output, source.files())?;
    let bar = (!table.is_on_terminal()).then(|| output::progress_bar(Some(0), "bytes"));
    let progress = |done, all| output::show_progress(bar, done, all);
    let mut volumes = BTreeSet::new();
    let mut has_hits = false;
    let done = source.carve(&what, progress, |found| {
        volumes.extend(found.volume_offset);
        has_hits = true;
        table.push(found)
    });
    bar.inspect(|bar| bar.finish_and_clear());
    done?;
    table.finish()?;
    if !has_hits {
        output::note("nothing was found");
    }
    volumes.iter().for_each(|offset| output::note(&format!("--offset {offset} opens a volume")));
    Ok(Outcome::Done)
}
