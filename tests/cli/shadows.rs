//! Shadow copies, planted in the free clusters of a fixture volume.

use crate::support::disks::{disk, table};
use crate::support::{Image, Saved, column, save};
use ntfs_structs::owned::binrw::BinWrite;
use ntfs_structs::owned::{
    ShadowBlockHeader, ShadowCatalogEntry, ShadowDescriptor, ShadowInformation, ShadowVolumeHeader,
};
use ntfs_structs::{
    AttributeType, FileTime, Guid, ShadowBlockKind as Kind, ShadowEntryKind, ShadowFlags,
    ShadowSavedFlags as Flags,
};

const BLOCK: usize = 0x4000;
const BIG: &str = "/docs/big.txt";

fn bytes<T: for<'a> BinWrite<Args<'a> = ()>>(values: &[T]) -> Vec<u8> {
    let mut out = std::io::Cursor::new(Vec::new());
    values.iter().for_each(|value| value.write_le(&mut out).unwrap());
    out.into_inner()
}

/// A volume, whose blocks of zeros are handed out one by one.
struct Planter {
    volume: Vec<u8>,
    free: Vec<usize>,
    catalog: Vec<ShadowCatalogEntry>,
}

impl Planter {
    fn new() -> Self {
        let volume = Image::new("cluster-64k").bytes;
        let is_free = |at: &usize| volume[*at..at + BLOCK].iter().all(|byte| *byte == 0);
        Self {
            free: (volume.len() * 3 / 4..volume.len() - 4 * BLOCK)
                .step_by(BLOCK)
                .filter(is_free)
                .collect(),
            volume,
            catalog: Vec::new(),
        }
    }

    fn put(&mut self, content: &[u8]) -> u64 {
        let at = self.free.pop().unwrap();
        self.volume[at..][..content.len()].copy_from_slice(content);
        at as u64
    }

    fn block(&mut self, kind: Kind, payload: &[u8]) -> u64 {
        let offset = *self.free.last().unwrap() as u64;
        self.put(
            &[&bytes(&[ShadowBlockHeader { kind, offset, ..Default::default() }]), payload]
                .concat(),
        )
    }

    fn copy(&mut self, number: u8, flags: ShadowFlags) {
        let (volume_size, position) = (Some(self.volume.len() as u64), Some(number.into()));
        let (kind, created) =
            (ShadowEntryKind::COPY, Some(FileTime(u64::from(number) * 864_000_000_000)));
        self.catalog.insert(
            0,
            ShadowCatalogEntry {
                kind,
                volume_size,
                position,
                created,
                flags: Some(flags),
                store_id: Guid([number; 16]),
                ..Default::default()
            },
        );
    }

    fn store(&mut self, number: u8, saved: &[ShadowDescriptor], unused: &[usize]) {
        let mut bitmap = vec![0; 128];
        unused
            .iter()
            .map(|offset| offset / BLOCK)
            .for_each(|block| bitmap[block / 8] |= 1 << (block % 8));
        let information = bytes(&[ShadowInformation {
            id: Guid([number; 16]),
            machine: "PC".into(),
            ..Default::default()
        }]);
        let entry = ShadowCatalogEntry {
            kind: ShadowEntryKind::STORE,
            store_id: Guid([number; 16]),
            descriptors: Some(self.block(Kind::DESCRIPTORS, &bytes(saved))),
            information: Some(self.block(Kind::INFORMATION, &information)),
            bitmap: Some(self.block(Kind::BITMAP, &bitmap)),
            ..Default::default()
        };
        self.catalog.push(entry);
    }

    /// The block at `original` was all `fill`.
    fn saved(&mut self, original: usize, fill: u8) -> ShadowDescriptor {
        ShadowDescriptor {
            original: original as u64,
            saved: self.put(&[fill; BLOCK]),
            ..Default::default()
        }
    }

    fn finish(mut self, own: u8, storage: u8) -> Vec<u8> {
        let catalog = self.block(Kind::CATALOG, &bytes(&self.catalog));
        let header = bytes(&[ShadowVolumeHeader {
            catalog,
            volume: Guid([own; 16]),
            storage: Guid([storage; 16]),
            ..Default::default()
        }]);
        self.volume[0x1E00..][..header.len()].copy_from_slice(&header);
        self.volume
    }
}

