//! An extracted $MFT beside a journal or a log, which may be another volume's.

use crate::support::log::{EPOCH, Log, Name};
use crate::support::{Image, column, reference, save};
use ntfs_volume::structs::UsnReasons;

const FOREIGN: &str = "the $MFT is of another volume";

#[test]
fn a_journal_takes_no_path_from_an_mft_that_contradicts_it() {
    let image = Image::features();
    let mft = save(&image.mft());
    let (docs, hello) = (image.number("/docs"), image.number("/docs/hello.txt"));
    let with_name = |name| {
        let record = Name(docs, name).journal_record(
            reference(hello, 1),
            0,
            EPOCH,
            UsnReasons::CLOSE,
            false,
        );
        save(&record).jsonl("usn", &["--mft", &mft.path()])
    };
    assert_eq!(column(&with_name("hello.txt").clean().rows(), "path"), ["/docs/hello.txt"]);
    let row = with_name("other.txt").exits(0).says(FOREIGN).rows().remove(0);
    assert!(row["path"].is_null() && row["path_at_time"].is_null());
    assert_eq!(row["known_path"], "other.txt");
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
