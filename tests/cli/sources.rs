//! Disks, split images, other formats, and volumes whose first structures are lost.

use crate::support::disks::{DATA, disk, put_gpt, table};
use crate::support::{Image, Saved, column, ntfs, save, unpack};
use ntfs_volume::structs::AttributeType;

/// A GPT disk with one volume at 1 MiB.
fn gpt_disk(volume: &[u8], sector_size: usize, slots: u32) -> Vec<u8> {
    let mut bytes = disk(&[(1 << 20, volume), ((2 << 20) + volume.len() - 1, &[0])]);
    put_gpt(&mut bytes, sector_size, slots, &[(DATA, 1 << 20..(1 << 20) + volume.len())]);
    bytes
}

fn label(saved: &Saved, rest: &[&str]) -> String {
    column(&saved.rows("info", rest), "label").concat()
}

#[test]
fn one_volume_needs_no_flag_with_either_table_and_sector_size() {
    let (small, large) = (unpack("cluster-512.img"), unpack("sector-4k.img"));
    for (volume, sector_size, name) in [(&small, 512, "cluster-512"), (&large, 4096, "sector-4k")] {
        let entry = (0x07, (1 << 20) / sector_size as u32, (volume.len() / sector_size) as u32);
        assert_eq!(label(&save(&disk(&[(0, &table(&[entry])), (1 << 20, volume)])), &[]), name);
        assert_eq!(label(&save(&gpt_disk(volume, sector_size, 128)), &[]), name);
    }
    save(&gpt_disk(&small, 512, 1 << 30)).run("info", &[]).exits(2).says("the limit is 4096");
}

#[test]
fn several_volumes_are_listed_and_a_loop_of_logical_partitions_ends() {
    let (first, second) = (unpack("cluster-512.img"), unpack("cluster-64k.img"));
    let saved = save(&disk(&[
        (0, &table(&[(0x0F, 6000, 30_000), (0x07, 63, 4096)])),
        (63 * 512, &first),
        (6000 * 512, &table(&[(0x83, 1, 10), (0x05, 100, 20_000)])),
        (6100 * 512, &table(&[(0x07, 44, 16_384), (0x05, 0, 100)])),
        (6144 * 512, &second),
    ]));
    let listed = "--partition 2  (--offset 3145728)  8388096 bytes  \"cluster-64k\"";
    saved
        .run("ls", &[])
        .exits(2)
        .says("has 2 NTFS volumes")
        .says(listed)
        .says("loops back to sector 6000");
    assert_eq!(
        [label(&saved, &["--partition", "1"]), label(&saved, &["--partition", "2"])],
        ["cluster-512", "cluster-64k"]
    );
    assert_eq!(label(&saved, &["--offset", "0x300000"]), "cluster-64k");
    saved.run("ls", &["--partition", "3"]).exits(2).says("there is no NTFS volume 3");
    saved.run("ls", &["--offset", "1024"]).exits(2).says("no NTFS boot sector lies at byte 1024");
}

#[test]
fn a_table_inside_an_old_boot_sector_is_not_overlooked() {
    let (old, new) = (unpack("cluster-512.img"), unpack("cluster-64k.img"));
    let entries = table(&[(0x07, 8192, 16_384)]);
    let saved = save(&disk(&[(0, &old), (446, &entries[446..]), (4 << 20, &new)]));
    saved.run("ls", &[]).exits(2).says("has 2 NTFS volumes");
    assert_eq!(label(&saved, &["--partition", "2"]), "cluster-64k");
    // Windows keeps its boot messages where the table would be.
    let message = b"\r\nPress Ctrl+Alt+Del to restart\r\n";
    save(&disk(&[(0, &old), (446, message)])).run("ls", &[]).clean();
}

#[test]
fn a_partition_that_may_be_the_wanted_one_is_warned_of() {
    let volume = unpack("cluster-512.img");
    let run = |other| {
        let entries = table(&[(0x07, 2048, 4096), other]);
        save(&disk(&[(0, &entries), (1 << 20, &volume)])).run("ls", &[]).exits(0)
    };
    run((0x07, 90_000, 100)).says("at byte 46080000 is left out: Past the end");
    run((0x07, 100, 100)).says("at byte 51200 is left out: Neither an NTFS boot sector");
    run((0x83, 100, 100)).clean();
}

#[test]
fn records_that_do_not_lie_at_their_numbers_are_not_taken_for_a_whole_mft() {
    let mut image = Image::new("cluster-512");
    save(&image.mft()[32 * 1024..]).run("mft", &[]).exits(0).says("from record 32 on");
    let (first, length) = (image.slot(0), image.bytes.len());
    image.bytes[..first.end].fill(0);
    let saved = save(&image.bytes[..length - 4096]);
    saved.run("mft", &[]).exits(2).says(&format!("a $MFT begins at byte {}", first.start));
}

