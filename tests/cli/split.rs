//! Raw images in several files.

use crate::support::disks::{BIG, Noisy};
use crate::support::{Saved, ntfs};

fn split(volume: &[u8], names: &[&str]) -> Saved {
    let saved = Saved::empty(names[0]);
    for (name, part) in names.iter().zip(volume.chunks(volume.len().div_ceil(names.len()))) {
        std::fs::write(saved.beside(name), part).unwrap();
    }
    saved
}

fn cut(saved: &Saved, name: &str, size: u64) {
    std::fs::File::options().write(true).open(saved.beside(name)).unwrap().set_len(size).unwrap();
}

#[test]
fn the_names_that_split_gives_are_joined() {
    let noisy = Noisy::new(1);
    for names in
        [["d.00", "d.01", "d.02"], ["d.dd.01", "d.dd.02", "d.dd.03"], ["d.aa", "d.ab", "d.ac"]]
    {
        let saved = split(&noisy.volume, &names);
        std::fs::write(saved.beside("d.gz"), "no segment").unwrap();
        assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content);
        saved
            .run("ls", &["-o", &saved.beside(names[2]), "--force"])
            .exits(2)
            .says("part of the source");
    }
}

#[test]
fn whole_images_with_such_names_stay_apart() {
    let (first, second) = (Noisy::new(1), Noisy::new(2));
    let saved = split(&[first.volume, second.volume].concat(), &["usb.01", "usb.02"]);
    assert!(saved.run("cat", &[BIG]).clean().bytes == first.content);
    assert!(ntfs(&["cat", &saved.beside("usb.02"), BIG]).clean().bytes == second.content);
}

#[test]
fn segments_under_other_names_are_pointed_out_and_protected() {
    for names in [["xaa", "xab"], ["part1.img", "part2.img"], ["d.0", "d.1"]] {
        let saved = split(&Noisy::new(1).volume, &names);
        saved
            .run("ls", &["-o", &saved.beside(names[1]), "--force"])
            .exits(2)
            .says(&format!("beside it lie {}", names[1]));
    }
}

#[test]
fn behind_a_cut_segment_only_what_is_proved_is_read() {
    let (noisy, names) =
        (Noisy::new(1), ["d.001", "d.002", "d.003", "d.004", "d.005", "d.006", "d.007", "d.008"]);
    let saved = split(&noisy.volume, &names);
    cut(&saved, "d.003", 1000);
    assert!(saved.run("cat", &[BIG]).exits(0).says("d.003 is cut off").bytes == noisy.content);
    // Without the backup boot sector, nothing shows how much is missing.
    cut(&saved, "d.008", 1000);
    saved.run("cat", &[BIG]).exits(1).says("its place is not certain");

    let saved = split(&noisy.volume, &names[..2]);
    cut(&saved, "d.001", (1 << 20) - 512);
    assert!(saved.run("cat", &[BIG]).exits(0).says("d.001 is cut off").bytes == noisy.content);
}

#[test]
fn segments_of_uneven_size_are_joined_if_the_volume_ends_where_it_should() {
    let (noisy, saved) = (Noisy::new(1), Saved::empty("d.001"));
    for (number, part) in
        [0..100_000, 100_000..1_000_000, 1_000_000..2 << 20].into_iter().enumerate()
    {
        std::fs::write(saved.beside(&format!("d.00{}", number + 1)), &noisy.volume[part]).unwrap();
    }
    assert!(saved.run("cat", &[BIG]).clean().bytes == noisy.content);
}

#[cfg(unix)]
#[test]
fn there_may_be_more_segments_than_open_files() {
    let (noisy, names) =
        (Noisy::new(1), Vec::from_iter((1..=256).map(|number| format!("d.{number:03}"))));
    let saved = split(&noisy.volume, &Vec::from_iter(names.iter().map(String::as_str)));
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        r#"ulimit -n 64; exec "$0" cat "$1" "$2""#,
        env!("CARGO_BIN_EXE_ntfs"),
        &saved.path(),
        BIG,
    ]);
    assert!(crate::support::run(&mut shell, &[]).clean().bytes == noisy.content);
}
