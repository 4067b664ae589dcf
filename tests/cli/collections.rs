//! Folders, zips and volumes that hold extracted system files.

use crate::support::{Image, Saved, ntfs, save, unpack};
use std::path::Path;

/// A folder `case` with these files.
fn folder(files: &[(&str, &[u8])]) -> Saved {
    let saved = Saved::empty("case");
    for (name, bytes) in files {
        let path = Path::new(&saved.path()).join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    saved
}

fn assert_is_the_features_volume(collection: &Saved) {
    let volume = Image::features().save();
    for command in ["usn", "secure"] {
        assert_eq!(
            collection.jsonl(command, &[]).clean().rows(),
            volume.rows(command, &[]),
            "{command}"
        );
    }
    let [own, whole] =
        [collection, &volume].map(|source| source.jsonl("info", &[]).clean().rows().remove(0));
    assert!(["label", "serial", "cluster_size"].iter().all(|key| own[key] == whole[key]), "{own}");
    assert_eq!(collection.run("cat", &["/docs/hello.txt"]).stdout, "Hello, NTFS!\n");
}

#[test]
fn the_files_of_a_zip_are_used_together() {
    assert_is_the_features_volume(&save(&unpack("containers/collection.zip")));
}

#[test]
fn so_are_those_of_a_folder_which_is_never_written() {
    let image = Image::features();
    let source =
        ntfs_volume::Source::from_reader(image.bytes.clone(), Default::default(), |_| ()).unwrap();
    let tail = |path: &str, most: u64| {
        let (file, name) = source.volume().unwrap().find_stream(path).unwrap();
        let stream = file.content(name).unwrap();
        let start = stream.size().saturating_sub(most) / 4096 * 4096;
        let (mut bytes, mut filled) = (vec![0; (stream.size() - start) as usize], 0);
        while filled < bytes.len() {
            filled += stream.read_at(start + filled as u64, &mut bytes[filled..]).unwrap();
        }
        bytes
    };
    let (journal, descriptors) =
        (tail("/$Extend/$UsnJrnl:$J", 1 << 16), tail("/$Secure:$SDS", 1 << 20));
    let saved = folder(&[
        ("C/$MFT", &image.mft()),
        ("C/$Boot", &image.bytes[..8192]),
        ("C/$Extend/$J", &journal),
        ("C/$Secure_$SDS", &descriptors),
    ]);
    assert_is_the_features_volume(&saved);
    for inside in ["case/C/$Boot", "case/new.csv"] {
        saved.run("mft", &["-o", &saved.beside(inside), "--force"]).exits(2).says("never written");
    }
    saved
        .run("extract", &["-o", &saved.beside("case/C/out/deeper")])
        .exits(2)
        .says("never written");
}

#[test]
fn drives_are_offered_like_partitions_and_files_are_confirmed_by_content() {
    let [first, second] = ["cluster-512", "features"].map(|name| Image::new(name).mft());
    let saved = folder(&[
        ("C/$MFT", &first),
        ("D/$mft", &second),
        ("D/$Extend/$J", &first),
        ("E/$MFT", b"a letter"),
    ]);
    saved
        .run("ls", &[])
        .exits(2)
        .says("has 2 drives")
        .says("--partition 2  D/  $MFT\n")
        .says("E/$MFT is left out: it is no $MFT");
    assert_eq!(saved.rows("info", &["--partition", "2"])[0]["label"], "features");
    saved.run("usn", &["--partition", "2"]).exits(2).says("this collection has no $UsnJrnl:$J");
    folder(&[("notes.txt", b"none")]).run("ls", &[]).exits(2).says("no $MFT, $J");
}

#[test]
fn a_damaged_zip_is_not_read_as_a_sound_one() {
    let mut zip = unpack("containers/collection.zip");
    save(&zip[..zip.len() / 2]).run("ls", &[]).exits(2).says("may be cut off");
    let serial = memchr::memmem::find(&zip, b"NTFS    ").unwrap() + 70;
    zip[serial] ^= 1;
    save(&zip).run("info", &[]).exits(1).says("$Boot: it fails its checksum");
    zip[9000] ^= 0x40;
    assert_ne!(save(&zip).run("mft", &[]).says("$MFT").status, 0);
}

#[test]
fn a_collection_in_a_virtual_disk_is_pointed_out_and_read_in_place() {
    use ntfs_structs::owned::{VhdFooter, VhdKind, binrw::BinWrite};
    let mut disk = std::io::Cursor::new(Image::new("casework").bytes);
    let size = disk.get_ref().len() as u64;
    disk.set_position(size);
    VhdFooter { size, kind: VhdKind::FIXED, ..Default::default() }.write(&mut disk).unwrap();
    let saved = save(disk.get_ref());
    saved.run("ls", &[]).exits(0).says("the file /C/$MFT; --inside /C reads that");
    for inside in ["/C", "/C/$MFT", "/"] {
        assert_eq!(saved.rows("info", &["--inside", inside])[0]["label"], "cluster-512");
    }
    ntfs(&["ls", &saved.path(), "--inside", "/plain.bin"]).exits(2).says("/plain.bin");
}

#[test]
fn deflate64_is_read_and_its_damage_noticed() {
    let zip = unpack("containers/deflate64.zip");
    let expected = save(&Image::features().mft()).run("mft", &[]).stdout;
    assert_eq!(save(&zip).run("mft", &[]).clean().stdout, expected);

    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut damaged = zip.clone();
        damaged[random.usize(200..zip.len() - 400)] ^= 1 << random.u8(..8);
        let opened = ntfs_volume::Source::from_reader(damaged, Default::default(), |_| ());
        // A changed distance may lead to equal bytes.
        assert!(opened.is_err() || opened.unwrap().volume().unwrap().find("/docs").is_ok());
    }
}

