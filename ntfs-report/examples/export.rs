//! Prints the $MFT of a source as CSV, and then the record of its root directory as an HTML page.
//!
//! usage: export SOURCE

use ntfs_report::reports::{Mft, Report};
use ntfs_report::tree::{self, Section, TreeOptions};
use ntfs_report::{Format, FormatOptions};
use ntfs_volume::{Environment, Options, Outcome, Source, Warnings};
use std::io::stdout;
use std::process::ExitCode;

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: export SOURCE")?;
    let warnings =
        Warnings::typed(|diagnostic| eprintln!("{}: {diagnostic}", diagnostic.kind.name()));
    let source = Source::open_in(path, &Options::default(), &Environment::from(warnings))?;

    Mft::new(&source)?.write(stdout().lock(), &Format::Csv.into())?;

    let root = source.volume()?.inspect_record(5)?.map(Section::from);
    let html = FormatOptions::from(Format::Html);
    for fault in tree::write(root, stdout().lock(), &html, TreeOptions::default())? {
        source.warnings().report(fault);
    }

    Ok(match source.account().outcome() {
        Outcome::Complete => ExitCode::SUCCESS,
        Outcome::Incomplete => ExitCode::FAILURE,
    })
}
