//! `carve`.

use crate::support::log::{EPOCH, Name};
use crate::support::{Image, column, reference, row, save};
use ntfs_volume::structs::{AttributeType, FileRecord, Layout, UsnReasons};
use serde_json::{Value, json};

fn noise(size: usize) -> Vec<u8> {
    let mut chance = fastrand::Rng::with_seed(1);
    (0..size / 8).flat_map(|_| chance.u64(..).to_le_bytes()).collect()
}

fn hello() -> Vec<u8> {
    let image = Image::features();
    image.bytes[image.slot(image.number("/docs/hello.txt"))].to_vec()
}

fn places(rows: &[Value]) -> Value {
    rows.iter().map(|row| json!([row["offset"], row["type"], row["name"]])).collect()
}

#[test]
fn structures_are_found_at_any_byte_and_across_chunks() {
    let (record, mut bytes) = (hello(), noise(9 << 20));
    let journal = Name(5, "gone.txt").journal_record(
        reference(70, 1),
        800,
        EPOCH,
        UsnReasons::FILE_DELETE,
        false,
    );
    let offsets = [77, (1 << 20) - 2, (4 << 20) - 1, (9 << 20) - 1024];
    offsets.iter().for_each(|offset| bytes[*offset..][..1024].copy_from_slice(&record));
    bytes[(2 << 20) - 3..][..journal.len()].copy_from_slice(&journal);
    bytes[5000..][..30].copy_from_slice(b"FILE_NAME INDX BAAD NTFS    xx");
    let saved = save(&bytes);
    let mut expected = offsets.map(|offset| json!([offset, "FileRecord", "hello.txt"])).to_vec();
    expected.insert(2, json!([(2 << 20) - 3, "UsnRecord", "gone.txt"]));
    assert_eq!(places(&saved.jsonl("carve", &[]).clean().rows()), json!(expected));
    assert!(saved.run("decode", &["--at", "77"]).clean().stdout.contains("\"hello.txt\""));
}

#[test]
fn a_damaged_hit_is_kept_and_marked() {
    let (mut torn, mut emptied) = (hello(), hello());
    torn[1022] ^= 1;
    emptied[24..32].fill(0);
    let rows = save(&[torn, emptied, hello()[..400].to_vec()].concat()).rows("carve", &[]);
    assert_eq!(
        (rows.len(), column(&rows, "damage").len(), &rows[0]["name"]),
        (3, 3, &json!("hello.txt"))
    );
}

#[test]
fn a_lost_volume_is_given_with_the_offset_that_opens_it() {
    let mut bytes = [vec![0; 63 * 512], Image::new("cluster-512").bytes, vec![0; 5000]].concat();
    for boot_sectors in [2, 1] {
        let saved = save(&bytes);
        let rows = saved
            .jsonl("carve", &["--as", "BootSector"])
            .exits(0)
            .says("--offset 32256 opens")
            .rows();
        assert_eq!(
            Vec::from_iter(rows.iter().map(|row| &row["volume_offset"])),
            vec![32_256; boot_sectors]
        );
        assert_eq!(row(&saved.rows("ls", &["--offset", "32256"]), "name", "$MFT")["record"], 0);
        bytes[63 * 512..][..512].fill(0);
    }
}

#[test]
fn unallocated_leaves_out_the_clusters_in_use() {
    let mut image = Image::features();
    let extents = image.save().rows("bitmap", &[]);
    let free = row(&extents, "allocated", false)["first_cluster"].as_u64().unwrap() as usize;
    let free = free * image.save().rows("info", &[])[0]["cluster_size"].as_u64().unwrap() as usize;
    let used = image.locate("/docs/big.txt", AttributeType::DATA, 0);
    [free, used].iter().for_each(|offset| image.bytes[*offset..][..1024].copy_from_slice(&hello()));
    let rows = image.save().rows("carve", &["--unallocated", "--as", "FileRecord"]);
    assert_eq!(places(&rows), json!([[free, "FileRecord", "hello.txt"]]));
}

