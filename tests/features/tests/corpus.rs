//! What Windows wrote comes back byte for byte through the owned types.

use binrw::{BinRead, BinWrite};
use ntfs_structs::owned::{BootSector, FileRecord, IndexRecord, SdsEntry, UsnRecord};
use ntfs_structs::{Damage, Layout};
use std::io::Cursor;
use std::path::PathBuf;

fn corpus(folder: &str, extension: &str) -> Vec<Vec<u8>> {
    let root =
        PathBuf::from(std::env::var_os("NTFS_CORPUS").expect("NTFS_CORPUS names the corpus"));
    let mut paths = Vec::from_iter(
        std::fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path()),
    );
    paths.sort();
    let paths = paths.into_iter().filter(|path| path.to_string_lossy().ends_with(extension));
    paths.map(|path| std::fs::read(path).unwrap()).collect()
}

/// Writes back each `T` that begins at a multiple of `step` where `begins` says so. Gives how
/// many there were, and how many more were refused as damaged.
fn rewrite<T>(files: &[Vec<u8>], step: usize, begins: fn(&[u8]) -> bool) -> (usize, usize)
where
    T: for<'a> BinRead<Args<'a>: Default> + for<'a> BinWrite<Args<'a>: Default>,
{
    let (mut sound, mut damaged) = (0, 0);
    for bytes in files {
        let (mut stream, mut at) = (Cursor::new(&bytes[..]), 0);
        while at < bytes.len() {
            stream.set_position(at as u64);
            match begins(&bytes[at..]).then(|| T::read_le(&mut stream)) {
                Some(Ok(value)) => {
                    let mut written = Cursor::new(Vec::new());
                    value.write_le(&mut written).unwrap_or_else(|error| panic!("at {at}: {error}"));
                    assert!(
                        written.into_inner() == bytes[at..stream.position() as usize],
                        "at {at}"
                    );
                    sound += 1;
                }
                Some(Err(error)) => damaged += usize::from(error.custom_err::<Damage>().is_some()),
                None => {}
            }
            at = (stream.position() as usize).max(at + 1).next_multiple_of(step);
        }
    }
    (sound, damaged)
}

fn file_records(files: &[Vec<u8>]) -> (usize, usize) {
    rewrite::<FileRecord>(files, 512, |bytes| bytes.starts_with(b"FILE"))
}

#[test]
#[ignore = "needs the corpus; .ci/run runs it"]
fn every_record_of_a_system_drive() {
    assert_eq!(file_records(&corpus("mft", "xp-system.mft")), (52_320, 0));
}

#[test]
#[ignore = "needs the corpus; .ci/run runs it"]
fn other_structures() {
    let indexes =
        [corpus("indx", ".i30"), corpus("carve", ".bin"), corpus("volumes", "win10-onedrive.raw")]
            .concat();
    let journals = [corpus("usn", ".j"), corpus("collections/win7", "$J")].concat();
    let is_descriptor = |bytes: &[u8]| ntfs_structs::SdsEntry::decode_if_sound(bytes).is_some();
    let is_journal_record =
        |bytes: &[u8]| ntfs_structs::UsnRecord::decode_if_sound(bytes).is_some();
    let counts = [
        file_records(
            &[
                corpus("records", ".bin"),
                corpus("mft", "4k-large.mft"),
                corpus("mft", "sparse.mft"),
            ]
            .concat(),
        ),
        rewrite::<IndexRecord>(&indexes, 512, |bytes| bytes.starts_with(b"INDX")),
        rewrite::<BootSector>(&corpus("boot", ".boot"), 1 << 20, |_| true),
        rewrite::<SdsEntry>(&corpus("secure", ".sds"), 16, is_descriptor),
        rewrite::<UsnRecord>(&journals, 8, is_journal_record),
    ];
    // One record is torn, and two index records are not those of directories.
    assert_eq!(counts, [(77, 1), (16, 2), (5, 0), (2 * 1730, 0), (329_061, 0)]);
}
