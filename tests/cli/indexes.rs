//! `index`, and lookups through the tree.

use crate::support::{Image, Watched, column, row, save, unpack};
use ntfs_volume::structs::{AttributeType as Ty, Guid, ObjIdEntry};

#[test]
fn entries_of_inner_nodes_come_in_key_order_with_any_vcn_unit() {
    for (fixture, vcns_per_record) in
        [("features", 1), ("cluster-512", 8), ("cluster-64k", 8), ("sector-4k", 8)]
    {
        let rows = Image::new(fixture).save().jsonl("index", &["/tree"]).clean().rows();
        assert_eq!(
            column(&rows, "name"),
            (0..150).map(|number| format!("{number:03}{}", "n".repeat(200))).collect::<Vec<_>>()
        );
        let smallest_step =
            rows.iter().filter_map(|row| row["node"].as_u64()).filter(|vcn| *vcn > 0).min();
        assert_eq!(smallest_step, Some(vcns_per_record), "{fixture}");
        assert!((1..=2).all(|depth| rows.iter().any(|row| row["depth"] == depth)));
    }
}

#[test]
fn the_drawing_has_each_node_with_its_cluster_and_the_free_records() {
    let mut image = Image::features();
    let cluster = image.index_slot("/tree", 0).start / 4096;
    let text = image.save().run("index", &["/tree"]).clean().stdout;
    assert!(
        text.contains("root: inner node, 0 entries")
            && text.contains(&format!("│   │   ├── VCN 0, cluster {cluster}: leaf"))
    );
    assert!(!text.contains("free in"));
    image.set_attribute("/tree", Ty::BITMAP, "value.bits", &[0xFE]);
    assert!(
        image
            .save()
            .run("index", &["/tree"])
            .stdout
            .contains(&format!("free in $BITMAP: VCN 0, cluster {cluster}"))
    );
}

#[test]
fn view_indexes_have_their_own_fields() {
    let saved = Image::features().save();
    saved.run("index", &["/$Secure"]).exits(2).says("has the indexes $SDH and $SII; name one");
    let of = |file, name| saved.jsonl("index", &[file, "--name", name]).clean().rows();
    assert_eq!(of("/$Secure", "$SII")[2]["security_id"], 258);
    assert!(of("/$Secure", "$sdh").is_sorted_by_key(|row| row["hash"].as_u64().unwrap()));
    assert_eq!(of("/$Extend/$Quota", "$O")[0]["sid"], "S-1-5-32-544");
    assert_eq!(row(&of("/$Extend/$Quota", "$Q"), "owner_id", 256)["limit"], -1);
    assert_eq!(
        row(&of("/$Extend/$Reparse", "$R"), "tag", "wof")["record"],
        saved.rows("ls", &["/reparse/wof.dll"])[0]["record"]
    );
    assert_eq!(of("/$Extend/$ObjId", "$O").iter().filter(|row| row["depth"] == 1).count(), 59);
}

#[test]
fn a_lookup_among_thousands_reads_one_node_a_level() {
    let (watched, source) = Watched::open(unpack("large-directory.img"), 0..0);
    let (volume, index) = (source.volume().unwrap(), source.index(Some("/many"), None).unwrap());
    let depths: Vec<usize> = index.nodes().map(|node| node.unwrap().depth).collect();
    let (nodes, depth) = (depths.len(), *depths.iter().max().unwrap());
    assert!(nodes > 100 && depth <= 3);
    for number in (0..3000).step_by(97) {
        watched.take_reads();
        volume.find(&format!("/many/file {number:04}.txt")).unwrap();
        // The root directory has one index record of its own.
        assert!(watched.take_index_reads() <= 1 + depth);
        volume.find(&format!("/many/FILE {number:04}.TXT")).unwrap();
        assert!(watched.take_index_reads() <= 1 + 2 * depth);
    }
}

#[test]
fn an_index_is_streamed() {
    let (watched, source) = Watched::open(unpack("large-directory.img"), 0..0);
    let index = source.index(Some("/many"), None).unwrap();
    watched.take_reads();
    let mut entries = index.entries();
    let first = entries.next().unwrap().unwrap();
    assert_eq!(watched.take_index_reads(), first.depth);
    assert_eq!(entries.count(), 2999);
    assert!(watched.take_reads().iter().all(|read| read.len() <= 4096));
}

