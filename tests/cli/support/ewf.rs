//! Writes Expert Witness images, so that the tests need no imager. `tests/external` has libewf's.

use super::Saved;
use ntfs_volume::structs::Checksum;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flavour {
    E01,
    Smart,
    Ex01,
}

#[derive(Clone)]
pub(crate) struct Acquisition {
    pub flavour: Flavour,
    pub sector_size: usize,
    pub chunk_sectors: usize,
    /// Each segment has two tables of this many chunks.
    pub table_chunks: usize,
    pub set_id: u8,
    pub read_errors: Vec<Range<u32>>,
}

fn summed(bytes: Vec<u8>) -> Vec<u8> {
    [&bytes[..], &Checksum::Adler32.of(&bytes).to_le_bytes()].concat()
}

fn padded(mut bytes: Vec<u8>, size: usize) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(size), 0);
    bytes
}

fn words(numbers: &[usize]) -> Vec<u8> {
    numbers.iter().flat_map(|number| (*number as u32).to_le_bytes()).collect()
}

fn deflate(plain: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; zlib_rs::compress_bound(plain.len())];
    zlib_rs::compress_slice(&mut packed, plain, zlib_rs::DeflateConfig::best_speed()).0.to_vec()
}

fn section_header(offset: usize, name: &str, body_size: usize) -> Vec<u8> {
    let size = 76 + body_size;
    let next = offset + if ["next", "done"].contains(&name) { 0 } else { size };
    summed([padded(name.into(), 16), padded(words(&[next, 0, size]), 56)].concat())
}

fn section(file: &mut Vec<u8>, name: &str, body: &[u8]) {
    file.extend(section_header(file.len(), name, body.len()));
    file.extend(body);
}

/// One section of plain chunks, behind a hole so large that the disk's byte `at_limit` lies at 2 GiB.
#[cfg(unix)]
pub(crate) fn write_like_encase_6_7_1(path: &str, disk: &[u8], at_limit: usize) {
    use std::os::unix::fs::FileExt;
    let chunks = Vec::from_iter(disk.chunks(32 << 10).map(|chunk| summed(chunk.to_vec())));
    let mut head = b"EVF\x09\x0d\x0a\xff\x00\x01\x01\0\0\0".to_vec();
    let geometry = words(&[1, chunks.len(), 64, 512, disk.len() / 512]);
    section(&mut head, "volume", &summed(padded(geometry, 1048)));

    let first = (1 << 31) - at_limit;
    let offsets = Vec::from_iter((first..).step_by(chunks[0].len()).take(chunks.len()));
    let mut tail = chunks.concat();
    head.extend(section_header(head.len(), "sectors", first + tail.len() - head.len() - 76));
    let table = [summed(padded(words(&[chunks.len()]), 20)), summed(words(&offsets))].concat();
    for (name, body) in [("table", &table[..]), ("done", &[])] {
        tail.extend(section_header(first + tail.len(), name, body.len()));
        tail.extend(body);
    }
    let file = std::fs::File::create(path).unwrap();
    file.write_all_at(&head, 0).unwrap();
    file.write_all_at(&tail, first as u64).unwrap();
}

fn section_2(file: &mut Vec<u8>, kind: usize, body: Vec<u8>) {
    let (previous, body) = (file.len().saturating_sub(64), padded(body, 16));
    file.extend(&body);
    file.extend(summed(padded(words(&[kind, 0, previous, 0, body.len(), 0, 64]), 60)));
}

impl Acquisition {
    pub(crate) fn new(flavour: Flavour) -> Self {
        Self {
            flavour,
            sector_size: 512,
            chunk_sectors: 64,
            table_chunks: 5,
            set_id: 7,
            read_errors: Vec::new(),
        }
    }

    pub(crate) fn name(&self, index: usize) -> String {
        let lead = match self.flavour {
            Flavour::E01 => "E",
            Flavour::Smart => "s",
            Flavour::Ex01 => "Ex",
        };
        format!("disk.{lead}{:02}", index + 1)
    }

    /// Writes the segments into a new folder; `Saved::path` is then the first.
    pub(crate) fn save(&self, segments: &[Vec<u8>]) -> Saved {
        let saved = Saved::empty(&self.name(0));
        for (index, segment) in segments.iter().enumerate() {
            std::fs::write(saved.beside(&self.name(index)), segment).unwrap();
        }
        saved
    }

    pub(crate) fn segments(&self, disk: &[u8]) -> Vec<Vec<u8>> {
        let chunks: Vec<&[u8]> = disk.chunks(self.sector_size * self.chunk_sectors).collect();
        let parts = chunks.chunks(2 * self.table_chunks).enumerate();
        let write =
            if self.flavour == Flavour::Ex01 { Self::second_version } else { Self::first_version };
        let last = chunks.len().div_ceil(2 * self.table_chunks) - 1;
        parts.map(|(index, part)| write(self, disk, index, part, index == last)).collect()
    }

