//! `slack`.

use crate::support::{Image, column, manifest, reference, resident, row, save};
use ntfs_volume::structs::AttributeType as Ty;
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};

#[test]
fn a_scripted_history_is_recovered_and_no_live_file_is_called_deleted() {
    let (truth, rows) = (manifest("history"), Image::new("history").save().rows("slack", &[]));
    let fates: HashMap<&str, &str> = truth
        .iter()
        .filter_map(|name| Some((name["path"].as_str()?, name["state"].as_str()?)))
        .collect();
    let place = |row: &Value| {
        if row["found_in"] == "record_slack" {
            "$MFT".to_owned()
        } else {
            row["holder_record"].to_string()
        }
    };
    let found: HashSet<Value> = rows
        .iter()
        .map(|row| json!({ "stream": place(row), "offset": row["offset"], "name": row["name"] }))
        .collect();
    let surviving: Vec<&Value> = truth.iter().filter(|entry| entry["stream"].is_string()).collect();
    let recovered = surviving.iter().filter(|entry| found.contains(entry)).count();
    assert!(
        surviving.len() > 500 && recovered * 100 >= surviving.len() * 99,
        "{recovered} of {}",
        surviving.len()
    );

    let mut states = HashSet::new();
    for row in rows.iter().filter(|row| row["directory"] != "/") {
        let (path, state) = (
            format!("{}/{}", row["directory"].as_str().unwrap(), row["name"].as_str().unwrap()),
            row["state"].as_str().unwrap(),
        );
        let fate = fates.get(path.as_str()).unwrap_or_else(|| panic!("{path} is invented"));
        assert!(
            state == *fate || state == "unknown" && *fate != "live_copy",
            "{path} is {fate}, not {state}"
        );
        states.insert(state);
    }
    assert_eq!(states.len(), 4);
    assert!(
        rows.iter().any(|row| row["record"].is_null())
            && rows.iter().any(|row| row["modified"].as_str() > Some("2090"))
    );
}

/// A whole entry, as a driver leaves it.
fn entry(file: [u8; 8], parent: [u8; 8], name: &str, time: u64) -> Vec<u8> {
    let units: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (key_length, length) =
        (66 + units.len() as u16, (82 + units.len() as u16).next_multiple_of(8));
    let header =
        [&file[..], &length.to_le_bytes(), &key_length.to_le_bytes(), &[0; 4], &parent].concat();
    let mut bytes = [
        header,
        time.to_le_bytes().repeat(4),
        vec![0; 16],
        vec![0x20, 0, 0, 0, 0, 0, 0, 0, (units.len() / 2) as u8, 1],
        units,
    ]
    .concat();
    bytes.resize(length.into(), 0);
    bytes
}

const YEAR_2150: u64 = 173_247_552_000_000_001;

/// The rows for `/docs` when these bytes begin the slack of its index record.
fn planted(image: &mut Image, bytes: &[u8]) -> Vec<Value> {
    image.set_index("/docs", 0, "slack", &[0; 2000]).set_index("/docs", 0, "slack", bytes);
    image
        .save()
        .rows("slack", &["/docs"])
        .into_iter()
        .filter(|row| row["found_in"] == "index_slack")
        .collect()
}

#[test]
fn the_state_comes_from_the_mft() {
    let mut image = Image::features();
    let [docs, hello, big] =
        ["/docs", "/docs/hello.txt", "/docs/big.txt"].map(|path| reference(image.number(path), 1));
    let removed = reference(
        row(&image.save().rows("mft", &[]), "name", "removed.txt")["record"].as_u64().unwrap(),
        1,
    );
    let cases = [
        (hello, "hello.txt", "live_copy"),
        ([0; 8], "hello.txt", "live_copy"),
        (big, "was called this.txt", "renamed"),
        (removed, "its earlier name.txt", "deleted"),
        // The free record of this name was made at another time.
        ([0; 8], "removed.txt", "unknown"),
        // An earlier file of this name is gone, but saying so would accuse the live one.
        (removed, "big.txt", "unknown"),
        ([0; 8], "no trace.txt", "unknown"),
    ];
    let rows = planted(
        &mut image,
        &cases.map(|(file, name, _)| entry(file, docs, name, YEAR_2150)).concat(),
    );
    let found: Vec<_> = column(&rows, "name").into_iter().zip(column(&rows, "state")).collect();
    assert_eq!(found, cases.map(|(_, name, state)| (name, state)));
    assert!(
        rows.iter()
            .all(|row| row["created"] == "2150-01-01T00:00:00.0000001Z"
                && row["directory"] == "/docs")
    );
}

