//! The descriptors of VMDK files, as their various writers make them.

use crate::support::disks::{BIG, Noisy};
use crate::support::{Saved, unpack};

/// A folder with the descriptor `disk.vmdk` and these other files.
fn folder(descriptor: &[u8], files: &[(&str, &[u8])]) -> Saved {
    let saved = Saved::empty("disk.vmdk");
    std::fs::write(saved.path(), descriptor).unwrap();
    for (name, bytes) in files {
        let path = std::path::PathBuf::from(saved.beside(name));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    saved
}

fn descriptor(extents: &str) -> String {
    format!("# Disk DescriptorFile\nversion=1\nCID=1234abcd\nparentCID=ffffffff\n{extents}\n")
}

#[test]
fn spelling_that_does_not_affect_the_bytes_is_let_pass() {
    let noisy = Noisy::new(1);
    let usual = descriptor(&format!("RW {} FLAT \"flat\" 0", noisy.volume.len() / 512));
    for (old, new) in [
        ("# Disk DescriptorFile", "#Disk Descriptor File"),
        ("# Disk DescriptorFile", "\u{feff}\n# Made by a script"),
        ("CID=1234abcd", "CID = none\nA remark"),
        (" FLAT ", "\tflat "),
        ("\"flat\" 0", "\"./FLAT\" # the \"main\" one"),
        ("\n", "\r\n"),
        ("\n", "\r"),
    ] {
        let saved = folder(usual.replace(old, new).as_bytes(), &[("flat", &noisy.volume)]);
        assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content, "{new}");
    }
    let damaged = format!("{usual}XW 8 FLAT \"more\" 0\n");
    folder(damaged.as_bytes(), &[]).run("ls", &[]).exits(2).says("not understood: XW 8");
}

#[test]
fn names_are_read_in_the_stated_code_page() {
    let noisy = Noisy::new(1);
    let names: [(&str, &str, &[u8]); 3] = [
        ("windows-1252", "Büro", b"B\xFCro"),
        ("GBK", "克隆", b"\xBF\xCB\xC2\xA1"),
        // The second byte of this character is that of a backslash.
        ("Shift_JIS", "表", b"\x95\x5C"),
    ];
    for (label, name, stored) in names {
        let sectors = noisy.volume.len() / 512;
        let start = descriptor(&format!("encoding=\"{label}\"")) + &format!("RW {sectors} FLAT \"");
        let text = [start.as_bytes(), stored, b"\" 0\n"].concat();
        let saved = folder(&text, &[(name, &noisy.volume)]);
        assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content, "{label}");
    }
}

#[test]
fn extents_may_share_a_file() {
    let noisy = Noisy::new(1);
    let (first, second) = noisy.volume.split_at(noisy.volume.len() / 2);
    let half = first.len() / 512;
    let text = descriptor(&format!("RW {half} FLAT \"both\" {half}\nRW {half} FLAT \"./BOTH\" 0"));
    let saved = folder(text.as_bytes(), &[("both", &[second, first].concat())]);
    assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content);
}

#[test]
fn a_namesake_is_never_taken_for_an_extent_in_silence() {
    let [right, wrong] = [1, 2].map(Noisy::new);
    let sectors = right.volume.len() / 512;
    let files = [("monday/flat", &right.volume[..]), ("flat", &wrong.volume[..])];
    let with_path =
        |path| folder(descriptor(&format!("RW {sectors} FLAT \"{path}\" 0")).as_bytes(), &files);
    for path in ["monday/flat", "Monday\\flat"] {
        assert!(with_path(path).run("cat", &[BIG]).clean().bytes == right.content, "{path}");
    }
    let moved = with_path("D:\\old\\flat");
    moved.run("cat", &[BIG]).exits(0).says("is taken for D:\\old\\flat by its name alone");
    assert!(moved.run("cat", &[BIG, "--search", &moved.beside("monday")]).bytes == right.content);
}

#[test]
fn the_snapshots_of_esx_are_named() {
    for kind in ["VMFSSPARSE", "SESPARSE"] {
        let text = descriptor(&format!("RW 4096 {kind} \"delta.vmdk\""));
        folder(text.as_bytes(), &[]).run("ls", &[]).exits(2).says("ESX").says("qemu-img convert");
    }
}

/// A sparse fixture whose ids are those that VirtualBox writes.
fn as_virtualbox(name: &str, own: u8, parent: u8) -> Vec<u8> {
    let mut file = unpack(&format!("containers/{name}"));
    let uuid = |digit| format!("0000000{digit}-0000-0000-0000-000000000000");
    let text = descriptor(&format!(
        "RW 4096 SPARSE \"any\"\nddb.uuid.image=\"{}\"\nddb.uuid.parent=\"{}\"",
        uuid(own),
        uuid(parent)
    ));
    file[512..2048].fill(0);
    file[512..][..text.len()].copy_from_slice(text.as_bytes());
    file
}

#[test]
fn a_snapshot_of_virtualbox_finds_its_parent_by_its_uuid() {
    let child = as_virtualbox("child.vmdk", 2, 1);
    let base = as_virtualbox("base.vmdk", 1, 0);
    let stranger = as_virtualbox("base.vmdk", 3, 0);
    let saved = folder(&child, &[("a.vmdk", &stranger), ("machine/base.vmdk", &base)]);
    saved.run("ls", &[]).exits(2).says("its parent 00000001-0000").says("--search");
    let search = ["--search", &saved.beside("machine")];
    assert_eq!(saved.jsonl("info", &search).clean().rows()[0]["label"], "CLUSTER-512");
    let content = saved.run("cat", &[&[BIG][..], &search].concat()).clean().bytes;
    assert!(content == crate::support::save(&base).run("cat", &[BIG]).clean().bytes);
}
