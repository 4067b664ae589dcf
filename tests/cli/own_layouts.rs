//! `--schema`, `test`, and what `decode` takes besides a whole input.

use crate::support::*;
use ntfs_volume::structs::AttributeType;
use std::path::Path;

const SEAL: &str = r#"
[struct.Seal]
doc = "Who sealed a file."
attribute = { type = 0x1000, name = "$SEAL" }
fields = [{ name = "by", type = "FileReference", essential = false, doc = "A built-in type." }]

[[struct.Seal.example]]
doc = "By the root."
hex = "05 00*5 05 00"
expect = { by = { record = 5 } }
"#;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.save(name, text));
        folder
    }

    fn save(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn ntfs(&self, line: &str) -> Run {
        run(command(&Vec::from_iter(line.split(' '))).current_dir(&self.0), b"")
    }
}

fn one_field(name: &str, extra: &str, field: &str) -> String {
    format!(
        "[struct.{name}]\ndoc = \"D.\"\n{extra}\nfields = [{{ name = \"a\", essential = true, doc = \"D.\", {field} }}]\n"
    )
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(tests_folder().join("samples").join(name)).unwrap()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}

#[test]
fn a_new_attribute_decodes_in_a_record_of_an_image_resident_or_not() {
    let folder = Folder::with(&[("seal.toml", SEAL)]);
    for (path, field) in
        [("/docs/hello.txt", "].value.by.record,"), ("/$UpCase", "seal.by.record,")]
    {
        let mut image = Image::features();
        let number = image.number(path);
        let attribute = image.attribute(number, AttributeType::DATA);
        image.set(number, &format!("{attribute}.type"), &0x1000_u32.to_le_bytes());
        folder.save("image", &image.bytes);
        let done = folder.ntfs(&format!("record image {number} --format csv --schema seal.toml"));
        assert_has(&done.stdout, &[",$SEAL,", field]);
        assert_eq!((done.status, done.stderr.as_str()), (0, ""));
    }
}

#[test]
fn the_whole_of_ntfs_runs_from_its_files() {
    let root = tests_folder().parent().unwrap().to_owned();
    let done =
        run(command(&["test", "tests/samples", "--schema", "schema"]).current_dir(root), b"");
    assert_has(&done.stdout, &["example 1 of FileName", "torn_record.hex", " 0 failed"]);
    assert_has(&done.stderr, &["more replace the built-in ones"]);
    assert_eq!((done.status, done.stderr.lines().count()), (0, 1));
}

#[test]
fn the_samples_and_the_example_pass_as_they_are_committed() {
    for (folder, count) in [("tests/samples", "15 passed"), ("examples/recycle-bin", "5 passed")] {
        let done = run(
            &mut command(&["test", tests_folder().with_file_name(folder).to_str().unwrap()]),
            b"",
        );
        assert_has(&done.stdout, &[count]);
        assert_eq!(done.status, 0);
    }
}

#[test]
fn own_declarations_win_over_built_in_ones() {
    let replacement = one_field("FileReference", "", "type = \"u64\"");
    let same_tag =
        one_field("Mine", "attribute = { type = 0x30, name = \"$MINE\" }", "type = \"u8\"");
    let misfit = one_field("Compression", "", "type = \"u8\"");
    let folder = Folder::with(&[
        ("a.toml", &replacement),
        ("b.toml", &same_tag),
        ("c.toml", &misfit),
        ("r.hex", &sample("file_record.hex")),
    ]);
    let decode =
        |schema: &str| folder.ntfs(&format!("decode r.hex --format csv --schema {schema}"));

    let done = decode("a.toml");
    assert_has(&done.stdout, &["base.a,32,8"]);
    assert_has(&done.stderr, &["note: `FileReference` replaces the built-in one"]);
    let done = decode("b.toml");
    assert_has(&done.stdout, &[",$MINE,", "].value.a,"]);
    assert_has(&done.stderr, &["`FileName` gives way"]);
    let done = decode("c.toml");
    assert_eq!((done.status, &done.stdout), (0, &folder.ntfs("decode r.hex --format csv").stdout));
    assert_has(&done.stderr, &["do not fit", "`Attribute`"]);
    assert_has(&folder.ntfs("decode r.hex --as Compression --schema c.toml").stdout, &["* a "]);
}

#[test]
fn the_environment_names_schemas_unless_the_flag_does() {
    let folder = Folder::with(&[
        ("seal.toml", SEAL),
        ("other.toml", &one_field("Other", "", "type = \"u8\"")),
    ]);
    let explain = |flags: &[&str]| {
        let listed = std::env::join_paths(["seal.toml", "other.toml"]).unwrap();
        run(
            command(&[&["explain", "$SEAL"], flags].concat())
                .env("NTFS_SCHEMA", listed)
                .current_dir(&folder.0),
            b"",
        )
    };
    assert_has(
        &explain(&[]).stdout,
        &["Seal, $SEAL, 0x1000", "bytes 0-7 (0x00)", "Example: By the root."],
    );
    assert_eq!(explain(&["--schema", "other.toml"]).status, 2);
}

#[test]
fn a_wrong_or_missing_schema_is_refused_with_its_cause() {
    let folder =
        Folder::with(&[("bad.toml", &SEAL.replace("doc =", "doc\u{A0}=")), ("r.hex", "00")]);
    std::fs::create_dir(folder.0.path().join("empty")).unwrap();
    for (path, cause) in
        [("bad.toml", "non-breaking space"), ("empty", "empty folder"), ("absent", "absent")]
    {
        let done = folder.ntfs(&format!("decode r.hex --schema {path}"));
        assert_has(&done.stderr, &[cause]);
        assert_eq!((done.status, done.stdout.as_str()), (2, ""));
    }
}