#[test]
fn a_creation_time_that_no_live_file_can_have_had_shows_a_deletion() {
    let mut image = Image::new("cluster-64k");
    let docs = reference(image.number("/docs"), 1);
    let created = image.volume().find("/docs/hello.txt").unwrap().names()[0].created.0;
    let bytes = [
        entry([0; 8], docs, "may be hello.txt", created),
        entry([0; 8], docs, "gone.txt", YEAR_2150),
    ]
    .concat();
    image.set(image.number("/docs"), "slack", &bytes);
    let states = |image: &Image| column(&image.save().rows("slack", &["/docs"]), "state").join(" ");
    assert_eq!(states(&image), "unknown deleted");
    // Once a program has set creation times, any file may once have had that one.
    image.set_attribute("/docs/big.txt", Ty::FILE_NAME, "value.created", &[1; 8]);
    assert_eq!(states(&image), "unknown unknown");
}

#[test]
fn a_free_record_shows_a_deletion_only_if_it_is_the_same_file() {
    let mut image = Image::features();
    let rows = image.save().rows("mft", &[]);
    let removed = row(&rows, "name", "removed.txt")["record"].as_u64().unwrap();
    let created = image.volume().file(removed).unwrap().names()[0].created.0;
    let bytes = entry([0; 8], reference(image.number("/docs"), 1), "removed.txt", created);
    assert_eq!(column(&planted(&mut image, &bytes), "state"), ["deleted"]);
    // Windows hands the creation time of a renamed file on to the next one of its old name.
    let time = created.to_le_bytes();
    image.set_attribute("/docs/big.txt", Ty::STANDARD_INFORMATION, "value.created", &time);
    assert_eq!(column(&planted(&mut image, &bytes), "state"), ["unknown"]);
}

#[test]
fn a_live_file_whose_record_is_missing_is_not_called_deleted() {
    let mut image = Image::new("cluster-64k");
    let [docs, hello] = ["/docs", "/docs/hello.txt"].map(|path| image.number(path));
    image.set(docs, "slack", &entry([0; 8], reference(docs, 1), "gone.txt", YEAR_2150));
    let state = |bytes: &[u8]| {
        row(&save(bytes).rows("slack", &[&docs.to_string()]), "name", "gone.txt")["state"].clone()
    };
    assert_eq!([state(&image.bytes), state(&image.mft())], ["deleted"; 2]);
    assert_eq!(state(&image.mft()[..(docs as usize + 1) * 1024]), "unknown");
    let slot = image.slot(hello);
    image.bytes[slot].fill(0);
    assert_eq!([state(&image.bytes), state(&image.mft())], ["unknown"; 2]);
}

#[test]
fn an_entry_is_found_without_its_head() {
    let mut image = Image::features();
    let whole = entry(
        reference(image.number("/docs/big.txt"), 1),
        reference(image.number("/docs"), 1),
        "headless.txt",
        YEAR_2150,
    );
    for lost in [8, 16, 24, 32, 40, 48] {
        let rows = planted(&mut image, &whole[lost..]);
        let found = json!([
            rows.len(),
            rows[0]["name"],
            rows[0]["record"],
            rows[0]["directory"],
            rows[0]["created"].is_null(),
            rows[0]["accessed"].is_null()
        ]);
        assert_eq!(
            found,
            json!([1, "headless.txt", null, "/docs", lost > 24, false]),
            "{lost} bytes lost"
        );
    }
}

#[test]
fn a_parent_that_passes_for_a_time_gives_no_second_entry() {
    let mut image = Image::features();
    // Eight bytes early, the sizes are sane, and the flags read as a name of 32 units.
    let mut bytes = entry(reference(70, 0x01D5), reference(64, 0x01D5), &"n".repeat(40), YEAR_2150);
    bytes[48..56].fill(0);
    bytes[72..80].copy_from_slice(&[0x20, 0, b'x', 0, b'y', 0, b'z', 0]);
    assert_eq!(column(&planted(&mut image, &bytes), "name"), ["n".repeat(40)]);
}

#[test]
fn a_name_across_a_blocks_end_is_restored_in_slack_too() {
    let mut image = Image::features();
    let name = "a name that is long enough to cross the end of a block ".repeat(4);
    let bytes =
        entry(reference(70, 1), reference(image.number("/docs"), 1), &name, YEAR_2150).repeat(3);
    assert_eq!(column(&planted(&mut image, &bytes), "name"), [&name; 3]);
}

