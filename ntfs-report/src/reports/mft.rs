//! Every name and stream of the $MFT, and the rules of its bodyfile.

use super::{Progress, Report, Summary, table_for};
use crate::FormatOptions;
use crate::table::bodyfile::{Bodyfile, Line};
use crate::table::cell::Word;
use crate::table::{Heading, columns};
use ntfs_volume::{Census, Error, FileRow, Result, Source};
use std::io::Write;

columns!(FileRow<'_>, file, text: [record, sequence, in_use, size, si_modified, path, stream, damage], bodyfile: push_bodyfile_lines, {
    /// The number of the file's base record, or MFT entry.
    record: Integer = file.record,
    /// That record's sequence number.
    sequence: Integer = file.sequence,
    /// False for a deleted file.
    in_use: Bool = file.in_use,
    /// Whether it is a directory.
    is_directory: Bool = file.is_directory,
    /// The path of this name; null for a record without a name.
    path: Text = file.path.map(|(path, _)| path),
    /// The last step of the path.
    name: Text = file.name,
    /// The name of an alternate data stream; empty for the file's content.
    stream: Text = file.stream,
    /// The bytes in that stream; null if its attribute is lost.
    size: Integer = file.size,
    /// The record of the directory that holds this name.
    parent_record: Integer = file.file_name.map(|name| name.parent.record),
    /// The sequence number by which the name refers to that directory.
    parent_sequence: Integer = file.file_name.map(|name| name.parent.sequence),
    /// The creation time in $STANDARD_INFORMATION.
    si_created: Time = file.standard_information.map(|standard| standard.created),
    /// The last change of the content, in $STANDARD_INFORMATION.
    si_modified: Time = file.standard_information.map(|standard| standard.modified),
    /// The last change of the record, in $STANDARD_INFORMATION.
    si_changed: Time = file.standard_information.map(|standard| standard.changed),
    /// The last access, in $STANDARD_INFORMATION.
    si_accessed: Time = file.standard_information.map(|standard| standard.accessed),
    /// The creation time in this name's $FILE_NAME.
    fn_created: Time = file.file_name.map(|name| name.created),
    /// The last change of the content, in $FILE_NAME.
    fn_modified: Time = file.file_name.map(|name| name.modified),
    /// The last change of the record, in $FILE_NAME.
    fn_changed: Time = file.file_name.map(|name| name.changed),
    /// The last access, in $FILE_NAME.
    fn_accessed: Time = file.file_name.map(|name| name.accessed),
    /// The file's flags, such as hidden.
    attributes: Names = file.standard_information.map(|standard| standard.attributes.named()),
    /// What is wrong with its records.
    damage: Text = file.damage,
    /// How far the path can be trusted: live, deleted_parent or orphaned.
    path_state: Text = file.path.map(|(_, state)| Word(state.name())),
    /// The $LogFile sequence number of the record's last change.
    lsn: Integer = file.lsn,
    /// The file's last record in the change journal.
    usn: Integer = file.standard_information.and_then(|standard| standard.usn),
    /// The id of its security descriptor in $Secure.
    security_id: Integer = file.standard_information.and_then(|standard| standard.security_id),
    /// Its id in $ObjId.
    object_id: Guid = file.object_id,
    /// The kind of its reparse point.
    reparse_tag: Text = file.reparse_tag.map(|tag| tag.named()),
    /// Where it leads, if it is a link.
    reparse_target: Text = file.reparse_target,
    /// The text of its stream Zone.Identifier, if that is resident.
    zone_identifier: Text = file.zone_identifier,
    /// Signs of timestomping. None is proof.
    time_hints: Names = file.time_hints,
});

#[inline]
fn push_bodyfile_lines(file: &FileRow, out: &mut Bodyfile) {
    let path = match file.path {
        Some((path, _)) => path,
        // This is the name that The Sleuth Kit gives such a record.
        None => &format!("/$OrphanFiles/OrphanFile-{}", file.record),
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
    out.push(&line);
    if file.stream.is_empty()
        && let Some(name) = file.file_name
    {
        let times = [name.created, name.modified, name.changed, name.accessed];
        out.push(&Line { remarks: [" ($FILE_NAME)", deleted], times, ..line });
    }
}

/// Every name and stream, live and deleted. Only [`write_parallel`](Report::write_parallel) also
/// counts the records by kind.
pub struct Mft<'s> {
    source: &'s Source,
}

impl<'s> Mft<'s> {
    /// It fails unless the source is an image or has a $MFT.
    pub fn new(source: &'s Source) -> Result<Self> {
        source.volume()?;
        Ok(Self { source })
    }
}

impl Report for Mft<'_> {
    type Row<'r> = FileRow<'r>;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<FileRow>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(self.source.volume()?.iter_files(map))
    }

    fn write_parallel(
        &self,
        out: impl Write + Send,
        options: &FormatOptions,
        progress: impl Fn(Progress) + Sync,
    ) -> Result<Summary> {
        let volume = self.source.volume()?;
        let tell =
            |done| progress(Progress { done, total: Some(volume.records()), unit: "records" });
        let mut table = table_for(self, out, options)?;
        let (encoder, mut write) = table.split();
        tell(0);
        let statistics = volume.export(
            self.source.threads(),
            |file, out| encoder.encode_in_bulk(file, out),
            move |rows, done| {
                tell(done);
                write(rows)
            },
        )?;
        table.finish().map_err(Error::output)?;
        Ok(Summary::of_totals(totals(&statistics)))
    }
}

fn totals(statistics: &Census) -> String {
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
    } = statistics;
    format!(
        "{} records\n  base records:      {base_in_use} in use, {base_free} free\n  \
         extension records: {extension_in_use} in use, {extension_free} free\n  \
         skipped slots:     {zeroed} zeroed, {bad} BAAD, {foreign} foreign, {unreadable} unreadable\n\
         {rows} rows; files with damage: {damaged}",
        statistics.slots()
    )
}
