//! The commands that write a table: from their arguments to a report, and from that to the output.

use super::decode;
use crate::args::{Carve, DestinationArgs, Extract, Logfile, OutputArgs, Timeline};
use crate::failure::{Failure, Result};
use crate::layouts::Layouts;
use crate::output::{self, Destination, NewFolder};
use ntfs_report::reports::{self, Report, Summary};
use ntfs_report::{Format, FormatOptions};
use ntfs_volume::{CarveOptions, Extraction, Source, TimelineFilter};
use std::path::PathBuf;

pub(super) fn write(report: impl Report, format: Format, args: &OutputArgs) -> Result<()> {
    let inputs = report.source().files().to_vec();
    write_sparing(&inputs, report, format, args)
}

/// `inputs` are all the files that the output must not replace.
fn write_sparing(
    inputs: &[PathBuf],
    report: impl Report,
    format: Format,
    args: &OutputArgs,
) -> Result<()> {
    let mut out = Destination::open(&args.destination, inputs)?;
    let options = out.options(format, args.cells);
    let summary = write_with_progress(&report, &mut out, &options)?;
    finish(out, &summary)
}

fn write_with_progress(
    report: &impl Report,
    out: &mut Destination,
    options: &FormatOptions,
) -> ntfs_volume::Result<Summary> {
    // A bar would run into rows that go to the same screen.
    let written = report.write_parallel(out, options, |progress| {
        if !options.is_terminal {
            output::show_progress(progress)
        }
    });
    output::clear_progress();
    written
}

fn finish(out: Destination, summary: &Summary) -> Result<()> {
    out.finish()?;
    summary.totals.iter().for_each(|totals| output::say(totals));
    summary.diagnostics.iter().for_each(output::show);
    Ok(())
}

pub(super) fn carve(source: &Source, args: &Carve) -> Result<()> {
    let layouts = Layouts::load(&args.schema.paths())?;
    let mut what = CarveOptions::default();
    let names = if args.layouts.is_empty() {
        Vec::from_iter(what.types.iter().map(|layout| layout.name()))
    } else {
        Vec::from_iter(args.layouts.iter().map(String::as_str))
    };
    what.types = names.into_iter().map(|name| layouts.named(name)).collect::<Result<_>>()?;
    what.only_unallocated = args.unallocated;
    let inputs = layouts.inputs_with(source.files());
    write_sparing(
        &inputs,
        reports::Carve::new(source, what),
        args.listing.format,
        &args.listing.output,
    )
}

pub(super) fn extract(source: &Source, args: &Extract) -> Result<()> {
    // No folder is made for a source that has no files.
    source.volume()?;
    let mut what = Extraction::default();
    what.files.clone_from(&args.files);
    what.with_deleted = args.deleted;
    what.patterns.clone_from(&args.glob);
    what.is_dry_run = args.dry_run;
    what.hashes.clone_from(&args.hash);
    let mut out = Destination::open(&DestinationArgs::default(), source.files())?;
    let options = out.options(args.format, args.cells);
    let given = if args.dry_run { None } else { args.folder.as_ref() };
    let folder = given.map(|path| NewFolder::create(path, source.files())).transpose()?;
    let path = folder.as_ref().map(|folder| folder.path.clone()).unwrap_or_default();
    // The files are the job, and the rows only tell of it.
    if folder.is_some() {
        out.outlive_reader();
    }
    let summary =
        write_with_progress(&reports::Extract::new(source, what, path), &mut out, &options)
            .inspect_err(|_| folder.iter().for_each(NewFolder::remove_if_unused))?;
    finish(out, &summary)
}

pub(super) fn logfile(source: &Source, Logfile { lsn, events, view, .. }: &Logfile) -> Result<()> {
    if let Some(lsn) = lsn {
        return decode::log_record(source, *lsn, view);
    }
    if view.format == Format::Html || view.hex || view.hex_offsets || view.essential {
        return Err(Failure::Refused(
            "--format html, --hex, --hex-offsets and --essential are for one record; give its LSN"
                .to_owned(),
        ));
    }
    if *events {
        write(reports::LogEvents::new(source), view.format, &view.output)
    } else {
        write(reports::LogRecords::new(source), view.format, &view.output)
    }
}

pub(super) fn timeline(source: &Source, args: &Timeline) -> Result<()> {
    let mut filter = TimelineFilter::default();
    filter.from = args.from.map(|time| time.first);
    filter.to = args.to.map(|time| time.last);
    filter.file.clone_from(&args.file);
    filter.under.clone_from(&args.under);
    write(reports::Timeline::new(source, filter), args.format, &args.output)
}
