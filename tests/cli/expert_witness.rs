//! E01, SMART and Ex01 images, whole and damaged.

use crate::support::disks::{BIG, Noisy};
use crate::support::ewf::{Acquisition, Flavour};
use crate::support::{Run, ntfs, save};

const ALL: [Flavour; 3] = [Flavour::E01, Flavour::Smart, Flavour::Ex01];
/// The bytes of the disk in each segment.
const SEGMENT: usize = 10 << 15;

fn find(bytes: &[u8], name: &str) -> usize {
    bytes.windows(name.len()).position(|found| found == name.as_bytes()).unwrap()
}

/// `cat` of the noisy file, after a change to the segments.
fn cat_after(
    acquisition: &Acquisition,
    noisy: &Noisy,
    change: impl FnOnce(&mut Vec<Vec<u8>>),
) -> Run {
    let mut segments = acquisition.segments(&noisy.volume);
    change(&mut segments);
    acquisition.save(&segments).run("cat", &[BIG])
}

#[test]
fn every_flavour_and_geometry_reads_as_the_raw_image_does() {
    let noisy = Noisy::new(1);
    let rows = save(&noisy.volume).run("mft", &[]).stdout;
    for flavour in ALL {
        for (sector_size, chunk_sectors) in [(512, 64), (512, 48), (4096, 32)] {
            let acquisition =
                Acquisition { sector_size, chunk_sectors, ..Acquisition::new(flavour) };
            let saved = acquisition.save(&acquisition.segments(&noisy.volume));
            assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content, "{flavour:?}");
            assert_eq!(saved.run("mft", &[]).clean().stdout, rows);
            saved.run("check", &[]).clean();
        }
    }
}

#[test]
fn a_segment_that_is_cut_or_missing_misplaces_no_other() {
    let noisy = Noisy::new(1);
    let own = noisy.start / SEGMENT;
    for flavour in ALL {
        let acquisition = Acquisition::new(flavour);
        let run = cat_after(&acquisition, &noisy, |segments| segments[own - 1].truncate(300));
        assert!(run.exits(0).says("is cut off").bytes == noisy.content, "{flavour:?}");
        let saved = acquisition.save(&acquisition.segments(&noisy.volume));
        std::fs::remove_file(saved.beside(&acquisition.name(own))).unwrap();
        let lost = format!(
            "bytes {}-{} of the image cannot be read",
            own * SEGMENT,
            (own + 1) * SEGMENT - 1
        );
        saved
            .run("cat", &[BIG])
            .exits(1)
            .says(&format!("is missing: {}", acquisition.name(own)))
            .says(&lost);
        ntfs(&["ls", &saved.beside(&acquisition.name(1))]).exits(2).says("this is a later segment");
    }
}

#[test]
fn between_two_losses_only_the_second_version_knows_its_place() {
    let noisy = Noisy::new(1);
    let cut = |segments: &mut Vec<Vec<u8>>| {
        segments[noisy.start / SEGMENT - 1].truncate(300);
        segments.last_mut().unwrap().truncate(300);
    };
    cat_after(&Acquisition::new(Flavour::E01), &noisy, cut).exits(1).says("the end is lost");
    assert!(
        cat_after(&Acquisition::new(Flavour::Ex01), &noisy, cut).exits(0).bytes == noisy.content
    );
}

#[test]
fn the_copy_stands_in_for_a_table_with_a_bad_descriptor_header_or_entry() {
    let (noisy, acquisition) = (Noisy::new(1), Acquisition::new(Flavour::E01));
    for (distance, message) in
        [(20, "damaged section"), (76, "using its copy"), (104, "using its copy")]
    {
        let run = cat_after(&acquisition, &noisy, |segments| {
            let at = find(&segments[0], "table\0");
            segments[0][at + distance] ^= 1;
        });
        assert!(run.exits(0).says(message).bytes == noisy.content);
    }
}

#[test]
fn entries_of_a_smart_table_that_changed_places_are_found_anew() {
    let noisy = Noisy::new(1);
    let run = cat_after(&Acquisition::new(Flavour::Smart), &noisy, |segments| {
        let at = find(&segments[0], "table\0") + 100;
        segments[0][at..at + 16].rotate_left(8);
    });
    assert!(run.exits(0).says("found by unpacking").bytes == noisy.content);
}

