//! `encode`: from a decoded tree, whole or edited, and from a table of fields.

use crate::support::{Run, Saved, command, ntfs, run, save, tests_folder};
use serde_json::{Value, json};

fn sample(name: &str) -> Vec<u8> {
    ntfs_hexdump::parse(&std::fs::read(tests_folder().join(format!("samples/{name}.hex"))).unwrap())
        .unwrap()
}

fn encode(input: impl ToString, options: &[&str]) -> Run {
    run(&mut command(&[&["encode", "-"], options].concat()), input.to_string().as_bytes())
}

fn tree(bytes: &[u8], options: &[&str]) -> Value {
    let options = [&["decode", "-", "--input", "raw", "--format", "json"], options].concat();
    serde_json::from_str(&run(&mut command(&options), bytes).stdout).unwrap()
}

fn node<'t>(tree: &'t mut Value, path: &str) -> &'t mut Value {
    if tree["path"] == path {
        return tree;
    }
    let leads_there = |child: &&mut Value| {
        let rest = path.strip_prefix(child["path"].as_str().unwrap());
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
    };
    node(tree["children"].as_array_mut().unwrap().iter_mut().find(leads_there).unwrap(), path)
}

fn value(bytes: &[u8], options: &[&str], path: &str) -> Value {
    node(&mut tree(bytes, options), path)["value"].take()
}

#[test]
fn an_unedited_tree_gives_its_bytes_back_with_any_damage() {
    let mut undone = sample("file_record");
    undone.copy_within(50..52, 510);
    undone.copy_within(52..54, 1022);
    let records =
        ["root_record", "torn_record", "compressed_record", "quota_record"].map(sample).concat();
    let list = [records, vec![0; 1024], undone, sample("cut_off_record")].concat();
    let written =
        encode(tree(&list, &[]), &[]).exits(0).says("written with its damage: [1].update_sequence");
    assert!(written.bytes == list);
    let junk_behind_a_name =
        [&sample("attr_def")[..100], b"junk", &sample("attr_def")[104..]].concat();
    assert!(
        encode(tree(&junk_behind_a_name, &["--as", "AttrDefEntry"]), &[]).clean().bytes
            == junk_behind_a_name
    );
}

#[test]
fn an_edited_name_moves_what_follows_and_says_what_changed() {
    let mut edited = tree(&sample("file_record"), &[]);
    node(&mut edited, "attributes[1].value.name")["value"] = json!("a much longer name.txt");
    let written =
        encode(&edited, &[]).clean().says("attributes[1].value.name_length is now 22, not 9").bytes;
    save(&written).run("decode", &[]).clean();
    assert_eq!(
        (written.len(), value(&written, &[], "attributes[1].value.name")),
        (1024, json!("a much longer name.txt"))
    );

    node(&mut edited, "attributes")["children"].as_array_mut().unwrap().remove(0);
    let written = encode(&edited, &[]).clean().bytes;
    assert_eq!(value(&written, &[], "attributes[0].type"), "$FILE_NAME");
}

#[test]
fn a_damaged_tree_takes_only_edits_in_place() {
    let mut edited = tree(&sample("torn_record"), &[]);
    node(&mut edited, "sequence")["value"] = json!(0x1234);
    let mut expected = sample("torn_record");
    expected[16..18].copy_from_slice(&[0x34, 0x12]);
    assert!(encode(&edited, &[]).exits(0).bytes == expected);
    node(&mut edited, "attributes[1].value.name")["value"] = json!("x");
    encode(&edited, &[])
        .exits(2)
        .says("attributes[1].value.name: since update_sequence is damaged");
}

#[test]
fn an_edit_under_a_checksum_gives_a_new_one() {
    let options = ["--as", "SdsEntry"];
    let mut edited = tree(&sample("sds_entry"), &options);
    node(&mut edited, "descriptor.owner.authority")["value"] = json!(9);
    let written = encode(&edited, &[]).clean().says("header.hash is now").bytes;
    save(&written).run("decode", &options).clean();
}

#[test]
fn a_table_gives_a_dump_that_test_takes() {
    let fields = "name = 'ä.txt'\ncreated = 2020-01-01T00:00:00Z\nattributes = ['hidden']\nparent = { record = 5, sequence = 5 }";
    let dump = Saved::empty("name.hex");
    encode(fields, &["--as", "$FILE_NAME", "--format", "hex", "-o", &dump.path()]).clean();
    let bytes = ntfs_hexdump::parse(&std::fs::read(dump.path()).unwrap()).unwrap();
    let head = [[5, 0, 0, 0, 0, 0, 5, 0], 132_223_104_000_000_000_u64.to_le_bytes()].concat();
    assert_eq!(
        bytes,
        [&head[..], &[0; 40], &[2, 0, 0, 0, 0, 0, 0, 0, 5, 0], b"\xE4\0.\0t\0x\0t\0"].concat()
    );
    ntfs(&["test", &dump.path(), "--update"]).exits(0);
    ntfs(&["test", &dump.path()]).exits(0);
    encode(fields, &["--as", "FileName", "-o", &dump.path()]).exits(2).says("--force");
    let own = save(fields.as_bytes());
    own.run("encode", &["--as", "FileName", "-o", &own.path(), "--force"]).exits(2);
}

