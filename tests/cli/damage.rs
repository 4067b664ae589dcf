//! Loops, impossible sizes, cut-off images and read errors.

use crate::support::{Image, Watched, column, reference, resident, row, save};
use ntfs_volume::ErrorKind;
use ntfs_volume::structs::AttributeType as Ty;
use std::num::NonZeroUsize;

#[test]
fn a_loop_of_parents_is_cut_and_named() {
    let mut image = Image::features();
    let below = reference(image.number("/docs/deep/er"), 1);
    let saved = image.set_attribute("/docs", Ty::FILE_NAME, "value.parent", &below).save();
    let rows = saved.rows("mft", &[]);
    let found = row(&rows, "name", "hello.txt");
    assert_eq!(found["path"], "/$OrphanFiles/deep/er/docs/hello.txt");
    assert!(found["damage"].as_str().unwrap().contains("form a loop"));
    assert_eq!(saved.rows("ls", &[&found["record"].to_string()])[0]["path"], found["path"]);
}

#[test]
fn a_directory_that_lists_its_ancestor_is_entered_once() {
    let mut image = Image::features();
    let (whole, ancestor) = (image.save().rows("ls", &["-r"]), reference(image.number("/docs"), 1));
    image.set_attribute("/docs/deep/er", Ty::INDEX_ROOT, "value.entries[0].file", &ancestor);
    let rows = image.save().jsonl("ls", &["-r"]).exits(0).says("was listed before").rows();
    // The file whose entry was changed follows by its parent reference.
    assert_eq!(
        column(&rows, "path"),
        [column(&whole, "path"), vec!["/docs/deep/er/empty.txt"]].concat()
    );
}

#[test]
fn an_index_node_that_points_to_itself_is_read_once() {
    let mut image = Image::features();
    let top = image
        .volume()
        .find("/tree")
        .unwrap()
        .index("$I30")
        .unwrap()
        .nodes()
        .nth(1)
        .unwrap()
        .unwrap()
        .vcn
        .unwrap();
    let saved =
        image.set_index("/tree", top as usize, "entries[0].child_vcn", &top.to_le_bytes()).save();
    let listed = saved.jsonl("ls", &["/tree"]).exits(0).says("is pointed to a second time").rows();
    assert_eq!(listed.len(), Image::features().save().rows("ls", &["/tree"]).len());
    saved.run("index", &["/tree"]).exits(1);
    saved
        .run("cat", &[&format!("/tree/000{}", "n".repeat(200))])
        .exits(0)
        .says("is pointed to a second time");
}

#[test]
fn an_index_deeper_than_the_limit_is_refused_by_name() {
    let mut image = Image::new("large-directory");
    for node in 0..70_u64 {
        let only_a_child =
            [&[0; 8][..], &[24, 0, 0, 0, 3, 0, 0, 0], &(node + 1).to_le_bytes()].concat();
        image.set_index("/many", node as usize, "entries", &only_a_child);
    }
    let saved =
        image.set_attribute("/many", Ty::INDEX_ROOT, "value.entries[0].child_vcn", &[0; 8]).save();
    saved.run("ls", &["/many"]).says("deeper than the limit of 64 levels");
}

#[test]
fn a_path_deeper_than_the_limit_is_cut_by_name() {
    let mut image = Image::features();
    let (number, mut mft) = (image.number("/docs/deep"), image.mft()[..64 * 1024].to_vec());
    let name = image.get(number, "attributes[1].value");
    image.set_attributes(number, &[resident(Ty::FILE_NAME, 0, &name)]);
    for level in 64..64 + 4200 {
        let parent = if level == 64 { reference(5, 5) } else { reference(level - 1, 1) };
        mft.extend(&image.bytes[image.slot(number)]);
        mft[level as usize * 1024 + 80..][..8].copy_from_slice(&parent);
    }
    let saved = save(&mft);
    let text = saved.run("mft", &["--format", "csv"]).exits(0).stdout;
    assert_eq!(text.matches("deeper than the limit of 4096 directories").count(), 4200 - 4097);
}

#[test]
fn a_stream_that_claims_more_than_its_runs_gives_what_is_there() {
    let mut image = Image::features();
    let saved = image
        .set_attribute("/docs/big.txt", Ty::DATA, "non_resident_header.data_size", &[0xFF; 8])
        .save();
    assert_eq!(
        saved.run("cat", &["/docs/big.txt"]).exits(1).says("bytes 143360-").bytes.len(),
        143_360
    );
}

