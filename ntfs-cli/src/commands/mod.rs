//! Each command: one library call, and how its result is shown.

mod bitmap;
mod decode;
mod encode;
mod explain;
mod extract;
mod index;
mod info;
mod manual;
mod mft;
mod slack;
mod snapshot;
mod tables;
mod test;

use crate::args::{Command, DestinationArgs, Listing, SourceArgs};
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
        Command::Usn(listing) => list(&listing, tables::usn),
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

fn open(args: &SourceArgs) -> Result<Source> {
    let select = match (args.partition, args.offset) {
        (Some(number), _) => Select::Partition(number.get()),
        (_, Some(offset)) => Select::Offset(offset),
        _ => Select::Only,
    };
    let mut options = Options::from(select);
    (options.shadow, options.inside) = (args.shadow.map(Into::into), args.inside.clone());
    (options.shadow_storage, options.search) = (args.shadow_storage.clone(), args.search.clone());
    Ok(Source::open_with(&args.path, &options, output::warning)?)
}

/// Runs a command on a source. One that had to pass over a read error has not succeeded.
fn read(args: &SourceArgs, command: impl FnOnce(&Source) -> Result) -> Result {
    let source = open(args)?;
    match command(&source)? {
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
