//! Times, text, GUIDs and the derive.

use ntfs_runtime::{FileTime, Guid, Inspect, Role, Text, Value};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn times_keep_all_digits_and_never_wrap() {
    for (ticks, text) in [
        (1, "1601-01-01T00:00:00.0000001Z"),
        (116_444_735_999_999_999, "1969-12-31T23:59:59.9999999Z"),
        (159_394_408_960_000_000, "2106-02-07T06:28:16.0000000Z"),
        (i64::MAX as u64, "30828-09-14T02:48:05.4775807Z"),
        (u64::MAX, "60056-05-28T05:36:10.9551615Z"),
    ] {
        assert_eq!(FileTime(ticks).to_string(), text);
    }
    assert_eq!(FileTime(116_444_735_999_999_999).unix_seconds(), -1);
    assert_eq!(Value::Time(FileTime(0)).to_string(), "");
}

#[test]
fn every_day_of_two_leap_cycles_follows_the_one_before() {
    let mut days = 0;
    for year in 1601..=2400 {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        for (month, length) in
            (1..).zip([31, 28 + u8::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
        {
            for day in 1..=length {
                assert_eq!(
                    FileTime(days * 864_000_000_000).to_string()[..10],
                    format!("{year}-{month:02}-{day:02}")
                );
                days += 1;
            }
        }
    }
}

#[test]
fn the_first_three_groups_of_a_guid_are_little_endian() {
    assert_eq!(
        Guid(std::array::from_fn(|index| index as u8)).to_string(),
        "03020100-0504-0706-0809-0a0b0c0d0e0f"
    );
}

#[test]
fn only_what_is_not_unicode_is_escaped() {
    assert_eq!(Text::from_utf16(&[b'a', 0, 0x00, 0xD8]).to_string(), "a%uD800");
    assert_eq!(Text::new("100% %ubad %u0041 🦀").to_string(), "100% %ubad %u0025u0041 🦀");
    assert_eq!(Text::from_utf8(b"caf\xE9").to_string(), "caf%uDCE9");
}

#[test]
fn a_special_character_is_found_at_every_place_of_a_long_text() {
    for (special, shown) in [
        (&[0x41][..], "A"),
        (&[0xE9], "é"),
        (&[0x141], "Ł"),
        (&[0xD800], "%uD800"),
        (&[0xD83E, 0xDD80], "🦀"),
    ] {
        for (before, after) in
            (0..140).flat_map(|before| [0, 1, 7, 8, 70].map(|after| (before, after)))
        {
            let [head, tail] =
                [before, after].map(|length| String::from_iter(('a'..='z').cycle().take(length)));
            let units =
                head.encode_utf16().chain(special.iter().copied()).chain(tail.encode_utf16());
            let mut text = "/".to_owned();
            Text::from_utf16(&Vec::from_iter(units.flat_map(u16::to_le_bytes)))
                .append_to(&mut text);
            assert_eq!(text, format!("/{head}{shown}{tail}"));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..ProptestConfig::default() })]

    #[test]
    fn escaped_text_leads_back_to_its_units(
        units in prop::collection::vec(prop_oneof![prop::sample::select(vec![0x25, 0x75, 0x30, 0x44, 0xD800, 0xDC00]), any::<u16>()], 0..16),
    ) {
        let bytes: Vec<u8> = units.iter().flat_map(|unit| unit.to_le_bytes()).collect();
        prop_assert_eq!(Text::unescape(&Text::from_utf16(&bytes).to_string()), units);
    }
}

#[derive(Inspect)]
#[ntfs(summary = "{x} by {y}")]
struct Size<T> {
    /// Across,
    /// in pixels.
    ///
    /// Not part of the tree's doc.
    #[ntfs(essential)]
    x: T,
    y: T,
}

#[derive(Inspect)]
struct Picture {
    #[ntfs(essential, name = "size")]
    dimensions: Size<u16>,
    thumbnail: Size<u8>,
    absent: Option<u32>,
    #[ntfs(offset = 8, slack)]
    rest: Vec<u8>,
    #[ntfs(derived)]
    is_square: bool,
}

#[test]
fn a_struct_written_by_hand_gets_a_tree() {
    let (dimensions, thumbnail) = (Size { x: 3, y: 4 }, Size { x: 1, y: 2 });
    let tree =
        Picture { dimensions, thumbnail, absent: None, rest: vec![7, 8], is_square: false }.tree();
    let rows: Vec<String> = tree
        .walk()
        .map(|(path, node)| format!("{path} {:?} {} {}", node.range, node.essential, node.value))
        .collect();
    let expected = [
        " 0..10 true ",
        "size 0..4 true ",
        "size.x 0..2 true 3",
        "size.y 2..4 false 4",
        "thumbnail 4..6 false ",
        "thumbnail.x 4..5 false 1",
        "thumbnail.y 5..6 false 2",
        "rest 8..10 false ",
        "rest[0] 8..9 false 7",
        "rest[1] 9..10 false 8",
        "is_square 10..10 false false",
    ];
    assert_eq!(rows, expected);
    assert_eq!(tree.find("size.x").unwrap().doc, "Across, in pixels.");
    assert_eq!(tree.find("size").unwrap().meaning.as_deref(), Some("3 by 4"));
    assert_eq!(tree.find("rest").unwrap().role, Role::Slack);
}

#[test]
fn a_part_is_found_anywhere_in_a_text_of_any_charset() {
    use ntfs_runtime::{Text, rt::contains};
    let text = Text::from_utf16(b"a\0a\0b\0");
    for (part, expected) in [("", true), ("ab", true), ("aab", true), ("ba", false), ("\0", false)]
    {
        assert_eq!(contains(text, Text::from_utf8(part.as_bytes())), expected, "{part:?}");
    }
}
