//! Paths as they were, `timeline`, and the walk-through in the docs.

use crate::support::log::{EPOCH, Log, Name};
use crate::support::{Image, column, command, reference, row, run, save, tests_folder, unpack};
use ntfs_volume::structs::{AttributeType, UsnReasons as Why};
use serde_json::json;

/// Directories have no dot in their names. The clock runs backwards, which must not matter.
fn journal(records: &[([u8; 8], Name, Why)]) -> Vec<u8> {
    records.iter().fold(Vec::new(), |mut bytes, (file, name, reasons)| {
        let usn = bytes.len() as u64;
        bytes.extend(name.journal_record(*file, usn, EPOCH - usn, *reasons, !name.1.contains('.')));
        bytes
    })
}

#[test]
fn paths_lead_through_directories_that_were_renamed_moved_deleted_and_reused() {
    let (outer, inner, file) = (reference(900, 1), reference(901, 1), reference(902, 1));
    let saved = save(&journal(&[
        (file, Name(901, "a.txt"), Why::DATA_EXTEND),
        (outer, Name(5, "old"), Why::RENAME_OLD_NAME),
        (outer, Name(5, "new"), Why::RENAME_NEW_NAME),
        (file, Name(901, "a.txt"), Why::DATA_EXTEND),
        (inner, Name(900, "inner"), Why::RENAME_OLD_NAME),
        (inner, Name(5, "moved"), Why::RENAME_NEW_NAME),
        (file, Name(901, "a.txt"), Why::FILE_DELETE),
        (inner, Name(5, "moved"), Why::FILE_DELETE),
        (reference(901, 2), Name(5, "other"), Why::FILE_CREATE),
    ]));
    let rows = saved.jsonl("usn", &[]).clean().rows();
    assert_eq!(
        column(&rows, "path_at_time"),
        [
            "/old/inner/a.txt",
            "/old",
            "/new",
            "/new/inner/a.txt",
            "/new/inner",
            "/moved",
            "/moved/a.txt",
            "/moved",
            "/other"
        ]
    );
    assert_eq!(column(&rows, "path_basis"), ["records"; 9]);
}

#[test]
fn a_path_that_loops_or_is_not_known_stays_null() {
    let saved = save(&journal(&[
        (reference(902, 1), Name(901, "a.txt"), Why::CLOSE),
        (reference(900, 1), Name(901, "hen"), Why::CLOSE),
        (reference(901, 1), Name(900, "egg"), Why::CLOSE),
        (reference(903, 1), Name(800, "b.txt"), Why::CLOSE),
    ]));
    let rows = saved.rows("usn", &[]);
    assert_eq!((rows.len(), column(&rows, "path_at_time").len()), (4, 0));
}

#[test]
fn an_extracted_mft_names_the_directories_that_the_journal_does_not() {
    let image = Image::features();
    let saved = save(&journal(&[(
        reference(902, 1),
        Name(image.number("/docs/deep"), "a.txt"),
        Why::CLOSE,
    )]));
    let mft = save(&image.mft());
    let rows = saved.rows("usn", &["--mft", &mft.path()]);
    assert_eq!(
        json!([rows[0]["path_at_time"], rows[0]["path_basis"]]),
        json!(["/docs/deep/a.txt", "records_and_mft"])
    );
    let before = std::fs::read(mft.path()).unwrap();
    saved.run("usn", &["--mft", &mft.path(), "-o", &mft.path(), "--force"]).exits(2);
    assert_eq!(std::fs::read(mft.path()).unwrap(), before);
}

