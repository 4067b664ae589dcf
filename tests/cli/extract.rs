//! Getting files out: `extract`, `ls --deleted`, and the owner of a cluster.

use crate::support::{Image, Run, Saved, column, manifest, row, save};
use ntfs_volume::structs::{AttributeType as Ty, Value as Field};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

fn extract(saved: &Saved, options: &[&str]) -> Run {
    _ = std::fs::remove_dir_all(saved.beside("out"));
    saved.jsonl("extract", &[options, &["-o", &saved.beside("out")]].concat())
}

fn output(saved: &Saved, row: &Value) -> PathBuf {
    Path::new(&saved.beside("out")).join(row["output"].as_str().unwrap())
}

fn read(saved: &Saved, row: &Value) -> Vec<u8> {
    std::fs::read(output(saved, row)).unwrap()
}

fn count_files(folder: &Path) -> usize {
    let entries = std::fs::read_dir(folder).unwrap().flatten();
    entries
        .map(
            |entry| {
                if entry.file_type().unwrap().is_dir() { count_files(&entry.path()) } else { 1 }
            },
        )
        .sum()
}

#[test]
fn files_come_out_as_the_driver_reads_them_with_their_hashes() {
    let saved = Image::features().save();
    let rows = extract(&saved, &["/docs", "/content", "/names", "/docs/hello.txt"]).exits(0).rows();
    let mut compared = 0;
    for entry in manifest("features")
        .iter()
        .filter(|entry| entry["size"].as_u64().is_some_and(|size| size < 1 << 24))
    {
        if let Some(own) = rows.iter().find(|row| {
            row["path"] == entry["path"]
                && !row["path"].to_string().contains('%')
                && row["stream"] == ""
        }) {
            let bytes = read(&saved, own);
            assert_eq!(entry["crc32"], crc32fast::hash(&bytes), "{own}");
            assert_eq!(own["sha256"], Field::Bytes(Sha256::digest(&bytes).to_vec()).to_string());
            compared += 1;
        }
    }
    assert!(compared > 20, "{compared}");
    assert_eq!(count_files(Path::new(&saved.beside("out"))), column(&rows, "output").len());
    assert_eq!(
        column(&rows, "output").iter().filter(|name| name.starts_with("docs/hello")).count(),
        1
    );
    let on_folder = row(&rows, "stream", "on a folder");
    assert_eq!(
        (&on_folder["output"], &read(&saved, on_folder)[..]),
        (&json!("content%u003Aon a folder"), &b"hidden here"[..])
    );
    saved.run("extract", &["-o", &saved.beside("out")]).exits(2).says("not empty");
}

#[cfg(unix)]
#[test]
fn holes_stay_holes() {
    use std::os::unix::fs::MetadataExt;
    let saved = Image::features().save();
    let rows = extract(&saved, &["--glob", "$UsnJrnl"]).exits(0).rows();
    let written = output(&saved, row(&rows, "stream", "$J")).metadata().unwrap();
    assert!(written.len() > 1 << 30 && written.blocks() < 1000, "{written:?}");
}

#[test]
fn links_are_recorded_and_what_is_elsewhere_is_named() {
    let saved = Image::features().save();
    let rows = extract(&saved, &["/reparse"]).exits(1).says("1 file could not be read").rows();
    let links = Vec::from_iter(rows.iter().filter(|row| row["link"].is_string()));
    assert!(
        links.len() >= 3
            && links.iter().all(|row| row["output"].is_null() && row["damage"].is_null())
    );
    let cloud = row(&rows, "path", "/reparse/cloud.docx");
    assert!(cloud["output"].is_null() && cloud["damage"].as_str().unwrap().contains("cloud file"));
    let names = std::fs::read_dir(saved.beside("out/reparse"))
        .unwrap()
        .flatten()
        .map(|entry| entry.file_name());
    assert_eq!(Vec::from_iter(names), ["wof.dll.incomplete"]);
}

