//! What only Windows does with names.

use crate::support::disks::{BIG, Noisy};
use crate::support::{Saved, ntfs, save};

#[test]
fn segments_are_found_and_protected_in_any_letter_case() {
    let (noisy, saved) = (Noisy::new(1), Saved::empty("DISK.001"));
    for (part, number) in noisy.volume.chunks(700_000).zip(1..) {
        std::fs::write(saved.beside(&format!("disk.00{number}")), part).unwrap();
    }
    assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content);
    for name in ["disk.002", "Disk.003"] {
        saved
            .run("info", &["-o", &saved.beside(name), "--force"])
            .exits(2)
            .says("part of the source");
    }
}

#[test]
fn a_long_path_is_a_file_and_nul_takes_output() {
    let saved = save(&Noisy::new(1).volume);
    assert_eq!(ntfs(&["info", &format!(r"\\?\{}", saved.path()), "-o", "NUL"]).clean().stdout, "");
    saved.run("info", &["-o", &format!(r"\\?\{}", saved.beside("out"))]).clean();
    saved.run("info", &["-o", r"\\?\NoSuchDisk7"]).exits(2).says("devices are never written");
}
