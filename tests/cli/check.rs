//! `check`: each rule, with exactly its fault planted.

use crate::support::{Image, column, reference, resident};
use ntfs_volume::structs::AttributeType as Ty;

/// The fault must give errors of this rule and of no other, one of them with `text`.
#[track_caller]
fn finds(rule: &str, text: &str, plant: impl FnOnce(&mut Image)) {
    let mut image = Image::features();
    plant(&mut image);
    let rows = image.save().jsonl("check", &[]).exits(1).rows();
    assert!(
        rows.iter()
            .all(|row| row["rule"] == rule && row["severity"] == "error" && row["record"].is_u64()),
        "{rows:#?}"
    );
    assert!(column(&rows, "message").iter().any(|message| message.contains(text)), "{rows:#?}");
}

/// The fault must show only on request, and leave the exit status alone.
#[track_caller]
fn notes(rule: &str, text: &str, plant: impl FnOnce(&mut Image)) {
    let mut image = Image::features();
    let before = image.save().rows("check", &["--notes"]);
    plant(&mut image);
    assert_eq!(image.save().run("check", &[]).exits(0).stdout, "");
    let rows: Vec<_> = image
        .save()
        .rows("check", &["--notes"])
        .into_iter()
        .filter(|row| !before.contains(row))
        .collect();
    assert_eq!((column(&rows, "rule"), column(&rows, "severity")), (vec![rule], vec!["note"]));
    assert!(column(&rows, "message")[0].contains(text), "{rows:#?}");
}

const HELLO: &str = "/docs/hello.txt";
const EXE: &str = "/content/download.exe";

/// Adds an attribute at the end of a file's record.
fn append(image: &mut Image, file: &str, attribute: Vec<u8>) {
    let number = image.number(file);
    let all = image.get(number, "attributes");
    image.set_attributes(number, &[all[..all.len() - 8].to_vec(), attribute]);
}

fn move_first_cluster(image: &mut Image, cluster: u16) {
    let [low, high] = cluster.to_le_bytes();
    image.set_attribute(EXE, Ty::DATA, "runs", &[0x21, 1, low, high, 0]);
}

#[test]
fn torn_record() {
    finds("torn_record", "block 1", |image| {
        let tail = image.slot(image.number(HELLO)).end - 1;
        image.bytes[tail] ^= 1;
    });
    finds("torn_record", "the index record at VCN 0", |image| {
        let tail = image.index_slot("/tree", 0).end - 1;
        image.bytes[tail] ^= 1;
    });
}

#[test]
fn damaged_field() {
    finds("damaged_field", "expected namespace <= 3, found 0x9", |image| {
        _ = image.set_attribute(HELLO, Ty::FILE_NAME, "value.namespace", &[9])
    });
    finds("damaged_field", "Sid.revision", |image| {
        _ = image.set_attribute(HELLO, Ty::SECURITY_DESCRIPTOR, "value.owner.revision", &[2])
    });
    finds("damaged_field", "the header says 7", |image| {
        _ = image.set_attribute(EXE, Ty::DATA, "non_resident_header.last_vcn", &[7])
    });
}

#[test]
fn unreadable() {
    finds("unreadable", "$AttrDef defines no type", |image| {
        let start = image.locate("/$AttrDef", Ty::DATA, 0);
        image.bytes[start..start + 160].fill(0);
    });
}

#[test]
fn attribute_type() {
    finds("attribute_type", "type 0x7770", |image| {
        append(image, HELLO, resident(Ty(0x7770), 9, b"new"))
    });
}

#[test]
fn attribute_size() {
    finds("attribute_size", "has 16 bytes, but $AttrDef allows 8 to 8", |image| {
        append(image, HELLO, resident(Ty::EA_INFORMATION, 9, &[0; 16]))
    });
}

#[test]
fn attribute_residency_goes_by_this_volumes_table() {
    finds("attribute_residency", "$REPARSE_POINT", |image| {
        let flags = image.locate("/$AttrDef", Ty::DATA, 11 * 160 + 0x8C);
        image.bytes[flags] = 0x40;
    });
}

#[test]
fn attribute_list() {
    finds("attribute_list", "with id 99", |image| {
        let id = image.locate("/links/original", Ty::ATTRIBUTE_LIST, 24);
        image.bytes[id] = 99;
    });
}

#[test]
fn stream_size() {
    finds("stream_size", "its size is 8192, but its runs hold 4096", |image| {
        image.set_attribute(
            EXE,
            Ty::DATA,
            "non_resident_header.data_size",
            &8192_u64.to_le_bytes(),
        );
    });
}

#[test]
fn run_outside_volume() {
    finds("run_outside_volume", "cluster 2047 at VCN 0, but the volume has 2047", |image| {
        move_first_cluster(image, 2047)
    });
}

#[test]
fn cluster_claimed_twice() {
    finds("cluster_claimed_twice", "cluster 1: also held by record 7", |image| {
        move_first_cluster(image, 1)
    });
}

#[test]
fn cluster_marked_free() {
    finds("cluster_marked_free", "cluster 1: held by this record", |image| {
        _ = image.flip_bit("/$Bitmap", Ty::DATA, 1)
    });
}

#[test]
fn mft_bitmap() {
    finds("mft_bitmap", "the record is in use, but", |image| {
        _ = image.flip_bit("/$MFT", Ty::BITMAP, 64)
    });
    finds("mft_bitmap", "the record is free, but", |image| {
        _ = image.flip_bit("/$MFT", Ty::BITMAP, 40)
    });
}

