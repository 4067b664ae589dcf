//! `ls`, `cat` and `extract` reach every file that `mft` lists.

use crate::support::{Image, Saved, column, row};
use ntfs_volume::structs::AttributeType;
use serde_json::Value;
use std::collections::BTreeSet;

fn named_records(rows: &[Value]) -> BTreeSet<u64> {
    let named = rows.iter().filter(|row| row["path"].is_string() && row["path"] != "/");
    named.map(|row| row["record"].as_u64().unwrap()).collect()
}

fn extract(saved: &Saved, options: &[&str]) -> Vec<Value> {
    _ = std::fs::remove_dir_all(saved.beside("out"));
    saved.jsonl("extract", &[options, &["-o", &saved.beside("out")]].concat()).rows()
}

/// The volume `cluster-512`, with a part of it zeroed.
fn without(part: impl Fn(&Image) -> std::ops::Range<usize>) -> Saved {
    let mut image = Image::new("cluster-512");
    let range = part(&image);
    image.bytes[range].fill(0);
    image.save()
}

#[test]
fn a_lost_record_or_index_of_a_directory_hides_no_file() {
    let whole = Image::new("cluster-512").save();
    let below = whole.rows("ls", &["/tree", "-r"]);
    let last = below.last().unwrap()["path"].as_str().unwrap();
    let written = column(&extract(&whole, &["/tree"]), "sha256").len();
    for saved in [
        without(|image| image.slot(image.number("/tree"))),
        without(|image| image.index_slot("/tree", 1)),
        Image::new("cluster-512").set_index("/tree", 0, "entries[0].flags", &[2]).save(),
        without(|image| image.slot(5)),
        without(|image| image.index_slot("/", 0)),
    ] {
        let listed = named_records(&saved.rows("ls", &["-r", "--deleted"]));
        assert!(listed.is_superset(&named_records(&saved.rows("mft", &[]))));
        assert_eq!(named_records(&saved.rows("ls", &["/tree", "-r"])), named_records(&below));
        assert_eq!(column(&extract(&saved, &["/tree"]), "sha256").len(), written);
        assert_eq!(saved.run("cat", &[last]).exits(0).bytes, whole.run("cat", &[last]).bytes);
    }
}

#[test]
fn orphans_are_named_as_an_export_names_them() {
    let saved = without(|image| image.slot(image.number("/docs")));
    let path = "/$OrphanFiles/big.txt";
    row(&saved.rows("mft", &[]), "path", path);
    assert_eq!(saved.run("cat", &[path]).exits(0).bytes.len(), 140_000);
    assert!(column(&saved.rows("ls", &["/$orphanfiles"]), "path").contains(&path));
    assert_eq!(row(&extract(&saved, &["/$OrphanFiles"]), "path", path)["size"], 140_000);
}

#[test]
fn a_file_that_its_intact_directory_does_not_list_is_reached() {
    let mut image = Image::new("casework");
    let plan = image.volume().find_with_deleted("/work/plan.txt").unwrap().number();
    let saved = image.set(plan, "flags", &[1]).save();
    let rows = saved.jsonl("ls", &["-r"]).exits(0).says("no directory lists 1 of the files").rows();
    assert_eq!(row(&rows, "record", plan)["path"], "/work/plan.txt");
    assert_eq!(column(&extract(&saved, &["/work/plan.txt"]), "output"), ["work/plan.txt"]);
}

#[test]
fn deleted_files_are_read_by_their_paths_and_without_a_name() {
    let mut image = Image::new("casework");
    let run = image.save().run("cat", &["/work/OLD/deeper/note.txt"]).exits(0).says("is deleted");
    assert_eq!(run.stdout, "This is note.txt.\n");

    let plan = image.volume().find_with_deleted("/work/plan.txt").unwrap().number();
    let saved =
        image.set_attribute(&plan.to_string(), AttributeType::FILE_NAME, "type", &[0, 1]).save();
    let path = format!("/$OrphanFiles/OrphanFile-{plan}");
    assert_eq!(row(&extract(&saved, &["--deleted"]), "record", plan)["path"], path);
    assert_eq!(saved.run("cat", &[&path]).stdout, "This is plan.txt.\n".repeat(300));
}

#[test]
fn clusters_that_a_later_deleted_file_had_are_not_reported_clean() {
    let mut image = Image::new("casework");
    let [plan, letter] = ["/work/plan.txt", "/work/old/letter.txt"]
        .map(|path| image.volume().find_with_deleted(path).unwrap().number());
    let runs = image.get(letter, &format!("{}.runs", image.attribute(letter, AttributeType::DATA)));
    image.set_attribute(&plan.to_string(), AttributeType::DATA, "runs", &runs);
    let rows =
        extract(&image.set(plan, "lsn", &[1]).set(letter, "lsn", &[2]).save(), &["--deleted"]);
    let [earlier, later] = [plan, letter].map(|record| row(&rows, "record", record));
    assert!(earlier["damage"].as_str().unwrap().contains(&format!("such as record {letter}")));
    assert_eq!([&earlier["overwritten_percent"], &later["overwritten_percent"]], [100, 0]);
    assert!(later["damage"].is_null());
}

#[test]
fn the_slack_of_a_volume_has_the_index_records_of_deleted_directories() {
    let mut image = Image::new("cluster-512");
    let tree = image.number("/tree");
    let node = image.index_slot("/tree", 1).start;
    let count = |image: &Image| {
        let rows = image.save().rows("slack", &[]);
        let is_own =
            |row: &&Value| row["holder_record"] == tree && row["found_in"] == "free_index_record";
        rows.iter().filter(is_own).count()
    };
    assert_eq!(count(image.free(tree)), 0, "its clusters are in use");
    assert!(count(image.flip_bit("/$Bitmap", AttributeType::DATA, node / 512)) > 2);
}
