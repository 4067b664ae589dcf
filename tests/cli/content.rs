//! `cat`.

use crate::support::{Image, reference, row};
use ntfs_volume::structs::AttributeType as Ty;

#[test]
fn named_streams_also_on_directories() {
    let saved = Image::features().save();
    for name in
        ["/content/download.exe:Zone.Identifier", "c:\\CONTENT\\download.exe:zone.identifier:$DATA"]
    {
        assert_eq!(saved.run("cat", &[name]).clean().stdout, "[ZoneTransfer]\r\nZoneId=3\r\n");
    }
    assert!(saved.run("cat", &["/content/download.exe:big"]).stdout.starts_with("stream line 0\n"));
    assert_eq!(saved.run("cat", &["/content:on a folder"]).stdout, "hidden here");
    saved.run("cat", &["/content/download.exe:nothing"]).exits(2).says("\"Zone.Identifier\"");
    saved.run("cat", &["/docs"]).exits(2).says("it is a directory");
}

#[test]
fn cluster_0_is_data_a_step_may_go_back_and_only_a_missing_step_is_a_hole() {
    let mut image = Image::features();
    assert_eq!(image.save().run("cat", &["/$Boot"]).bytes, image.bytes[..8192]);
    // 3,000 bytes have one cluster, and room for 7 bytes of runs.
    let runs = [0x11, 1, 4, 0x11, 1, 0xFC, 0];
    image.set_attribute("/content/download.exe", Ty::DATA, "runs", &runs);
    for (field, value) in [("last_vcn", 1_u64), ("data_size", 8192), ("initialized_size", 8192)] {
        image.set_attribute(
            "/content/download.exe",
            Ty::DATA,
            &format!("non_resident_header.{field}"),
            &value.to_le_bytes(),
        );
    }
    assert_eq!(
        image.save().run("cat", &["/content/download.exe"]).clean().bytes,
        [&image.bytes[16_384..20_480], &image.bytes[..4096]].concat()
    );
}

#[test]
fn a_sparse_file_may_be_larger_than_its_volume() {
    let image = Image::features();
    let content = image.save().run("cat", &["/content/sparse.bin"]).clean().bytes;
    assert!(
        content.len() > image.bytes.len() && content[20 << 20..].starts_with(b"at 20971520 line 0")
    );
    assert!(content[8192..1 << 20].iter().all(|byte| *byte == 0));
}

#[test]
fn bytes_past_the_initialised_size_are_zeros_unless_raw() {
    let mut image = Image::features();
    let whole = image.save().run("cat", &["/docs/big.txt"]).bytes;
    let saved = image
        .set_attribute(
            "/docs/big.txt",
            Ty::DATA,
            "non_resident_header.initialized_size",
            &5000_u64.to_le_bytes(),
        )
        .save();
    assert_eq!(
        saved.run("cat", &["/docs/big.txt"]).clean().bytes,
        [&whole[..5000], &[0; 135_000]].concat()
    );
    assert_eq!(saved.run("cat", &["/docs/big.txt", "--raw"]).bytes, whole);
}

#[test]
fn the_size_comes_from_data_and_not_from_a_stale_name() {
    let mut image = Image::features();
    let saved = image
        .set_attribute("/docs/big.txt", Ty::FILE_NAME, "value.data_size", &7_u64.to_le_bytes())
        .save();
    assert_eq!(row(&saved.rows("ls", &["/docs"]), "name", "big.txt")["size"], 140_000);
    assert_eq!(row(&saved.rows("mft", &[]), "name", "big.txt")["size"], 140_000);
}

#[test]
fn content_that_is_elsewhere_or_encrypted_is_refused() {
    let mut image = Image::features();
    let saved = image.set_attribute("/docs/big.txt", Ty::DATA, "flags", &[0, 0x40]).save();
    for (path, reason, stored) in [
        ("/reparse/cloud.docx", "cloud file", 30_000),
        ("/reparse/dedup.iso", "Deduplication", 30_000),
        ("/docs/big.txt", "encrypted", 140_288),
    ] {
        assert_eq!(saved.run("cat", &[path]).exits(2).says(reason).says("--raw").stdout, "");
        assert_eq!(saved.run("cat", &[path, "--raw"]).exits(0).bytes.len(), stored);
    }
}

#[test]
fn each_method_of_wof_is_unpacked() {
    let saved = Image::new("casework").save();
    let plain = saved.run("cat", &["/plain.bin"]).bytes;
    for name in ["xpress4k", "xpress8k", "xpress16k", "lzx"] {
        let path = format!("/packed/{name}");
        assert!(saved.run("cat", &[&path]).clean().bytes == plain, "{name}");
        assert!(saved.run("cat", &[&path, "--raw"]).exits(0).bytes.len() < plain.len() / 2);
    }
    let source = ntfs_volume::Source::open(saved.path(), Default::default(), |_| ()).unwrap();
    let (stream, mut middle) =
        (source.volume().unwrap().find("/packed/lzx").unwrap().content("").unwrap(), [0; 9]);
    assert_eq!(
        (stream.read_at(70_000, &mut middle).unwrap(), &middle[..]),
        (9, &plain[70_000..70_009])
    );
}

#[test]
fn a_broken_wof_chunk_is_named_and_the_others_are_kept() {
    let mut image = Image::new("casework");
    let [plain, packed] = [&["/plain.bin"][..], &["/packed/xpress4k", "--raw"]]
        .map(|file| image.save().run("cat", file).bytes);
    let start = memchr::memmem::find(&image.bytes, &packed[..256]).unwrap();
    // The code lengths of the first chunk follow the table.
    image.bytes[start + 4 * (plain.len() / 4096)..][..64].fill(0x11);
    let run = image
        .save()
        .run("cat", &["/packed/xpress4k"])
        .exits(1)
        .says("bytes 0-4095 are given as zeros: WOF chunk 0");
    assert!(run.bytes == [&[0; 4096], &plain[4096..]].concat());
    let too_short = Image::features().save();
    too_short.run("cat", &["/reparse/wof.dll"]).exits(1).says("WOF chunk 0");
    assert_eq!(
        too_short.run("cat", &["/reparse/wof.dll", "--raw"]).exits(0).stdout,
        "packed bytes"
    );
}

