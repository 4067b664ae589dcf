//! Sources that are no files of the operating system, and work without threads.

use crate::support::disks::{BIG, Noisy};
use crate::support::ewf::{Acquisition, Flavour};
use crate::support::{Image, command, run, unpack};
use ntfs_report::Format;
use ntfs_report::reports::{self, Report};
use ntfs_volume::structs::AttributeType;
use ntfs_volume::{Environment, ListOptions, MemoryHost, Options, ReadAt, Source};
use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::thread::ThreadId;

fn in_memory(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Environment {
    let mut host = MemoryHost::default();
    files.into_iter().for_each(|(path, bytes)| host.add(path, bytes));
    let mut environment = Environment::default();
    environment.host = Arc::new(host);
    environment
}

fn container(path: &str) -> (String, Vec<u8>) {
    (path.to_owned(), unpack(&format!("containers/{}", path.rsplit('/').next().unwrap())))
}

fn content(source: &Source, path: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let stream = source.volume().unwrap().find(path).unwrap().content("").unwrap();
    stream.reader().read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn the_segments_of_an_image_are_found_in_any_host() {
    let noisy = Noisy::new(1);
    let acquisition = Acquisition::new(Flavour::E01);
    let segments = acquisition.segments(&noisy.volume).into_iter().enumerate();
    let mut files = Vec::from_iter(segments.map(|(index, bytes)| (acquisition.name(index), bytes)));
    assert!(files.len() > 1);
    let pieces = noisy.volume.chunks(700 << 10).zip(1..);
    files.extend(pieces.map(|(bytes, number)| (format!("case/raw.{number:03}"), bytes.to_vec())));
    let environment = in_memory(files);
    for first in [&acquisition.name(0), "case/raw.001"] {
        let source = Source::open_in(first, &Options::default(), &environment).unwrap();
        assert!(content(&source, BIG) == noisy.content && source.files().len() > 1, "{first}");
        assert_eq!(source.account().entries().count(), 0);
    }
}

#[test]
fn a_reader_may_hold_an_expert_witness_image() {
    let noisy = Noisy::new(1);
    let acquisition = Acquisition { table_chunks: 1000, ..Acquisition::new(Flavour::E01) };
    let [image] = acquisition.segments(&noisy.volume).try_into().unwrap();
    let source = Source::from_reader(image, Default::default(), |warning| panic!("{warning}"));
    assert!(content(&source.unwrap(), BIG) == noisy.content);
}

#[test]
fn a_reader_takes_the_options_that_a_path_does() {
    let environment = in_memory([
        container("parents/base.qcow2"),
        ("C/$MFT".to_owned(), Image::features().mft()),
    ]);
    let mut options = Options::default();
    options.search.push("parents".into());
    let child = Source::from_reader_in(container("child.qcow2").1, &options, &environment).unwrap();
    assert_eq!(
        child.info().unwrap().label.unwrap(),
        Image::new("cluster-512").volume().info().label.unwrap().to_uppercase()
    );

    let mut options = Options::default();
    options.inside = Some("/$Extend/$UsnJrnl:$J".to_owned());
    options.mft = Some("C/$MFT".into());
    let journal = Source::from_reader_in(Image::features().bytes, &options, &environment).unwrap();
    assert!(journal.volume().is_err());
    let mut paths = journal.iter_journal(|entry| entry.path.clone()).unwrap();
    assert!(paths.any(|path| path.unwrap().is_some_and(|path| path.starts_with('/'))));
}

#[test]
fn collections_need_no_temporary_file() {
    let environment = in_memory([
        container("collection.zip"),
        ("case/C/$MFT".to_owned(), Image::features().mft()),
    ]);
    for path in ["collection.zip", "case"] {
        let source = Source::open_in(path, &Options::default(), &environment).unwrap();
        assert_eq!(content(&source, "/docs/hello.txt"), b"Hello, NTFS!\n");
    }
    let error = Source::open_in("Cargo.toml", &Options::default(), &environment).err().unwrap();
    assert_eq!(error.to_string(), "Cargo.toml: entity not found");
}

/// It panics if any thread but the one that made it reads or writes.
struct OneThread<T>(T, ThreadId);

impl<T> OneThread<T> {
    fn new(inner: T) -> Self {
        Self(inner, std::thread::current().id())
    }
}

impl ReadAt for OneThread<Vec<u8>> {
    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        assert_eq!(std::thread::current().id(), self.1);
        self.0.read_at(offset, buffer)
    }
}

impl Write for OneThread<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        assert_eq!(std::thread::current().id(), self.1);
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn with_one_thread_no_other_is_started_and_the_rows_are_the_same() {
    fn csv(report: impl Report, out: impl Write + Send) {
        report.write_parallel(out, &Format::Csv.into(), |_| ()).unwrap();
    }
    fn write_all(source: &Source, mut out: impl Write + Send) {
        let mut all_files = ListOptions::default();
        all_files.recursive = true;
        all_files.with_deleted = true;
        csv(reports::Listing::new(source, all_files), &mut out);
        csv(reports::Mft::new(source).unwrap(), &mut out);
        csv(reports::Slack::new(source, None), &mut out);
        csv(reports::Timeline::new(source, Default::default()), &mut out);
        csv(reports::Carve::new(source, Default::default()), &mut out);
    }
    let bytes = unpack("large-directory.img");
    let mut environment = Environment::default();
    environment.threads = NonZeroUsize::MIN;
    let alone =
        Source::from_reader_in(OneThread::new(bytes.clone()), &Options::default(), &environment);
    let mut by_one = OneThread::new(Vec::new());
    write_all(&alone.unwrap(), &mut by_one);

    environment.threads = 5.try_into().unwrap();
    let mut by_five = Vec::new();
    write_all(
        &Source::from_reader_in(bytes, &Options::default(), &environment).unwrap(),
        &mut by_five,
    );
    assert!(by_one.0 == by_five && by_five.len() > 1 << 20);
}

#[cfg(target_os = "linux")]
#[test]
fn threads_that_cannot_be_started_change_nothing() {
    // The compressed file is made long enough to be decompressed on several threads.
    const COMPRESSED: &str = "/content/packed/mixed.bin";
    let mut image = Image::features();
    let size = (4_u64 << 20).to_le_bytes();
    image
        .set_attribute(COMPRESSED, AttributeType::DATA, "non_resident_header.data_size", &size)
        .set_attribute(
            COMPRESSED,
            AttributeType::DATA,
            "non_resident_header.last_vcn",
            &1023_u64.to_le_bytes(),
        )
        .set_attribute(COMPRESSED, AttributeType::DATA, "runs", &[0x02, 0x00, 0x04, 0x00]);
    let saved = image.save();
    let calls: [&[&str]; 5] = [
        &["cat", COMPRESSED],
        &["ls", "-r"],
        &["mft"],
        &["timeline"],
        &["extract", "/docs", "-o", "out"],
    ];
    for call in calls {
        let outputs = ["2000000", "1000000000000000"].map(|stack_size| {
            let folder = tempfile::tempdir().unwrap();
            let mut ntfs = command(&[&[call[0], &saved.path()], &call[1..]].concat());
            run(ntfs.current_dir(&folder).env("RUST_MIN_STACK", stack_size), &[]).exits(0).bytes
        });
        assert!(outputs[0] == outputs[1] && !outputs[0].is_empty(), "{call:?}");
    }
}
