//! A method, a size and a stream WofCompressedData.

#![no_main]

use ntfs_volume::Stream;
use ntfs_volume::structs::{Layout, WofReparse};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [method, a, b, c, packed @ ..] = input else { return };
    let (how, size) = (
        [1, 2, 1, u32::from(method % 4)].map(u32::to_le_bytes).concat(),
        u32::from_le_bytes([*a, *b, c % 2, 0]),
    );
    let Ok(stream) = Stream::of_wof(packed, &WofReparse::decode(&how).unwrap(), size.into()) else {
        return;
    };
    let mut plain = Vec::new();
    let is_sound = stream.copy_to(&mut plain).is_ok();
    assert_eq!(plain.len(), size as usize);
    let (middle, mut piece) = (plain.len() / 2, [0; 100]);
    match stream.read_at(middle as u64, &mut piece) {
        Ok(read) => assert_eq!(piece[..read], plain[middle..middle + read]),
        Err(_) => assert!(!is_sound),
    }
});