/// Where each block of the big file lies.
fn block(index: usize) -> usize {
    Image::new("cluster-64k").locate(BIG, AttributeType::DATA, index * BLOCK)
}

fn forwarder(original: usize, target: usize) -> ShadowDescriptor {
    ShadowDescriptor {
        original: block(original) as u64,
        target: block(target) as u64,
        flags: Flags::FORWARDER,
        ..Default::default()
    }
}

fn content(saved: &Saved, options: &[&str]) -> Vec<u8> {
    saved.run("cat", &[&[BIG], options].concat()).clean().bytes
}

#[test]
fn a_copy_takes_each_block_from_the_first_store_that_has_it() {
    let mut planter = Planter::new();
    let overlay = |planter: &mut Planter, index, fill| ShadowDescriptor {
        flags: Flags::OVERLAY,
        sectors: 0b10,
        ..planter.saved(block(index), fill)
    };
    let ignored = ShadowDescriptor { flags: Flags::IGNORED, ..planter.saved(block(0), b'x') };
    let older = [
        planter.saved(block(0), b'a'),
        ignored,
        overlay(&mut planter, 1, b'o'),
        forwarder(3, 1),
        forwarder(4, 5),
        planter.saved(block(5), b'f'),
        forwarder(6, 7),
        forwarder(7, 6),
    ];
    let newer = [
        planter.saved(block(0), b'b'),
        planter.saved(block(1), b'c'),
        overlay(&mut planter, 2, b'p'),
    ];
    planter.copy(1, ShadowFlags::OFFLINE);
    planter.copy(2, ShadowFlags(0));
    planter.store(1, &older, &[]);
    planter.store(2, &newer, &[]);
    let saved = save(&planter.finish(1, 1));

    let rows = saved.jsonl("shadows", &[]).clean().rows();
    assert_eq!(
        (column(&rows, "state"), column(&rows, "machine")),
        (vec!["offline", "online"], vec!["PC"; 2])
    );
    assert_eq!(
        (&rows[1]["created"], &rows[1]["id"]),
        (&"1601-01-03T00:00:00.0000000Z".into(), &"02020202-0202-0202-0202-020202020202".into())
    );
    assert_eq!(saved.rows("info", &[])[0]["shadow_copies"], 2);
    let with = |fills: &[(usize, std::ops::Range<usize>, u8)]| {
        let mut expected = content(&saved, &[]);
        fills
            .iter()
            .for_each(|(index, range, fill)| expected[index * BLOCK..][range.clone()].fill(*fill));
        expected
    };
    assert!(
        content(&saved, &["--shadow", "2"])
            == with(&[(0, 0..BLOCK, b'b'), (1, 0..BLOCK, b'c'), (2, 512..1024, b'p')])
    );
    let oldest = [
        (0, 0..BLOCK, b'a'),
        (1, 0..BLOCK, b'c'),
        (1, 512..1024, b'o'),
        (3, 0..BLOCK, b'c'),
        (4, 0..BLOCK, b'f'),
    ];
    assert!(content(&saved, &["--shadow", "1"]) == with(&oldest));
    saved
        .run("ls", &["--shadow", "3"])
        .exits(2)
        .says("there is no shadow copy 3: the volume has 2");
}

#[test]
fn a_block_that_was_not_preserved_is_named() {
    let mut planter = Planter::new();
    planter.copy(1, ShadowFlags(0));
    let kept = planter.saved(block(2), b'k');
    planter.store(1, &[kept], &[block(1), block(2)]);
    let descriptors = planter.catalog[1].descriptors.unwrap() as usize;
    let mut volume = planter.finish(1, 1);
    let run = save(&volume)
        .run("cat", &[BIG, "--shadow", "1"])
        .exits(1)
        .says("bytes 16384-32767 are given as zeros")
        .says("did not preserve");
    assert_eq!((run.bytes[BLOCK], run.bytes[2 * BLOCK]), (0, b'k'));
    volume[descriptors] ^= 1;
    save(&volume)
        .run("ls", &["--shadow", "1"])
        .exits(2)
        .says("shadow copy 1: the block of descriptors")
        .says("overwritten");
}

