//! The first byte picks a virtual disk or a zip, and the rest changes it.

#![no_main]

mod changed;

use changed::Seed;
use ntfs_image::{Image, Opened, Warnings, Zip};
use ntfs_volume::structs::Checksum;
use std::sync::LazyLock;

static SEEDS: LazyLock<Vec<Seed>> = LazyLock::new(|| {
    let names = [
        "base.vhd",
        "child.vhd",
        "base.vhdx",
        "child.vhdx",
        "base.vmdk",
        "stream.vmdk",
        "split.vmdk",
        "base.qcow2",
        "child.qcow2",
        "collection.zip",
    ];
    let mut files = Vec::from(names.map(|name| {
        let packed = std::fs::read(format!(
            "{}/../tests/fixtures/containers/{name}.xz",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        let mut bytes = Vec::new();
        lzma_rs::xz_decompress(&mut &packed[..], &mut bytes).unwrap();
        bytes
    }));
    files.push(with_log(files[2].clone(), &[]));
    files.into_iter().map(Seed::new).collect()
});

fn seal(bytes: &mut [u8]) {
    bytes[4..8].fill(0);
    let sum = Checksum::Crc32c.of(bytes);
    bytes[4..8].copy_from_slice(&sum.to_le_bytes());
}

/// A VHDX with a pending entry that writes a page and clears some. `fields` replace those of the
/// entry from its tail on, behind its checksum.
fn with_log(mut file: Vec<u8>, fields: &[u8]) -> Vec<u8> {
    for header in [0x10000, 0x20000] {
        file[header + 48..header + 64].fill(7);
        seal(&mut file[header..header + 4096]);
    }
    let numbers =
        |numbers: &[u64]| Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
    let start =
        [&b"loge\0\0\0\0"[..], &numbers(&[8192, 1, 2]), &[7; 16], &numbers(&[0, 0])].concat();
    let changes = [
        &b"desc\0\0\0\0"[..],
        &numbers(&[6 | 8 << 20, 2 << 20, 1]),
        b"zero\0\0\0\0",
        &numbers(&[8192, 9 << 20, 1]),
    ]
    .concat();
    let entry = &mut file[1 << 20..][..8192];
    entry.fill(0);
    entry[..128].copy_from_slice(&[start, changes].concat());
    entry[4096..4100].copy_from_slice(b"data");
    entry[8188] = 1;
    entry[12..256].iter_mut().zip(fields).for_each(|(old, new)| *old ^= new);
    seal(entry);
    file
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((which, changes)) = input.split_first() else { return };
    let (seed, quiet) = (&SEEDS[usize::from(*which) % SEEDS.len()], Warnings::new(|_| ()));
    let mut file = Image::new(seed.changed(changes));
    if *which == u8::MAX {
        file = Image::new(with_log(
            Image::new(SEEDS[2].changed(&[])).read_up_to(0, 4 << 20).unwrap(),
            changes,
        ));
    }
    for member in
        Zip::open(&file).and_then(|zip| zip.members(|_| true)).into_iter().flatten().take(8)
    {
        _ = (
            member.start(4096),
            member.open().map(|image| image.read_up_to(image.skip_hole(0), 512)),
        );
    }
    let Ok(Opened { image, .. }) = Opened::from_image(file, &quiet) else { return };
    for offset in [0, 70_000, 1 << 20, image.size() / 2, image.size().saturating_sub(300)] {
        assert!(image.skip_hole(offset) >= offset);
        _ = image.read_up_to(offset, 70_000);
    }
});
