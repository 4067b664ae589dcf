//! An extracted $MFT beside a journal or a log, which may be another volume's.

use crate::support::log::{EPOCH, Log, Name};
use crate::support::{Image, column, reference, save};
use ntfs_volume::structs::UsnReasons;

const FOREIGN: &str = "the $MFT is of another volume";

#[test]
fn a_journal_takes_no_path_from_an_mft_that_contradicts_it() {
    let image = Image::features();
    let mft = save(&image.mft());
    let docs = image.number("/docs");
    let files = ["/docs/hello.txt", "/docs/big.txt", "/docs/deep"].map(|path| image.number(path));
    let with_names = |names: [&'static str; 3]| {
        let mut journal = Vec::new();
        for (file, name) in files.map(|record| reference(record, 1)).into_iter().zip(names) {
            let usn = journal.len() as u64;
            journal.extend(Name(docs, name).journal_record(
                file,
                usn,
                EPOCH,
                UsnReasons::CLOSE,
                false,
            ));
        }
        save(&journal).jsonl("usn", &["--mft", &mft.path()])
    };
    let renamed_since = with_names(["hello.txt", "old.txt", "deep"]).clean().rows();
    assert_eq!(column(&renamed_since, "path"), ["/docs/hello.txt", "/docs/old.txt", "/docs/deep"]);
    let rows = with_names(["a", "b", "c"]).exits(0).says(FOREIGN).rows();
    assert!(column(&rows, "path").is_empty() && column(&rows, "path_at_time").is_empty());
    assert_eq!(column(&rows, "known_path"), ["a", "b", "c"]);
}

#[test]
fn one_name_in_common_does_not_vouch_for_a_long_journal() {
    let image = Image::features();
    let mut journal = Vec::new();
    for record in [image.number("/docs")].into_iter().chain(900..940) {
        let usn = journal.len() as u64;
        let file = reference(record, 1);
        journal.extend(Name(5, "docs").journal_record(file, usn, EPOCH, UsnReasons::CLOSE, false));
    }
    let run = save(&journal).jsonl("usn", &["--mft", &save(&image.mft()).path()]).says(FOREIGN);
    assert!(column(&run.rows(), "path").is_empty());
}

#[test]
fn a_log_is_known_by_the_lsns_in_the_file_records() {
    let mut image = Image::features();
    let mut log = Log::new(1);
    let mut last_changes = Vec::new();
    for record in 100..110 {
        log.create(record, Name(image.number("/docs"), "new.txt"));
        last_changes.push((record, *log.lsns.last().unwrap()));
        log.end();
    }
    let saved = save(&log.bytes());
    let mut with_shift = |shift: u64| {
        for (record, lsn) in &last_changes {
            image.set(*record, "lsn", &(lsn + shift).to_le_bytes());
        }
        saved.jsonl("logfile", &["--events", "--mft", &save(&image.mft()).path()])
    };
    assert_eq!(column(&with_shift(0).clean().rows(), "path"), ["/docs/new.txt"; 10]);
    for shift in [1, 1 << 40] {
        assert!(column(&with_shift(shift).says(FOREIGN).rows(), "path").is_empty());
    }
}

#[test]
fn the_known_end_of_a_path_is_given() {
    let mut journal =
        Name(800, "inner").journal_record(reference(900, 1), 0, EPOCH, UsnReasons::CLOSE, true);
    let usn = journal.len() as u64;
    let file = reference(901, 1);
    journal.extend(Name(900, "a.txt").journal_record(file, usn, EPOCH, UsnReasons::CLOSE, false));
    assert_eq!(column(&save(&journal).rows("usn", &[]), "known_path"), ["inner", "inner/a.txt"]);
}