#[test]
fn whatever_looks_like_a_system_file_is_used_or_warned_of() {
    let mft = Image::new("cluster-512").mft();
    let deep = format!("{}$MFT", "d/".repeat(65));
    let saved = folder(&[
        ("C/host_$MFT.copy0", &mft),
        ("C/$Extend/$J", b""),
        ("C/$LogFile", &[0xFF; 1 << 16]),
        ("C/$Boot.gz", b"\x1f\x8b\x08 and so on, for more than sixteen bytes"),
        (&deep, &mft),
    ]);
    let run = saved.jsonl("logfile", &[]).exits(0).says("C/$Extend/$J is left out: it is empty");
    let run = run.says("C/$Boot.gz is left out: A gzip archive").says("the limit of 64 levels");
    assert!(run.rows().is_empty());
    assert_eq!(saved.rows("info", &[])[0]["label"], "cluster-512");
    folder(&[("$MFT", b"")]).run("mft", &[]).exits(2).says("is empty").says("can be used");
}

#[test]
fn the_accessors_of_velociraptor_make_one_drive() {
    let image = Image::new("cluster-512");
    let saved = folder(&[
        ("uploads/auto/C%3A/$MFT", &image.mft()),
        ("uploads/ntfs/%5C%5C.%5CC%3A/$Boot", &image.bytes[..8192]),
    ]);
    let info = saved.jsonl("info", &[]).clean().rows().remove(0);
    assert!(info["label"] == "cluster-512" && info["cluster_size"] == 512);
}

#[test]
fn an_encrypted_collection_is_named() {
    let mut zip = unpack("containers/deflate64.zip");
    let entry = memchr::memmem::rfind(&zip, b"PK\x01\x02").unwrap();
    zip[entry + 8] |= 1;
    save(&zip).run("mft", &[]).exits(2).says("C/$MFT is left out: it is encrypted");
    zip[entry + 46..][..6].copy_from_slice(b"a.file");
    save(&zip).run("mft", &[]).exits(2).says("a.file in it is encrypted");
}

#[test]
fn raw_is_advised_only_where_it_exists() {
    let saved = Image::features().save();
    saved.run("cat", &["/reparse/cloud.docx"]).exits(2).says("--raw gives");
    assert!(
        !saved.run("ls", &["--inside", "/reparse/cloud.docx"]).exits(2).stderr.contains("--raw")
    );
    saved.run("ls", &["--inside", "/docs/big.txt"]).exits(2).says("apply to the outer source");
}