#[test]
fn no_name_leaves_the_folder_or_takes_the_place_of_another() {
    let mut image = Image::new("casework");
    // The index has its own copy of each name.
    for (old, new) in [("C:", ".."), ("what?", "../up")] {
        let [old, new] = [old, new].map(|name| {
            Vec::from_iter(
                [name.len() as u8, 0].into_iter().chain(name.bytes().flat_map(|byte| [byte, 0])),
            )
        });
        let places = Vec::from_iter(memchr::memmem::find_iter(&image.bytes, &old));
        places.into_iter().for_each(|at| image.bytes[at..][..new.len()].copy_from_slice(&new));
    }
    let saved = image.save();
    let rows = extract(&saved, &["/names", "/deep"]).clean().rows();
    let mut outputs =
        Vec::from_iter(column(&rows, "output").iter().map(|name| name.to_uppercase()));
    outputs.sort();
    outputs.dedup();
    assert_eq!((outputs.len(), count_files(Path::new(&saved.beside("")))), (12, 13));
    for (path, output, content) in [
        ("/names/..", "names/.%u002E", "C:"),
        ("/names/..%u002Fup", "names/..%u002Fup", "what?"),
        ("/names/CON", "names/%u0043ON", "CON"),
    ] {
        let own = row(&rows, "path", path);
        assert_eq!(
            (own["output"].as_str(), &read(&saved, own)[..]),
            (Some(output), content.as_bytes())
        );
    }
    for name in ["Same", "same", "SAME", &"é".repeat(255)] {
        assert_eq!(read(&saved, row(&rows, "path", format!("/names/{name}"))), name.as_bytes());
    }
    let deep =
        rows.iter().find(|row| row["path"].as_str().unwrap().ends_with("/bottom.txt")).unwrap();
    assert!(read(&saved, deep) == b"far down" && deep["output"].as_str().unwrap().len() < 768);
}

#[test]
fn deleted_files_are_listed_and_written_where_they_belong() {
    let mut image = Image::new("casework");
    let saved = image.save();
    let listed = saved.jsonl("ls", &["/work", "-r", "--deleted"]).clean().rows();
    let gone = [
        "/work/old",
        "/work/old/deeper",
        "/work/old/deeper/note.txt",
        "/work/old/letter.txt",
        "/work/plan.txt",
    ];
    assert_eq!(column(&listed, "path"), [&["/work/kept.txt"][..], &gone].concat());
    assert!(listed.iter().all(|row| row["in_use"] == (row["name"] == "kept.txt")));
    assert_eq!(column(&extract(&saved, &["/work"]).clean().rows(), "path"), ["/work/kept.txt"]);

    let rows = extract(&saved, &["/WORK/old", "--deleted", "--glob", "LET*"]).clean().rows();
    assert_eq!(
        (rows.len(), read(&saved, &rows[0])),
        (1, "This is letter.txt.\n".repeat(300).into_bytes())
    );
    let modified = output(&saved, &rows[0]).metadata().unwrap().modified().unwrap();
    assert_eq!(modified, std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_583_107_200));

    let [plan, old] =
        ["plan.txt", "old"].map(|name| row(&listed, "name", name)["record"].as_u64().unwrap());
    let cluster = image.locate(&plan.to_string(), Ty::DATA, 4096) / 4096;
    let saved = image.flip_bit("/$Bitmap", Ty::DATA, cluster).set(old, "sequence", &[9]).save();
    let rows = extract(
        &saved,
        &["--deleted", "--glob", "/work/*.txt", "--glob", "/$OrphanFiles/**/*.txt"],
    )
    .exits(0)
    .says("1 file left out")
    .rows();
    assert!(
        row(&rows, "record", plan)["damage"]
            .as_str()
            .unwrap()
            .contains("1 of its 2 clusters are in use again")
    );
    let mut outputs = column(&rows, "output");
    outputs.sort_unstable();
    assert_eq!(
        outputs,
        [
            "$OrphanFiles/deeper/note.txt",
            "$OrphanFiles/letter.txt",
            "work/kept.txt",
            "work/plan.txt"
        ]
    );
    let owner = saved.rows("bitmap", &[&cluster.to_string()]).remove(0);
    assert_eq!(
        [&owner["path"], &owner["in_use"], &owner["stream_offset"]],
        [&json!("/work/plan.txt"), &json!(false), &json!(4096)]
    );
}

#[test]
fn one_bad_file_does_not_end_the_run() {
    let mut image = Image::new("casework");
    let (lost, cut) =
        (image.slot(image.number("/packed/lzx")), image.locate("/plain.bin", Ty::DATA, 8192));
    image.bytes[lost].fill(0);
    let saved = save(&image.bytes[..cut]);
    let rows = extract(&saved, &[]).exits(1).rows();
    assert!(row(&rows, "path", "/packed/lzx")["damage"].as_str().unwrap().contains("all zeros"));
    let partial = row(&rows, "path", "/plain.bin");
    assert_eq!(
        (&partial["output"], read(&saved, partial).len()),
        (&json!("plain.bin.incomplete"), 8192)
    );
    assert!(partial["damage"].as_str().unwrap().contains("bytes 8192-90007 are missing"));
}

#[test]
fn a_directory_that_cannot_be_listed_is_no_success() {
    let mut image = Image::new("cluster-512");
    let node = image.index_slot("/tree", 1);
    image.bytes[node.start..][..4].fill(0);
    assert!(
        extract(&image.save(), &[]).exits(1).says("could not be listed in full").rows().len() > 20
    );
}

