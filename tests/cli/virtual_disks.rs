//! Virtual disks and their parents. Each base holds the volume `cluster-512`, and each child has
//! its label in upper case.

use crate::support::{Saved, unpack};
use ntfs_volume::{Select, Source};

const KINDS: [&str; 4] = ["vhd", "vhdx", "vmdk", "qcow2"];
const BIG: &str = "/docs/big.txt";

fn fixture(name: &str) -> Vec<u8> {
    unpack(&format!("containers/{name}"))
}

/// The files in one folder; the first is the source.
fn folder(names: &[&str]) -> Saved {
    let saved = Saved::empty(names[0]);
    names.iter().for_each(|name| std::fs::write(saved.beside(name), fixture(name)).unwrap());
    saved
}

fn big(bytes: Vec<u8>) -> ntfs_volume::Result<Vec<u8>> {
    let mut content = Vec::new();
    Source::from_reader(bytes, Select::Only, |_| ())?
        .volume()?
        .find(BIG)?
        .content("")?
        .copy_to(&mut content)
        .map(|()| content)
}

#[test]
fn each_format_reads_as_the_raw_volume_does_whatever_its_name() {
    let raw = crate::support::save(&unpack("cluster-512.img"));
    let expected = [raw.run("mft", &[]).bytes, raw.run("cat", &[BIG]).bytes];
    let singles = ["base.vhd", "base.vhdx", "base.vmdk", "base.qcow2", "stream.vmdk"]
        .map(|name| crate::support::save(&fixture(name)));
    for saved in singles.iter().chain([&folder(&["split.vmdk", "split-s001.vmdk"])]) {
        assert!(
            [saved.run("mft", &[]).clean().bytes, saved.run("cat", &[BIG]).clean().bytes]
                == expected
        );
    }
}

#[test]
fn a_child_is_read_over_its_parent_and_both_are_evidence() {
    for kind in KINDS {
        let [child, base] = ["child", "base"].map(|stem| format!("{stem}.{kind}"));
        let saved = folder(&[&child, &base]);
        assert_eq!(saved.jsonl("info", &[]).clean().rows()[0]["label"], "CLUSTER-512", "{kind}");
        assert_eq!(saved.run("cat", &[BIG]).clean().bytes.len(), 140_000);
        saved
            .run("ls", &["-o", &saved.beside(&base), "--force"])
            .exits(2)
            .says("part of the source");
    }
}

#[test]
fn a_parent_elsewhere_is_named_and_opened_only_on_request() {
    for kind in KINDS {
        let (child, base) =
            (folder(&[&format!("child.{kind}")]), folder(&[&format!("base.{kind}")]));
        child.run("ls", &[]).exits(2).says(&format!("base.{kind} is missing")).says("--search");
        child.run("ls", &["--search", &base.beside("")]).clean();
    }
    let (descriptor, extent) = (Saved::empty("a.vmdk"), folder(&["split-s001.vmdk"]));
    let text = String::from_utf8(fixture("split.vmdk"))
        .unwrap()
        .replace("split-s001.vmdk", &extent.path());
    std::fs::write(descriptor.path(), text).unwrap();
    descriptor.run("ls", &[]).exits(2).says("split-s001.vmdk is missing");
    extent.run("ls", &[]).exits(2).says("open the small .vmdk");
}

#[test]
fn another_disk_is_not_taken_for_the_parent() {
    for (kind, other) in [("vhd", "base.qcow2"), ("vhdx", "base.vhd"), ("vmdk", "stream.vmdk")] {
        let saved = folder(&[&format!("child.{kind}")]);
        std::fs::write(saved.beside(&format!("base.{kind}")), fixture(other)).unwrap();
        saved
            .run("ls", &[])
            .exits(2)
            .says(&format!("base.{kind}, the parent of child.{kind}: it is another disk"));
    }
    let own_parent = Saved::empty("base.qcow2");
    std::fs::write(own_parent.path(), fixture("child.qcow2")).unwrap();
    own_parent.run("ls", &[]).exits(2).says("base.qcow2 is missing");
}

#[test]
fn a_cut_off_file_gives_the_right_bytes_or_an_error() {
    let expected = big(unpack("cluster-512.img")).unwrap();
    for name in ["base.vhd", "base.vhdx", "base.vmdk", "base.qcow2", "stream.vmdk"] {
        let whole = fixture(name);
        let used = whole.iter().rposition(|byte| *byte != 0).unwrap();
        let results =
            (1..=40).map(|step| big(whole[..used - used / 300 * step * step / 6].to_vec()));
        let failed = results
            .filter(|result| {
                result.as_ref().map(|content| assert!(*content == expected, "{name}")).is_err()
            })
            .count();
        assert!(failed > 10, "{name}: {failed}");
    }
    let whole = fixture("base.vmdk");
    let cut = memchr::memmem::find(&whole, &expected[100_000..101_000]).unwrap();
    crate::support::save(&whole[..cut])
        .run("cat", &[BIG])
        .exits(1)
        .says("are given as zeros")
        .says("the file is cut off");
}

#[test]
fn a_parent_in_a_format_that_is_not_read_is_not_taken_for_a_raw_image() {
    let child = fixture("child.qcow2");
    let stated = memchr::memmem::find(&child, b"\0\0\0\x05qcow2").unwrap();
    let vdi = [&b"<<< Oracle VM VirtualBox Disk Image >>>\n"[..], &[0; 1 << 16]].concat();
    let with = |patch: &[u8], at: usize, parent: &[u8]| {
        let saved = Saved::empty("child.qcow2");
        let mut child = child.clone();
        child[at..][..patch.len()].copy_from_slice(patch);
        std::fs::write(saved.path(), child).unwrap();
        std::fs::write(saved.beside("base.qcow2"), parent).unwrap();
        saved.run("ls", &[]).exits(2)
    };
    with(b"\0\0\0\x03vdi\0\0", stated, &vdi).says("has the format vdi").says("qemu-img convert");
    // An extension of the type 0 ends the list, so that no format is stated.
    with(&[0; 4], stated - 4, &vdi).says("a parent in the format vdi is not read");
    with(&[], 0, &unpack("cluster-512.img")).says("has no header of one");
}

#[test]
fn images_of_only_the_used_clusters_are_named() {
    for (magic, tool) in [(b"\0ntfsclone-image", "ntfsclone"), (b"partclone-image\0", "partclone")]
    {
        let bytes = [&magic[..], &unpack("cluster-512.img")].concat();
        crate::support::save(&bytes).run("ls", &[]).exits(2).says(tool).says("Restore it");
    }
}
