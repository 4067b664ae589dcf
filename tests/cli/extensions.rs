//! Files in several records.

use crate::support::{Image, column, reference, resident, row, save};
use ntfs_volume::structs::AttributeType as Ty;

fn list_entry(ty: Ty, holder: [u8; 8], id: &[u8]) -> Vec<u8> {
    [&ty.0.to_le_bytes()[..], &[32, 0, 0, 26], &[0; 8], &holder, id, &[0; 6]].concat()
}

#[test]
fn pieces_are_joined_by_vcn_whatever_the_order_of_their_records() {
    let (mut image, path) = (Image::features(), "/content/fragments.bin");
    let (whole, base) = (image.save().run("cat", &[path]).bytes, image.number(path));
    let [second, third] = [base + 2, base + 3].map(|number| image.get(number, "attributes[0]"));
    image.set_attributes(base + 2, &[third]).set_attributes(base + 3, &[second]);
    assert_eq!(image.save().run("cat", &[path]).clean().bytes, whole);
}

#[test]
fn extensions_are_found_by_their_base_reference_when_the_list_is_out_of_reach() {
    let mut image = Image::features();
    let (number, loose) = (image.number("/links/original"), save(&image.mft()));
    // An id alone identifies nothing.
    assert_eq!(image.get(number + 2, "attributes[0].id"), image.get(number, "attributes[0].id"));
    let list = image.locate("/links/original", Ty::ATTRIBUTE_LIST, 0);
    image.bytes[list..list + 64].fill(0);
    let broken = image.save();
    broken.run("record", &["/links/original"]).says("searching the $MFT for its extensions");
    for source in [&loose, &broken] {
        assert_eq!(
            source.rows("mft", &[]).iter().filter(|row| row["record"] == number).count(),
            41
        );
        let fields = source.jsonl("record", &[&number.to_string()]).rows();
        assert_eq!(
            fields
                .iter()
                .filter(|field| field["path"].as_str().unwrap().ends_with("value.name"))
                .count(),
            41
        );
    }
}

#[test]
fn a_system_files_data_may_lie_in_an_extension_record() {
    let mut image = Image::features();
    let before = image.save().run("attrdef", &[]).stdout;
    let own = [Ty::STANDARD_INFORMATION, Ty::FILE_NAME, Ty::DATA]
        .map(|ty| image.get(4, &image.attribute(4, ty)));
    let list = list_entry(Ty::DATA, reference(30, 1), &own[2][14..16]);
    image.set_attributes(
        4,
        &[own[0].clone(), resident(Ty::ATTRIBUTE_LIST, 9, &list), own[1].clone()],
    );
    image.set_attributes(30, &own[2..]).set(30, "flags", &[1]).set(30, "base", &reference(4, 4));
    assert_eq!(image.save().run("attrdef", &[]).clean().stdout, before);
}

#[test]
fn a_list_that_names_itself_or_a_stranger_adds_nothing() {
    let mut image = Image::features();
    let [number, stranger] = ["/docs/hello.txt", "/docs/big.txt"].map(|path| image.number(path));
    let own = [Ty::STANDARD_INFORMATION, Ty::FILE_NAME, Ty::DATA]
        .map(|ty| image.get(number, &image.attribute(number, ty)));
    let list = [
        list_entry(Ty::ATTRIBUTE_LIST, reference(number, 1), &[9, 0]),
        list_entry(Ty::DATA, reference(stranger, 1), &[2, 0]),
    ];
    image.set_attributes(
        number,
        &[
            own[0].clone(),
            resident(Ty::ATTRIBUTE_LIST, 9, &list.concat()),
            own[1].clone(),
            own[2].clone(),
        ],
    );
    assert_eq!(
        image.save().run("cat", &["/docs/hello.txt"]).says("is not one of its extensions").stdout,
        "Hello, NTFS!\n"
    );
}

#[test]
fn a_list_past_the_limit_is_refused_by_name() {
    let mut image = Image::features();
    image.set_attribute(
        "/links/original",
        Ty::ATTRIBUTE_LIST,
        "non_resident_header.data_size",
        &(1_u64 << 40).to_le_bytes(),
    );
    assert_eq!(
        image.save().run("cat", &["/links/original"]).says("the limit is 16777216").bytes.len(),
        5000
    );
}

fn crowded() -> String {
    format!("/crowded/long directory name {}", "d".repeat(230))
}

#[test]
fn the_long_name_is_taken_from_the_extension() {
    let image = Image::features();
    let number = image.number(&crowded());
    assert_eq!(
        image.get(number, &format!("{}.value.namespace", image.attribute(number, Ty::FILE_NAME))),
        [2]
    );
    let inside = format!("{}/inside.txt", crowded());
    assert_eq!(row(&save(&image.mft()).rows("mft", &[]), "name", "inside.txt")["path"], inside);
    assert_eq!(column(&image.save().rows("ls", &[&number.to_string()]), "path"), [inside]);
}

#[test]
fn a_reused_parent_keeps_its_name_in_its_old_extension() {
    let mut image = Image::features();
    let [parent, child] = [crowded(), crowded() + "/inside.txt"].map(|path| image.number(&path));
    image.free(child).free(parent + 1).free(parent + 2).set(parent, "sequence", &[2]).set(
        parent,
        "flags",
        &[1],
    );
    let found = |image: &Image| row(&image.save().rows("mft", &[]), "name", "inside.txt").clone();
    assert_eq!(
        [&found(&image)["path"], &found(&image)["path_state"]],
        [&format!("{}/inside.txt", crowded()), "deleted_parent"]
    );
    assert_eq!(
        column(&image.save().rows("ls", &[&child.to_string()]), "path"),
        [format!("{}/inside.txt", crowded())]
    );
    // An extension of an earlier use of that record is a stranger's.
    image.set(parent + 1, "base", &reference(parent, 7));
    assert_eq!(found(&image)["path"], "/$OrphanFiles/inside.txt");
}

#[test]
fn a_lost_extension_record_is_damage_in_the_rows_of_its_file() {
    let mut image = Image::features();
    let number = image.number("/links/original");
    let slot = image.slot(number + 2);
    image.bytes[slot].fill(0);
    let lost = format!("1 of its extension records are lost, the first is {}", number + 2);
    for (source, damage) in [(image.save(), &*lost), (save(&image.mft()), "of its 41 names were")] {
        let rows = source.rows("mft", &[]);
        assert!(row(&rows, "record", number)["damage"].as_str().unwrap().contains(damage));
    }
}
