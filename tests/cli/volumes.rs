//! Every fixture against what ntfs-3g read from it.

use crate::support::{Image, column, manifest, row, save};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// The manifest gives a path that is not Unicode as numbers.
fn escaped(path: &Value) -> String {
    let unit = |unit: &Value| {
        char::from_u32(unit.as_u64().unwrap() as u32)
            .map_or_else(|| format!("%u{:04X}", unit.as_u64().unwrap()), String::from)
    };
    path.as_str().map_or_else(
        || path.as_array().unwrap().iter().map(unit).collect(),
        |path| path.replace("%u", "%u0025u"),
    )
}

fn agrees_with_the_driver(fixture: &str, [sector_size, cluster_size, record_size]: [u64; 3]) {
    let (image, expected) = (Image::new(fixture), manifest(fixture));
    let saved = image.save();
    let info = &saved.rows("info", &[])[0];
    let found = json!([
        info["label"],
        info["version"],
        info["sector_size"],
        info["cluster_size"],
        info["record_size"]
    ]);
    assert_eq!(found, json!([fixture, "3.1", sector_size, cluster_size, record_size]));

    let names = |rows: &[Value]| {
        let own = rows.iter().filter(|row| {
            row["path"].is_array()
                || row["path"].as_str().is_some_and(|path| path != "/" && !path.starts_with("/$"))
        });
        own.filter(|row| row["in_use"] != false)
            .map(|row| (row["path"].clone(), row["record"].as_u64().unwrap()))
            .collect::<Vec<_>>()
    };
    let wanted: BTreeSet<_> =
        names(&expected).into_iter().map(|(path, record)| (escaped(&path), record)).collect();
    let (listed, loose) = (saved.jsonl("ls", &["-r"]).clean().rows(), save(&image.mft()));
    for rows in
        [&listed, &saved.rows("mft", &[]), &loose.rows("mft", &[]), &loose.rows("ls", &["-r"])]
    {
        assert_eq!(
            names(rows)
                .into_iter()
                .map(|(path, record)| (path.as_str().unwrap().to_owned(), record))
                .collect::<BTreeSet<_>>(),
            wanted
        );
    }
    assert_eq!(
        column(&listed, "path"),
        column(&loose.rows("ls", &["-r"]), "path"),
        "the order is that of the index either way"
    );

    for file in expected.iter().filter(|file| file["crc32"].is_u64()) {
        let mut content = Vec::new();
        image
            .volume()
            .find(&escaped(&file["path"]))
            .unwrap()
            .content("")
            .unwrap()
            .copy_to(&mut content)
            .unwrap();
        assert_eq!(
            json!([content.len(), crc32fast::hash(&content)]),
            json!([file["size"], file["crc32"]]),
            "{}",
            file["path"]
        );
        assert_eq!(row(&listed, "record", file["record"].clone())["size"], file["size"]);
    }
    assert_eq!(saved.run("check", &[]).clean().stdout, "");
}

#[test]
fn clusters_of_4_kib_with_every_feature() {
    agrees_with_the_driver("features", [512, 4096, 1024]);
}

#[test]
fn clusters_smaller_than_a_record() {
    agrees_with_the_driver("cluster-512", [512, 512, 1024]);
}

#[test]
fn clusters_of_64_kib_whose_count_of_0x80_is_no_exponent() {
    agrees_with_the_driver("cluster-64k", [512, 65_536, 1024]);
}

#[test]
fn clusters_of_128_kib_in_the_exponent_form() {
    agrees_with_the_driver("cluster-128k", [512, 131_072, 1024]);
}

#[test]
fn sectors_and_records_of_4_kib_with_fixups_every_512_bytes() {
    agrees_with_the_driver("sector-4k", [4096, 8192, 4096]);
}

#[test]
fn a_mft_whose_runs_continue_in_an_extension_record() {
    let fields = Image::new("fragmented-mft").save().rows("record", &["0"]);
    assert!(
        fields.iter().any(|field| field["path"].as_str().unwrap().starts_with("record_")
            && field["value"] == "$DATA")
    );
    agrees_with_the_driver("fragmented-mft", [512, 512, 1024]);
}
