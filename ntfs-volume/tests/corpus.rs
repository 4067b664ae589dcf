//! What the commands cannot show: single blocks of shadow copies, whole virtual disks, and the WOF
//! decoders by themselves.

use md5::{Digest, Md5};
use ntfs_image::{Image, Opened, Shadows, Survey, Warnings};
use ntfs_volume::Stream;
use ntfs_volume::structs::{Layout, Value, WofReparse};
use std::path::{Path, PathBuf};
use std::process::Command;

fn corpus(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("NTFS_CORPUS").expect("NTFS_CORPUS names the corpus")).join(name)
}

fn open(path: &Path) -> Image {
    Opened::new(path, &[], &Warnings::new(|_| ())).unwrap().image
}

fn unpack(packed: &[u8], method: u32, size: usize) -> Vec<u8> {
    let (how, mut plain) = ([1, 2, 1, method].map(u32::to_le_bytes).concat(), Vec::new());
    Stream::of_wof(packed, &WofReparse::decode(&how).unwrap(), size as u64)
        .unwrap()
        .copy_to(&mut plain)
        .unwrap();
    plain
}

#[test]
#[ignore = "needs the corpus; .ci/run runs it"]
fn each_sector_of_six_shadow_copies_has_its_known_hash() {
    let (disk, quiet) = (open(&corpus("volumes/win2003-128g-mbr.raw")), Warnings::new(|_| ()));
    let boot = Survey::of(&disk, &quiet).unwrap().volumes.remove(0).boot.unwrap();
    let (shadows, lines) = (
        Shadows::of(&disk, &boot, &[], &quiet).unwrap(),
        std::fs::read_to_string(corpus("shadows/win2003-hashes.txt")).unwrap(),
    );
    for line in lines.lines() {
        let [copy, offset, expected] = Vec::from_iter(line.split('\t'))[..] else {
            panic!("{line}")
        };
        let block = shadows
            .open(copy.parse().unwrap())
            .unwrap()
            .read_up_to(boot.offset + offset.parse::<u64>().unwrap(), 16 << 10);
        let block = block.unwrap_or_else(|error| panic!("copy {copy} at {offset}: {error}"));
        let hashes =
            block.chunks(512).map(|sector| Value::Bytes(Md5::digest(sector).to_vec()).to_string());
        assert!(hashes.eq(expected.split(' ')), "copy {copy} at {offset}");
    }
    assert_eq!((shadows.count(), lines.lines().count()), (6, 176));
}

#[test]
#[ignore = "needs the corpus and qemu-img; .ci/run runs it"]
fn real_virtual_disks_are_what_qemu_makes_of_them() {
    let folder = tempfile::tempdir().unwrap();
    let (copy, raw) = (folder.path().join("copy"), folder.path().join("raw"));
    for name in ["dynamic.vhd", "dynamic.vhdx", "fixed.vhdx", "log-replay.vhdx"] {
        let path = corpus("containers").join(name);
        std::fs::copy(&path, &copy).unwrap();
        Command::new("qemu-img").args(["check", "-r", "all"]).arg(&copy).output().unwrap();
        assert!(
            Command::new("qemu-img")
                .args(["convert", "-O", "raw"])
                .args([&copy, &raw])
                .status()
                .unwrap()
                .success()
        );
        let (own, expected) = (open(&path), open(&raw));
        assert_eq!(own.size(), expected.size(), "{name}");
        for offset in (0..own.size())
            .step_by(1 << 20)
            .filter(|at| own.skip_hole(*at).min(expected.skip_hole(*at)) < at + (1 << 20))
        {
            assert!(
                own.read_up_to(offset, 1 << 20).unwrap()
                    == expected.read_up_to(offset, 1 << 20).unwrap(),
                "{name} at {offset}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus; .ci/run runs it"]
fn what_windows_packed_is_unpacked() {
    for (method, name) in (0..).zip(["xpress4k", "lzx", "xpress8k", "xpress16k"]) {
        let [packed, plain] = ["stream", "plain"]
            .map(|ending| std::fs::read(corpus(&format!("wof/{name}.{ending}"))).unwrap());
        assert!(unpack(&packed, method, plain.len()) == plain, "{name}");
    }
}

#[test]
#[ignore = "needs libwim; .ci/run runs it"]
fn what_libwim_packed_is_unpacked() {
    let cases = Command::new("python3").args(["../tools/wof.py", "4000"]).output().unwrap().stdout;
    let (mut rest, mut count) = (&cases[..], 0);
    while let Some(header) = rest.split_off(..12) {
        let [method, plain, packed] =
            [0, 1, 2].map(|at| u32::from_le_bytes(header.as_chunks().0[at]));
        let [plain, packed] = [plain, packed].map(|size| rest.split_off(..size as usize).unwrap());
        assert!(unpack(packed, method, plain.len()) == plain, "case {count}");
        count += 1;
    }
    assert_eq!(count, 4000);
}
