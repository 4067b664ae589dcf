//! The structures that a search of any bytes finds.

use super::{Progress, Report, Summary, fill, map_owned, table_for};
use crate::FormatOptions;
use crate::table::{Heading, columns};
use ntfs_volume::{CarveOptions, Carved, Diagnostic, Error, Result, Source};
use std::collections::BTreeSet;
use std::io::Write;

columns!(Carved, hit, text: [offset, type, size, record, time, name, damage], {
    /// Where it begins in the disk or file.
    offset: Integer = hit.offset,
    /// The name of its type.
    type: Text = hit.type_name,
    /// How many bytes it has.
    size: Integer = hit.size,
    /// The name that it holds, or the first of them.
    name: Text = hit.name.as_ref(),
    /// The MFT entry that it is, or is about.
    record: Integer = hit.record,
    /// Its time, or the modification time of its file.
    time: Time = hit.time,
    /// The first thing that is wrong with it.
    damage: Text = hit.damage.as_ref(),
    /// For a boot sector or its backup, the offset that opens the volume.
    volume_offset: Integer = hit.volume_offset,
});

/// The structures in any bytes, in the order of their offsets.
pub struct Carve<'s> {
    source: &'s Source,
    what: CarveOptions<'s>,
}

impl<'s> Carve<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source, what: CarveOptions<'s>) -> Self {
        Self { source, what }
    }
}

impl Report for Carve<'_> {
    type Row<'r> = Carved;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<Carved>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.source.iter_carved(&self.what)?, map))
    }

    fn write(&self, out: impl Write, options: &FormatOptions) -> Result<Summary> {
        let mut tally = Tally::default();
        fill(self, out, options, |hit| tally.add(hit))?.finish().map_err(Error::output)?;
        Ok(tally.summary(self.source))
    }

    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        progress: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        let mut table = table_for(self, out, options)?;
        let mut tally = Tally::default();
        let tell = |done, total| progress(Progress { done, total: Some(total), unit: "bytes" });
        self.source.carve_with(&self.what, tell, |hit| {
            tally.add(hit);
            table.push(hit)
        })?;
        table.finish().map_err(Error::output)?;
        Ok(tally.summary(self.source))
    }
}

#[derive(Default)]
struct Tally {
    has_hits: bool,
    volume_offsets: BTreeSet<u64>,
}

impl Tally {
    fn add(&mut self, hit: &Carved) {
        self.has_hits = true;
        self.volume_offsets.extend(hit.volume_offset);
    }

    fn summary(self, source: &Source) -> Summary {
        let mut summary = Summary::default();
        if !self.has_hits {
            summary.add(source, Diagnostic::note("nothing was found"));
        }
        for offset in self.volume_offsets {
            summary.add(source, Diagnostic::note(format_args!("--offset {offset} opens a volume")));
        }
        summary
    }
}