#[test]
fn stores_are_found_on_the_same_disk_or_on_one_that_is_named() {
    let (mut own, mut other) = (Planter::new(), Planter::new());
    own.copy(1, ShadowFlags(0));
    let kept = other.saved(block(0), b'k');
    other.store(1, &[kept], &[]);
    let (own, other) = (own.finish(1, 2), other.finish(2, 2));
    let (alone, storage) = (save(&own), save(&other));
    assert_eq!(column(&alone.rows("shadows", &[]), "state"), ["no_store"]);
    alone.run("ls", &["--shadow", "1"]).exits(2).says("--shadow-storage");
    assert_eq!(content(&alone, &["--shadow", "1", "--shadow-storage", &storage.path()])[0], b'k');
    alone
        .run("ls", &["--shadow-storage", &storage.path(), "-o", &storage.path(), "--force"])
        .exits(2)
        .says("part of the source");

    let sectors = (own.len() / 512) as u32;
    let both = disk(&[
        (0, &table(&[(7, 8, sectors), (7, 8 + sectors, sectors)])),
        (4096, &other),
        (4096 + own.len(), &own),
    ]);
    assert_eq!(content(&save(&both), &["--partition", "2", "--shadow", "1"])[0], b'k');
    save(&Image::new("cluster-512").mft())
        .run("shadows", &[])
        .exits(2)
        .says("need the volume's image");
}

#[test]
fn a_free_block_from_a_newer_store_is_warned_of() {
    let mut planter = Planter::new();
    planter.copy(1, ShadowFlags(0));
    planter.copy(2, ShadowFlags(0));
    let later = planter.saved(block(1), b'2');
    planter.store(1, &[], &[block(1)]);
    planter.store(2, &[later], &[]);
    let saved = save(&planter.finish(1, 1));
    let run = saved.run("cat", &[BIG, "--shadow", "1"]).exits(0).says("did not preserve");
    assert_eq!([run.bytes[BLOCK], content(&saved, &["--shadow", "2"])[BLOCK]], [b'2'; 2]);
}

#[test]
fn damaged_descriptors_and_catalogs_do_not_pass_for_the_copy() {
    let mut planter = Planter::new();
    (1..=6).for_each(|number| planter.copy(number, ShadowFlags(0)));
    let kept = planter.saved(block(0), b'k');
    planter.store(1, &vec![kept; 40], &[]);
    (2..=6).for_each(|number| planter.store(number, &[], &[]));
    let descriptors = planter.catalog[6].descriptors.unwrap() as usize;
    let catalog = *planter.free.last().unwrap();
    let volume = planter.finish(1, 1);
    assert_eq!(content(&save(&volume), &["--shadow", "1"])[0], b'k');

    for (place, fill, cause) in [
        (descriptors + 512..descriptors + 1024, 0xA5, "16 descriptors of saved blocks"),
        (descriptors + 512..descriptors + 1024, 0, "16 descriptors of saved blocks"),
        (catalog + 128..catalog + 256, 0xA5, "an entry is of no known kind"),
        (catalog + 128..catalog + 256, 0, "entries are zeroed"),
    ] {
        let mut damaged = volume.clone();
        damaged[place].fill(fill);
        let saved = save(&damaged);
        let options = [BIG, "--shadow", "1", "-o", &saved.beside("out")];
        saved.run("cat", &options).exits(1).says(cause).says("another point in time");
        assert!(std::path::Path::new(&saved.beside("out.incomplete")).exists());
    }
}

#[test]
fn a_descriptor_must_agree_with_the_ranges_of_its_store() {
    let with_error = |error: u64| {
        let mut planter = Planter::new();
        planter.copy(1, ShadowFlags(0));
        let kept = ShadowDescriptor { target: 0xC000, ..planter.saved(block(0), b'k') };
        let range = ntfs_structs::owned::ShadowRange {
            volume_offset: kept.saved + error,
            file_offset: kept.target,
            length: BLOCK as u64,
            ..Default::default()
        };
        planter.store(1, &[kept], &[]);
        planter.catalog[1].ranges = Some(planter.block(Kind::RANGES, &bytes(&[range])));
        save(&planter.finish(1, 1)).run("cat", &[BIG, "--shadow", "1"])
    };
    assert_eq!(with_error(0).clean().bytes[0], b'k');
    with_error(1 << 20).exits(1).says("1 descriptors of saved blocks are damaged");
}
