//! Evidence is never written, and names stay text.

use crate::support::{Image, column, command, ntfs, save};
use std::io::Read;
use std::process::Stdio;

fn files_beside(path: &str) -> usize {
    std::fs::read_dir(std::path::Path::new(path).parent().unwrap()).unwrap().count()
}

#[test]
fn a_file_is_replaced_only_with_force() {
    let saved = Image::new("cluster-512").save();
    let (out, expected) = (saved.beside("out.txt"), saved.run("ls", &[]).stdout);
    assert_eq!(saved.run("ls", &["-o", &out]).clean().stdout, "");
    saved.run("info", &["-o", &out]).exits(2).says("--force");
    assert_eq!(std::fs::read_to_string(&out).unwrap(), expected);
    saved.run("cat", &["/docs/hello.txt", "-o", &out, "--force"]).clean();
    assert_eq!(std::fs::read_to_string(&out).unwrap(), "Hello, NTFS!\n");
}

#[test]
fn a_command_that_fails_leaves_no_file_and_keeps_the_old_one() {
    let saved = Image::new("cluster-512").save();
    saved.run("ls", &["/nothing", "-o", &saved.beside("new")]).exits(2);
    std::fs::write(saved.beside("old"), "kept").unwrap();
    saved.run("usn", &["-o", &saved.beside("old"), "--force"]).exits(2);
    assert_eq!(
        (
            files_beside(&saved.path()),
            std::fs::read_to_string(saved.beside("old")).unwrap().as_str()
        ),
        (2, "kept")
    );
}