#[test]
fn a_mft_that_claims_a_petabyte_costs_only_what_is_stored() {
    let mut image = Image::features();
    let (whole, mirror) =
        (image.save().rows("mft", &[]).len(), image.locate("/$MFTMirr", Ty::DATA, 0));
    image.bytes[mirror..mirror + 1024].fill(0);
    for field in ["data_size", "initialized_size"] {
        image.set_attribute(
            "0",
            Ty::DATA,
            &format!("non_resident_header.{field}"),
            &(1_u64 << 50).to_le_bytes(),
        );
    }
    let saved = image.save();
    assert_eq!(
        saved
            .jsonl("mft", &[])
            .exits(0)
            .says("are missing")
            .says("4294967295 records")
            .rows()
            .len(),
        whole
    );
    saved.run("slack", &[]).exits(0);
    saved.run("check", &[]).exits(1);
}

#[test]
fn a_cut_off_image_gives_what_is_there_and_says_what_is_missing() {
    let image = Image::features();
    let (whole, cut) = (
        image.save().run("cat", &["/docs/big.txt"]).bytes,
        image.locate("/docs/big.txt", Ty::DATA, 100_000),
    );
    let (saved, number) = (save(&image.bytes[..cut]), image.number("/docs/big.txt").to_string());
    let run = saved
        .run("cat", &[&number])
        .exits(1)
        .says("the image is cut off")
        .says("bytes 100000-139999 are missing");
    assert_eq!(run.bytes, whole[..100_000]);
    saved.run("cat", &[&number, "-o", &saved.beside("out")]).exits(1).says("out.incomplete");
    assert!(
        std::fs::read(saved.beside("out.incomplete")).unwrap() == run.bytes
            && !std::fs::exists(saved.beside("out")).unwrap()
    );

    let rows = save(&image.mft()[..68 * 1024 + 600])
        .jsonl("mft", &[])
        .exits(0)
        .says("its last record has 600 of 1024 bytes")
        .rows();
    assert!(row(&rows, "name", "hello.txt")["damage"].as_str().unwrap().contains("cut off"));
}

#[test]
fn a_read_error_is_reported_with_its_range_and_passed() {
    let image = Image::features();
    let (mut whole, bad) = (
        image.save().run("cat", &["/docs/big.txt"]).bytes,
        image.locate("/docs/big.txt", Ty::DATA, 8192),
    );
    let ((watched, source), mut content) =
        (Watched::open(image.bytes.clone(), bad..bad + 1024), Vec::new());
    let error = source
        .volume()
        .unwrap()
        .find("/docs/big.txt")
        .unwrap()
        .content("")
        .unwrap()
        .copy_to(&mut content)
        .unwrap_err();
    whole[8192..9216].fill(0);
    assert!(error.kind() == ErrorKind::Damaged && content == whole);
    assert!(
        watched.warnings().starts_with("bytes 8192-9215 are given as zeros: read error"),
        "{}",
        watched.warnings()
    );

    let (watched, source) =
        Watched::open(image.bytes.clone(), image.slot(100).start..image.slot(101).end);
    let census =
        source.volume().unwrap().export(NonZeroUsize::MIN, |_, _| (), |_, _| Ok(())).unwrap();
    assert_eq!((census.unreadable, census.slots()), (2, image.volume().records()));
    assert!(
        watched.warnings().starts_with("$MFT: bytes 102400-104447 are skipped"),
        "{}",
        watched.warnings()
    );
}

#[test]
fn what_a_pass_over_stored_bytes_cannot_see_is_warned_of() {
    let mut image = Image::features();
    // One cluster, far past the end of the volume.
    image.set_attribute("/tree", Ty::INDEX_ALLOCATION, "runs", &[0x31, 1, 0, 0, 0x70, 0]);
    image.save().run("slack", &["/tree"]).exits(0).says("$I30: bytes 0-");

    let mut image = Image::features();
    let written = (100_u64 << 10).to_le_bytes();
    image.set_attribute("0", Ty::DATA, "non_resident_header.initialized_size", &written);
    image.save().run("mft", &[]).exits(0).says("$MFT: only 102400 of its");
}

#[test]
fn a_gap_in_the_middle_of_the_mft_is_warned_of() {
    let mut image = Image::features();
    let first = (image.slot(0).start / 4096) as u8;
    // Eight clusters, then one outside the volume, then the way back.
    let runs = [0x11, 8, first, 0x21, 1, 0, 0x70, 0x21, 8, 9, 0x90, 0];
    let mut data = image.get(0, &image.attribute(0, Ty::DATA));
    data.resize(data.len().max(80), 0);
    data[4] = data.len() as u8;
    data[64..76].copy_from_slice(&runs);
    let saved = image
        .set_attributes(0, &[data])
        .set_attribute("0", Ty::DATA, "non_resident_header.last_vcn", &16_u64.to_le_bytes())
        .save();
    saved.run("mft", &[]).exits(0).says("$MFT: 4096 of its first 69632 bytes are missing");
}
