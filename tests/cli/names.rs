//! Lookups, and the paths of deleted files.

use crate::support::{Image, column, reference, row};
use ntfs_volume::structs::AttributeType as Ty;

#[test]
fn any_case_opens_a_file_and_the_exact_one_wins() {
    let saved = Image::features().save();
    let cat = |path| saved.run("cat", &[path]);
    assert_eq!(
        [cat("/NAMES/Twin.txt").stdout, cat("names\\twin.txt").stdout],
        ["Twin.txt", "twin.txt"]
    );
    cat("/names/TWIN.TXT").exits(2).says("may mean \"Twin.txt\" or \"twin.txt\"");
    assert_eq!(cat("/names/üBERBLICK ДАННЫЕ 資料 🦀.TXT").stdout, "Überblick данные 資料 🦀.txt");
    cat("/docs/nothing").exits(2).says("/docs: nothing in it is named \"nothing\"");
    cat("/docs/hello.txt/below").exits(2).says("is not a directory");
}

#[test]
fn case_is_what_the_volumes_own_table_says() {
    let mut image = Image::features();
    let at = image.locate("/$UpCase", Ty::DATA, 2 * usize::from(b'?'));
    image.bytes[at] = b'H';
    assert_eq!(image.save().run("cat", &["/docs/?ello.txt"]).clean().stdout, "Hello, NTFS!\n");
}

#[test]
fn every_name_opens_as_the_terminal_shows_it() {
    let saved = Image::features().save();
    let (rows, text) = (saved.rows("ls", &["/names"]), saved.run("ls", &["/names"]).stdout);
    assert_eq!((rows.len(), text.lines().count()), (16, 17));
    for (row, line) in rows.iter().zip(text.lines().skip(1)) {
        let shown = &line[line.find("/names/").unwrap()..];
        assert_eq!(
            saved.run("cat", &[shown]).clean().bytes,
            saved.run("cat", &[&row["record"].to_string()]).bytes,
            "{shown}"
        );
    }
    let lone: Vec<&str> =
        column(&rows, "name").into_iter().filter(|name| name.starts_with("lone")).collect();
    assert_eq!(lone, ["lone%u0025uD800.txt", "lone%uD800.txt", "lone%uD801.txt"]);
}

#[test]
fn an_8_3_alias_opens_its_file_but_is_no_link() {
    let saved = Image::features().save();
    assert_eq!(saved.run("cat", &["/docs/alongf~1.txt"]).stdout, "has an alias");
    for rows in [saved.rows("ls", &["-r"]), saved.rows("mft", &[])] {
        assert!(
            !column(&rows, "name").contains(&"ALONGF~1.TXT")
                && column(&rows, "name").contains(&"A long file name.txt")
        );
    }
}

#[test]
fn a_deleted_files_parent_is_followed_only_while_its_sequence_fits() {
    let mut image = Image::features();
    let parent = row(&image.save().rows("mft", &[]), "name", "below")["record"].as_u64().unwrap();
    for (flags, sequence, referenced, path, state) in [
        (2, 2_u16, 1, "/gone/below/lost.txt", "deleted_parent"),
        (2, 3, 1, "/$OrphanFiles/lost.txt", "orphaned"),
        (3, 2, 1, "/$OrphanFiles/lost.txt", "orphaned"),
        (0, 2, 1, "/$OrphanFiles/lost.txt", "orphaned"),
        (2, 0, 0xFFFF, "/gone/below/lost.txt", "deleted_parent"),
        (2, 1, 0xFFFF, "/gone/below/lost.txt", "deleted_parent"),
    ] {
        image.set(parent, "flags", &[flags]).set(parent, "sequence", &sequence.to_le_bytes());
        image.set_attribute(
            &(parent + 1).to_string(),
            Ty::FILE_NAME,
            "value.parent",
            &reference(parent, referenced),
        );
        let rows = image.save().rows("mft", &[]);
        let found = row(&rows, "name", "lost.txt");
        assert_eq!(
            [&found["path"], &found["path_state"]],
            [path, state],
            "flags {flags}, sequence {sequence}"
        );
        assert_eq!(row(&rows, "name", "removed.txt")["path_state"], "live");
    }
}
