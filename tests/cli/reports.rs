//! The tables through `ntfs-report`, without the command line.

use crate::support::log::{Log, Name};
use crate::support::{Image, Saved, save, unpack};
use ntfs_report::reports::{self, Report, TABLES};
use ntfs_report::table::{ColumnType, OwnedCell};
use ntfs_report::{Format, FormatOptions};
use ntfs_volume::{CarveOptions, Extraction, ListOptions, Source};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::rc::Rc;

fn open(bytes: Vec<u8>) -> Source {
    Source::from_reader(bytes, Default::default(), |_| ()).unwrap()
}

/// A writer that cannot be sent to another thread, like a lock on standard output.
#[derive(Default)]
struct Local(Vec<u8>, std::marker::PhantomData<Rc<()>>);

impl Write for Local {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The cell as JSON output has it. This fails if it is not of its column's type.
fn as_json(cell: &OwnedCell, kind: ColumnType) -> Value {
    match (cell, kind) {
        (OwnedCell::Null, _) => Value::Null,
        (OwnedCell::Bool(value), ColumnType::Bool) => json!(value),
        (OwnedCell::Integer(number), ColumnType::Integer) => json!(number),
        (OwnedCell::Text(text), ColumnType::Text) => json!(text),
        (OwnedCell::Time(time), ColumnType::Time) => json!(time.to_string()),
        (OwnedCell::Guid(guid), ColumnType::Guid) => json!(guid.to_string()),
        (OwnedCell::Names(names), ColumnType::Names) => json!(names),
        (OwnedCell::Any(value), ColumnType::Any) => json!(value),
        _ => panic!("{cell:?} is no {kind:?}"),
    }
}

/// Both the pulled rows and the bytes written by one thread are those of the command.
#[track_caller]
fn assert_is_command(report: impl Report, saved: &Saved, command: &str, arguments: &[&str]) {
    let heading = report.heading();
    let pulled = report.rows().unwrap().map(|row| {
        let row = row.unwrap();
        assert_eq!(row.len(), heading.columns().len());
        let cells = heading.columns().iter().zip(&row);
        Value::from_iter(cells.map(|(column, cell)| (&*column.name, as_json(cell, column.kind))))
    });
    let expected = saved.jsonl(command, arguments).rows();
    assert!(!expected.is_empty(), "{command} has no rows to compare");
    assert!(Vec::from_iter(pulled) == expected, "the rows of {command}");

    for format in [Format::Text, Format::Csv, Format::Json] {
        let mut out = Local::default();
        report.write(&mut out, &format.into()).unwrap();
        let run = saved.run(command, &[arguments, &["--format", format.name()]].concat());
        assert!(out.0 == run.bytes, "{command} as {format:?}");
    }
}

#[test]
fn each_table_can_be_pulled_or_written_to_any_writer() {
    let image = Image::features();
    let saved = &image.save();
    let source = &open(image.bytes);
    let mut all_files = ListOptions::default();
    all_files.recursive = true;
    all_files.with_deleted = true;
    let secure = reports::IndexEntries::new(source, Some("/$Secure"), Some("$SII")).unwrap();

    assert_is_command(reports::VolumeInfo::new(source).unwrap(), saved, "info", &[]);
    assert_is_command(reports::Listing::new(source, all_files), saved, "ls", &["-r", "--deleted"]);
    assert_is_command(reports::Mft::new(source).unwrap(), saved, "mft", &[]);
    assert_is_command(reports::Journal::new(source), saved, "usn", &[]);
    assert_is_command(reports::Slack::new(source, None), saved, "slack", &[]);
    assert_is_command(reports::Timeline::new(source, Default::default()), saved, "timeline", &[]);
    assert_is_command(reports::Check::new(source, true), saved, "check", &["--notes"]);
    assert_is_command(reports::AttributeDefinitions::new(source), saved, "attrdef", &[]);
    assert_is_command(reports::ObjectIds::new(source), saved, "objid", &[]);
    assert_is_command(reports::SecurityDescriptors::new(source), saved, "secure", &[]);
    assert_is_command(reports::Extents::new(source).unwrap(), saved, "bitmap", &[]);
    assert_is_command(reports::Cluster::new(source, 4).unwrap(), saved, "bitmap", &["4"]);
    assert_is_command(secure, saved, "index", &["/$Secure", "--name", "$SII"]);
    assert_is_command(
        reports::Carve::new(source, CarveOptions::default()),
        saved,
        "carve",
        &["--offset", "0"],
    );
}

#[test]
fn so_can_those_of_a_log() {
    let mut log = Log::new(2);
    log.create(901, Name(5, "a.txt")).end().delete(901, Name(5, "a.txt")).end();
    let bytes = log.bytes();
    let saved = &save(&bytes);
    let source = &open(bytes);
    assert_is_command(reports::LogRecords::new(source), saved, "logfile", &[]);
    assert_is_command(reports::LogEvents::new(source), saved, "logfile", &["--events"]);
}

#[test]
fn a_pulled_extraction_writes_the_files_of_the_command() {
    let image = Image::features();
    let saved = image.save();
    let expected = saved.jsonl("extract", &["/docs", "-o", &saved.beside("command")]).clean();

    let folder = tempfile::tempdir().unwrap();
    let source = open(image.bytes);
    let mut what = Extraction::default();
    what.files.push("/docs".to_owned());
    let mut out = Local::default();
    let report = reports::Extract::new(&source, what, folder.path().to_owned());
    let summary = report.write(&mut out, &Format::Jsonl.into()).unwrap();

    assert!(out.0 == expected.bytes);
    assert!(summary.totals.unwrap().starts_with(&format!("{} files", expected.rows().len())));
    assert_eq!(std::fs::read(folder.path().join("docs/hello.txt")).unwrap(), b"Hello, NTFS!\n");
}

#[test]
fn an_iterator_can_be_left_and_go_on_in_another_thread() {
    fn count_elsewhere(rows: impl Iterator + Send) -> usize {
        std::thread::scope(|scope| scope.spawn(|| rows.count()).join().unwrap())
    }
    let source = &open(Image::features().bytes);
    let volume = source.volume().unwrap();
    let mut records = volume.iter_files(|row| row.record);
    assert_eq!(records.next().unwrap().unwrap(), 0);
    assert_eq!(count_elsewhere(records) + 1, volume.iter_files(|_| ()).count());

    let counts = [
        count_elsewhere(reports::Listing::new(source, Default::default()).rows().unwrap()),
        count_elsewhere(reports::Timeline::new(source, Default::default()).rows().unwrap()),
        count_elsewhere(reports::Carve::new(source, Default::default()).rows().unwrap()),
        count_elsewhere(reports::Slack::new(source, None).rows().unwrap()),
        count_elsewhere(reports::Journal::new(source).rows().unwrap()),
        count_elsewhere(reports::Check::new(source, true).rows().unwrap()),
    ];
    assert!(!counts.contains(&0), "{counts:?}");
    assert_eq!(count_elsewhere(reports::LogRecords::new(source).rows().unwrap()), 0);
}

#[test]
fn a_format_that_a_table_lacks_is_refused() {
    let source = open(unpack("cluster-512.img"));
    let mut out = Vec::new();
    let report = reports::AttributeDefinitions::new(&source);
    let error = report.write(&mut out, &FormatOptions::from(Format::Body)).unwrap_err();
    assert!(error.to_string().ends_with("this table has no format body") && out.is_empty());
}

#[test]
fn every_column_is_in_the_help_and_in_the_manual() {
    let manual = [include_str!("../../docs/commands.md"), include_str!("../../docs/evidence.md")];
    for (call, columns) in TABLES {
        let help = crate::support::ntfs(&["help", call.split(' ').next().unwrap()]).stdout;
        for column in *columns {
            assert!(column.doc.ends_with('.'), "{call}: {column:?}");
            assert!(
                help.contains(&format!("  {} ({}): ", column.name, column.kind.name())),
                "{help}"
            );
            let quoted = format!("`{}`", column.name);
            assert!(manual.iter().any(|page| page.contains(&quoted)), "{call}: {quoted}");
        }
    }
}
