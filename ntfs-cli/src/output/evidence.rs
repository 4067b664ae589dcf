//! Tells whether writing to a place would touch what is being read.

use same_file::Handle;
use std::io;
use std::path::{Path, PathBuf};

/// Devices that keep nothing.
#[cfg(unix)]
const HARMLESS: [&str; 5] = ["/dev/null", "/dev/full", "/dev/tty", "/dev/pts/", "/dev/console"];
/// Loop devices, partitions and mappings are not stacked deeper than this.
const MAX_LAYERS: usize = 8;

pub(super) const ON_THE_SOURCE: &str =
    "this lies in the source or in a file system on the source, which is never written";

/// The files, folders and devices that are being read, and the files behind those devices.
pub(super) struct Evidence(Vec<PathBuf>);

impl Evidence {
    pub(super) fn new(sources: &[PathBuf]) -> Self {
        // Opening a pipe a second time could block, and a terminal may be both input and output.
        let mut paths: Vec<PathBuf> = sources
            .iter()
            .filter(|path| path.is_file() || path.is_dir() || is_storage(path))
            .cloned()
            .collect();
        let behind = sources.iter().filter(|path| is_storage(path)).flat_map(|path| layers(path));
        paths.extend(behind.filter(|path| path.is_file()));
        Self(paths)
    }

    pub(super) fn includes(&self, output: io::Result<Handle>) -> bool {
        output.is_ok_and(|output| {
            self.0.iter().any(|path| Handle::from_path(path).is_ok_and(|own| own == output))
        })
    }

    /// Whether a folder is in one of the evidence, or in a file system that is mounted from a part of the evidence.
    pub(super) fn holds(&self, folder: &Path) -> bool {
        let own: Vec<_> = self.0.iter().filter_map(|path| path.canonicalize().ok()).collect();
        folder.canonicalize().is_ok_and(|real| own.iter().any(|own| real.starts_with(own)))
            || layers(folder).iter().any(|layer| own.contains(layer))
    }
}

/// Whether this is a disk, a tape or any other device that may hold data.
#[cfg(unix)]
pub(super) fn is_storage(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    let (Ok(found), Ok(real)) = (path.metadata(), path.canonicalize()) else { return false };
    let is_harmless = || HARMLESS.iter().any(|name| real.to_string_lossy().starts_with(name));
    found.file_type().is_block_device() || found.file_type().is_char_device() && !is_harmless()
}

#[cfg(not(unix))]
pub(super) fn is_storage(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| ntfs_image::is_windows_device(&path))
        && !is_sink(path)
}

/// Whether this is a pipe, a terminal or the null device, where there is nothing to replace.
#[cfg(unix)]
pub(super) fn is_sink(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) && !is_storage(path)
}

/// Windows has no metadata for these, and turns `NUL` into `\\.\NUL` in any folder.
#[cfg(not(unix))]
pub(super) fn is_sink(path: &Path) -> bool {
    let full = std::path::absolute(path).unwrap_or_default().to_string_lossy().to_lowercase();
    let name = full.strip_prefix(r"\\.\").or(full.strip_prefix(r"\\?\"));
    name.is_some_and(|name| ["nul", "con", "conout$"].contains(&name) || name.starts_with(r"pipe\"))
}

/// All the devices and image files on which a folder or device lies.
fn layers(path: &Path) -> Vec<PathBuf> {
    let mut all = Vec::new();
    let mut current = vec![path.to_owned()];
    for _ in 0..MAX_LAYERS {
        let below = current.iter().flat_map(|path| beneath(path).unwrap_or_default());
        current = below.filter_map(|path| path.canonicalize().ok()).collect();
        current.retain(|path| !all.contains(path));
        all.extend(current.iter().cloned());
    }
    all
}

/// What a file system is mounted from; or a device's disk, members or image file.
#[cfg(target_os = "linux")]
fn beneath(path: &Path) -> Option<Vec<PathBuf>> {
    use rustix::fs::{major, minor};
    use std::os::unix::fs::MetadataExt;
    let found = path.metadata().ok()?;
    let is_device = is_storage(path);
    let number = if is_device { found.rdev() } else { found.dev() };
    let id = format!("{}:{}", major(number), minor(number));
    let device = |entry: &Path| Some(Path::new("/dev").join(entry.file_name()?));
    let entry = Path::new("/sys/dev/block").join(&id).canonicalize().ok();
    if !is_device {
        // FUSE drivers mount image files directly, and name them only here.
        let mounts = std::fs::read_to_string("/proc/self/mountinfo").unwrap_or_default();
        let sources = (mounts.lines().filter(|line| line.split(' ').nth(2) == Some(&id)))
            .filter_map(|line| line.split_once(" - ")?.1.split(' ').nth(1))
            .filter(|source| source.starts_with('/'))
            .map(|source| source.replace(r"\040", " ").into());
        return Some(sources.chain(entry.as_deref().and_then(device)).collect());
    }
    let entry = entry?;
    let members = std::fs::read_dir(entry.join("slaves")).into_iter().flatten().flatten();
    let mut below: Vec<_> = members.filter_map(|member| device(&member.path())).collect();
    if entry.join("partition").exists() {
        below.extend(entry.parent().and_then(device));
    }
    let image = std::fs::read_to_string(entry.join("loop/backing_file"));
    below.extend(image.ok().map(|image| image.trim_end_matches('\n').into()));
    Some(below)
}

#[cfg(not(target_os = "linux"))]
fn beneath(_: &Path) -> Option<Vec<PathBuf>> {
    None
}