#[test]
fn index_order() {
    finds("index_order", "must not follow \"900n", |image| {
        image.set_attribute(
            &format!("/tree/000{}", "n".repeat(200)),
            Ty::FILE_NAME,
            "value.name",
            b"9",
        );
        image.set_index("/tree", 0, "entries[0].key.name", b"9");
    });
}

#[test]
fn index_depth() {
    finds("index_depth", "is an inner node, but an entry in it lacks a child", |image| {
        _ = image.set_index("/tree", 0, "node.flags", &[1])
    });
}

#[test]
fn index_depth_of_a_leaf_that_hangs_too_high() {
    let mut image = Image::features();
    let index = image.volume().find("/tree").unwrap().index("$I30").unwrap();
    let nodes: Vec<_> = index.nodes().map(Result::unwrap).collect();
    let (top, last_leaf) = (&nodes[1], nodes.last().unwrap().vcn.unwrap());
    image.set_index(
        "/tree",
        top.vcn.unwrap() as usize,
        &format!("entries[{}].child_vcn", top.entries.len() - 1),
        &last_leaf.to_le_bytes(),
    );
    let rows = image.save().jsonl("check", &[]).exits(1).rows();
    assert!(
        column(&rows, "message")
            .iter()
            .any(|message| message.ends_with("is a leaf at depth 2, but the first leaf is at 3"))
    );
}

#[test]
fn index_pointer() {
    finds("index_pointer", "calls itself VCN 77", |image| {
        _ = image.set_index("/tree", 0, "vcn", &[77])
    });
    finds("index_pointer", "VCN 200, where no index record lies", |image| {
        image.set_attribute("/tree", Ty::INDEX_ROOT, "value.entries[0].child_vcn", &[200]);
    });
}

#[test]
fn index_bitmap() {
    finds("index_bitmap", "index record 0 is in the tree, but its bit is clear", |image| {
        image.set_attribute("/tree", Ty::BITMAP, "value.bits", &[0xFE]);
    });
}

#[test]
fn entry_without_name() {
    finds("entry_without_name", "it lists \"hello.txt\", but record 68 is free", |image| {
        let number = image.number(HELLO);
        image.free(number).flip_bit("/$MFT", Ty::BITMAP, number as usize);
    });
}

#[test]
fn name_without_entry() {
    finds(
        "name_without_entry",
        "\"empty.txt\" has the parent 66, but record 66 does not list it",
        |image| {
            image.set_attribute("/docs/deep/er", Ty::INDEX_ROOT, "value.entries[0].flags", &[2]);
        },
    );
}

#[test]
fn object_id_both_ways() {
    finds("object_id", "but $ObjId has no such entry", |image| {
        _ = image.set_attribute("/ids/0", Ty::OBJECT_ID, "value", &[0xEE; 4])
    });
    finds("object_id", "but it has no $OBJECT_ID", |image| {
        let (slot, stranger) =
            (image.index_slot("/$Extend/$ObjId", 0), reference(image.number(HELLO), 1));
        image.bytes[slot.start + 64 + 32..][..8].copy_from_slice(&stranger);
    });
}

#[test]
fn mft_mirror() {
    finds("mft_mirror", "sequence is \"3\", but \"9\" in $MFTMirr", |image| {
        let sequence = image.locate("/$MFTMirr", Ty::DATA, 3 * 1024 + 16);
        image.bytes[sequence] = 9;
    });
}

#[test]
fn backup_boot_sector() {
    finds("backup_boot_sector", "mft_cluster is \"4\", but \"9\" in the backup", |image| {
        image.bytes[(8 << 20) - 512 + 0x30] = 9
    });
    finds("backup_boot_sector", "its backup is sound", |image| image.bytes[..512].fill(0));
}

#[test]
fn stale_copy() {
    notes("stale_copy", "size 3, not 0", |image| {
        _ = image.set_attribute(
            "/docs/deep/er",
            Ty::INDEX_ROOT,
            "value.entries[0].key.data_size",
            &[3],
        )
    });
    notes("stale_copy", "serial is", |image| image.bytes[(8 << 20) - 512 + 0x48] ^= 1);
    notes("stale_copy", "ends before the backup boot sector", |image| {
        image.bytes.truncate((8 << 20) - 512)
    });
}

#[test]
fn odd_field() {
    notes("odd_field", "its link count is 5", |image| {
        _ = image.set(image.number(HELLO), "link_count", &[5])
    });
}

#[test]
fn cluster_unclaimed() {
    notes("cluster_unclaimed", "cluster 2040", |image| {
        _ = image.flip_bit("/$Bitmap", Ty::DATA, 2040)
    });
}

#[test]
fn a_broken_descriptor_is_found_in_each_file_that_has_it() {
    let mut image = Image::features();
    let paths = ["/docs/hello.txt", "/docs/big.txt"];
    for path in paths {
        image.set_attribute(path, Ty::SECURITY_DESCRIPTOR, "value.owner.revision", &[9]);
    }
    let rows = image.save().jsonl("check", &["--notes"]).rows();
    let about = rows.iter().filter(|row| row["message"].as_str().unwrap().contains("revision"));
    let records: Vec<_> = about.filter_map(|row| row["record"].as_u64()).collect();
    assert_eq!(records, paths.map(|path| image.number(path)));
}
