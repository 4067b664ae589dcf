//! Round trips over generated dumps, and no panic on anything.

use ntfs_hexdump::{parse, read};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// A dump with offsets, as one tool lays it out.
#[derive(Clone, Debug)]
struct Form {
    offset: fn(usize) -> String,
    group_len: usize,
    text: Option<(&'static str, &'static str)>,
    /// Such tools also print `*` for repeated lines.
    ends_with_offset: bool,
}

fn forms() -> impl Strategy<Value = Form> {
    let form = |offset, group_len, text, ends_with_offset| Form {
        offset,
        group_len,
        text,
        ends_with_offset,
    };
    select(vec![
        form(|at| format!("{at:08x}: "), 2, Some(("  ", "")), false),
        form(|at| format!("{at:08}: "), 1, Some(("  ", "")), false),
        form(|at| format!("{at:08x}  "), 1, Some(("  |", "|")), true),
        form(|at| format!("{at:06x} "), 1, Some(("  >", "<")), true),
        form(|at| format!("{at:06x} "), 1, None, true),
        form(|at| format!("{at:08X}  "), 1, Some(("  ", "")), false),
        form(|at| format!("{at:04X}h: "), 1, Some(("  ", "")), false),
        form(|at| format!("{at:04x}\t"), 1, Some(("   ", "")), false),
        form(|at| format!("{at:016X} "), 1, Some((" ", "")), false),
    ])
}

fn hex(bytes: &[u8], group_len: usize) -> String {
    let group = |group: &[u8]| group.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    bytes.chunks(group_len).map(group).collect::<Vec<_>>().join(" ")
}

fn render(form: &Form, bytes: &[u8], start: usize) -> Vec<String> {
    let width = hex(&[0; 16], form.group_len).len();
    let shown = |&byte: &u8| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' };
    let mut lines = Vec::new();
    let mut previous: &[u8] = &[];
    for (at, row) in (start..).step_by(16).zip(bytes.chunks(16)) {
        let text: String = row.iter().map(shown).collect();
        let text = form.text.map(|(open, close)| [open, &text, close].concat()).unwrap_or_default();
        if !form.ends_with_offset || row != previous {
            lines.push(format!("{}{:width$}{text}", (form.offset)(at), hex(row, form.group_len)));
        } else if lines.last().is_some_and(|line| line != "*") {
            lines.push("*".into());
        }
        previous = row;
    }
    lines.extend(form.ends_with_offset.then(|| (form.offset)(start + bytes.len())));
    lines
}

fn data() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        vec(any::<u8>(), 1..80),
        vec(select(b"0123456789abcdefABCDEF ".as_slice()), 1..40),
        vec(select(b"aB3 #|<>.*-:,/\\x0\0".as_slice()), 1..40),
        vec(prop_oneof![40 => Just(0), 1 => any::<u8>()], 1..200),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(0x4e54_4653),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn dumps_with_offsets_round_trip(form in forms(), bytes in data(), row in 0..5000usize) {
        let dump = render(&form, &bytes, row * 16).join("\n");
        prop_assert_eq!(read(dump.as_bytes()), Ok(bytes.into()), "{}", dump);
    }

    #[test]
    fn plain_hex_round_trips(bytes in data(), group_len in select(vec![1, 2, 4, 32])) {
        let dump = bytes.chunks(32).map(|row| hex(row, group_len) + "\n").collect::<String>();
        prop_assert_eq!(read(dump.as_bytes()), Ok(bytes.into()), "{}", dump);
    }

    #[test]
    fn lists_round_trip(bytes in data()) {
        let items: String = bytes.iter().map(|byte| format!("{byte:#04x}, ")).collect();
        let escapes: String = bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect();
        let literal = format!("b'{}' b'\\0'", bytes.escape_ascii());
        for dump in [format!("char a[] = {{\n{items}\n}};"), items, escapes] {
            prop_assert_eq!(parse(dump.as_bytes()), Ok(bytes.clone()), "{}", dump);
        }
        prop_assert_eq!(parse(literal.as_bytes()), Ok([bytes, vec![0]].concat()), "{}", literal);
    }

    #[test]
    fn a_missing_line_is_refused(form in forms(), len in 49..99u8, at in 1..3usize) {
        let bytes: Vec<u8> = (0..len).collect();
        let mut lines = render(&form, &bytes, 0);
        lines.remove(at);
        let dump = lines.join("\n");
        prop_assert_eq!(read(dump.as_bytes()).map_err(|error| error.line()), Err(Some(at + 1)));
    }

    #[test]
    fn nothing_panics(
        bytes in vec(any::<u8>(), 0..64),
        text in "([0-9a-f]{1,8}|0x|\\\\x|b'|[ \t\n]{1,3}|[-*#|:,h=/{}<>'é€\\\\]|\\PC){0,40}",
    ) {
        for input in [&bytes, text.as_bytes()] {
            let _ = (read(input), parse(input));
        }
    }
}
