//! What the `carve` key selects. `back_ends` shows that the interpreter gives the same.

use ntfs_feature_tests::corners::{Crate, CrateStamp, REFERENCE};
use ntfs_runtime::{FileTime, Layout, Outline};

fn example(index: usize) -> &'static [u8] {
    REFERENCE.iter().find(|topic| topic.name == "Crate").unwrap().examples[index].1
}

fn outline(bytes: &[u8]) -> Outline {
    Crate::TYPE.outline(bytes).unwrap()
}

#[test]
fn the_earliest_selector_with_a_value_wins() {
    let first = outline(example(0));
    assert_eq!((first.name.as_deref(), first.record), (Some("cd"), Some(9)));
    assert_eq!(first.time, "2020-01-01T00:00:00Z".parse().ok());
    assert_eq!((first.size, first.damage, first.is_plausible), (28, None, None));

    let second = outline(example(1));
    assert_eq!((second.name.as_deref(), second.record, second.time), (Some("b"), Some(3), None));
}

#[test]
fn a_field_that_could_not_be_read_gives_no_value() {
    assert_eq!(outline(&example(0)[..2]).record, Some(2));
    let cut_off = outline(&example(0)[..1]);
    assert_eq!((cut_off.name, cut_off.record), (None, None));
    assert_eq!(cut_off.damage.unwrap().field(), "kind");
}

#[test]
fn damage_on_the_way_is_met() {
    assert_eq!(outline(&example(0)[..27]).damage.unwrap().structure(), "CrateStamp");
}

#[test]
fn conditions_alone_leave_the_columns_to_the_default() {
    for time in [1_u64 << 56, (1 << 56) + 1] {
        let bytes = time.to_le_bytes();
        let is_even = time % 2 == 0;
        assert_eq!(CrateStamp::decode(&bytes).unwrap().is_plausible(), is_even);
        let outline = CrateStamp::TYPE.outline(&bytes).unwrap();
        assert_eq!((outline.is_plausible, outline.has_selectors), (Some(is_even), false));
        assert_eq!(CrateStamp::inspect(&bytes).outline().time, Some(FileTime(time)));
    }
}