#[test]
fn an_extracted_mft_gives_the_resident_content() {
    let saved = save(&Image::new("casework").mft());
    let rows = extract(&saved, &["/work", "--deleted"]).exits(0).says("3 files left out").rows();
    assert_eq!(column(&rows, "output"), ["work/old/deeper/note.txt"]);
    assert_eq!(
        read(&saved, row(&rows, "output", "work/old/deeper/note.txt")),
        b"This is note.txt.\n"
    );
}

#[test]
fn a_cluster_names_its_file_and_stream() {
    let image = Image::features();
    let owner = |cluster: usize| image.save().rows("bitmap", &[&cluster.to_string()]).remove(0);
    let found = owner(image.locate("/docs/big.txt", Ty::DATA, 3 * 4096) / 4096);
    assert_eq!(
        [&found["path"], &found["attribute"], &found["stream"], &found["stream_offset"]],
        [&json!("/docs/big.txt"), &json!("$DATA"), &json!(""), &json!(3 * 4096)]
    );
    let found = owner(image.index_slot("/", 0).start / 4096);
    assert_eq!([&found["record"], &found["stream"]], [&json!(5), &json!("$I30")]);
}

#[test]
fn a_dry_run_writes_nothing_and_gives_the_same_rows() {
    let saved = Image::new("casework").save();
    let options = ["/work", "--deleted", "--hash", "MD5,sha1"];
    let written = extract(&saved, &options).clean().rows();
    let note = row(&written, "path", "/work/old/deeper/note.txt");
    assert_eq!(
        [&note["md5"], &note["sha1"]],
        ["8e146ffdb810233c2d8ba3736782f3ff", "269c8c4a0916b5a399f0f606c4e16d6804939dd7"]
    );
    assert_eq!(extract(&saved, &[&options[..], &["--dry-run"]].concat()).clean().rows(), written);
    assert!(!Path::new(&saved.beside("out")).exists());

    let planned =
        saved.jsonl("extract", &["/work", "--deleted", "--dry-run"]).says("would be").rows();
    assert!(planned.iter().zip(&written).all(|(planned, written)| {
        ["output", "size", "overwritten_percent"].iter().all(|key| planned[key] == written[key])
    }));
    assert!(planned.len() == written.len() && column(&planned, "sha256").is_empty());
    let text = saved.run("extract", &["/work", "--deleted", "-o", &saved.beside("out")]).stdout;
    assert!(text.contains(note["sha256"].as_str().unwrap()));
    extract(&saved, &["--glob", "*.none"]).exits(0).says("no file matches");
}

#[test]
fn a_closed_pipe_does_not_end_the_job() {
    let saved = Image::new("large-directory").save();
    let expected = column(&extract(&saved, &[]).exits(0).rows(), "output").len();
    let mut child =
        crate::support::command(&["extract", &saved.path(), "-o", &saved.beside("piped")])
            .stdout(std::process::Stdio::piped())
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert_eq!(count_files(Path::new(&saved.beside("piped"))), expected);
}

#[cfg(unix)]
#[test]
fn a_file_that_is_broken_off_never_has_its_real_name() {
    let saved = Image::new("casework").save();
    // Past this limit on the size of a file, the process is killed.
    let script = "ulimit -c 0; ulimit -f 8; exec \"$0\" extract \"$1\" /plain.bin -o \"$2\"";
    let arguments = ["-c", script, env!("CARGO_BIN_EXE_ntfs"), &saved.path(), &saved.beside("out")];
    assert!(!std::process::Command::new("sh").args(arguments).output().unwrap().status.success());
    let names =
        std::fs::read_dir(saved.beside("out")).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(Vec::from_iter(names), ["plain.bin.incomplete"]);
}

#[test]
fn no_detour_leads_into_the_source_and_no_output_replaces_a_schema() {
    let saved = Saved::empty("case");
    std::fs::create_dir(saved.path()).unwrap();
    std::fs::write(saved.beside("case/$MFT"), Image::new("casework").mft()).unwrap();
    saved.run("extract", &["-o", &saved.beside("new/../case/out")]).exits(2).says("never written");
    saved.run("extract", &["/work", "-o", &saved.beside("case/new/../../out")]).exits(0);
    assert_eq!(std::fs::read_dir(saved.path()).unwrap().count(), 1);

    let schema = saved.beside("own.toml");
    std::fs::write(&schema, "[constant.OWN]\ndoc = \"One.\"\nvalue = 1\n").unwrap();
    let options = ["--schema", &schema, "-o", &schema, "--force"];
    saved.run("record", &[&["5"][..], &options].concat()).exits(2).says("never written");
    crate::support::ntfs(&[&["explain"][..], &options].concat()).exits(2).says("never written");
}