    fn first_version(&self, disk: &[u8], index: usize, chunks: &[&[u8]], is_last: bool) -> Vec<u8> {
        let is_smart = self.flavour == Flavour::Smart;
        let mut file = [&b"EVF\x09\x0d\x0a\xff\x00\x01"[..], &words(&[index + 1])].concat();
        let sectors = disk.len() / self.sector_size;
        let geometry = words(&[
            1,
            disk.len().div_ceil(self.chunk_sectors * self.sector_size),
            self.chunk_sectors,
            self.sector_size,
            sectors,
        ]);
        let volume = padded([padded(geometry.clone(), 64), vec![self.set_id; 16]].concat(), 1048);
        match (is_smart, index) {
            (true, 0) => section(&mut file, "volume", &summed(padded(geometry, 90))),
            (true, _) => {}
            (false, _) => {
                section(&mut file, if index == 0 { "volume" } else { "data" }, &summed(volume))
            }
        }
        for chunks in chunks.chunks(self.table_chunks) {
            let start = file.len() + 76 + if is_smart { 24 + 4 * chunks.len() } else { 0 };
            let (mut data, mut entries) = (Vec::new(), Vec::new());
            for (position, chunk) in chunks.iter().enumerate() {
                let is_packed = is_smart || position % 2 == 0;
                entries.push((start + data.len()) | usize::from(is_packed) << 31);
                data.extend(if is_packed { deflate(chunk) } else { summed(chunk.to_vec()) });
            }
            let header = summed(padded(words(&[chunks.len()]), 20));
            if is_smart {
                section(&mut file, "table", &[header, words(&entries), data].concat());
                continue;
            }
            section(&mut file, "sectors", &data);
            let table = [header, summed(words(&entries))].concat();
            ["table", "table2"].iter().for_each(|name| section(&mut file, name, &table));
        }
        if is_last && !self.read_errors.is_empty() {
            let ranges: Vec<usize> = self
                .read_errors
                .iter()
                .flat_map(|range| [range.start as usize, range.len()])
                .collect();
            let header = summed(padded(words(&[self.read_errors.len()]), 516));
            section(&mut file, "error2", &[header, summed(words(&ranges))].concat());
        }
        if is_last {
            section(
                &mut file,
                "hash",
                &summed(padded(<md5::Md5 as md5::Digest>::digest(disk).to_vec(), 32)),
            );
        }
        section(&mut file, if is_last { "done" } else { "next" }, &[]);
        file
    }

    fn second_version(
        &self,
        disk: &[u8],
        index: usize,
        chunks: &[&[u8]],
        is_last: bool,
    ) -> Vec<u8> {
        let mut file =
            [&b"EVF2\r\n\x81\0\x02\x01\x01\0"[..], &words(&[index + 1]), &[self.set_id; 16]]
                .concat();
        let text = |keys: &str, values: String| {
            let text = format!("\u{FEFF}1\nmain\n{keys}\n{values}\n\n");
            deflate(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        };
        section_2(
            &mut file,
            1,
            text(
                "sn\tts\tbp",
                format!("\t{}\t{}", disk.len() / self.sector_size, self.sector_size),
            ),
        );
        section_2(&mut file, 2, text("nm\tsb", format!("x\t{}", self.chunk_sectors)));
        for (table, chunks) in (2 * index..).zip(chunks.chunks(self.table_chunks)) {
            let (mut data, mut entries) = (Vec::new(), Vec::new());
            for (position, chunk) in chunks.iter().enumerate() {
                if chunk.chunks(8).all(|part| *part == chunk[..8]) {
                    entries.extend([&chunk[..8], &words(&[0, 5])].concat());
                    continue;
                }
                let (stored, flags) = if position % 2 == 0 {
                    (deflate(chunk), 1)
                } else {
                    (summed(chunk.to_vec()), 2)
                };
                entries.extend(words(&[file.len() + data.len(), 0, stored.len(), flags]));
                data.extend(padded(stored, 16));
            }
            section_2(&mut file, 3, data);
            let header = summed(words(&[table * self.table_chunks, 0, chunks.len(), 0]));
            section_2(&mut file, 4, [padded(header, 16), summed(entries)].concat());
        }
        if is_last && !self.read_errors.is_empty() {
            let ranges: Vec<usize> = self
                .read_errors
                .iter()
                .flat_map(|range| [range.start as usize, 0, range.len(), 0])
                .collect();
            let header = summed(padded(words(&[self.read_errors.len()]), 16));
            section_2(&mut file, 5, [padded(header, 16), summed(words(&ranges))].concat());
        }
        section_2(&mut file, if is_last { 15 } else { 13 }, Vec::new());
        file
    }
}