#[test]
fn a_broken_compression_unit_is_named_and_the_others_are_kept() {
    let (mut image, path) = (Image::features(), "/content/packed/mixed.bin");
    let (whole, start) = (image.save().run("cat", &[path]).bytes, image.locate(path, Ty::DATA, 0));
    assert_eq!(
        image.save().run("cat", &[path, "--raw"]).bytes[..64],
        image.bytes[start..start + 64]
    );
    image.bytes[start + 2] = 0xFF;
    let run = image
        .save()
        .run("cat", &[path])
        .exits(1)
        .says("bytes 0-65535 are given as zeros")
        .says("LZNT1 chunk 0");
    assert_eq!(run.bytes, [&[0; 65_536], &whole[65_536..]].concat());
}

#[test]
fn a_deleted_file_is_read_by_number_with_a_warning_once_its_clusters_are_taken() {
    let mut image = Image::features();
    let number = row(&image.save().rows("mft", &[]), "name", "lost.txt")["record"].to_string();
    let content = image.save().run("cat", &[&number]).clean().stdout;
    assert!(content.len() == 10_000 && content.starts_with("lost line 0\n"));
    let cluster = image.locate(&number, Ty::DATA, 4096) / 4096;
    image
        .flip_bit("/$Bitmap", Ty::DATA, cluster)
        .save()
        .run("cat", &[&number])
        .exits(0)
        .says("1 of its 3 clusters are in use again");
}

#[test]
fn an_entry_whose_record_has_gone_to_another_file_never_opens_that_one() {
    let mut image = Image::features();
    let stranger = reference(image.number("/docs/big.txt"), 9);
    let saved = image
        .set_attribute("/docs/deep/er", Ty::INDEX_ROOT, "value.entries[0].file", &stranger)
        .save();
    let run = saved.run("cat", &["/docs/deep/er/empty.txt"]).says("that file is gone");
    assert!(run.says("found by its parent reference").bytes.is_empty());
    let listed = &saved.rows("ls", &["/docs/deep/er"])[0];
    assert!(
        listed["size"].is_null() && listed["damage"].as_str().unwrap().contains("another file")
    );
}

#[test]
fn the_stream_and_the_recall_flags_decide_whether_content_is_here() {
    let (mut image, placeholder) = (Image::features(), "/reparse/cloud.docx");
    image.set_attribute(
        placeholder,
        Ty::REPARSE_POINT,
        "value.tag",
        &0x8000_7777_u32.to_le_bytes(),
    );
    image
        .save()
        .run("cat", &[placeholder])
        .exits(2)
        .says("tag 0x80007777")
        .says("not on the volume");

    // The same file, with its eight clusters on the volume.
    image.set_attribute(placeholder, Ty::DATA, "runs", &[0x11, 8, 4, 0]);
    for (field, value) in [("last_vcn", 7_u64), ("initialized_size", 30_000)] {
        image.set_attribute(
            placeholder,
            Ty::DATA,
            &format!("non_resident_header.{field}"),
            &value.to_le_bytes(),
        );
    }
    image.set_attribute(
        placeholder,
        Ty::REPARSE_POINT,
        "value.tag",
        &0x9000_601A_u32.to_le_bytes(),
    );
    assert!(image.save().run("cat", &[placeholder]).clean().bytes == image.bytes[16_384..46_384]);
    let mut flagged = |path, flags: u32| {
        let saved = image
            .set_attribute(path, Ty::STANDARD_INFORMATION, "value.attributes", &flags.to_le_bytes())
            .save();
        saved.run("cat", &[path])
    };
    flagged(placeholder, 0x40_0400).exits(2).says("recall_on_data_access");
    flagged("/content/sparse.bin", 0x1200).exits(2).says("offline");
    flagged("/docs/big.txt", 0x1000).clean();
}

#[test]
fn a_link_names_its_target() {
    let saved = Image::features().save();
    let rows = saved.rows("mft", &[]);
    for tag in ["mount_point", "symlink", "lx_symlink"] {
        let link = row(&rows, "reparse_tag", tag);
        let (path, target) =
            (link["path"].as_str().unwrap(), link["reparse_target"].as_str().unwrap());
        let message = format!("is a link ({tag}) to {target}");
        saved.run("ls", &[path]).exits(0).says(&message);
        saved.run("cat", &[path]).exits(2).says(&message);
        saved.run("cat", &[&format!("{path}/below")]).exits(2).says(&message);
    }
}

#[test]
fn raw_gives_whole_cipher_blocks_and_needs_no_compression_unit() {
    let (mut image, packed) = (Image::features(), "/content/packed/mixed.bin");
    let stored = image.save().run("cat", &[packed, "--raw"]).bytes;
    image.set_attribute("/content/download.exe", Ty::DATA, "flags", &[0, 0x40]);
    let saved =
        image.set_attribute(packed, Ty::DATA, "non_resident_header.compression_unit", &[0]).save();
    assert_eq!(saved.run("cat", &["/content/download.exe", "--raw"]).clean().bytes.len(), 3072);
    assert!(saved.run("cat", &[packed, "--raw"]).clean().bytes == stored);
    saved.run("cat", &[packed]).exits(1).says("no compression unit");
}
