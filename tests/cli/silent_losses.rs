//! What a structure says of its own size, number and neighbours is compared with what is there.

use crate::support::disks::{disk, table};
use crate::support::log::{EPOCH, Log, Name, PAGE};
use crate::support::{Image, column, reference, save};
use ntfs_volume::structs::{AttributeType, UsnReasons};
use ntfs_volume::{Outcome, Select, Source};

const KIB: usize = 1024;

#[test]
fn an_mft_that_is_cut_at_a_record_says_so() {
    let mft = Image::features().mft();
    let cut = format!("it has {} of the {} bytes", 96 * KIB, mft.len());
    for command in ["mft", "ls", "timeline"] {
        save(&mft[..96 * KIB]).run(command, &[]).says(&cut);
    }
}

#[test]
fn records_behind_a_missing_piece_keep_their_numbers_and_paths() {
    let image = Image::features();
    let mft = image.mft();
    let mut expected = save(&mft).rows("mft", &[]);
    let lost = |number: u64| (200..204).contains(&number) || (300..364).contains(&number);
    let is_lost = |row: &serde_json::Value| lost(row["record"].as_u64().unwrap());
    assert!(!expected.iter().any(|row| is_lost(row)
        && row["is_directory"] == true
        && row["record"].as_u64() < Some(300)));
    expected.retain(|row| !is_lost(row));

    let saved = save(&[&mft[..200 * KIB], &mft[204 * KIB..300 * KIB]].concat());
    let rows = saved.jsonl("mft", &[]).exits(0).says("lacks records 200-203").rows();
    assert_eq!(column(&rows, "path"), column(&expected, "path"));
    assert!(rows.iter().zip(&expected).all(|(row, whole)| row["record"] == whole["record"]));
}

#[test]
fn a_record_with_another_number_is_marked_and_moves_no_other() {
    let mut image = Image::features();
    let last = image.volume().records() - 1;
    let saved = save(&image.set(last, "record_number", &9000_u32.to_le_bytes()).mft());
    let rows = saved.jsonl("mft", &[]).clean().rows();
    let damaged =
        Vec::from_iter(rows.iter().filter(|row| row["damage"].to_string().contains("record 9000")));
    assert!(!damaged.is_empty() && damaged.iter().all(|row| row["record"] == last));
}

#[test]
fn zeros_and_junk_among_the_records_are_named_by_every_pass() {
    let mut image = Image::features();
    let last = image.volume().records() - 1;
    for (number, fill) in [(100, 0), (101, 0), (120, 0xA5), (last, 0)] {
        let slot = image.slot(number);
        image.bytes[slot].fill(fill);
    }
    for command in ["mft", "timeline", "slack"] {
        let junk = "records 120-120 are skipped: they are marked BAAD, or no file records";
        let run = image.save().run(command, &[]).says(junk);
        run.says("records 100-101 are skipped: they are zeros, though they are in use");
        save(&image.mft()).run(command, &[]).says("records 100-101 are skipped: they are zeros");
    }
}

#[test]
fn the_first_piece_of_the_mft_is_read_without_record_0_and_its_mirror() {
    let mut image = Image::new("cluster-64k");
    let expected = image.save().run("cat", &["/docs/big.txt"]).bytes;
    let mirror = image.locate("/$MFTMirr", AttributeType::DATA, 0);
    let own = image.slot(0).start;
    [own, mirror].into_iter().for_each(|start| image.bytes[start..][..4 * KIB].fill(0));
    let run = image.save().run("cat", &["/docs/big.txt"]).exits(0).says("lie in one piece");
    assert!(run.bytes == expected);
}

/// Three pages of records, each of 128 bytes.
fn journal() -> Vec<u8> {
    let name = Name(5, "a name of just thirty-four letters");
    let record = |usn| name.journal_record(reference(70, 1), usn, EPOCH, UsnReasons::CLOSE, false);
    (0..3 * PAGE as u64).step_by(128).flat_map(record).collect()
}

#[test]
fn a_journal_that_has_lost_a_page_says_which() {
    let whole = journal();
    assert_eq!(save(&whole).jsonl("usn", &[]).clean().rows().len(), 96);
    let zeroed = [&whole[..PAGE], &[0; PAGE], &whole[2 * PAGE..]].concat();
    let shortened = [&whole[..PAGE], &whole[2 * PAGE..]].concat();
    for bytes in [zeroed, shortened] {
        let run = save(&bytes).jsonl("usn", &[]).says("the USNs 4096-8191 are missing");
        assert_eq!(run.rows().len(), 64);
    }
}

