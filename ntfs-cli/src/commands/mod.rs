//! Each command: one library call, and where its result goes.

mod decode;
mod encode;
mod manual;
mod snapshot;
mod source;
mod tables;
mod test;

use crate::args::{Command, Listing};
use crate::failure::Result;
use ntfs_report::reports::{self, Report};
use ntfs_volume::ListOptions;

pub(crate) fn run(command: Command) -> Result {
    match command {
        Command::Decode(args) => decode::decode(&args),
        Command::Encode(args) => encode::run(&args),
        Command::Test { paths, update, schema } => test::run(&paths, update, &schema),
        Command::Record { source, file, schema, view } => {
            source.run(|source| decode::record(source, &file, &schema, &view))
        }
        Command::Info(args) => {
            args.source.run(|source| args.write(reports::VolumeInfo::new(source)?))
        }
        Command::Ls { listing, file, recursive, deleted } => {
            let mut what = ListOptions::default();
            what.file = file;
            what.recursive = recursive;
            what.with_deleted = deleted;
            listing.source.run(|source| listing.write(reports::Listing::new(source, what)))
        }
        Command::Cat { source, file, raw, destination } => {
            source::cat(&source, &file, raw, &destination)
        }
        Command::Extract(args) => args.source.run(|source| tables::extract(source, &args)),
        Command::Shadows(args) => {
            args.source.run(|source| args.write(reports::ShadowCopies::new(source)))
        }
        Command::Index { listing, file, name } => listing.source.run(|source| {
            listing.write(reports::IndexEntries::new(source, file.as_deref(), name.as_deref())?)
        }),
        Command::Attrdef(args) => {
            args.source.run(|source| args.write(reports::AttributeDefinitions::new(source)))
        }
        Command::Objid(args) => {
            args.source.run(|source| args.write(reports::ObjectIds::new(source)))
        }
        Command::Secure(args) => {
            args.source.run(|source| args.write(reports::SecurityDescriptors::new(source)))
        }
        Command::Usn { listing, mft } => {
            let opening = listing.source.opening().with_mft(mft.mft);
            opening.run(|source| listing.write(reports::Journal::new(source)))
        }
        Command::Logfile(args) => {
            let opening = args.source.opening().with_mft(args.mft.mft.clone());
            opening.run(|source| tables::logfile(source, &args))
        }
        Command::Timeline(args) => {
            let opening = args.source.opening().with_mft(args.mft.mft.clone());
            opening.run(|source| tables::timeline(source, &args))
        }
        Command::Carve(args) => {
            let opening = args.listing.source.opening().taken_as_bytes(!args.unallocated);
            opening.run(|source| tables::carve(source, &args))
        }
        Command::Bitmap { listing, cluster } => listing.source.run(|source| match cluster {
            Some(cluster) => listing.write(reports::Cluster::new(source, cluster)?),
            None => listing.write(reports::Extents::new(source)?),
        }),
        Command::Mft { source, format, threads, output } => {
            let opening = source.opening().with_threads(threads);
            opening.run(|source| tables::write(reports::Mft::new(source)?, format, &output))
        }
        Command::Slack { source, file, format, output } => {
            source.run(|source| tables::write(reports::Slack::new(source, file), format, &output))
        }
        Command::Check { listing, notes } => {
            listing.source.run(|source| listing.write(reports::Check::new(source, notes)))
        }
        Command::Explain { name, schema, format, output } => {
            decode::explain(name.as_deref(), &schema, format, &output)
        }
        Command::Completions { shell, destination } => manual::completions(shell, &destination),
        Command::Man(destination) => manual::man(&destination),
    }
}

impl Listing {
    fn write(&self, report: impl Report) -> Result<()> {
        tables::write(report, self.format, &self.output)
    }
}
