//! No generated layout or wrapping is misread, whole or damaged, and few are refused.

mod support;

use ntfs_hexdump::{Dump, parse, write};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use support::{data, layouts};

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(0x4e54_4653),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn nothing_is_misread(layout in layouts(), bytes in data(), row in 0..4usize) {
        let dump = layout.wrap(&layout.rows(&bytes, row * 32));
        if let Ok(read) = parse(dump.as_bytes()) {
            prop_assert_eq!(read, bytes, "{}", dump);
        }
    }

    #[test]
    fn a_missing_or_repeated_row_is_refused(
        layout in layouts().prop_filter("has offsets", |layout| layout.offset.is_some()),
        bytes in prop::collection::vec(any::<u8>(), 129..160),
        at: Index,
        is_repeated: bool,
    ) {
        let mut rows = layout.rows(&bytes, 0);
        let at = 1 + at.index(rows.len() - 2);
        if is_repeated { rows.insert(at, rows[at].clone()) } else { drop(rows.remove(at)) }
        let dump = layout.wrap(&rows);
        prop_assert!(parse(dump.as_bytes()).is_err(), "{}", dump);
    }

    #[test]
    fn what_is_written_reads_back(bytes in data(), len in prop_oneof![1..20usize, Just(100)]) {
        let bytes = &bytes[..len.min(bytes.len())];
        let text = write(bytes);
        let read = Dump::parse(text.as_bytes()).map(|dump| (dump.bytes, dump.start, dump.skipped));
        prop_assert_eq!(read, Ok((bytes.to_vec(), Some(0), vec![])), "{}", text);
    }
}

#[test]
fn most_are_read() {
    let mut runner = TestRunner::deterministic();
    let is_read = |_: &u32| {
        let (layout, bytes) = (layouts(), data()).new_tree(&mut runner).unwrap().current();
        parse(layout.wrap(&layout.rows(&bytes, 0)).as_bytes()).is_ok()
    };
    let read = (0..2000).filter(is_read).count();
    assert!(read >= 1750, "{read}");
}