#[test]
fn no_part_of_the_source_is_written_by_any_name() {
    let image = Image::new("cluster-512");
    let (saved, (first, second)) = (save(b"FILE"), image.bytes.split_at(1 << 20));
    std::fs::write(saved.beside("disk.001"), first).unwrap();
    std::fs::write(saved.beside("disk.002"), second).unwrap();
    std::fs::hard_link(saved.beside("disk.002"), saved.beside("hard")).unwrap();
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut names = vec!["disk.001", "./disk.002", "hard"];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(saved.beside("disk.001"), saved.beside("soft")).unwrap();
        names.push("soft");
    }
    for name in names {
        ntfs(&["mft", &saved.beside("disk.001"), "-o", &saved.beside(name), "--force"])
            .exits(2)
            .says("part of the source");
    }
    saved
        .run("decode", &["-o", &saved.path(), "--force", "--input", "raw"])
        .exits(2)
        .says("part of the source");
    let appending = std::fs::File::options().append(true).open(saved.beside("disk.002")).unwrap();
    assert_eq!(
        command(&["ls", &saved.beside("disk.001")])
            .stdout(appending)
            .output()
            .unwrap()
            .status
            .code(),
        Some(2)
    );
    assert_eq!(
        ["disk.001", "disk.002"].map(|name| std::fs::read(saved.beside(name)).unwrap()).concat(),
        image.bytes
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let saved = Image::features().save();
    for arguments in [
        &["cat", &saved.path(), "/content/sparse.bin"][..],
        &["mft", &saved.path()],
        &["record", &saved.path(), "5"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut child = command(arguments).stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
        let mut stderr = String::new();
        child.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        assert_eq!(
            (child.wait().unwrap().code(), stderr.contains("error")),
            (Some(0), false),
            "{stderr}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let saved = Image::new("cluster-512").save();
    for arguments in [&["info"][..], &["mft"], &["cat", "/docs/big.txt"], &["record", "5"]] {
        saved
            .run(arguments[0], &[&arguments[1..], &["-o", "/dev/full"]].concat())
            .exits(2)
            .says("No space left");
    }
}

#[test]
fn the_terminal_gets_no_control_characters() {
    let saved = Image::features().save();
    let is_unsafe =
        |character: char| character.is_control() && character != '\n' || character == '\u{202E}';
    for arguments in [
        &["ls", "/names"][..],
        &["index", "/names"],
        &["record", "/names/escape\x1b[31m.txt"],
        &["ls", "/no\x1b[31m"],
    ] {
        let run = saved.run(arguments[0], &arguments[1..]);
        let all = run.stdout + &run.stderr;
        assert!(all.contains("%u001B[31m") && !all.contains(is_unsafe), "{all}");
    }
    assert!(!saved.jsonl("ls", &["/names"]).stdout.contains(is_unsafe));
}

#[test]
fn csv_gives_every_name_back_and_guards_formulas() {
    let saved = Image::features().save();
    let names = |rest: &[&str]| {
        let text = saved.run("ls", &[&["/names", "--format", "csv"], rest].concat()).bytes;
        csv::Reader::from_reader(&text[..])
            .records()
            .map(|record| record.unwrap()[1].to_owned())
            .collect::<Vec<_>>()
    };
    let rows = saved.rows("ls", &["/names"]);
    assert!(
        column(&rows, "name").contains(&"line\nbreak.txt")
            && column(&rows, "name").contains(&"comma, and \"quotes\".txt")
    );
    assert_eq!(names(&["--raw-cells"]), column(&rows, "name"));
    assert_eq!(
        names(&[]),
        column(&rows, "name").iter().map(|name| name.replace("=1+1", "'=1+1")).collect::<Vec<_>>()
    );
}

#[test]
fn a_bodyfile_line_has_eleven_fields_whatever_the_name() {
    let body = Image::features()
        .save()
        .run("mft", &["--format", "body"])
        .says("mactime leaves out")
        .stdout;
    assert!(
        body.starts_with("0|/$MFT|0|")
            && !body.contains('\r')
            && body.lines().all(|line| line.split('|').count() == 11)
    );
    for part in [
        "0|/names/pipe%7C100%.txt|",
        "0|/names/line%0Abreak.txt ($FILE_NAME)|",
        "0|/content/download.exe:big|",
        "0|/gone/below/lost.txt ($FILE_NAME) (deleted)|",
        "|r/rrwxrwxrwx|0|0|0|-86400|-86400|",
    ] {
        assert!(body.contains(part), "{part}");
    }
}

#[test]
fn html_has_no_markup_from_the_disk() {
    let page = Image::features()
        .save()
        .run("record", &["/names/<img src=x onerror=alert(1)>&amp;.txt", "--format", "html"])
        .clean()
        .stdout;
    assert!(
        page.contains("&lt;img src=x onerror=alert(1)&gt;&amp;amp;.txt") && !page.contains("<img")
    );
}

#[test]
fn the_columns_that_scripts_rely_on_come_first() {
    let saved = Image::features().save();
    for (name, columns) in [
        ("info", "label,version,serial,sector_size,cluster_size,record_size,clusters,flags"),
        ("ls", "path,name,record,sequence,is_directory,size"),
        ("index", "node,depth,name,record"),
        ("attrdef", "name,type,flags,minimum_size,maximum_size"),
        ("objid", "object_id,record,sequence,path,birth_volume_id,birth_object_id,birth_domain_id"),
        ("bitmap", "first_cluster,clusters,allocated"),
        ("secure", "security_id,owner,group,sddl"),
        ("usn", "usn,time,record,sequence,parent_record,name,reasons"),
        (
            "slack",
            "directory,name,record,found_in,offset,state,size,created,modified,changed,accessed",
        ),
        ("logfile", "lsn,previous_lsn,redo,undo"),
        ("timeline", "datetime,timestamp_desc,source,source_long,message,parser,display_name,tag"),
        ("carve", "offset,type,size,name,record,time,damage"),
        ("check", "rule,severity,record,message"),
        (
            "mft",
            "record,sequence,in_use,is_directory,path,name,stream,size,parent_record,parent_sequence,si_created,si_modified,\
             si_changed,si_accessed,fn_created,fn_modified,fn_changed,fn_accessed,attributes,damage",
        ),
    ] {
        let header =
            saved.run(name, &["--format", "csv"]).stdout.lines().next().unwrap().to_owned();
        assert!(header.starts_with(columns), "{name}: {header}");
        serde_json::from_str::<Vec<serde_json::Value>>(
            &saved.run(name, &["--format", "json"]).stdout,
        )
        .unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_character_device_is_written_only_if_it_is_known_to_keep_nothing() {
    let saved = Image::new("cluster-512").save();
    saved.run("ls", &["-o", "/dev/null"]).clean();
    // On macOS and the BSDs, disks are devices of this kind.
    saved.run("ls", &["-o", "/dev/zero"]).exits(2).says("devices are never written");
}

#[test]
fn csv_gets_a_byte_order_mark_on_request() {
    let saved = Image::new("cluster-512").save();
    assert_eq!(
        saved.run("mft", &["--bom"]).stdout,
        format!("\u{FEFF}{}", saved.run("mft", &[]).stdout)
    );
    saved.run("ls", &["--bom"]).exits(2).says("only for --format csv");
}

#[test]
fn a_name_that_promises_another_format_is_warned_of() {
    let saved = Image::new("cluster-512").save();
    saved
        .run("mft", &["-o", &saved.beside("a.JSON")])
        .exits(0)
        .says("the output is csv, though its name ends in .json");
    saved.run("record", &["5", "-o", &saved.beside("a.html")]).exits(0).says("the output is text");
    saved.run("mft", &["-o", &saved.beside("b.json"), "--format", "csv"]).clean();
    saved.run("mft", &["-o", &saved.beside("b.csv")]).clean();
}

#[test]
fn a_bodyfile_escapes_only_the_percent_signs_that_mactime_decodes() {
    let mut image = Image::features();
    let name: Vec<u8> = "%4O%4f%a.".encode_utf16().flat_map(u16::to_le_bytes).collect();
    image.set_attribute(
        "/docs/hello.txt",
        ntfs_volume::structs::AttributeType::FILE_NAME,
        "value.name",
        &name,
    );
    assert!(image.save().run("mft", &["--format", "body"]).stdout.contains("|/docs/%4O%254f%a.|"));
}
