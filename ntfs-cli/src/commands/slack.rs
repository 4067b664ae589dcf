//! `slack`.

use crate::args::{Format, OutputArgs};
use crate::failure::{Outcome, Result};
use crate::table::bodyfile::Line;
use crate::table::{Table, columns};
use ntfs_volume::{LeftOver, LeftOverState, Source};

columns!(LeftOver, found, text: [state, found_in, record, size, modified, directory, name], {
    directory: found.directory.as_ref(),
    name: &found.name,
    record: found.file.map(|file| file.record),
    found_in: found.found_in.name(),
    offset: found.offset,
    state: found.state.name(),
    size: (!found.is_size_lost).then_some(found.size),
    created: found.times[0],
    modified: found.times[1],
    changed: found.times[2],
    accessed: found.times[3],
    sequence: found.file.map(|file| file.sequence),
    parent_record: found.parent_record,
    holder_record: found.holder,
    namespace: found.namespace.named(),
    is_directory: found.is_directory,
    reason: &found.reason,
    lost_units: found.lost_units,
});

fn push_body_line(found: &LeftOver, out: &mut Vec<u8>) {
    let path = format!(
        "{}/{}",
        found.directory.as_deref().unwrap_or_default().trim_end_matches('/'),
        found.name
    );
    let line = Line {
        path: &path,
        stream: "",
        remarks: [&format!(" ({})", found.found_in.name()), &format!(" ({})", found.state.name())],
        record: found.file.map_or(0, |file| file.record),
        is_directory: found.is_directory,
        in_use: found.state != LeftOverState::Deleted,
        size: found.size,
        times: found.times,
    };
    line.push(out);
}

pub(super) fn run(
    source: &Source,
    file: Option<&str>,
    format: Format,
    args: &OutputArgs,
) -> Result {
    let mut table = Table::of::<LeftOver>(format, args, source.files())?;
    source.slack(file, |found| match format {
        Format::Body => table.push_with(|_, line| push_body_line(found, line)),
        _ => table.push(found),
    })?;
    table.finish().map(|()| Outcome::Done)
}