#[test]
fn the_timeline_merges_every_source_in_order() {
    let (mut image, mut log) = (Image::features(), Log::new(1));
    log.create(901, Name(5, "dated.txt")).end().delete(901, Name(5, "dated.txt")).end();
    let (start, log) = (image.locate("/$LogFile", AttributeType::DATA, 0), log.bytes());
    image.bytes[start..][..log.len()].copy_from_slice(&log);
    let saved = image.save();
    let rows = saved.rows("timeline", &[]);
    assert!(column(&rows, "datetime").is_sorted());
    let count = |parser: &str| rows.iter().filter(|row| row["parser"] == parser).count();
    assert_eq!((count("usn"), count("logfile")), (100, 2));
    assert!(
        row(&rows, "parser", "logfile")["message"]
            .as_str()
            .unwrap()
            .starts_with("/dated.txt: created")
    );
    // Each time of each name is there once, under its letter.
    let files = saved.rows("mft", &[]);
    for (time, letter) in [("modified", 'M'), ("accessed", 'A'), ("changed", 'C'), ("created", 'B')]
    {
        for (prefix, attribute) in [("si", "$STANDARD_INFORMATION"), ("fn", "$FILE_NAME")] {
            let unnamed = files.iter().filter(|file| file["stream"] == "");
            let mut expected = Vec::from_iter(unnamed.filter_map(|file| {
                Some((file[format!("{prefix}_{time}")].as_str()?, file["path"].as_str()))
            }));
            let marked = rows.iter().filter(|row| {
                row["source_long"] == attribute
                    && row["timestamp_desc"].as_str().unwrap().contains(letter)
            });
            let mut found = Vec::from_iter(
                marked.map(|row| (row["datetime"].as_str().unwrap(), row["display_name"].as_str())),
            );
            expected.sort();
            found.sort();
            assert!(found.len() > 50 && found == expected, "{prefix}_{time}");
        }
    }
    let history = save(&unpack("history.img")).rows("timeline", &[]);
    assert!(history.iter().any(|row| row["parser"] == "slack" && row["tag"] == "deleted"));
}

#[test]
fn the_timeline_is_filtered_by_time_and_path() {
    let saved = save(&unpack("casework.img"));
    let rows = saved.rows(
        "timeline",
        &["--under", "c:\\WORK\\old", "--from", "2020-03-02", "--to", "2020-03-02 02:00 +02:00"],
    );
    let mut paths = column(&rows, "display_name");
    paths.sort_unstable();
    paths.dedup();
    assert_eq!(paths, ["/work/old/deeper/note.txt", "/work/old/letter.txt"]);
    assert!(column(&rows, "datetime").iter().all(|time| *time == "2020-03-02T00:00:00.0000000Z"));
    assert_eq!(
        saved.jsonl("timeline", &["--under", "/wor"]).says("no event matches").rows().len(),
        0
    );
    saved
        .run("timeline", &["--from", "2020-03-02 10:00", "--to", "2020-03-02 11:00+02:00"])
        .exits(2);
    saved.run("timeline", &["--from", "yesterday"]).exits(2);
}

#[test]
fn times_that_timesketch_drops_are_warned_of() {
    let mut image = Image::features();
    image.set_attribute(
        "/docs/hello.txt",
        AttributeType::STANDARD_INFORMATION,
        "value.created",
        &1_u64.to_le_bytes(),
    );
    image
        .save()
        .run("timeline", &["--under", "/docs/hello.txt"])
        .exits(0)
        .says("outside 1677 to 2262");
}

#[test]
fn only_a_new_reason_names_an_event_and_one_file_is_followed_through_its_renames() {
    let (file, next) = (reference(900, 1), reference(900, 2));
    let both = |one: Why, other: Why| Why(one.0 | other.0);
    let written = both(Why::FILE_CREATE, Why::DATA_EXTEND);
    let saved = save(&journal(&[
        (file, Name(5, "a.txt"), Why::FILE_CREATE),
        (file, Name(5, "a.txt"), written),
        (file, Name(5, "a.txt"), both(written, Why::RENAME_OLD_NAME)),
        (file, Name(5, "b.txt"), both(written, Why::RENAME_NEW_NAME)),
        (file, Name(5, "b.txt"), both(both(written, Why::RENAME_NEW_NAME), Why::CLOSE)),
        (file, Name(5, "b.txt"), both(Why::FILE_DELETE, Why::CLOSE)),
        (next, Name(5, "b.txt"), Why::FILE_CREATE),
    ]));
    let life = ["deleted", "closed", "renamed to", "renamed from", "changed", "created"];
    for file in ["/A.txt", "900-1"] {
        assert_eq!(column(&saved.rows("timeline", &["--file", file]), "timestamp_desc"), life);
    }
    saved.run("timeline", &["--file", "/b.txt"]).exits(2).says("900-1, 900-2");
}

