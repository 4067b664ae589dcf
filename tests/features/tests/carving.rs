//! What the `carve` key selects, in both back ends.

use ntfs_codegen::Schema;
use ntfs_feature_tests::corners::{Zone, ZoneStamp};
use ntfs_interpret::LoadedSchema;
use ntfs_runtime::{FileTime, Layout, Outline};

/// The first selectors give the values, and only the second time is set.
const PREFERRED: &[u8] =
    b"\xc7\x01\x03a\0\x04b\0\x09cd\0\0\0\0\0\0\0\0\0\0\0\x05\x69\x36\xc0\xd5\x01";
/// Neither condition holds.
const OTHER: &[u8] = b"\xc7\x01\x03a\0\x04b\0\x05~1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";

fn outline(bytes: &[u8]) -> Outline {
    Zone::TYPE.outline(bytes).unwrap()
}

#[test]
fn the_earliest_selector_with_a_value_wins() {
    let first = outline(PREFERRED);
    assert_eq!((first.name.as_deref(), first.record), (Some("cd"), Some(9)));
    assert_eq!(first.time, "2020-01-01T00:00:00Z".parse().ok());
    assert_eq!((first.size, first.damage, first.is_plausible), (28, None, None));

    let second = outline(OTHER);
    assert_eq!((second.name.as_deref(), second.record, second.time), (Some("b"), Some(3), None));
}

#[test]
fn a_field_that_could_not_be_read_gives_no_value() {
    assert_eq!(outline(&PREFERRED[..2]).record, Some(2));
    let cut_off = outline(&PREFERRED[..1]);
    assert_eq!((cut_off.name, cut_off.record), (None, None));
    assert_eq!(cut_off.damage.unwrap().field(), "kind");
}

#[test]
fn damage_on_the_way_is_met() {
    assert_eq!(outline(&PREFERRED[..27]).damage.unwrap().structure(), "ZoneStamp");
}

#[test]
fn conditions_alone_leave_the_columns_to_the_default() {
    for time in [1_u64 << 56, (1 << 56) + 1] {
        let bytes = time.to_le_bytes();
        let is_even = time % 2 == 0;
        assert_eq!(ZoneStamp::decode(&bytes).unwrap().is_plausible(), is_even);
        let outline = ZoneStamp::TYPE.outline(&bytes).unwrap();
        assert_eq!((outline.is_plausible, outline.has_selectors), (Some(is_even), false));
        assert_eq!(ZoneStamp::inspect(&bytes).outline().time, Some(FileTime(time)));
    }
}

#[test]
fn the_interpreter_agrees_on_changed_and_cut_off_bytes() {
    let loaded = LoadedSchema::new(Schema::load("schema/carving.toml").unwrap());
    let interpreted = loaded.find("Zone").unwrap();
    for index in 0..PREFERRED.len() {
        for byte in [0, 1, 2, 0xFF] {
            let mut bytes = PREFERRED.to_vec();
            bytes[index] = byte;
            for end in 0..=bytes.len() {
                let bytes = &bytes[..end];
                assert_eq!(Zone::TYPE.outline(bytes), interpreted.outline(bytes), "{bytes:02x?}");
            }
        }
    }
}