#[test]
fn all_entries_of_a_free_index_record_are_left_overs() {
    let mut image = Image::features();
    let live = image.save().rows("index", &["/tree"]);
    let in_first: Vec<_> =
        live.iter().filter(|row| row["node"] == 0).map(|row| &row["name"]).collect();
    let rows = image
        .set_attribute("/tree", Ty::BITMAP, "value.bits", &[0xFE])
        .save()
        .rows("slack", &["/tree"]);
    let freed: Vec<_> = rows
        .iter()
        .filter(|row| row["found_in"] == "free_index_record")
        .map(|row| &row["name"])
        .collect();
    assert_eq!(freed[..in_first.len()], in_first);
    assert!(column(&rows, "state").iter().all(|state| *state == "live_copy"));
}

#[test]
fn an_extracted_mft_has_the_record_slack_and_a_bodyfile_has_each_row() {
    let image = Image::new("history");
    let (saved, loose) = (image.save(), save(&image.mft()));
    let rows = saved.rows("slack", &[]);
    let in_records: Vec<Value> =
        rows.iter().filter(|row| row["found_in"] == "record_slack").cloned().collect();
    assert!(!in_records.is_empty());
    assert_eq!(loose.jsonl("slack", &[]).says("needs the volume's image").rows(), in_records);
    let body = saved.run("slack", &["--format", "body"]).stdout;
    assert_eq!(body.lines().filter(|line| line.split('|').count() == 11).count(), rows.len());
}

#[test]
fn what_a_later_structure_lies_over_is_not_believed() {
    let mut image = Image::features();
    let [docs, hello] = ["/docs", "/docs/hello.txt"].map(|path| reference(image.number(path), 1));
    let mut ended = entry(hello, docs, "hello.txt", YEAR_2150);
    ended[32..40].copy_from_slice(&[0xFF, 0xFF, 0xFF, 0xFF, 0x82, 0x79, 0x47, 0x11]);
    let found = &planted(&mut image, &ended)[0];
    assert_eq!(
        json!([
            found["record"],
            found["created"],
            found["modified"],
            found["changed"],
            found["state"]
        ]),
        json!([null, null, null, "2150-01-01T00:00:00.0000001Z", "live_copy"])
    );

    let bitmap = resident(Ty::BITMAP, 4, &[1, 0, 0, 0, 0, 0, 0, 0]);
    let big = reference(image.number("/docs/big.txt"), 1);
    image.set_attribute("/docs/big.txt", Ty::FILE_NAME, "value.name_length", &[4]);
    for (file, name, shown, state) in [
        (big, "big.", "big\u{FFFD}", "live_copy"),
        (big, "old.", "old\u{FFFD}", "renamed"),
        ([0; 8], "big.", "big\u{FFFD}", "unknown"),
    ] {
        let found =
            &planted(&mut image, &[&entry(file, docs, name, YEAR_2150)[..88], &bitmap].concat())[0];
        assert_eq!(
            json!([found["name"], found["state"], found["lost_units"]]),
            json!([shown, state, 1])
        );
    }
}

#[test]
fn the_end_of_a_name_makes_no_file_reference() {
    let mut image = Image::features();
    let docs = reference(image.number("/docs"), 1);
    // The second entry's reference is the last letter of the first, and stale padding: record 68.
    let bytes = [
        &entry([0; 8], docs, "abcD", YEAR_2150)[..88],
        &entry(reference(68, 1), docs, "other", YEAR_2150),
    ]
    .concat();
    let rows = planted(&mut image, &bytes);
    assert_eq!(
        json!([rows[0]["name"], rows[1]["record"], rows[1]["state"]]),
        json!(["abc\u{FFFD}", null, "unknown"])
    );
}

#[test]
fn the_reason_says_whether_the_name_or_the_directory_differs() {
    let mut image = Image::features();
    let [docs, empty] =
        ["/docs", "/docs/deep/er/empty.txt"].map(|path| reference(image.number(path), 1));
    let rows = planted(
        &mut image,
        &["empty.txt", "full.txt"].map(|name| entry(empty, docs, name, YEAR_2150)).concat(),
    );
    let reasons: Vec<&str> = column(&rows, "reason")
        .into_iter()
        .map(|reason| &reason[reason.find("is").unwrap()..])
        .collect();
    assert_eq!(
        reasons,
        ["is now in /docs/deep/er/", "is now named empty.txt, and is now in /docs/deep/er/"]
    );
}
