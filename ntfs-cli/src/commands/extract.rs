//! `extract`.

use crate::args::{DestinationArgs, Extract, OutputArgs};
use crate::failure::{Outcome, Result};
use crate::output::{self, NewFolder};
use crate::table::{Table, columns};
use ntfs_volume::structs::Value;
use ntfs_volume::{Extracted, Extraction, Source};

columns!(Extracted, file, text: [record, in_use, size, path, stream, link, damage], {
    path: &file.path,
    stream: &file.stream,
    record: file.record,
    in_use: file.in_use,
    output: file.output.as_ref(),
    size: file.size,
    sha256: file.sha256.map(|hash| Value::Bytes(hash.into()).to_string()).as_ref(),
    damage: file.damage.as_ref(),
    link: file.link.as_ref(),
});

pub(super) fn run(source: &Source, args: &Extract) -> Result {
    let volume = source.volume()?;
    let mut what = Extraction::default();
    what.files = args.files.clone();
    what.with_deleted = args.deleted;
    what.patterns = args.glob.clone();
    let rows = OutputArgs { cells: args.cells, destination: DestinationArgs::default() };
    let mut table = Table::of::<Extracted>(args.format, &rows, source.files())?;
    let folder = NewFolder::create(&args.folder, source.files())?;
    let bar = (!table.is_on_terminal()).then(|| {
        output::progress_bar(
            Some(volume.records()).filter(|_| args.files.is_empty() && args.glob.is_empty()),
            "files",
        )
    });
    let mut written = 0;
    let mut noted = 0;
    let mut failed = 0;
    let done = volume.extract(&what, &args.folder, |file| {
        bar.inspect(|bar| bar.inc(1));
        written += u64::from(file.output.is_some());
        *if file.has_failed { &mut failed } else { &mut noted } += u64::from(file.damage.is_some());
        table.push(file)
    });
    bar.inspect(|bar| bar.finish_and_clear());
    let is_whole = done.inspect_err(|_| folder.remove_if_unused())?;
    table.finish()?;
    let files = |count| output::counted(count, "file");
    output::say(&format!("{} written to {}", files(written), args.folder.display()));
    if noted > 0 {
        output::warning(&format!(
            "{} left out or in doubt; see `damage` in the rows",
            files(noted)
        ));
    }
    if failed > 0 {
        output::error(&format!(
            "{} could not be read or written in full; see `damage` in the rows",
            files(failed)
        ));
    }
    if !is_whole {
        output::error("some directories could not be listed in full, so files may be missing");
    }
    Ok(if failed > 0 || !is_whole { Outcome::Damaged } else { Outcome::Done })
}