#[test]
fn what_is_left_out_of_a_record_is_computed() {
    let fields = json!({ "attributes": [
        { "value": { "FileName": { "name": "d" } } },
        { "type": "$INDEX_ROOT", "name": "$I30", "value": { "collation_rule": 1, "entries": [{ "key": { "name": "a" }, "child_vcn": 3 }, { "flags": ["has_child", "last"], "child_vcn": 4 }] } },
    ] });
    let written = encode(fields, &["--as", "FileRecord"]).clean().bytes;
    let mut found = tree(&written, &[]);
    let expected = [
        ("allocated_size", json!(1024)),
        ("first_attribute_offset", json!(56)),
        ("used_size", json!(56 + 96 + 32 + 32 + 96 + 24 + 8)),
        ("attributes[0].type", json!("$FILE_NAME")),
        ("attributes[1].value.node.allocated_size", json!(16 + 96 + 24)),
        ("attributes[1].value.entries[0].flags", json!(["has_child"])),
        ("attributes[1].value.node.flags", json!(["has_children"])),
    ];
    for (path, value) in expected {
        assert_eq!(node(&mut found, path)["value"], value, "{path}");
    }
    assert_eq!(encode("allocated_size = 4096", &["--as", "FileRecord"]).clean().bytes.len(), 4096);
    let boot =
        encode("cluster_size = 4096\nrecord_size = 1024\nsectors = 9", &["--as", "BootSector"])
            .clean()
            .bytes;
    assert_eq!(
        (&boot[3..14], boot[64], &boot[510..]),
        (&b"NTFS    \0\x02\x08"[..], 0xF6, &[0x55, 0xAA][..])
    );
}

#[test]
fn the_table_in_the_manual_is_a_sound_record() {
    let page = std::fs::read_to_string(tests_folder().join("../docs/writing.md")).unwrap();
    let table = page.split("```").nth(1).unwrap().trim_start_matches("toml");
    let written = encode(table, &["--as", "FileRecord"]).clean().bytes;
    assert_eq!(
        value(&written, &[], "attributes[1].runs[1]"),
        json!({ "vcn": 8, "clusters": 2, "lcn": null })
    );
}

#[test]
fn a_type_of_ones_own_is_encoded_with_its_parameters() {
    let schema = Saved::empty("cell.toml");
    let text = r#"
        [struct.Cell]
        doc = "A text and its sum."
        params = [{ name = "unit", type = "u8", doc = "The bytes of a unit." }]
        fields = [
          { name = "units", type = "u16be", essential = true, doc = "Less one." },
          { name = "text", type = "utf8", size = "(units + 1) * unit", essential = true, doc = "Any." },
          { name = "crc", type = "u32", checksum = "crc32(2, position)", essential = true, doc = "Of the text." },
        ]"#;
    std::fs::write(schema.path(), text).unwrap();
    let with = |unit| {
        encode("text = '123456789'", &["--as", "Cell", "--schema", &schema.path(), "--arg", unit])
    };
    assert_eq!(with("unit=3").clean().bytes, b"\0\x02123456789\x26\x39\xf4\xcb");
    with("unit=2").exits(2).says("text: it has 9 bytes, but its size, `(units + 1) * unit`, is 2");
}

#[test]
fn a_wrong_table_names_the_field() {
    let long_name = format!("name = '{}'", "x".repeat(300));
    let refusals = [
        ("FileName", &*long_name, "name: `name_length` would have to be 300, but its limit is 255"),
        ("FileName", "nmae = 'a'", "there is no field \"nmae\"; there are parent, created"),
        (
            "FileName",
            "name = 'abc'\nname_length = 2",
            "name: it has 6 bytes, but its size, `name_length * 2`, is 4",
        ),
        ("FileName", "created = '2021-02-29'", "created: expected a time"),
        (
            "FileName",
            "attributes = ['hiden']",
            "attributes: \"hiden\" is no number, and none of read_only, hidden",
        ),
        ("FileName", "parent.sequence = -1", "parent.sequence: -1 does not fit"),
        (
            "Sid",
            "sub_authorities = [1]\nsub_authority_count = 2",
            "sub_authorities: it has 1 elements",
        ),
        ("Attribute", "length = 0xFFFFFFF8", "far more bytes"),
        ("Attribute", "runs = [{ clusters = 0, lcn = 1 }]", "runs: a run cannot have 0 clusters"),
        ("FileName", "name = ", "line 1"),
    ];
    for (layout, fields, message) in refusals {
        assert!(encode(fields, &["--as", layout]).exits(2).says(message).bytes.is_empty());
    }
    encode("name = 'a'", &[]).exits(2).says("--as");
}

#[test]
fn an_edited_page_keeps_its_size_and_the_bytes_behind_it() {
    let options = ["--as", "RestartPage"];
    let fields = json!({ "restart_area": { "clients": [{ "name": "NTFS" }] } });
    let page = encode(fields, &options).clean().bytes;
    for behind in [&b""[..], b"more"] {
        let mut edited = tree(&[&page, behind].concat(), &options);
        let clients = node(&mut edited, "restart_area.clients")["children"].as_array_mut().unwrap();
        clients.push(clients[0].clone());
        let written = encode(&edited, &[]).clean().bytes;
        assert_eq!(&written[4096..], behind);
        assert_eq!(value(&written, &options, "restart_area.client_count"), 2);
    }
}
