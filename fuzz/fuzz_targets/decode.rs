//! The first byte picks a type, and the second whether the rest is laid over that type's example.

#![no_main]

use ntfs_volume::structs::{CATALOG, REFERENCE};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [which, mode, rest @ ..] = input else { return };
    let layout = CATALOG.iter().nth(usize::from(*which));
    let topic =
        layout.and_then(|layout| REFERENCE.iter().find(|topic| topic.name == layout.name()));
    let mut bytes = rest.to_vec();
    if let Some((_, example)) = topic.and_then(|topic| topic.examples.get(usize::from(*mode))) {
        bytes.resize(bytes.len().max(example.len()), 0);
        bytes.iter_mut().zip(*example).for_each(|(byte, known)| *byte ^= known);
    }
    if let Some(inspection) = ntfs_volume::inspect(layout, &bytes) {
        ntfs_runtime::testing::check_coverage(&inspection.root, bytes.len());
    }
});