#[test]
fn a_type_of_ones_own_is_carved() {
    let schema = save(&[]);
    let text = r#"[struct.Badge]
doc = "A badge."
recognized_by = 'mark == "BADGE1"'
fields = [
  { name = "length", type = "u8", essential = true, doc = "Of the name." },
  { name = "mark", type = "utf8", size = 6, essential = true, doc = "A signature." },
  { name = "name", type = "utf8", size = "length", essential = true, doc = "Whose it is." },
]
[[struct.Badge.example]]
doc = "Made up."
hex = "01 42 41 44 47 45 31 41"
expect = { name = "A" }
"#;
    std::fs::write(schema.beside("badge.toml"), text).unwrap();
    let saved = save(&[&noise(1000), &b"\x05BADGE1guest"[..], &noise(1000)].concat());
    let rows = saved.rows("carve", &["--schema", &schema.beside("badge.toml"), "--as", "Badge"]);
    assert_eq!((places(&rows), &rows[0]["size"]), (json!([[1000, "Badge", "guest"]]), &json!(12)));
    saved.run("carve", &["--as", "FileName"]).exits(2).says("no `recognized_by`");
}

#[test]
fn a_broken_run_list_is_reported() {
    let image = Image::features();
    let mut record = image.bytes[image.slot(image.number("/docs/big.txt"))].to_vec();
    let tree = FileRecord::inspect(&record).root;
    let (_, runs) = tree.walk().find(|(_, node)| node.name == "runs").unwrap();
    record[runs.range.start] = 0xFF;
    let rows = save(&record).rows("carve", &[]);
    assert_eq!(rows[0]["name"], "big.txt");
    assert!(rows[0]["damage"].as_str().unwrap().starts_with("Attribute.runs"), "{rows:?}");
}

#[test]
fn only_the_attributes_that_the_schema_names_are_checked() {
    let cut_short = |kind: AttributeType| {
        let mut record = hello();
        let tree = FileRecord::inspect(&record).root;
        let place = |path: &str| tree.find(&format!("attributes[0].{path}")).unwrap().range.clone();
        record[place("type")].copy_from_slice(&kind.0.to_le_bytes());
        record[place("resident_header.value_length")].copy_from_slice(&4_u32.to_le_bytes());
        save(&record).rows("carve", &[])[0]["damage"].is_string()
    };
    assert!(cut_short(AttributeType::OBJECT_ID) && cut_short(AttributeType::REPARSE_POINT));
    assert!(!cut_short(AttributeType::INDEX_ROOT));
}

#[test]
fn a_journal_record_with_an_impossible_name_is_dropped() {
    let records = ["a/b", "a\0b", "", "ab"].map(|name| {
        Name(5, name).journal_record(reference(70, 1), 800, EPOCH, UsnReasons::FILE_DELETE, false)
    });
    let rows = save(&records.concat()).rows("carve", &[]);
    assert_eq!((rows.len(), &rows[0]["name"], &rows[0]["record"]), (1, &json!("ab"), &json!(70)));
}

#[test]
fn the_carve_key_selects_columns_and_hits() {
    let text = r#"[struct.Badge]
doc = "A badge."
recognized_by = 'mark == "BADGE1"'
carve = { name = "holder", record = "number", plausible = ["number != 0"] }
fields = [
  { name = "mark", type = "utf8", size = 6, essential = true, doc = "A signature." },
  { name = "number", type = "u8", essential = false, doc = "Counts from 1." },
  { name = "name", type = "utf8z", essential = true, doc = "Of the event." },
  { name = "holder", type = "utf8z", essential = true, doc = "Whose it is." },
]
"#;
    let saved = save(b"BADGE1\x00fair\0nobody\0BADGE1\x07fair\0guest\0");
    std::fs::write(saved.beside("badge.toml"), text).unwrap();
    let rows = saved.rows("carve", &["--schema", &saved.beside("badge.toml"), "--as", "Badge"]);
    assert_eq!((places(&rows), &rows[0]["record"]), (json!([[19, "Badge", "guest"]]), &json!(7)));
}

#[test]
fn replacing_a_type_that_a_built_in_selector_names_changes_no_row() {
    let text = r#"[struct.StandardInformation]
doc = "Without any time."
attribute = { type = 0x10, name = "$STANDARD_INFORMATION" }
fields = [{ name = "all", type = "bytes", size = "remaining", essential = false, doc = "All." }]
"#;
    let saved = save(&hello());
    let schema = saved.beside("own.toml");
    std::fs::write(&schema, text).unwrap();
    let replaced = saved.jsonl("carve", &["--schema", &schema]).exits(0);
    assert!(!replaced.stderr.contains("do not fit"), "{}", replaced.stderr);
    assert_eq!(replaced.rows(), saved.rows("carve", &[]));
}
