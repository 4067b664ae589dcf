//! Partition tables around the fixture volumes.

use super::Image;
use ntfs_volume::structs::AttributeType;
use std::ops::Range;

pub(crate) const DATA: [u8; 16] = 0xC799_26B7_B668_C087_4433_B9E5_EBD0_A0A2_u128.to_le_bytes();
pub(crate) const DYNAMIC: [u8; 16] = 0xAD69_4A71_1133_68BC_4F62_1431_AF9B_60A0_u128.to_le_bytes();

/// An MBR; each entry is a type, a first sector and a count.
pub(crate) fn table(entries: &[(u8, u32, u32)]) -> Vec<u8> {
    let mut sector = vec![0; 446];
    for (ty, first, count) in entries {
        sector.extend([[0; 4], [*ty, 0, 0, 0], first.to_le_bytes(), count.to_le_bytes()].concat());
    }
    sector.resize(510, 0);
    [sector, vec![0x55, 0xAA]].concat()
}

pub(crate) fn disk(parts: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; parts.iter().map(|(offset, part)| offset + part.len()).max().unwrap()];
    parts.iter().for_each(|(offset, part)| bytes[*offset..][..part.len()].copy_from_slice(part));
    bytes
}

/// Writes both copies of a GPT, and the protective MBR.
pub(crate) fn put_gpt(
    disk: &mut [u8],
    sector_size: usize,
    slots: u32,
    entries: &[([u8; 16], Range<usize>)],
) {
    let sector = |offset: usize| ((offset / sector_size) as u64).to_le_bytes();
    let mut list = Vec::new();
    for (ty, place) in entries {
        list.extend(
            [&ty[..], &[1; 16], &sector(place.start), &sector(place.end - 1), &[0; 80]].concat(),
        );
    }
    list.resize(128 * 128, 0);
    let last = disk.len() - sector_size;
    for (own, other, at) in
        [(sector_size, last, 2 * sector_size), (last, sector_size, last - list.len())]
    {
        let sizes = [slots, 128, crc32fast::hash(&list)].map(u32::to_le_bytes).concat();
        let start = b"EFI PART\0\0\x01\0\x5c\0\0\0\0\0\0\0\0\0\0\0";
        let mut header =
            [&start[..], &sector(own), &sector(other), &[0; 32], &sector(at), &sizes].concat();
        let crc = crc32fast::hash(&header);
        header[16..20].copy_from_slice(&crc.to_le_bytes());
        disk[own..][..header.len()].copy_from_slice(&header);
        disk[at..][..list.len()].copy_from_slice(&list);
    }
    disk[..512].copy_from_slice(&table(&[(0xEE, 1, u32::MAX)]));
}

pub(crate) const BIG: &str = "/docs/big.txt";

/// A volume of 2 MiB in which [`BIG`] holds seeded noise, so that no misplaced byte goes unseen.
pub(crate) struct Noisy {
    pub volume: Vec<u8>,
    pub content: Vec<u8>,
    /// Where that content begins in the volume.
    pub start: usize,
}

impl Noisy {
    pub(crate) fn new(seed: u64) -> Self {
        let mut image = Image::new("cluster-512");
        let size = image.volume().find(BIG).unwrap().content("").unwrap().size() as usize;
        let (mut content, start) = (vec![0; size], image.locate(BIG, AttributeType::DATA, 0));
        fastrand::Rng::with_seed(seed).fill(&mut content);
        for (index, cluster) in content.chunks(512).enumerate() {
            let at = image.locate(BIG, AttributeType::DATA, index * 512);
            image.bytes[at..][..cluster.len()].copy_from_slice(cluster);
        }
        Self { volume: image.bytes, content, start }
    }
}