#[test]
fn an_undated_deletion_is_placed_by_its_neighbours() {
    let mut log = Log::new(1);
    log.create(901, Name(5, "a.txt")).end().delete(901, Name(5, "a.txt")).end();
    log.create(902, Name(5, "b.txt")).end();
    let saved = save(&log.bytes());
    let rows = saved.rows("timeline", &[]);
    assert_eq!(column(&rows, "timestamp_desc"), ["created", "deleted", "created"]);
    let time = "2024-01-01T00:00:00.0000000Z";
    assert!(rows[1]["message"].as_str().unwrap().contains(&format!("between {time} and {time}")));
    assert_eq!(column(&rows, "tag"), ["estimated"]);
    assert_eq!(column(&saved.rows("logfile", &["--events"]), "not_after"), [time]);
}

#[test]
fn timestomping_that_the_journal_has_seen_is_noted_with_both_times() {
    let image = Image::features();
    let file = reference(image.number("/docs/hello.txt"), 1);
    let name = Name(image.number("/docs"), "hello.txt");
    let with = |records: &[([u8; 8], Name, Why)]| {
        let saved = crate::support::Saved::empty("");
        std::fs::write(saved.beside("$MFT"), image.mft()).unwrap();
        std::fs::write(saved.beside("$J"), journal(records)).unwrap();
        saved
    };
    let set = Why(Why::FILE_CREATE.0 | Why::BASIC_INFO_CHANGE.0);
    // A rename afterwards is how the times in $FILE_NAME are made to agree.
    let first = Name(name.0, "first.txt");
    let stomped = [
        (file, first, Why::FILE_CREATE),
        (file, first, set),
        (file, first, Why(set.0 | Why::RENAME_OLD_NAME.0)),
        (file, name, Why(set.0 | Why::RENAME_NEW_NAME.0)),
    ];
    let saved = with(&stomped);
    let stated = row(&saved.rows("mft", &[]), "path", "/docs/hello.txt")["si_created"].clone();
    let notes = saved.rows("check", &["--notes"]);
    let tagged = saved.rows("timeline", &[]);
    for found in [row(&notes, "rule", "timestomping"), row(&tagged, "tag", "timestomped")] {
        let message = found["message"].as_str().unwrap();
        assert!(message.contains("at 2024-01-01") && message.contains(stated.as_str().unwrap()));
    }
    // Installers reserve a name with a file that is just as new, and so passes on no old time.
    let holder = reference(901, 1);
    let reserved = [(holder, first, Why::FILE_CREATE), (holder, first, Why::FILE_DELETE)];
    row(
        &with(&[&reserved[..], &stomped].concat()).rows("check", &["--notes"]),
        "rule",
        "timestomping",
    );
    let tunneled = with(&[&[(reference(900, 1), name, Why::FILE_DELETE)][..], &stomped].concat());
    assert!(!column(&tunneled.rows("check", &["--notes"]), "rule").contains(&"timestomping"));
    tunneled.run("timeline", &["--file", "/docs/hello.txt"]).exits(0).says("too: 900-1");
}

/// Each line that the page shows behind a command is in its output.
#[test]
fn the_walk_through_shows_what_its_commands_print() {
    let page = std::fs::read_to_string(tests_folder().join("../docs/walk-through.md"))
        .unwrap()
        .replace('\r', "");
    let (saved, mut commands) = (save(&[]), 0);
    std::fs::write(saved.beside("case.img"), unpack("casework.img")).unwrap();
    for step in page.split("\n$ ntfs ").skip(1) {
        let mut lines = step.lines().take_while(|line| *line != "```");
        let arguments = Vec::from_iter(lines.next().unwrap().split(' '));
        let done = run(command(&arguments).current_dir(saved.beside("")), &[]).exits(0);
        for line in lines.filter(|line| *line != "…") {
            assert!(
                done.stdout.lines().any(|own| own == line),
                "{line} is not in\n{}",
                done.stdout
            );
        }
        commands += 1;
    }
    assert!(commands >= 4);
    assert_eq!(
        std::fs::read_to_string(saved.beside("found/work/plan.txt")).unwrap(),
        "This is plan.txt.\n".repeat(300)
    );
}
