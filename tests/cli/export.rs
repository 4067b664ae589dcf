//! `mft`.

use crate::support::{Image, Watched, row, save, unpack};
use ntfs_volume::structs::AttributeType as Ty;
use serde_json::{Value, json};
use std::num::NonZeroUsize;

#[test]
fn a_row_for_each_name_with_each_stream() {
    let rows = Image::features().save().rows("mft", &[]);
    let streams = |name: &str| {
        json!(
            rows.iter()
                .filter(|row| row["name"] == name)
                .map(|row| [&row["stream"], &row["size"]])
                .collect::<Vec<_>>()
        )
    };
    assert_eq!(
        streams("download.exe"),
        json!([["", 3000], ["big", 9000], ["Zone.Identifier", 26]])
    );
    assert_eq!(streams("content"), json!([["", 0], ["on a folder", 11]]));
    assert_eq!(streams("empty.txt"), json!([["", 0]]));
    assert_eq!(row(&rows, "record", 5)["path"], "/");
    let nameless = row(&rows, "record", 12);
    assert_eq!(
        json!([nameless["name"], nameless["path"], nameless["damage"]]),
        json!(["", null, null])
    );
    assert!(rows.is_sorted_by_key(|row| row["record"].as_u64()));
}

#[test]
fn what_examiners_look_for_next() {
    let saved = Image::features().save();
    let rows = saved.rows("mft", &[]);
    for (name, column, value) in [
        ("download.exe", "zone_identifier", json!("[ZoneTransfer]\r\nZoneId=3")),
        ("junction", "reparse_target", json!("\\??\\C:\\docs")),
        ("long symlink", "reparse_target", json!("far\\".repeat(150))),
        ("lx", "reparse_target", json!("/etc/hosts")),
        ("app.exe", "reparse_target", json!("C:\\app.exe")),
        ("wof.dll", "reparse_tag", json!("wof")),
        ("owned.txt", "security_id", json!(258)),
        ("0", "object_id", row(&saved.rows("objid", &[]), "path", "/ids/0")["object_id"].clone()),
        ("hello.txt", "time_hints", json!([])),
        ("2200", "time_hints", json!(["si_changed_before_modified"])),
        ("unset", "si_created", Value::Null),
        ("1969", "si_created", json!("1969-12-31T00:00:00.0000001Z")),
        ("2200", "si_modified", json!("2200-02-28T00:00:00.1234567Z")),
        ("30828", "si_accessed", json!("30828-09-14T02:48:05.4775807Z")),
    ] {
        assert_eq!(row(&rows, "name", name)[column], value, "{name}");
    }
}

#[test]
fn a_backdated_file_gets_its_hints() {
    let mut image = Image::features();
    image.set_attribute(
        "/docs/hello.txt",
        Ty::STANDARD_INFORMATION,
        "value.created",
        &132_223_104_000_000_000_u64.to_le_bytes(),
    );
    assert_eq!(
        row(&image.save().rows("mft", &[]), "name", "hello.txt")["time_hints"],
        json!(["si_created_before_fn", "si_whole_seconds"])
    );
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let saved = Image::new("large-directory").save();
    for format in ["csv", "json", "body", "text"] {
        let with = |threads| saved.run("mft", &["--format", format, "--threads", threads]).exits(0);
        let one = with("1");
        assert!(one.stdout.lines().count() > 3000);
        assert!(
            ["2", "7"]
                .map(with)
                .iter()
                .all(|run| run.bytes == one.bytes && run.stderr == one.stderr),
            "{format}"
        );
    }
    let all: Value = serde_json::from_str(&saved.run("mft", &["--format", "json"]).stdout).unwrap();
    assert_eq!(all, json!(saved.rows("mft", &[])));
}

#[test]
fn skipped_slots_keep_the_numbering_and_are_counted_by_reason() {
    let image = Image::features();
    let mut mft = image.mft();
    mft[..1024].fill(0);
    mft[1024..1028].copy_from_slice(b"BAAD");
    mft[2048..3072].fill(0x5A);
    let run = save(&mft)
        .jsonl("mft", &[])
        .exits(0)
        .says("1 zeroed, 1 BAAD, 1 foreign, 0 unreadable")
        .says(&format!("{} records", mft.len() / 1024));
    assert_eq!(run.rows()[0]["record"], 3);
    assert_eq!(
        row(&run.rows(), "path", "/docs/hello.txt")["record"],
        image.number("/docs/hello.txt")
    );
}

#[test]
fn damage_stays_with_its_record() {
    let mut image = Image::features();
    let whole = image.save().rows("mft", &[]);
    image.set_attribute("/docs/big.txt", Ty::DATA, "runs", &[0x99]);
    image.set_attribute("/docs/hello.txt", Ty::FILE_NAME, "value.namespace", &[9]);
    image.set_attribute("/docs/owned.txt", Ty::DATA, "length", &[0; 4]);
    let tail = image.slot(image.number("/docs/deep")).end - 1;
    image.bytes[tail] ^= 1;
    let rows = image.save().jsonl("mft", &[]).exits(0).says("files with damage: 4").rows();
    let changed = whole.iter().zip(&rows).filter(|(before, after)| before != after);
    let found: Vec<_> = changed
        .map(|(_, row)| {
            json!([row["path"], row["size"], row["damage"].as_str().unwrap().split(" at ").next()])
        })
        .collect();
    let expected = json!([
        ["/docs/deep", 0, "FileRecord.update_sequence"],
        ["/docs/hello.txt", 13, "FileName.namespace"],
        ["/docs/big.txt", 140_000, "Attribute.runs"],
        ["/docs/owned.txt", null, "Attribute.length"],
    ]);
    assert_eq!((json!(found), rows.len()), (expected, whole.len()));
}

#[test]
fn the_mft_is_streamed() {
    let (watched, source) = Watched::open(unpack("large-directory.img"), 0..0);
    let mut writes = Vec::new();
    let write = |rows: &[u8], _| {
        writes.push(rows.len());
        Ok(())
    };
    source.volume().unwrap().export(NonZeroUsize::MIN, |_, out| out.push(0), write).unwrap();
    assert!(writes.len() > 3 && writes.iter().all(|rows| *rows < 800));
    assert!(watched.take_reads().iter().all(|read| read.len() <= 256 << 10));
}
