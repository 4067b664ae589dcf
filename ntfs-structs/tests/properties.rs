//! Properties of every type in the schema, so that a new layout is covered without an edit here.

use ntfs_runtime::testing::check_coverage;
use ntfs_structs::*;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases,
        ..ProptestConfig::default()
    }
}

fn examples() -> impl Iterator<Item = (&'static Type, &'static [u8])> {
    REFERENCE.iter().flat_map(|topic| {
        topic.examples.iter().map(|(_, bytes)| (CATALOG.find(topic.name).unwrap(), *bytes))
    })
}

/// Small numbers and extremes reach more branches than uniform bytes do.
fn byte() -> impl Strategy<Value = u8> {
    prop_oneof![Just(0), 0..=32_u8, Just(0xFF), any::<u8>()]
}

#[test]
fn every_struct_has_an_example() {
    let bare: Vec<_> = CATALOG
        .iter()
        .map(Type::name)
        .filter(|name| examples().all(|(layout, _)| layout.name() != *name))
        .collect();
    assert_eq!(bare, Vec::<&str>::new());
}

#[test]
fn any_bytes_give_a_tree_that_accounts_for_all_of_them() {
    for layout in CATALOG.iter() {
        let result =
            TestRunner::new(config(64)).run(&prop::collection::vec(byte(), 0..200), |bytes| {
                check_coverage(&layout.inspect(&bytes).root, bytes.len());
                Ok(())
            });
        result.unwrap_or_else(|error| panic!("{}: {error}", layout.name()));
    }
}

#[test]
fn so_does_every_example_with_some_bytes_changed() {
    for (layout, example) in examples() {
        let changes = prop::collection::vec((0..example.len().min(256), byte()), 1..4);
        let result = TestRunner::new(config(96)).run(&changes, |changes| {
            let mut bytes = example.to_vec();
            changes.into_iter().for_each(|(at, byte)| bytes[at] = byte);
            check_coverage(&layout.inspect(&bytes).root, bytes.len());
            Ok(())
        });
        result.unwrap_or_else(|error| panic!("{}: {error}", layout.name()));
    }
}

#[test]
fn a_cut_off_example_keeps_the_numbers_that_are_still_there() {
    for (layout, example) in examples() {
        let whole = layout.inspect(example).root;
        let numbers: Vec<_> = whole
            .walk()
            .filter(|(_, node)| node.role == Role::Data && matches!(node.value, Value::Unsigned(_)))
            .collect();
        for length in 0..example.len().min(300) {
            let cut = layout.inspect(&example[..length]).root;
            check_coverage(&cut, length);
            for (path, node) in &numbers {
                let found =
                    cut.find(path).map(|found| &found.value).filter(|value| **value != Value::None);
                let is_there = node.range.end <= length;
                // One that is there may still be out of reach, if what locates it is not.
                assert!(
                    found.is_none_or(|value| is_there && *value == node.value),
                    "{} cut to {length}: {path}",
                    layout.name()
                );
            }
        }
    }
}

/// The fewest bytes that hold a signed number.
fn shortest(number: i64) -> Vec<u8> {
    let width =
        (1..=8).find(|width| number << (64 - 8 * width) >> (64 - 8 * width) == number).unwrap();
    number.to_le_bytes()[..width].to_vec()
}

fn non_resident_attribute(runs: &[u8], last_vcn: u64) -> Vec<u8> {
    let mut bytes = [&[0; 64][..], runs].concat();
    bytes.resize((bytes.len() + 1).next_multiple_of(8), 0);
    let length = bytes.len() as u32;
    (bytes[0], bytes[8], bytes[32]) = (0x80, 1, 64);
    bytes[4..8].copy_from_slice(&length.to_le_bytes());
    bytes[24..32].copy_from_slice(&last_vcn.to_le_bytes());
    bytes
}

proptest! {
    #![proptest_config(config(256))]

    #[test]
    fn run_lists_come_back(runs in prop::collection::vec((1..1_i64 << 40, prop::option::of(prop_oneof![Just(0), 0..300_i64, 0..1_i64 << 50])), 1..20)) {
        let (mut list, mut previous) = (Vec::new(), 0);
        for &(clusters, lcn) in &runs {
            let (count, delta) = (shortest(clusters), lcn.map(|lcn| shortest(lcn - std::mem::replace(&mut previous, lcn))).unwrap_or_default());
            list.extend([vec![(delta.len() << 4 | count.len()) as u8], count, delta].concat());
        }
        let bytes = non_resident_attribute(&list, runs.iter().map(|run| run.0 as u64).sum::<u64>() - 1);
        let decoded = Attribute::decode(&bytes).unwrap().runs.unwrap().iter().map(Result::unwrap);
        prop_assert_eq!(decoded.map(|run| (run.clusters as i64, run.lcn.map(|lcn| lcn as i64))).collect::<Vec<_>>(), runs);
    }

    #[test]
    fn any_run_list_ends_and_is_whole_or_damaged(list in prop::collection::vec(byte(), 0..40)) {
        let bytes = non_resident_attribute(&list, 9);
        if let Ok(runs) = Attribute::decode(&bytes).unwrap().runs.unwrap().iter().collect::<Result<Vec<_>, _>>() {
            prop_assert_eq!(runs.iter().map(|run| run.clusters).sum::<u64>(), 10);
        }
    }

    #[test]
    fn fixups_are_undone_and_a_torn_block_is_named(stamp in 1..0x8000_u16, tails in prop::collection::vec(0x8000_u16.., 8), torn in prop::option::of(0..8_usize)) {
        let mut plain = examples().find(|(layout, _)| layout.name() == "IndexRecord").unwrap().1.to_vec();
        let put = |bytes: &mut [u8], at: usize, item: u16| bytes[at..at + 2].copy_from_slice(&item.to_le_bytes());
        put(&mut plain, 40, stamp);
        for (block, tail) in tails.iter().enumerate() {
            put(&mut plain, 42 + 2 * block, *tail);
            put(&mut plain, 512 * block + 510, *tail);
        }
        let mut stored = plain.clone();
        (0..8).for_each(|block| put(&mut stored, 512 * block + 510, if Some(block) == torn { stamp - 1 } else { stamp }));
        for (input, torn) in [(stored, torn), (plain.clone(), None)] {
            let restored = Restored::new::<IndexRecord>(input);
            prop_assert_eq!(restored.bytes(), &plain[..]);
            let damage = restored.decode::<IndexRecord>().unwrap().update_sequence.torn();
            prop_assert_eq!(damage.map(|damage| damage.offset()), torn.map(|block| 512 * block + 510));
        }
    }
}
