//! `info`, `attrdef`, `bitmap`, `objid`, `secure` and `usn`, from a volume and from extracted files.

use crate::support::{Image, Saved, Watched, column, row, save};
use ntfs_volume::structs::AttributeType as Ty;
use serde_json::json;

fn extracted(volume: &Saved, path: &str) -> Vec<u8> {
    volume.run("cat", &[path]).clean().bytes
}

#[test]
fn info_warns_of_a_dirty_volume_and_names_the_generation() {
    let mut image = Image::features();
    assert!(image.save().run("info", &[]).clean().stdout.contains("3.1 (Windows XP or later)"));
    image.set_attribute("3", Ty::VOLUME_INFORMATION, "value.major_version", &[3, 0, 0x01, 0x80]);
    let info = &image.save().jsonl("info", &[]).exits(0).says("the volume is dirty").rows()[0];
    assert_eq!(
        json!([info["windows_generation"], info["flags"]]),
        json!(["Windows 2000", ["dirty", "modified_by_chkdsk"]])
    );
}

#[test]
fn attribute_definitions() {
    let saved = Image::features().save();
    let rows = saved.rows("attrdef", &[]);
    let expected = json!({ "name": "$FILE_NAME", "type": 48, "flags": ["indexable", "always_resident"], "minimum_size": 68, "maximum_size": 578, "type_hex": "0x30" });
    assert_eq!((rows.len(), &rows[2]), (15, &expected));
    let loose = save(&extracted(&saved, "/$AttrDef"));
    assert_eq!(loose.rows("attrdef", &[]), rows);
    loose.run("secure", &[]).exits(2).says("the source is an extracted $AttrDef");
}

#[test]
fn bitmap_gives_extents_and_single_bits() {
    let loose = save(&[0x01, 0x03]);
    let extents: Vec<_> = loose
        .rows("bitmap", &[])
        .iter()
        .map(|row| json!([row["first_cluster"], row["clusters"], row["allocated"]]))
        .collect();
    assert_eq!(json!(extents), json!([[0, 1, true], [1, 7, false], [8, 2, true], [10, 6, false]]));
    let bit = loose.run("bitmap", &["9", "--format", "csv"]).exits(0).stdout;
    assert_eq!(bit.lines().nth(1), Some("9,1,true,1,1,,,,,,"));
    assert!(loose.run("bitmap", &[]).stdout.ends_with("16 clusters: 3 allocated, 13 free\n"));
    loose.run("bitmap", &["16"]).exits(2).says("there is no cluster 16");
}

#[test]
fn bitmap_leaves_out_the_bits_behind_the_last_cluster() {
    let saved = Image::new("cluster-512").save();
    let bytes = extracted(&saved, "/$Bitmap");
    let bits: Vec<bool> =
        (0..4095).map(|cluster| bytes[cluster / 8] >> (cluster % 8) & 1 == 1).collect();
    let rows = saved.rows("bitmap", &[]);
    let listed = rows
        .iter()
        .flat_map(|row| vec![row["allocated"] == true; row["clusters"].as_u64().unwrap() as usize]);
    assert_eq!(listed.collect::<Vec<_>>(), bits);
    assert_eq!(
        saved.rows("info", &[])[0]["allocated_clusters"],
        bits.iter().filter(|bit| **bit).count()
    );
}

#[test]
fn object_ids_beyond_the_index_root() {
    let rows = Image::features().save().rows("objid", &[]);
    // Python's uuid5(NAMESPACE_OID, "0"), which the fixture's script set.
    let first = row(&rows, "path", "/ids/0");
    assert_eq!(
        (rows.len(), &first["object_id"]),
        (60, &json!("bf428e1d-f221-55de-a77f-a61755a4d727"))
    );
    assert_eq!(
        [&first["birth_object_id"], &first["birth_volume_id"]],
        [&first["object_id"], &json!("11111111-1111-1111-1111-111111111111")]
    );
}

#[test]
fn each_descriptor_comes_once_and_its_mirror_stands_in() {
    let saved = Image::features().save();
    let (rows, mut stream) = (saved.rows("secure", &[]), extracted(&saved, "/$Secure:$SDS"));
    let user = "S-1-5-21-1-2-3-1001";
    assert_eq!(
        column(&rows, "sddl")[2..],
        [format!("O:{user}G:{user}D:P(D;;SD;;;WD)(A;OICI;FA;;;{user})")]
    );
    stream[310] ^= 1;
    assert_eq!(save(&stream).jsonl("secure", &[]).says("using its mirror").rows(), rows);
    stream[0x4_0000 + 310] ^= 1;
    assert!(
        save(&stream).rows("secure", &[])[2]["damage"].as_str().unwrap().contains("its hash is")
    );
}

#[test]
fn the_journals_leading_hole_is_not_read_and_paths_come_from_the_volume() {
    let image = Image::features();
    let (watched, source) = Watched::open(image.bytes.clone(), 0..0);
    source.journal(|_| Ok(())).unwrap();
    assert!(watched.take_reads().iter().map(ExactSizeIterator::len).sum::<usize>() < 200_000);
    let rows = image.save().rows("usn", &[]);
    let found = json!([
        rows.len(),
        rows[0]["usn"],
        rows[99]["path"],
        rows[99]["time"],
        rows[99]["reasons"]
    ]);
    assert_eq!(
        found,
        json!([
            100,
            1 << 30,
            "/docs/name 99.txt",
            "2024-01-01T00:00:00.0000099Z",
            ["file_create", "close"]
        ])
    );
    Image::new("cluster-512").save().run("usn", &[]).exits(2).says("no change journal");
}