#[test]
fn a_segment_of_another_acquisition_is_noticed_by_its_id_or_by_the_hash() {
    let (noisy, other) = (Noisy::new(1), Noisy::new(2));
    let own = noisy.start / SEGMENT;
    for (flavour, set_id, message) in [
        (Flavour::E01, 7, "is from another acquisition"),
        (Flavour::Ex01, 7, "is from another acquisition"),
        (Flavour::E01, 0, "do not give the stored MD5"),
        (Flavour::Smart, 0, "do not give the stored MD5"),
    ] {
        let acquisition = Acquisition { set_id, ..Acquisition::new(flavour) };
        let foreign =
            Acquisition { set_id: 2 * set_id, ..acquisition.clone() }.segments(&other.volume);
        cat_after(&acquisition, &noisy, |segments| segments[own] = foreign[own].clone())
            .exits(1)
            .says(message);
    }
    let swapped =
        cat_after(&Acquisition::new(Flavour::E01), &noisy, |segments| segments.swap(own, own - 1));
    swapped.exits(1).says("calls itself segment");
}

#[test]
fn sectors_that_the_imager_could_not_read_are_not_content() {
    let mut noisy = Noisy::new(1);
    let first = noisy.start as u32 / 512 + 3;
    noisy.volume[noisy.start + 1536..][..1024].fill(0);
    noisy.content[1536..2560].fill(0);
    for flavour in [Flavour::E01, Flavour::Ex01] {
        let acquisition = Acquisition {
            read_errors: Vec::from_iter(Some(first..first + 2)),
            ..Acquisition::new(flavour)
        };
        let run = cat_after(&acquisition, &noisy, |_| ())
            .exits(1)
            .says("bytes 1536-2559 are given as zeros");
        assert!(run.says(&format!("2 sectors from {first}")).bytes == noisy.content);
        if flavour == Flavour::E01 {
            let damage = |segments: &mut Vec<Vec<u8>>| {
                let last = segments.last_mut().unwrap();
                let at = find(last, "error2") + 76 + 520;
                last[at] ^= 1;
            };
            cat_after(&acquisition, &noisy, damage)
                .exits(1)
                .says("bytes 1536-2559 are given as zeros");
        }
    }
}

#[test]
fn a_listing_that_meets_a_lost_chunk_has_status_1() {
    let (noisy, acquisition) = (Noisy::new(1), Acquisition::new(Flavour::E01));
    let mut segments = acquisition.segments(&noisy.volume);
    // The second chunk is stored plain, and lies within the $MFT.
    let at = find(&segments[0], "FILE0");
    segments[0][at + 100] ^= 1;
    acquisition
        .save(&segments)
        .run("mft", &[])
        .exits(1)
        .says("fails its checksum")
        .says("the output is incomplete");
}

#[test]
fn bytes_behind_the_last_sector_and_a_hash_of_zeros_lose_nothing() {
    let noisy = Noisy::new(1);
    for flavour in [Flavour::E01, Flavour::Smart] {
        // With 48 sectors, the extra bytes share the last chunk; with 64 they have one of their own.
        for chunk_sectors in [48, 64] {
            let acquisition = Acquisition { set_id: 0, chunk_sectors, ..Acquisition::new(flavour) };
            let segments = acquisition.segments(&[&noisy.volume[..], &[b'x'; 100]].concat());
            assert!(acquisition.save(&segments).run("cat", &[BIG]).clean().bytes == noisy.content);
        }
    }
    let acquisition = Acquisition { set_id: 0, ..Acquisition::new(Flavour::E01) };
    let run = cat_after(&acquisition, &noisy, |segments| {
        let last = segments.last_mut().unwrap();
        let body = memchr::memmem::rfind(last, b"hash\0").unwrap() + 76;
        last[body..body + 36].fill(0);
        last[body + 32] = 1;
        last[body + 34] = 32;
    });
    assert!(run.exits(0).says("ewfverify can tell").bytes == noisy.content);
}

#[cfg(unix)]
#[test]
fn offsets_past_two_gibibytes_take_the_bit_for_compression() {
    use crate::support::ewf::write_like_encase_6_7_1;
    let noisy = Noisy::new(1);
    let saved = crate::support::Saved::empty("disk.E01");
    write_like_encase_6_7_1(&saved.path(), &noisy.volume, noisy.start);
    assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content);
}
