//! What to suggest for an unknown type. A name that is merely near is no help: `u12` is one letter
//! from `u16`, and `utf32` from `utf16`, and either would decode differently.

use crate::diagnostic::nearest;
use ntfs_model::Type;

/// What other languages and Windows call our types.
const OTHER_NAMES: [(&str, &str); 11] = [
    ("byte uchar uint8 boolean", "u8"),
    ("word ushort uint16", "u16"),
    ("dword ulong uint uint32", "u32"),
    ("qword ulonglong uint64", "u64"),
    ("int8 sbyte", "i8"),
    ("short int16", "i16"),
    ("int int32", "i32"),
    ("longlong int64 largeinteger", "i64"),
    ("float single float32", "f32"),
    ("double float64", "f64"),
    ("clsid", "guid"),
];

/// Names that could be meant in several ways.
const UNCLEAR: [(&str, &str); 4] = [
    (
        "ascii asciiz ansi cp1252 char str strz string text wchar utf32",
        "text is `latin1`, `utf8`, `utf16` or `utf16be` with a `size`, or the same with `z` to end at a NUL",
    ),
    (
        "time timet timestamp unixtime datetime date",
        "a time is `filetime`, `unixtime32`, `unixtime64`, `dostime` or `dosdatetime`",
    ),
    ("uuid", "use `guid` for the byte order of Windows, or `guidbe`"),
    ("array blob raw", "use `bytes` with a `size`; `count` makes a list of any type"),
];

pub(super) fn hint<'d>(name: &str, declared: impl Iterator<Item = &'d str>) -> String {
    let lower = name.to_lowercase();
    let plain = lower.trim_end_matches("_t").replace(['_', '-'], "");
    let listed = |table: &[(&str, &'static str)]| {
        table
            .iter()
            .find(|(names, _)| names.split(' ').any(|other| other == plain))
            .map(|row| row.1)
    };
    let built_in = Type::built_in(&plain).map(|_| plain.as_str()).or(listed(&OTHER_NAMES));
    let declared: Vec<&str> = declared.collect();
    let same = declared.iter().copied().find(|other| other.to_lowercase() == plain);
    let slips: Vec<&str> =
        (Type::built_in_names().map(|name| -> &str { name }).chain(declared.iter().copied()))
            .filter(|other| meaning(other) == meaning(name))
            .collect();
    match (same.or(built_in), listed(&UNCLEAR), nearest(name, &slips)) {
        (Some(meant), ..) | (_, None, Some(meant)) => format!("did you mean `{meant}`?"),
        (_, Some(hint), _) => hint.to_owned(),
        _ if name.starts_with(char::is_uppercase) => {
            "declare it as a struct, choice, enum, flag set or set of bit fields".to_owned()
        }
        _ if name.starts_with(['u', 'i', 's', 'b', 'f']) && name[1..].starts_with(char::is_numeric) => {
            "the number counts bits: use `u8` to `u64` or `i8` to `i64` in steps of 8, `f32` or `f64`; \
             `bits` cuts an integer up, and `bytes` holds more".to_owned()
        }
        _ => {
            let names: Vec<&str> = Type::built_in_names().collect();
            format!("expected `u8` to `u64`, `i8` to `i64`, `{}`, or a declared name", names.join("`, `"))
        }
    }
}

/// The parts of a name that a slip of the finger must not have touched.
fn meaning(name: &str) -> (String, bool, bool) {
    let digits = name.chars().filter(char::is_ascii_digit).collect();
    (digits, name.ends_with('z'), name.trim_end_matches('z').ends_with("be"))
}
