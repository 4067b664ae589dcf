//! `decode`, `record` and `explain`.

use crate::support::{Image, Run, command, ntfs, row, run, save, tests_folder};
use ntfs_volume::structs::AttributeType;
use serde_json::{Value, json};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(tests_folder().join(format!("samples/{name}.hex"))).unwrap()
}

fn decode(input: &[u8], rest: &[&str]) -> Run {
    run(&mut command(&[&["decode", "-"], rest].concat()), input)
}

fn fields(input: &[u8], rest: &[&str]) -> Run {
    decode(input, &[rest, &["--format", "jsonl"]].concat())
}

fn values(rows: &[Value]) -> Vec<(&Value, &Value)> {
    rows.iter().map(|row| (&row["path"], &row["value"])).collect()
}

#[test]
fn rows_account_for_every_byte_in_order() {
    for name in [
        "file_record",
        "root_record",
        "torn_record",
        "cut_off_record",
        "boot_sector",
        "index_record",
        "attr_def",
        "sds_entry",
    ] {
        let mut end = 0;
        for field in fields(&sample(name), &[]).rows().iter().filter(|field| field["size"] != 0) {
            assert_eq!(field["offset"], end, "{name}: {field}");
            end += field["size"].as_u64().unwrap();
        }
        assert_eq!(end as usize, ntfs_hexdump::read(&sample(name)).unwrap().len(), "{name}");
    }
}

#[test]
fn a_dump_its_bytes_and_the_record_in_its_mft_give_the_same() {
    let dump = sample("file_record");
    let from_dump = fields(&dump, &[]).clean().stdout;
    assert_eq!(fields(&ntfs_hexdump::read(&dump).unwrap(), &[]).stdout, from_dump);
    let mft = [vec![0; 2048], ntfs_hexdump::read(&dump).unwrap().into_owned()].concat();
    assert_eq!(save(&mft).jsonl("record", &["2"]).exits(0).stdout, from_dump);
}

#[test]
fn each_format_has_its_form() {
    let run = |format| {
        decode(&sample("volume_information"), &["--as", "$volume_information", "--format", format])
            .clean()
            .stdout
    };
    let csv = "path,offset,size,essential,value,damage\nunused,0,8,false,0000000000000000,\n\
               major_version,8,1,true,3,\nminor_version,9,1,true,1,\nflags,10,2,false,dirty,\n";
    assert_eq!(run("csv"), csv);
    let tree: Value = serde_json::from_str(&run("json")).unwrap();
    assert_eq!(
        tree["children"][3],
        json!({ "name": "flags", "path": "flags", "offset": 10, "size": 2, "essential": false, "value": ["dirty"] })
    );
}

#[test]
fn the_essential_fields_are_those_of_the_published_tables() {
    for (layout, essential) in [
        ("VolumeInformation", "major_version minor_version"),
        ("AttrDefEntry", "name type flags"),
        (
            "ObjIdEntry",
            "data_offset data_length length key_length flags object_id file.record file.sequence",
        ),
    ] {
        let bytes = ntfs_volume::structs::REFERENCE
            .iter()
            .find(|topic| topic.name == layout)
            .unwrap()
            .examples[0]
            .1;
        let rows = fields(bytes, &["--as", layout, "--essential", "--input", "raw"]).clean().rows();
        assert_eq!(crate::support::column(&rows, "path").join(" "), essential);
    }
}

#[test]
fn a_cut_off_record_shows_what_is_there_and_then_the_cause() {
    let run = fields(&sample("cut_off_record"), &[])
        .exits(1)
        .says("padding at offset 42 (0x2a): cut off: needs 2 bytes, found 0");
    assert_eq!(row(&run.rows(), "path", "next_attribute_id")["value"], 6);
    assert_eq!(run.stderr.lines().count(), 1);
}

#[test]
fn a_torn_record_is_decoded_and_names_its_block() {
    let run =
        fields(&sample("torn_record"), &[]).exits(1).says("torn write: block 1 (bytes 512-1023)");
    assert_eq!(row(&run.rows(), "path", "attributes[1].value.name")["value"], "empty.txt");
}

#[test]
fn a_name_across_a_blocks_end_is_restored_and_an_undone_export_is_not_torn() {
    let (image, name) = (Image::features(), format!("000{}", "n".repeat(200)));
    let stored = image.bytes[image.slot(image.number(&format!("/tree/{name}")))].to_vec();
    let undone = ntfs_volume::inspect(None, &stored).unwrap().bytes;
    assert_ne!(stored[510..512], undone[510..512]);
    let [stored, undone] = [stored, undone].map(|bytes| fields(&bytes, &[]).clean().rows());
    assert_eq!(row(&stored, "path", "attributes[1].value.name")["value"], name);
    assert_eq!(stored, undone);
}

#[test]
fn a_short_header_is_followed_and_numbered_by_its_position() {
    let mut image = Image::features();
    let (number, slot) =
        (image.number("/docs/hello.txt"), image.slot(image.number("/docs/hello.txt")));
    image.bytes.copy_within(slot.start + 48..slot.start + 54, slot.start + 42);
    image.bytes[slot.start + 4] = 42;
    let saved = image.save();
    assert!(!saved.run("record", &["/docs/hello.txt"]).clean().stdout.contains("record_number"));
    assert_eq!(row(&saved.rows("mft", &[]), "path", "/docs/hello.txt")["record"], number);
}

