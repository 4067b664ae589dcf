//! Each command: one library call, and how its result is shown.

mod bitmap;
mod carve;
mod decode;
mod encode;
mod explain;
mod extract;
mod index;
mod info;
mod logfile;
mod manual;
mod mft;
mod slack;
mod snapshot;
mod tables;
mod test;
mod timeline;

use crate::args::{Command, DestinationArgs, Listing, MftArg, SourceArgs};
use crate::failure::{Outcome, Result};
use crate::output::{self, Destination};
use ntfs_volume::{ErrorKind, Options, Select, Source};

pub(crate) fn run(command: Command) -> Result {
    match command {
        Command::Decode(args) => decode::decode(&args),
        Command::Encode(args) => encode::run(&args),
        Command::Test { paths, update, schema } => test::run(&paths, update, &schema),
        Command::Record { source, file, schema, view } => {
            read(&source, |source| decode::record(source, &file, &schema, &view))
        }
        Command::Info(listing) => list(&listing, info::run),
        Command::Ls { listing, file, recursive, deleted } => list(&listing, |source, listing| {
            if deleted {
                tables::ls_with_deleted(source, listing, file.as_deref(), recursive)
            } else {
                tables::ls(source, listing, file.as_deref(), recursive)
            }
        }),
        Command::Cat { source, file, raw, destination } => {
            cat(&open(&source)?, &file, raw, &destination)
        }
        Command::Extract(args) => read(&args.source, |source| extract::run(source, &args)),
        Command::Shadows(listing) => list(&listing, tables::shadows),
        Command::Index { listing, file, name } => list(&listing, |source, listing| {
            index::run(source, listing, file.as_deref(), name.as_deref())
        }),
        Command::Attrdef(listing) => list(&listing, tables::attrdef),
        Command::Objid(listing) => list(&listing, tables::objid),
        Command::Secure(listing) => list(&listing, tables::secure),
        Command::Usn { listing, mft } => {
            finish(&open_with_mft(&listing.source, &mft)?, |source| tables::usn(source, &listing))
        }
        Command::Logfile(args) => {
            finish(&open_with_mft(&args.source, &args.mft)?, |source| logfile::run(source, &args))
        }
        Command::Timeline(args) => read(&args.source, |source| timeline::run(source, &args)),
        Command::Carve(args) => {
            let own = &args.listing.source;
            let source = if args.unallocated {
                open(own)?
            } else {
                Source::open_bytes(&own.path, &options(own), output::warning)?
            };
            finish(&source, |source| carve::run(source, &args))
        }
        Command::Bitmap { listing, cluster } => {
            list(&listing, |source, listing| bitmap::run(source, listing, cluster))
        }
        Command::Mft { source, format, threads, output } => {
            read(&source, |source| mft::run(source, format, threads, &output))
        }
        Command::Slack { source, file, format, output } => {
            read(&source, |source| slack::run(source, file.as_deref(), format, &output))
        }
        Command::Check { listing, notes } => {
            list(&listing, |source, listing| tables::check(source, listing, notes))
        }
        Command::Explain { name, schema, format, output } => {
            explain::run(name.as_deref(), &schema, format, &output)
        }
        Command::Completions { shell, destination } => manual::completions(shell, &destination),
        Command::Man(destination) => manual::man(&destination),
    }
}

fn options(args: &SourceArgs) -> Options {
    let select = match (args.partition, args.offset) {
        (Some(number), _) => Select::Partition(number.get()),
        (_, Some(offset)) => Select::Offset(offset),
        _ => Select::Only,
    };
    let mut options = Options::from(select);
    options.shadow = args.shadow.map(Into::into);
    options.inside = args.inside.clone();
    options.shadow_storage = args.shadow_storage.clone();
    options.search = args.search.clone();
    options
}

fn open(args: &SourceArgs) -> Result<Source> {
    open_with_mft(args, &MftArg { mft: None })
}

fn open_with_mft(args: &SourceArgs, MftArg { mft }: &MftArg) -> Result<Source> {
    let mut options = options(args);
    options.mft.clone_from(mft);
    Ok(Source::open_with(&args.path, &options, output::warning)?)
}

fn read(args: &SourceArgs, command: impl FnOnce(&Source) -> Result) -> Result {
    finish(&open(args)?, command)
}

/// Runs a command on a source. One that had to pass over a read error has not succeeded.
fn finish(source: &Source, command: impl FnOnce(&Source) -> Result) -> Result {
    match command(source)? {
        Outcome::Done if source.has_read_errors() => {
            output::error("parts of the source could not be read, so the output is incomplete");
            Ok(Outcome::Damaged)
        }
        outcome => Ok(outcome),
    }
}

fn list(listing: &Listing, command: impl FnOnce(&Source, &Listing) -> Result) -> Result {
    read(&listing.source, |source| command(source, listing))
}

fn cat(source: &Source, name: &str, raw: bool, destination: &DestinationArgs) -> Result {
    let (file, stream) = source.volume()?.find_stream(name)?;
    let content = if raw { file.raw_content(stream)? } else { file.content(stream)? };
    let mut out = Destination::open(destination, source.files())?;
    match content.copy_to(&mut out) {
        Ok(()) => out.finish().map(|()| Outcome::Done),
        Err(error) if error.kind() == ErrorKind::Damaged => {
            // What could be read is worth having, but must not pass for the whole.
            let kept = out
                .finish_incomplete()?
                .map(|path| format!("; what could be read is in {}", path.display()));
            output::error(&format!("{error}{}", kept.unwrap_or_default()));
            Ok(Outcome::Damaged)
        }
        Err(error) => Err(error.into()),
    }
}