fn log() -> Log {
    let mut log = Log::new(1);
    (100..140).for_each(|record| _ = log.create(record, Name(5, "file.txt")).end());
    log
}

#[test]
fn a_log_that_is_cut_zeroed_or_lacks_a_record_says_so() {
    let log = log();
    let whole = log.bytes();
    save(&whole).run("logfile", &[]).clean();
    save(&whole[..6 * PAGE]).run("logfile", &[]).says("it has 24576 of the 163840 bytes");
    let repeated = [&whole[..6 * PAGE], &whole[5 * PAGE..]].concat();
    save(&repeated).run("logfile", &[]).says("it is longer than the 163840 bytes");
    let mut zeroed = whole.clone();
    zeroed[5 * PAGE..6 * PAGE].fill(0);
    save(&zeroed).run("logfile", &[]).says("pages 5-5 are zeros");
    zeroed[5 * PAGE..8 * PAGE].fill(0xA5);
    let run = save(&zeroed).run("logfile", &[]).says("pages 5-7 are skipped");
    assert_eq!(run.stderr.lines().count(), 1);
    let mut flipped = whole;
    flipped[(log.lsns[3] as usize & 0xFFFF) * 8] ^= 1;
    let between = format!("lost between the LSNs {} and {}", log.lsns[2], log.lsns[4]);
    save(&flipped).run("logfile", &[]).says(&between);
}

#[test]
fn a_log_without_restart_pages_is_still_a_log() {
    let whole = log().bytes();
    let expected = save(&whole).run("logfile", &[]).stdout;
    for fill in [0, 0xFF] {
        let mut bytes = whole.clone();
        bytes[..2 * PAGE].fill(fill);
        assert_eq!(
            save(&bytes).run("logfile", &[]).says("restart pages are lost").stdout,
            expected
        );
    }
    assert!(save(&[0xFF; 64 * PAGE]).rows("logfile", &[]).is_empty());
}

#[test]
fn the_other_system_files_notice_a_cut_or_a_missing_piece() {
    let volume = Image::new("large-directory").save();
    let extracted = |name| volume.run("cat", &[name]).exits(0).bytes;
    let descriptors = extracted("/$Secure:$SDS");
    save(&descriptors[..4096]).run("secure", &[]).says("is cut off");
    let shortened = [&descriptors[..128], &descriptors[144..]].concat();
    save(&shortened).run("secure", &[]).says("hold no entry that belongs there");
    save(&extracted("/$AttrDef")[..800]).run("attrdef", &[]).says("is cut off");

    let index = Image::new("cluster-512").save().run("cat", &["/tree:$I30"]).bytes;
    assert!(!save(&index).run("slack", &[]).stderr.contains("VCN"));
    let shortened = [&index[..4096], &index[8192..]].concat();
    save(&shortened).run("slack", &[]).says("some records are missing");
}

#[test]
fn a_cut_raw_image_ends_with_1_if_the_lost_bytes_are_needed() {
    let image = Image::new("fragmented-mft");
    let last = (0..image.volume().records()).map(|number| image.slot(number).start).max().unwrap();
    let saved = save(&image.bytes[..last]);
    for command in ["mft", "slack", "timeline"] {
        saved.run(command, &[]).exits(1).says("the image is cut off");
    }
    saved.run("carve", &[]).exits(0).says("the image is cut off");
    saved.run("record", &["0"]).exits(0);
}

#[cfg(unix)]
#[test]
fn a_source_that_shrinks_is_not_taken_for_a_hole() {
    let saved = save(&Image::new("fragmented-mft").mft());
    let source = Source::open(saved.path(), Select::Only, |_| ()).unwrap();
    let file = std::fs::File::options().write(true).open(saved.path()).unwrap();
    file.set_len(1 << 20).unwrap();
    assert!(source.volume().unwrap().iter_files(|_| ()).count() < 2000);
    assert_eq!(source.account().outcome(), Outcome::Incomplete);
}

#[test]
fn the_volume_beside_a_locked_one_must_be_chosen() {
    let volume = Image::new("cluster-512").bytes;
    let sectors = (volume.len() / 512) as u32;
    let mut locked = vec![0; 4096];
    locked[..11].copy_from_slice(b"\xEB\x58\x90-FVE-FS-");
    let entries = table(&[(7, 8, 8), (0x27, 16, sectors)]);
    let saved = save(&disk(&[(0, &entries), (4096, &locked), (8192, &volume)]));
    saved.run("ls", &[]).exits(2).says("locked with BitLocker").says("--partition 1");
    saved.run("ls", &["--partition", "1"]).exits(0);
}
