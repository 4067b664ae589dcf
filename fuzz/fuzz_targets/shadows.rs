//! The input changes the catalog and the stores of a volume with two shadow copies.

#![no_main]

mod changed;

use changed::Seed;
use ntfs_image::{Boot, Image, Shadows, Warnings};
use std::sync::LazyLock;

const BLOCK: u64 = 0x4000;

static SEED: LazyLock<Seed> = LazyLock::new(|| {
    let mut bytes = Vec::new();
    lzma_rs::xz_decompress(
        &mut &include_bytes!("../../tests/fixtures/cluster-512.img.xz")[..],
        &mut bytes,
    )
    .unwrap();
    bytes.truncate(512);
    bytes.resize(16 * BLOCK as usize, 0);
    let mut put = |at: u64, words: &[u64]| {
        words
            .iter()
            .zip((at as usize..).step_by(8))
            .for_each(|(word, at)| bytes[at..at + 8].copy_from_slice(&word.to_le_bytes()));
    };
    let header = |kind: u64, at: u64| {
        [0x4E48_C176_3808_876B, 0x52C7_6C6E_0404_AEB7, 1 | kind << 32, 0, at, 0]
    };
    put(0x1E00, &[&header(1, 0x1E00)[..], &[BLOCK]].concat());
    for (block, kind) in (1..).zip([2, 3, 3, 4, 6]) {
        put(block * BLOCK, &header(kind, block * BLOCK));
    }
    for copy in 1..=2 {
        put(BLOCK + copy * 256, &[2, 16 * BLOCK, copy, 0, copy]);
        put(
            BLOCK + copy * 256 + 128,
            &[3, (1 + copy) * BLOCK, copy, 0, 4 * BLOCK, 0, 5 * BLOCK, 0, 0, 5 * BLOCK],
        );
        put(
            (1 + copy) * BLOCK + 128,
            &[
                8 * BLOCK,
                0,
                9 * BLOCK,
                0,
                10 * BLOCK,
                8 * BLOCK,
                0,
                1,
                0,
                0,
                9 * BLOCK,
                2 | 5 << 32,
            ],
        );
    }
    Seed::new(bytes)
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let disk = Image::new(SEED.changed(input));
    let Ok(Some(boot)) = Boot::at(&disk, 0) else { return };
    let Ok(shadows) = Shadows::of(&disk, &boot, &[], &Warnings::new(|_| ())) else { return };
    for copy in shadows.list().into_iter().take(4).filter_map(|copy| shadows.open(copy.number).ok())
    {
        for offset in
            (0..16).map(|block| block * BLOCK + 500).chain([copy.size().saturating_sub(1)])
        {
            _ = copy.read_up_to(offset, 1200);
        }
    }
});