#[test]
fn a_guid_is_found_by_the_order_of_its_four_numbers() {
    let image = Image::features();
    let index = image.volume().find("/$Extend/$ObjId").unwrap().index("$O").unwrap();
    for item in index.entries().map(Result::unwrap) {
        let id = item.decode::<ObjIdEntry>().unwrap().object_id.unwrap();
        assert_eq!(index.find(&id.0).unwrap().unwrap().bytes(), item.bytes());
    }
    assert!(index.find(&Guid([7; 16]).0).unwrap().is_none());
}

#[test]
fn an_extracted_index_is_read_even_when_its_records_are_not_aligned() {
    let image = Image::features();
    let mut extracted = Vec::new();
    image
        .volume()
        .find("/tree")
        .unwrap()
        .stream(Ty::INDEX_ALLOCATION, "$I30")
        .unwrap()
        .copy_to(&mut extracted)
        .unwrap();
    let live = image.save().rows("index", &["/tree"]);
    assert_eq!(save(&extracted).jsonl("index", &[]).says("lacks its root").rows(), live);
    let carved = save(&[b"junk!", &extracted[..8192], &[0xEE; 77], &extracted[8192..]].concat());
    let run = carved
        .jsonl("ls", &[])
        .exits(0)
        .says("bytes 0-4 hold no index record")
        .says("bytes 8197-8273 hold no index record");
    assert_eq!(column(&run.rows(), "name"), column(&live, "name"));
    assert_eq!(
        column(&carved.rows("slack", &[]), "name"),
        column(&save(&extracted).rows("slack", &[]), "name")
    );
}

#[test]
fn cat_extracts_an_index() {
    let image = Image::features();
    let extracted = image.save().run("cat", &["/tree:$I30"]).clean().bytes;
    assert_eq!(extracted[4096..8192], image.bytes[image.index_slot("/tree", 1)]);
    assert!(crate::support::save(&extracted).rows("ls", &[]).len() > 100);
}

#[test]
fn a_listing_of_all_reads_the_mft_in_blocks_and_agrees_with_one_of_each_directory() {
    let (watched, source) = Watched::open(Image::new("large-directory").bytes, 0..0);
    let list = |path: &str, recursive| {
        let mut rows = Vec::new();
        let listed = source.list(Some(path), recursive, |entry| {
            rows.push((entry.path.to_owned(), entry.is_directory, format!("{entry:?}")));
            Ok(())
        });
        listed.map(|()| rows).unwrap()
    };
    watched.take_reads();
    let mut all = list("/", true);
    let reads = watched.take_reads().len();
    assert!(reads < all.len() / 4, "{reads} reads for {} names", all.len());
    let directories = all.iter().filter(|row| row.1).map(|row| row.0.as_str());
    let mut each = Vec::from_iter(directories.chain(["/"]).flat_map(|path| list(path, false)));
    all.sort();
    each.sort();
    assert_eq!(all, each);
}

#[test]
fn a_bad_sector_that_is_only_read_ahead_is_no_error() {
    let image = Image::features();
    // Reserved, and in no directory.
    let (watched, source) = Watched::open(image.bytes.clone(), image.slot(20));
    source
        .list(None, true, |entry| {
            assert_eq!(entry.damage, None);
            Ok(())
        })
        .unwrap();
    assert_eq!((watched.warnings().as_str(), source.has_read_errors()), ("", false));
}

#[test]
fn directories_that_share_an_index_and_are_never_entered_cost_little() {
    let mut image = Image::new("large-directory");
    let directory = image.number("/many");
    image.set(directory, "sequence", &[99, 0]);
    for number in directory + 1..directory + 500 {
        let (from, to) = (image.slot(directory), image.slot(number));
        image.bytes.copy_within(from, to.start);
    }
    let (watched, source) = Watched::open(image.bytes.clone(), 0..0);
    source.list(None, true, |_| Ok(())).unwrap();
    let read: usize = watched.take_reads().iter().map(|read| read.len()).sum();
    assert!(read < 2 * image.bytes.len(), "{read} bytes were read");
}
