//! An input that begins with 0 or 1 is a list of changes to a fixture volume. Any other is a source
//! by itself, such as an extracted $MFT.

#![no_main]

#[path = "../../tests/cli/support/exercise.rs"]
mod exercise;

use exercise::exercise;
use std::sync::LazyLock;

const SECTOR: usize = 512;

/// Each volume, with the offsets of its sectors that hold structures rather than text or filler.
static VOLUMES: LazyLock<[(Vec<u8>, Vec<usize>); 2]> = LazyLock::new(|| {
    let packed: [&[u8]; 2] = [
        include_bytes!("../../tests/fixtures/features.img.xz"),
        include_bytes!("../../tests/fixtures/cluster-512.img.xz"),
    ];
    packed.map(|mut packed| {
        let mut bytes = Vec::new();
        lzma_rs::xz_decompress(&mut packed, &mut bytes).unwrap();
        let is_structure = |sector: &[u8]| {
            sector.windows(3).any(|three| three == [0; 3])
                && sector[..64].iter().any(|byte| *byte != 0)
        };
        let sectors = (0..bytes.len())
            .step_by(SECTOR)
            .filter(|at| is_structure(&bytes[*at..][..SECTOR]))
            .collect();
        (bytes, sectors)
    })
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [which @ (0 | 1), changes @ ..] = input else {
        exercise(input.to_vec(), 0..8);
        return;
    };
    let (original, sectors) = &VOLUMES[usize::from(*which)];
    let (mut bytes, mut records) = (original.clone(), vec![0, 5]);
    for &[a, b, at, width, ref value @ ..] in changes.as_chunks::<12>().0.iter().take(16) {
        let sector = sectors[usize::from(u16::from_le_bytes([a, b])) % sectors.len()];
        let width = 1 << (width % 4);
        bytes[sector + 2 * usize::from(at) / width * width..][..width]
            .copy_from_slice(&value[..width]);
        // Both volumes have their $MFT at 16 KiB.
        records.push((sector.saturating_sub(16 << 10) / 1024) as u64);
    }
    exercise(bytes, records);
});