#[test]
fn a_schema_that_reads_the_same_bytes_for_ever_meets_a_limit() {
    let level = |level: usize| {
        let field = |name| {
            format!(
                "{{ offset = \"0 + 0\", name = \"f{name}\", type = \"Level{}\", size = 1, essential = true, doc = \"D.\" }}",
                level + 1
            )
        };
        format!(
            "[struct.Level{level}]\ndoc = \"D.\"\nfields = [{}]\n",
            Vec::from_iter((0..20).map(field)).join(",")
        )
    };
    let schema = String::from_iter((0..20).map(level)) + &one_field("Level20", "", "type = \"u8\"");
    let layouts = ntfs_interpret::Interpreter::new(
        ntfs_codegen::Schema::parse("bomb.toml", schema.as_bytes()).unwrap(),
    );
    let root = layouts.find("Level0").unwrap().inspect(&[1]).root;
    let damage = root.walk().find_map(|(_, node)| node.damage.as_ref()).unwrap();
    assert_has(&damage.to_string(), &["a million fields"]);
}

#[test]
fn test_shows_differences_and_writes_only_when_asked() {
    let folder =
        Folder::with(&[("seal.toml", SEAL), ("one.hex", "# as: Seal\n05 00 00 00 00 00 05 00\n")]);
    let snapshot = folder.0.path().join(Path::new("snapshots").join("one.snap"));
    assert_eq!((folder.ntfs("test .").status, snapshot.exists()), (1, false));
    assert_eq!(
        [
            folder.ntfs("test . --update").status,
            folder.ntfs("test one.hex --schema seal.toml").status
        ],
        [0, 0]
    );

    let stored = std::fs::read_to_string(&snapshot).unwrap();
    std::fs::write(&snapshot, stored.replace('\n', "\r\n") + "\r\n").unwrap();
    assert_eq!(folder.ntfs("test .").status, 0);
    folder.save("one.hex", "# as: Seal\n06 00 00 00 00 00 05 00\n");
    let done = folder.ntfs("test .");
    assert_has(&done.stdout, &["-     0    6  05 00", "+     0    6  06 00", "1 passed, 1 failed"]);
    assert_eq!(done.status, 1);

    folder.save("seal.toml", SEAL.replace("record = 5", "record = 6"));
    folder.save("two.hex", "05 0");
    let done = folder.ntfs("test . --update");
    assert_has(
        &done.stdout,
        &["FAILED  seal.toml:9", "is \"5\", but the example expects \"6\"", "FAILED  two.hex"],
    );
    assert_eq!([done.status, folder.ntfs("test snapshots").status], [1, 2]);
}

#[test]
fn at_finds_one_structure_in_a_large_file_a_pipe_or_a_dump() {
    let record = ntfs_hexdump::parse(sample("file_record.hex").as_bytes()).unwrap();
    let folder = Folder::with(&[]);
    folder.save("r", &record);
    let expected = folder.ntfs("decode r --format csv").stdout;
    let mut file = std::fs::File::create(folder.0.path().join("large")).unwrap();
    std::io::Seek::seek(&mut file, std::io::SeekFrom::Start(0x1234_5678)).unwrap();
    std::io::Write::write_all(&mut file, &record.repeat(2)).unwrap();
    assert_eq!(folder.ntfs("decode large --at 0x12345678 --format csv").stdout, expected);
    assert_has(
        &folder.ntfs("decode large --at 0x12345678 --hex-offsets").stdout,
        &["1024 bytes at 0x12345678", " 0x1c    4 * allocated_size"],
    );
    assert_has(&folder.ntfs("decode large --at 0x12345678 --size 2048").stdout, &["[1]"]);
    assert_has(
        &folder.ntfs("decode large --at 0x22345678").stderr,
        &["no bytes to decode at offset"],
    );
    let piped = [vec![0; 70_001], record].concat();
    assert_eq!(
        run(&mut command(&["decode", "-", "--at", "70001", "--format", "csv"]), &piped).stdout,
        expected
    );

    folder.save("d.hex", "0000c000: 0000 0000 0000 0000\n0000c008: 0500 0000 0000 0700\n");
    assert_has(&folder.ntfs("decode d.hex --as Data --format json").stdout, &["\"start\": 49152"]);
    for at in ["8", "0xc008"] {
        assert_has(
            &folder.ntfs(&format!("decode d.hex --as FileReference --at {at}")).stdout,
            &["8 bytes at 0xc008", " 7"],
        );
    }
}

#[test]
fn arguments_come_from_flags_or_the_dump_and_are_checked() {
    let dump = format!("# as: UsnRange\n# arg: size=24\n{}\n", "01 ".repeat(24));
    let needy = one_field(
        "Needy",
        "params = [{ name = \"n\", type = \"u8\", doc = \"D.\" }]",
        "type = \"bytes\", size = \"n\"",
    );
    let folder = Folder::with(&[("d.hex", &dump), ("needy.toml", &needy)]);
    assert_eq!(folder.ntfs("decode d.hex").status, 0);
    assert_has(&folder.ntfs("decode d.hex --arg size=0x20").stderr, &["needs 32 bytes"]);
    assert_has(&folder.ntfs("decode d.hex --as AttributeValue --arg attribute_type=$OBJECT_ID --arg attribute_name=").stdout, &["object_id"]);
    for (flags, cause) in [
        ("--arg sise=1", "no parameter \"sise\"; it has size"),
        ("--arg size=70000", "cannot be \"70000\""),
        ("--as Needy --schema needy.toml", "needs a value for its parameter n"),
    ] {
        let done = folder.ntfs(&format!("decode d.hex {flags}"));
        assert_has(&done.stderr, &[cause]);
        assert_eq!(done.status, 2);
    }
}
