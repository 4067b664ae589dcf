//! Makes every call that the commands make. The fuzzer uses this file too.

use ntfs_volume::{Select, Source};
use std::io;
use std::num::NonZeroUsize;

/// Takes a megabyte and then fails, since a sparse file may rightly be endless.
struct Brief(usize);

impl io::Write for Brief {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        if self.0 > 1 << 20 { Err(io::ErrorKind::StorageFull.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Errors are fine; the calls only have to return. `records` are looked at in detail.
/// Says whether the bytes could be opened at all.
pub(crate) fn exercise(bytes: Vec<u8>, records: impl IntoIterator<Item = u64>) -> bool {
    let Ok(source) = Source::from_reader(bytes, Select::Only, |_| ()) else { return false };
    _ = source.list(None, true, |_| Ok(()));
    _ = source.slack(None, |_| Ok(()));
    _ = source.attribute_definitions(|_| Ok(()));
    _ = source.security_descriptors(|_| Ok(()));
    _ = source.log_records(|_| Ok(()));
    _ = source.log_events(|_| Ok(()));
    _ = source.shadows();
    _ = source.journal(|_| Ok(()));
    _ = source.cluster_map().map(|map| (map.extents().count(), map.cluster(9)));
    _ = source
        .index(None, None)
        .map(|index| (index.nodes().count(), index.free_nodes().count(), index.field_names()));
    let Ok(volume) = source.volume() else { return true };
    volume.info();
    _ = volume.owners_of(9);
    _ = volume.file(5).and_then(|root| volume.list_with_deleted(&root, true, |_| Ok(())));
    _ = volume.object_ids(|_| Ok(()));
    _ = volume.export(NonZeroUsize::MIN, |_, _| (), |_, _| Ok(()));
    _ = volume.check(true, |_| Ok(()));
    _ = volume.find_stream("/DOCS/deep/../hello.txt:stream");
    for number in records {
        _ = volume.inspect_record(number).map(Iterator::count);
        let Ok(file) = volume.file(number) else { continue };
        _ = file.path().map(|path| volume.find(&path));
        for stream in [file.content(""), file.raw_content("")].into_iter().flatten() {
            _ = stream.copy_to(&mut Brief(0));
        }
    }
    true
}