#[test]
fn an_extracted_journal_may_begin_with_zeros_and_have_damage() {
    let image = Image::features();
    let stream = image.volume().find("/$Extend/$UsnJrnl").unwrap().content("$J").unwrap();
    let mut bytes = vec![0; (stream.size() - (1 << 30)) as usize];
    assert_eq!(stream.read_at(1 << 30, &mut bytes).unwrap(), bytes.len());
    assert_eq!(
        save(&[vec![0; 3 << 20], bytes.clone()].concat()).jsonl("usn", &[]).clean().rows().len(),
        100
    );
    bytes[84] = 9;
    let rows = save(&bytes).jsonl("usn", &[]).exits(0).says("bytes 80-159 are skipped").rows();
    assert_eq!(
        (rows.len(), &rows[1]["name"], rows[1]["path"].is_null()),
        (99, &json!("name 2.txt"), true)
    );
}

#[test]
fn one_record_takes_few_reads() {
    let (watched, source) = Watched::open(Image::features().bytes, 0..0);
    let volume = source.volume().unwrap();
    assert_eq!(
        volume
            .inspect_record(volume.find_number("/docs/deep/er/empty.txt").unwrap())
            .unwrap()
            .count(),
        1
    );
    assert!(watched.take_reads().iter().map(ExactSizeIterator::len).sum::<usize>() < 200_000);
}

#[test]
fn every_form_of_ace_has_its_sddl() {
    let (system, guid) = ("0101000000000005 12000000", "33221100554477668899aabbccddeeff");
    for (ace, expected) in [
        (format!("0213 1400 00000010 {system}"), "(AU;OICIID;GA;;;SY)"),
        ("1100 1400 01000000 0101000000000010 00100000".to_owned(), "(ML;;NW;;;LW)"),
        (
            format!("0500 2800 a9001200 02000000 {guid} {system}"),
            "(OA;;0x1200a9;;00112233-4455-6677-8899-aabbccddeeff;SY)",
        ),
        (format!("0900 1800 ff011f00 {system} 61727478"), "(XA;;FA;;;SY;(#61727478))"),
        (
            format!("0400 2400 00000100 01000000 {system} 0101000000000001 00000000"),
            "(0x4;;SD;;;WD;SY)",
        ),
        (
            "0000 1400 06000000 0101000100000000 07000000".to_owned(),
            "(A;;DCLC;;;S-1-0x000100000000-7)",
        ),
        ("0000 1400 00000002 0101000000000012 01000000".to_owned(), "(A;;0x2000000;;;AS)"),
        ("7f00 0c00 00000000 deadbeef".to_owned(), "(0x7f;;;;;;(#deadbeef))"),
    ] {
        let size = 8 + ace.replace(' ', "").len() / 2;
        let dump =
            format!("01000484 00000000 00000000 00000000 14000000 0400{size:02x}00 01000000 {ace}")
                .replace(' ', "");
        let rows = save(dump.as_bytes()).rows("decode", &["--as", "$SECURITY_DESCRIPTOR"]);
        assert_eq!(row(&rows, "path", "sddl")["value"], format!("D:AI{expected}"));
    }
}

#[test]
fn foreign_bytes_in_a_journal_give_no_rows() {
    let image = Image::features();
    let stream = image.volume().find("/$Extend/$UsnJrnl").unwrap().content("$J").unwrap();
    let mut journal = vec![0; 12_288];
    stream.read_at(1 << 30, &mut journal).unwrap();
    // It decodes, but is longer than its name and would swallow the real records behind it.
    let mut lookalike = journal[..80].to_vec();
    lookalike[1] = 1;
    let (lone, pair) = (&journal[160..240], &journal[400..560]);
    let bytes = [&journal, &lookalike, &[9; 8][..], lone, &[9; 8], pair, &[9; 8]].concat();
    let run = save(&bytes)
        .jsonl("usn", &[])
        .exits(0)
        .says("bytes 12288-12463 are skipped")
        .says("may be stale");
    assert_eq!(
        crate::support::column(&run.rows()[99..], "name"),
        ["name 99.txt", "name 5.txt", "name 6.txt"]
    );
}

#[test]
fn a_stale_record_is_judged_by_its_neighbour_however_far_that_lies() {
    let image = Image::features();
    let stream = image.volume().find("/$Extend/$UsnJrnl").unwrap().content("$J").unwrap();
    let mut journal = vec![0; 480];
    stream.read_at(1 << 30, &mut journal).unwrap();
    let (first, stale, last) = (&journal[..80], &journal[400..], &journal[80..160]);
    for zeros in [0, 4096, 3 << 20] {
        let bytes = [first, &[9; 8], stale, &vec![0; zeros], last].concat();
        let rows = save(&bytes).jsonl("usn", &[]).exits(0).says("are skipped").rows();
        assert_eq!(crate::support::column(&rows, "name"), ["name 0.txt", "name 1.txt"], "{zeros}");
    }
}

#[test]
fn record_decodes_the_stream_of_upcase() {
    let rows = Image::features().save().rows("record", &["/$UpCase"]);
    assert_eq!(row(&rows, "path", "info.crc")["value"], 0xDADC_7E77_6B1B_690C_u64);
}
