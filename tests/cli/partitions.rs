//! Tables that are damaged, unusual, or at odds with their volumes.

use crate::support::disks::{BIG, DATA, DYNAMIC, Noisy, disk, put_gpt, table};
use crate::support::{column, row, save, unpack};
use std::ops::Range;

const MIB: usize = 1 << 20;
const FIRST: Range<usize> = MIB..3 * MIB;
const SECOND: Range<usize> = 4 * MIB..6 * MIB;

fn two_volumes() -> Vec<u8> {
    let volume = unpack("cluster-512.img");
    let mut bytes = disk(&[(FIRST.start, &volume), (SECOND.start, &volume), (7 * MIB - 1, &[0])]);
    put_gpt(&mut bytes, 512, 128, &[(DATA, FIRST), (DATA, SECOND)]);
    bytes
}

#[track_caller]
fn offers_both(bytes: &[u8], warning: &str) {
    let run =
        save(bytes).run("ls", &[]).exits(2).says("--partition 2  (--offset 4194304)").says(warning);
    assert_eq!(run.stderr.contains("warning"), !warning.is_empty(), "{}", run.stderr);
}

#[test]
fn the_backup_gpt_stands_in_for_a_header_or_entries_that_fail_their_checksum() {
    for (at, fault) in
        [(512 + 80, "wrong checksum"), (1024 + 128 + 33, "its entries fail their checksum")]
    {
        let mut bytes = two_volumes();
        bytes[at] ^= 1;
        offers_both(&bytes, fault);
        offers_both(&bytes, "using the backup");
    }
}

#[test]
fn without_a_sound_gpt_the_volumes_are_searched_for() {
    let mut bytes = two_volumes();
    bytes[1024..1536].fill(0);
    bytes[7 * MIB - 512..].fill(0);
    offers_both(&bytes, "and so is its backup");
    bytes[512..1024].fill(0);
    offers_both(&bytes, "the MBR announces a GPT");
}

#[test]
fn two_sound_copies_that_differ_both_count() {
    let (mut bytes, older) = (two_volumes(), two_volumes());
    put_gpt(&mut bytes, 512, 128, &[(DATA, FIRST)]);
    bytes[SECOND.end..].copy_from_slice(&older[SECOND.end..]);
    offers_both(&bytes, "list different partitions");
}

#[test]
fn a_volume_is_offered_under_any_type_and_from_a_hybrid_mbr() {
    let mut bytes = two_volumes();
    put_gpt(&mut bytes, 512, 128, &[(DATA, FIRST), ([0; 16], SECOND)]);
    offers_both(&bytes, "");
    put_gpt(&mut bytes, 512, 128, &[(DATA, FIRST)]);
    bytes[..512].copy_from_slice(&table(&[(0xEE, 1, 2047), (0x07, 8192, 4096)]));
    offers_both(&bytes, "");
    bytes[512..FIRST.start].fill(0);
    for ty in [0x00, 0x05, 0x83] {
        bytes[..512].copy_from_slice(&table(&[(0x07, 2048, 4096), (ty, 8192, 4096)]));
        offers_both(&bytes, "");
    }
}

#[test]
fn a_dynamic_disk_is_called_so_and_searched() {
    let mut bytes = two_volumes();
    put_gpt(&mut bytes, 512, 128, &[(DYNAMIC, 20_480..SECOND.end)]);
    offers_both(&bytes, "dynamic disk");
    bytes[..FIRST.start].fill(0);
    bytes[..512].copy_from_slice(&table(&[(0x42, 63, 14_000)]));
    offers_both(&bytes, "dynamic disk");
    bytes[SECOND].fill(0);
    save(&bytes).run("ls", &[]).exits(0).says("dynamic disk");
    bytes[FIRST.end - 512..FIRST.end].fill(0);
    save(&bytes).run("ls", &[]).exits(2).says("spanned or striped");
}

#[test]
fn one_volume_is_not_the_only_one_while_space_is_unsearched() {
    let saved =
        save(&disk(&[(0, &table(&[(0x42, 63, 400_000)])), (MIB, &unpack("cluster-512.img"))]));
    std::fs::File::options().write(true).open(saved.path()).unwrap().set_len(200 << 20).unwrap();
    saved.run("ls", &[]).exits(2).says("one NTFS volume was found, but this is a dynamic disk");
    saved.run("ls", &["--partition", "1"]).exits(0);
}

#[test]
fn a_volume_whose_boot_sectors_are_broken_keeps_its_number() {
    let mut bytes = two_volumes();
    bytes[FIRST.start + 11] = 3;
    bytes[FIRST.end - 512..FIRST.end].fill(0);
    offers_both(&bytes, "");
    save(&bytes).run("ls", &["--partition", "1"]).exits(2).says("no backup was found");
}

#[test]
fn a_volume_ends_with_its_partition() {
    let noisy = Noisy::new(1);
    let sectors = (noisy.start + 4096) as u32 / 512;
    let saved = save(&disk(&[(0, &table(&[(0x07, 2048, sectors)])), (MIB, &noisy.volume)]));
    let run =
        saved.run("cat", &[BIG]).exits(1).says("bytes 4096-").says("past the end of the partition");
    assert!(run.bytes[..4096] == noisy.content[..4096] && run.bytes[4096..8192] == [0; 4096]);
    let run = saved
        .run("cat", &[BIG, "--offset", "1048576"])
        .exits(1)
        .says("bytes from 4096 on lie past");
    assert!(run.bytes == noisy.content);
    let findings = saved.jsonl("check", &[]).exits(1).rows();
    assert_eq!(row(&findings, "rule", "partition_size")["severity"], "error");
    assert_eq!(column(&findings, "rule")[0], "partition_size");
}
