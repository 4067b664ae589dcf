//! Reads sources and writes reports with nothing from the operating system. It has no harness, so
//! that `.ci/wasm` can run it as WebAssembly, where any use of a file or a thread would trap.

use ntfs_report::reports::{self, Report};
use ntfs_report::tree::{self, Section, TreeOptions};
use ntfs_report::{Format, FormatOptions};
use ntfs_volume::{Environment, ListOptions, MemoryHost, Options, Outcome, Source};
use std::sync::Arc;

fn decompressed(mut xz: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    lzma_rs::xz_decompress(&mut xz, &mut bytes).unwrap();
    bytes
}

fn csv(report: impl Report) -> String {
    let mut out = Vec::new();
    report.write_parallel(&mut out, &Format::Csv.into(), |_| ()).unwrap();
    String::from_utf8(out).unwrap()
}

fn main() {
    let mut host = MemoryHost::default();
    host.add(
        "base.qcow2",
        decompressed(include_bytes!("../../tests/fixtures/containers/base.qcow2.xz")),
    );
    host.add(
        "child.qcow2",
        decompressed(include_bytes!("../../tests/fixtures/containers/child.qcow2.xz")),
    );
    host.add(
        "case.zip",
        decompressed(include_bytes!("../../tests/fixtures/containers/collection.zip.xz")),
    );
    let mut environment = Environment::default();
    environment.host = Arc::new(host);

    // With more threads than WebAssembly can start, the work must still be done.
    for (path, threads) in [("child.qcow2", 1), ("child.qcow2", 4), ("case.zip", 1)] {
        environment.threads = threads.try_into().unwrap();
        let source = Source::open_in(path, &Options::default(), &environment).unwrap();
        let mut all_files = ListOptions::default();
        all_files.recursive = true;
        assert!(csv(reports::Listing::new(&source, all_files)).contains("\n/docs/big.txt,"));
        assert!(csv(reports::Mft::new(&source).unwrap()).contains(",/docs/big.txt,"));
        assert!(
            csv(reports::Timeline::new(&source, Default::default())).contains("/docs/big.txt: ")
        );

        let mut page = Vec::new();
        let root = source.volume().unwrap().inspect_record(5).unwrap().map(Section::from);
        let html = FormatOptions::from(Format::Html);
        assert_eq!(tree::write(root, &mut page, &html, TreeOptions::default()).unwrap(), []);
        assert!(page.starts_with(b"<!DOCTYPE html>"));
        assert_eq!(source.account().outcome(), Outcome::Complete);
    }
}