#[test]
fn split_images_are_joined_and_a_missing_segment_is_named() {
    let whole = Image::new("cluster-512").save();
    for (segment, number) in unpack("cluster-512.img").chunks(333_333).zip(1..) {
        std::fs::write(whole.beside(&format!("disk.{number:03}")), segment).unwrap();
    }
    let cat = |first: &str| ntfs(&["cat", &whole.beside(first), "/docs/big.txt"]);
    assert_eq!(cat("disk.001").clean().bytes, cat("source").bytes);
    cat("disk.002").exits(2).says("this is a later segment");
    std::fs::write(whole.beside("disk.000"), b"").unwrap();
    cat("disk.001").exits(2).says("this is a later segment");
    std::fs::remove_file(whole.beside("disk.000")).unwrap();
    std::fs::remove_file(whole.beside("disk.003")).unwrap();
    cat("disk.001").exits(2).says("segment 003 is missing");
}

#[test]
fn other_formats_are_named_with_the_way_forward() {
    for (offset, magic, name, advice) in [
        (3, &b"-FVE-FS-"[..], "BitLocker", "Unlock"),
        (3, b"EXFAT   ", "exFAT", "Sleuth Kit"),
        (3, b"ReFS", "ReFS", "refsutil"),
        (54, b"FAT16", "FAT", "Sleuth Kit"),
        (82, b"FAT32", "FAT", "Sleuth Kit"),
        (0, b"conectix", "cannot read this VHD", "VhdFooter"),
        (0, b"vhdxfile", "cannot read this VHDX", "VhdxHeader"),
        (0, b"KDMV", "cannot read this VMDK", "VmdkHeader"),
        (0, b"COWD", "VMDK", "qemu-img"),
        (0, b"QFI\xFB", "cannot read this QCOW2", "Qcow2Header"),
        (0, b"<<< ", "VDI", "qemu-img"),
        (0, b"PK\x03\x04", "ZIP", "Extract"),
        (0, b"7z\xBC\xAF\x27\x1C", "7-Zip", "Extract"),
        (0, b"\x1F\x8B\x08", "gzip", "Unpack"),
        (257, b"ustar", "tar", "Extract"),
        (0, b"Hello, this is a letter.", "not recognised", "offset"),
    ] {
        save(&disk(&[(0, &[0; 8192]), (offset, magic)]))
            .run("ls", &[])
            .exits(2)
            .says(name)
            .says(advice);
    }
    let locked = disk(&[(0, &table(&[(0x07, 8, 8)])), (4096, &[0; 4096]), (4099, b"-FVE-FS-")]);
    save(&locked)
        .run("ls", &[])
        .exits(2)
        .says("no NTFS volume")
        .says("at byte 4096: A volume encrypted with BitLocker");
    save(b"").run("ls", &[]).exits(2).says("empty");
}

#[test]
fn the_backup_stands_in_for_a_wiped_boot_sector() {
    for fixture in ["cluster-512", "sector-4k"] {
        let mut volume = unpack(&format!("{fixture}.img"));
        volume[..512].fill(0);
        let partitioned = disk(&[
            (0, &table(&[(0x07, 2048, volume.len() as u32 / 512)])),
            (1 << 20, &volume),
            (9 << 20, &[0]),
        ]);
        for bytes in [&volume, &partitioned] {
            assert_eq!(
                save(bytes)
                    .run("cat", &["/docs/hello.txt"])
                    .says("using the backup boot sector")
                    .stdout,
                "Hello, NTFS!\n"
            );
        }
        save(&volume[..volume.len() - 4096]).run("ls", &[]).exits(2).says("a $MFT begins at byte");
    }
}

#[test]
fn the_mirror_stands_in_for_a_wiped_or_broken_record_0() {
    let (mut wiped, mut broken) = (Image::features(), Image::features());
    let slot = wiped.slot(0);
    wiped.bytes[slot].fill(0);
    broken.set_attribute("0", AttributeType::DATA, "runs", &[0x99]);
    for image in [wiped, broken] {
        assert_eq!(
            image.save().run("cat", &["/docs/hello.txt"]).says("using its copy in $MFTMirr").stdout,
            "Hello, NTFS!\n"
        );
    }
}

#[test]
fn an_extracted_mft_does_what_it_can_and_says_what_needs_the_image() {
    let loose = save(&Image::features().mft());
    assert_eq!(loose.run("cat", &["\\DOCS\\hello.txt"]).clean().stdout, "Hello, NTFS!\n");
    loose.run("cat", &["/docs/big.txt"]).exits(2).says("needs the volume's image");
    assert_eq!(
        column(&loose.jsonl("info", &[]).exits(0).says("need the volume's image").rows(), "label"),
        ["features"]
    );
    for name in ["attrdef", "bitmap", "secure", "usn", "objid", "index"] {
        loose.run(name, &[]).exits(2).says("needs the volume's image");
    }
    assert_eq!(loose.rows("index", &["/$Extend/$Reparse"]).len(), 8);
    loose.run("check", &[]).exits(0).says("only in itself");
}
