//! Devices that tell no size and are read only in whole sectors, as on Windows and macOS.

use crate::ReadAt;
use std::io;
use std::path::Path;

const SECTOR_SIZES: [u64; 2] = [512, 4096];

/// Whether Windows takes this path for a device: `\\.\PhysicalDrive0`, `\\?\C:`, `//./C:`,
/// `\\?\GLOBALROOT\Device\HarddiskVolumeShadowCopy1` and so on. `\\?\C:\disk.raw` is a file.
pub fn is_windows_device(path: &Path) -> bool {
    let path = path.to_string_lossy().replace('/', "\\").to_ascii_lowercase();
    let Some(rest) = [r"\\.\", r"\\?\", r"\??\"].iter().find_map(|start| path.strip_prefix(start))
    else {
        return false;
    };
    match rest.split('\\').collect::<Vec<_>>()[..] {
        [_] | ["globalroot", _, _] => true,
        ["globalroot", "device", disk, _] => {
            disk.strip_prefix("harddisk").is_some_and(|number| number.parse::<u32>().is_ok())
        }
        _ => false,
    }
}

/// Reads whole sectors of `D`, whose own size is not used.
pub(crate) struct Sectors<D> {
    device: D,
    sector_size: u64,
    size: u64,
}

impl<D: ReadAt> Sectors<D> {
    pub(crate) fn new(device: D) -> Self {
        let measured = SECTOR_SIZES.into_iter().map(|size| (size, count_sectors(&device, size)));
        let (sector_size, sectors) =
            measured.into_iter().find(|(_, sectors)| *sectors > 0).unwrap_or((1, 0));
        Self { device, sector_size, size: sectors * sector_size }
    }
}

/// Finds the end by reads, since asking for it takes a system call that needs `unsafe`.
fn count_sectors(device: &impl ReadAt, sector_size: u64) -> u64 {
    let mut buffer = vec![0; sector_size as usize];
    let most = i64::MAX as u64 / sector_size - 1;
    let mut is_there = |sector: u64| {
        sector < most
            && device.read_at(sector * sector_size, &mut buffer).is_ok_and(|read| read > 0)
    };
    let mut count = 0;
    // An endless device, such as /dev/zero, is no disk.
    if is_there(most - 1) {
        return 0;
    }
    // A bad sector looks like the end, so the search goes on while anything behind it can be read.
    while let Some(step) =
        (0..=most.ilog2()).rev().map(|bit| 1 << bit).find(|step| is_there(count + step - 1))
    {
        count += step;
    }
    count
}

impl<D: ReadAt> ReadAt for Sectors<D> {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let start = offset - offset % self.sector_size;
        // A read that crosses the end fails as a whole.
        let end = offset.saturating_add(buffer.len() as u64).min(self.size);
        let mut sectors =
            vec![0; end.next_multiple_of(self.sector_size).saturating_sub(start) as usize];
        let read = self.device.read_at(start, &mut sectors)?;
        io::Read::read(
            &mut sectors.get((offset - start) as usize..read).unwrap_or_default(),
            buffer,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Refuses what Windows refuses, and has a bad sector.
    struct Strict {
        bytes: Vec<u8>,
        sector_size: usize,
        bad: usize,
    }

    impl ReadAt for Strict {
        fn size(&self) -> u64 {
            0
        }

        fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
            let range = offset as usize..offset as usize + buffer.len();
            let is_whole = (range.start | range.end).is_multiple_of(self.sector_size);
            if is_whole && range.end <= self.bytes.len() && !range.contains(&self.bad) {
                self.bytes.read_at(offset, buffer)
            } else {
                Err(io::ErrorKind::InvalidInput.into())
            }
        }
    }

    #[test]
    fn the_end_is_found_and_read_whatever_sector_is_bad() {
        for (sector_size, sectors) in [(512, 77), (4096, 33)] {
            let bytes: Vec<u8> = (0..sector_size * sectors).map(|at| (at % 251) as u8).collect();
            for bad in (0..sectors - 2).map(|sector| sector * sector_size) {
                let device = Sectors::new(Strict { bytes: bytes.clone(), sector_size, bad });
                assert_eq!(device.size(), bytes.len() as u64, "{bad} is bad");
                let mut tail = [0; 100];
                assert_eq!(device.read_at(device.size() - 7, &mut tail).unwrap(), 7);
                assert_eq!(tail[..7], bytes[bytes.len() - 7..]);
            }
        }
    }

    #[test]
    fn devices_are_told_from_long_paths() {
        let is_device = |path: &str| is_windows_device(Path::new(path));
        for device in [
            r"\\.\PhysicalDrive0",
            r"\\?\C:",
            "//./c:",
            r"\\?\Volume{01234567-89ab-cdef-0123-456789abcdef}",
            r"\\?\GLOBALROOT\Device\HarddiskVolumeShadowCopy1",
            r"\\.\GLOBALROOT\Device\Harddisk0\Partition1",
        ] {
            assert!(is_device(device), "{device}");
        }
        for file in [
            r"\\?\C:\disk.raw",
            r"\\.\C:\disk.raw",
            r"\\?\UNC\server\share\disk.raw",
            r"\\?\GLOBALROOT\Device\HarddiskVolume2\disk.raw",
            r"\\server\share",
            "C:",
        ] {
            assert!(!is_device(file), "{file}");
        }
    }
}