#[test]
fn damage_in_one_attribute_spares_its_other_fields_and_its_siblings() {
    let mut image = Image::features();
    let whole = image.save().rows("record", &["/docs/hello.txt"]);
    image.set_attribute("/docs/hello.txt", AttributeType::FILE_NAME, "value.name_length", &[200]);
    let broken = image
        .save()
        .jsonl("record", &["/docs/hello.txt"])
        .exits(1)
        .says("attributes[1].value.name at offset 218")
        .rows();
    let changed: Vec<_> = values(&whole)
        .into_iter()
        .zip(values(&broken))
        .filter(|(a, b)| a != b)
        .map(|(a, _)| a.0)
        .collect();
    assert_eq!(changed, ["attributes[1].value.name_length"]);
}

#[test]
fn unknown_types_values_and_bits_keep_their_numbers() {
    let attribute = crate::support::resident(AttributeType(0x7770), 1, b"\xAB\xCD");
    let rows = fields(&attribute, &["--as", "attribute"]).clean().rows();
    assert_eq!(
        [&row(&rows, "path", "type")["value"], &row(&rows, "path", "value")["value"]],
        ["0x7770", "abcd"]
    );
}

#[test]
fn wrong_calls_say_what_to_do() {
    decode(b"00 01", &[]).exits(2).says("name their type with --as");
    decode(b"00 01", &["--as", "FileNme"]).exits(2).says("FileName");
    decode(b"", &[]).exits(2).says("no bytes");
    decode(b"46 49 4c 4\n", &[]).exits(2).says("line 1");
    decode(&vec![0; (16 << 20) + 1], &[]).exits(2).says("the limit for `decode` is 16777216 bytes");
    decode(&vec![0; 140_000], &["--as", "UpCaseTable"])
        .exits(1)
        .says("the limit for a list in a tree is 65536");
    Image::features().save().run("record", &["99999"]).exits(2).says("there is no record 99999");
}

#[test]
fn text_fits_the_terminal_and_colour_obeys_the_environment() {
    for width in [80, 120] {
        let text = run(
            command(&["decode", "-", "--hex"]).env("COLUMNS", width.to_string()),
            &sample("quota_record"),
        )
        .stdout;
        assert_eq!(text.lines().find(|line| line.chars().count() > width), None);
    }
    let coloured = |command: &mut std::process::Command| {
        run(command, &sample("file_record")).stdout.contains('\x1b')
    };
    assert!(!coloured(&mut command(&["decode", "-"])));
    assert!(coloured(command(&["decode", "-"]).env("CLICOLOR_FORCE", "1")));
    assert!(!coloured(command(&["decode", "-"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1")));
}

#[test]
fn record_shows_extensions_and_non_resident_values() {
    let saved = Image::features().save();
    let rows = saved.rows("record", &["/reparse/long symlink"]);
    assert_eq!(row(&rows, "path", "reparse_point.data.target")["value"], "far\\".repeat(150));
    assert_eq!(row(&saved.rows("record", &["/"]), "path", "security_descriptor.sddl")["size"], 0);
    let tree: Value = serde_json::from_str(
        &saved.run("record", &["/content/fragments.bin", "--format", "json"]).clean().stdout,
    )
    .unwrap();
    let kinds = crate::support::column(tree["related"].as_array().unwrap(), "type");
    assert_eq!(kinds, ["FileRecord", "FileRecord", "FileRecord", "AttributeList"]);
}

#[test]
fn explain_finds_types_fields_and_near_names() {
    let explain = |name| ntfs(&["explain", name]);
    assert_eq!(explain("0x30").clean().stdout, explain("$file_name").stdout);
    assert!(explain("FileRecord.flags").stdout.contains("in_use  0x0001"));
    assert!(
        explain("FileRecord.base.sequence")
            .stdout
            .starts_with("FileReference.sequence  u16, bytes 6-7")
    );
    assert!(ntfs(&["explain"]).stdout.contains("$VOLUME_NAME, 0x60"));
    explain("BootSectr").exits(2).says("did you mean BootSector");
    explain("BootSector.serail").exits(2).says("did you mean serial");
    assert_eq!(
        row(&ntfs(&["explain", "VolumeFlags", "--format", "jsonl"]).rows(), "name", "dirty")["place"],
        "0x0001"
    );
}

#[test]
fn every_command_has_an_example_a_manual_section_and_completions() {
    let (help, man, script) = (
        ntfs(&["--help"]).stdout,
        ntfs(&["man"]).clean().stdout,
        ntfs(&["completions", "bash"]).clean().stdout,
    );
    let listed = help.split_once("Structures:").unwrap().1.split_once("Options:").unwrap().0;
    let names = listed.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names = Vec::from_iter(names);
    assert_eq!(names.len(), man.matches(".SH \"NTFS ").count(), "every command is in a group");
    for name in names {
        assert!(
            ntfs(&[name, "--help"])
                .stdout
                .split("Example")
                .nth(1)
                .unwrap()
                .contains(&format!("ntfs {name}")),
            "{name}"
        );
        assert!(
            man.contains(&format!(".SH \"NTFS {}\"", name.to_uppercase())) && script.contains(name),
            "{name}"
        );
    }
}

#[test]
fn each_example_of_the_reference_can_be_pasted() {
    let folder = crate::support::tests_folder().join("../docs/reference");
    let mut dumps = 0;
    for page in std::fs::read_dir(folder).unwrap().flatten() {
        let text = std::fs::read_to_string(page.path()).unwrap_or_default();
        for rest in text.split("<div class=\"example\">\n\n```text\n").skip(1) {
            let dump = rest.split("```").next().unwrap();
            let bytes = ntfs_hexdump::read(dump.as_bytes())
                .unwrap_or_else(|error| panic!("{page:?}: {error}"));
            let (offset, row) = dump.lines().last().unwrap().split_once(": ").unwrap();
            let size = usize::from_str_radix(offset, 16).unwrap() + row.split(' ').count();
            assert_eq!(bytes.len(), size, "{page:?}");
            dumps += 1;
        }
    }
    assert!(dumps > 70, "{dumps}");
}
