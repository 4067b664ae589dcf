//! `mft`.

use crate::args::{Format, OutputArgs};
use crate::failure::{Outcome, Result};
use crate::output;
use crate::table::bodyfile::Line;
use crate::table::{Cell, Table, columns};
use ntfs_volume::{Census, FileRow, Source};
use std::num::NonZeroUsize;

columns!(FileRow<'_>, file, text: [record, sequence, in_use, size, si_modified, path, stream, damage], {
    record: file.record,
    sequence: file.sequence,
    in_use: file.in_use,
    is_directory: file.is_directory,
    path: file.path.map(|(path, _)| path),
    name: file.name,
    stream: file.stream,
    size: file.size,
    parent_record: file.file_name.map(|name| name.parent.record),
    parent_sequence: file.file_name.map(|name| name.parent.sequence),
    si_created: file.standard_information.map(|standard| standard.created),
    si_modified: file.standard_information.map(|standard| standard.modified),
    si_changed: file.standard_information.map(|standard| standard.changed),
    si_accessed: file.standard_information.map(|standard| standard.accessed),
    fn_created: file.file_name.map(|name| name.created),
    fn_modified: file.file_name.map(|name| name.modified),
    fn_changed: file.file_name.map(|name| name.changed),
    fn_accessed: file.file_name.map(|name| name.accessed),
    attributes: file.standard_information.map(|standard| standard.attributes.named()),
    damage: file.damage,
    path_state: file.path.map_or(Cell::Null, |(_, state)| Cell::Word(state.name())),
    lsn: file.lsn,
    usn: file.standard_information.and_then(|standard| standard.usn),
    security_id: file.standard_information.and_then(|standard| standard.security_id),
    object_id: file.object_id,
    reparse_tag: file.reparse_tag.map(|tag| tag.named()),
    reparse_target: file.reparse_target,
    zone_identifier: file.zone_identifier,
    time_hints: Cell::Words(&mut file.time_hints.names()),
});

#[inline]
fn push_body_lines(file: &FileRow, out: &mut Vec<u8>) {
    let nameless;
    let path = match file.path {
        Some((path, _)) => path,
        None => {
            // The name that The Sleuth Kit gives such a record.
            nameless = format!("/$OrphanFiles/OrphanFile-{}", file.record);
            &nameless
        }
    };
    let deleted = if file.in_use { "" } else { " (deleted)" };
    let standard = file.standard_information;
    let line = Line {
        path,
        stream: file.stream,
        remarks: ["", deleted],
        record: file.record,
        is_directory: file.is_directory,
        in_use: file.in_use,
        size: file.size.unwrap_or(0),
        times: standard
            .map(|own| [own.created, own.modified, own.changed, own.accessed])
            .unwrap_or_default(),
    };
    line.push(out);
    if let (Some(own), "") = (file.file_name, file.stream) {
        Line {
            remarks: [" ($FILE_NAME)", deleted],
            times: [own.created, own.modified, own.changed, own.accessed],
            ..line
        }
        .push(out);
    }
}

pub(super) fn run(
    source: &Source,
    format: Format,
    threads: Option<NonZeroUsize>,
    args: &OutputArgs,
) -> Result {
    let volume = source.volume()?;
    let threads =
        threads.or(std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN);
    let mut table = Table::of::<FileRow>(format, args, source.files())?;
    // A bar would run into rows that go to the same screen.
    let bar =
        (!table.is_on_terminal()).then(|| output::progress_bar(Some(volume.records()), "records"));
    bar.inspect(|bar| bar.tick());
    let encoder = table.encoder.clone();
    let encode = |file: &FileRow, out: &mut Vec<u8>| match format {
        Format::Body => push_body_lines(file, out),
        _ => encoder.row_for_bulk(out, file),
    };
    let census = volume.export(threads, encode, |rows, done| {
        bar.inspect(|bar| bar.set_position(done));
        table.write_encoded(rows)
    });
    bar.inspect(|bar| bar.finish_and_clear());
    let census = census?;
    table.finish()?;
    output::say(&summary(&census));
    Ok(Outcome::Done)
}

fn summary(census: &Census) -> String {
    let Census {
        base_in_use,
        base_free,
        extension_in_use,
        extension_free,
        zeroed,
        bad,
        foreign,
        unreadable,
        damaged,
        rows,
        ..
    } = census;
    format!(
        "{} records\n  base records:      {base_in_use} in use, {base_free} free\n  \
         extension records: {extension_in_use} in use, {extension_free} free\n  \
         skipped slots:     {zeroed} zeroed, {bad} BAAD, {foreign} foreign, {unreadable} unreadable\n\
         {rows} rows; files with damage: {damaged}",
        census.slots()
    )
}
