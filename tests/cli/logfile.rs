//! `logfile`, on logs of our own making. Those of Windows are in `tests/external`.

use crate::support::log::{EPOCH, Log, Name, PAGE, PAGES, words};
use crate::support::{Image, column, row, save};
use ntfs_volume::structs::{AttributeType, LogCode};
use serde_json::{Value, json};

const DRAFT: Name = Name(5, "draft.txt");
const FINAL: Name = Name(5, "final.txt");

fn story(version: u64) -> Log {
    let mut log = Log::new(version);
    log.create(901, DRAFT).end().rename(901, DRAFT, FINAL).end();
    let (old, new) =
        (words::<8>(&[EPOCH; 4]), words::<8>(&[EPOCH - 10_000_000, EPOCH, EPOCH + 1, EPOCH]));
    log.change(901, (LogCode::UPDATE_RESIDENT_VALUE, &new), (LogCode::UPDATE_RESIDENT_VALUE, &old))
        .end();
    log.delete(901, FINAL).end();
    log
}

fn lsns(rows: &[Value]) -> Vec<u64> {
    rows.iter().map(|row| row["lsn"].as_u64().unwrap()).collect()
}

fn fill(log: &mut Log, size: usize) {
    log.change(0, (LogCode::UPDATE_MAPPING_PAIRS, &vec![9; size]), (LogCode::NOOP, &[])).end();
}

#[test]
fn events_have_their_names_and_a_time_only_with_its_source() {
    for version in [1, 2] {
        let rows = save(&story(version).bytes()).jsonl("logfile", &["--events"]).clean().rows();
        let found = rows.iter().map(|row| {
            json!([
                row["event"],
                row["record"],
                row["path"],
                row["old_name"],
                row["time"],
                row["time_source"]
            ])
        });
        assert_eq!(
            Value::from_iter(found),
            json!([
                ["created", 901, "/draft.txt", null, "2024-01-01T00:00:00.0000000Z", "si_changed"],
                ["renamed", 901, "/final.txt", "draft.txt", null, null],
                [
                    "times_changed",
                    901,
                    "/final.txt",
                    null,
                    "2024-01-01T00:00:00.0000001Z",
                    "si_changed"
                ],
                ["deleted", 901, "/final.txt", null, null, null],
            ])
        );
        let times =
            ["old_created", "new_created", "new_modified"].map(|name| rows[2][name].clone());
        assert_eq!(
            json!(times),
            json!(["2024-01-01T00:00:00.0000000Z", "2023-12-31T23:59:59.0000000Z", null])
        );
    }
}

#[test]
fn look_alikes_are_no_events() {
    let mut log = Log::new(1);
    // A record is formatted, an entry moves to another node, and an extension record is freed.
    log.change(902, (LogCode::INITIALIZE_FILE_RECORD, &DRAFT.record(902)), (LogCode::NOOP, &[]))
        .end();
    log.change(
        5,
        (LogCode::DELETE_INDEX_ENTRY_ROOT, &[]),
        (LogCode::ADD_INDEX_ENTRY_ROOT, &DRAFT.entry(902)),
    );
    log.change(
        5,
        (LogCode::ADD_INDEX_ENTRY_ALLOCATION, &DRAFT.entry(902)),
        (LogCode::DELETE_INDEX_ENTRY_ALLOCATION, &[]),
    )
    .end();
    log.change(
        903,
        (LogCode::DEALLOCATE_FILE_RECORD, &[]),
        (LogCode::INITIALIZE_FILE_RECORD, &DRAFT.record(903)[..24]),
    )
    .end();
    // A creation is rolled back, and a name is replaced by itself.
    log.create(904, DRAFT)
        .change(904, (LogCode::DEALLOCATE_FILE_RECORD, &[]), (LogCode::COMPENSATION, &[]))
        .end();
    log.rename(902, DRAFT, DRAFT).end();
    log.create(905, FINAL);
    let rows = save(&log.bytes()).rows("logfile", &["--events"]);
    assert_eq!(
        json!([rows.len(), rows[0]["record"], rows[0]["is_complete"]]),
        json!([1, 905, false])
    );
}

#[test]
fn a_record_has_its_payload_and_its_tree() {
    let log = story(1);
    let saved = save(&log.bytes());
    let rows = saved.rows("logfile", &[]);
    assert_eq!(lsns(&rows), log.lsns);
    let added = row(&rows, "redo", "create_attribute");
    assert_eq!(
        json!([added["record"], added["undo"], added["damage"]]),
        json!([901, "delete_attribute", null])
    );
    assert!(added["redo_data"].as_str().unwrap().contains("name=final.txt"), "{added}");
    let fields = saved.rows("logfile", &[&added["lsn"].to_string()]);
    assert_eq!(row(&fields, "value", "final.txt")["path"], "operation.redo_data.value.name");
    saved.run("logfile", &["8"]).exits(2).says("no record with the LSN 8");
}

#[test]
fn records_span_pages_and_the_end_of_the_ring_or_lie_only_in_a_copy() {
    for version in [1, 2] {
        let mut log = Log::new(version);
        let first = log.first_page();
        log.place = (PAGES - 2, 64);
        fill(&mut log, 2 * PAGE + 1000);
        assert_eq!(log.place.0, first);
        log.create(901, DRAFT).end().crash();
        let rows = save(&log.bytes()).jsonl("logfile", &[]).clean().rows();
        assert_eq!(lsns(&rows), log.lsns[1..], "the checkpoint is overwritten");
        assert_eq!(column(&rows, "found_in"), ["ring", "copy", "copy", "copy", "copy", "copy"]);
        assert_eq!(column(&rows, "damage"), [""; 0]);
    }
}

#[test]
fn what_a_torn_page_or_a_lost_restart_page_leaves_is_read() {
    let mut log = Log::new(1);
    fill(&mut log, 2 * PAGE);
    log.create(901, DRAFT).end();
    let mut bytes = log.bytes();
    bytes[5 * PAGE + 1022] ^= 1;
    let rows = save(&bytes).jsonl("logfile", &[]).exits(0).says("page 5 is skipped").rows();
    assert_eq!(lsns(&rows), log.lsns);
    assert!(rows[1]["damage"].as_str().unwrap().contains("the next page is lost"));
    let mut image = Image::features();
    let start = image.locate("/$LogFile", AttributeType::DATA, 0);
    image.bytes[start + 2 * PAGE..][..(PAGES - 2) * PAGE].copy_from_slice(&log.bytes()[2 * PAGE..]);
    let run = image.save().jsonl("logfile", &[]).exits(0).says("both restart pages are lost");
    assert_eq!(lsns(&run.rows()), log.lsns);
}

#[test]
fn a_log_that_linux_has_emptied_has_no_rows() {
    assert_eq!(Image::features().save().jsonl("logfile", &[]).clean().stdout, "");
}

#[test]
fn a_compensation_that_does_nothing_is_no_rollback() {
    let mut log = Log::new(1);
    log.change(0, (LogCode::NOOP, &[]), (LogCode::COMPENSATION, &[]));
    log.create(901, Name(5, "a.txt")).end();
    assert_eq!(column(&save(&log.bytes()).rows("logfile", &["--events"]), "path"), ["/a.txt"]);
}
