//! Turns a name from the evidence into one that is a single, harmless step of a path on Linux, macOS
//! and Windows alike. It escapes as everywhere else, with `%u` and four hex digits.

use ntfs_structs::Text;
use std::io;

/// Most file systems take 255 bytes, and endings may be added.
const MAX_NAME: usize = 200;
/// A longer ending is not worth keeping when a name is cut.
const MAX_EXTENSION: usize = 16;
/// How many other names are tried for one that the file system says is taken.
const MAX_TRIES: usize = 10_000;

fn is_device(name: &str) -> bool {
    let stem =
        name[..memchr::memchr(b'.', name.as_bytes()).unwrap_or(name.len())].trim_end_matches(' ');
    if stem.len() > "CONOUT$".len() + 1 {
        return false;
    }
    let stem = stem.to_uppercase();
    let port = ["COM", "LPT"].into_iter().find_map(|kind| stem.strip_prefix(kind));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || port.is_some_and(|number| {
            number.chars().count() == 1
                && number.chars().all(|digit| "0123456789¹²³".contains(digit))
        })
}

/// Whether it is of the usual kind, in which there is nothing to escape or cut.
fn is_plain(name: &str) -> bool {
    (1..=MAX_NAME).contains(&name.len())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
        && !name.ends_with('.')
        && !is_device(name)
}

pub(super) fn harmless(name: &str) -> String {
    if is_plain(name) {
        return name.to_owned();
    }
    let mut safe = String::with_capacity(name.len());
    for (at, character) in name.char_indices() {
        // Windows drops these at the end of a name, and with them go `.` and `..`.
        let is_dropped = at + 1 == name.len() && matches!(character, '.' | ' ');
        let reorders = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if character.is_control()
            || matches!(character, '<' | '>' | ':' | '"' | '/' | '\\' | '|' | '?' | '*')
            || is_dropped
            || reorders
            || at == 0 && is_device(name)
        {
            Text::escape(character as u16, &mut safe);
        } else {
            safe.push(character);
        }
    }
    if safe.is_empty() || safe.len() > MAX_NAME { numbered(&safe, 1) } else { safe }
}

/// The name with `~` and a number before its ending, and cut to fit.
pub(super) fn numbered(name: &str, number: u64) -> String {
    let dot = name.rfind('.').filter(|dot| *dot > 0 && name.len() - dot <= MAX_EXTENSION);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    let end =
        (0..=stem.len().min(MAX_NAME - 2 * MAX_EXTENSION)).rfind(|end| stem.is_char_boundary(*end));
    format!("{}~{number}{extension}", &stem[..end.unwrap_or(0)])
}

/// Creates something under `name`, or under the first numbered one that is free. Only the file
/// system knows all the names that it takes for the same.
pub(super) fn create<T>(
    name: &str,
    mut make: impl FnMut(&str) -> io::Result<T>,
) -> io::Result<(String, T)> {
    for name in std::iter::once(name.to_owned())
        .chain((2..).map(|number| numbered(name, number)))
        .take(MAX_TRIES)
    {
        match make(&name) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            made => return made.map(|made| (name, made)),
        }
    }
    Err(io::ErrorKind::AlreadyExists.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn what_windows_would_misread_is_escaped() {
        let names =
            ["..", r"C:\x", "nul.txt", "com¹", "com10", "end. ", "", "ä b.txt"].map(harmless);
        assert_eq!(
            names,
            [
                ".%u002E",
                "C%u003A%u005Cx",
                "%u006Eul.txt",
                "%u0063om¹",
                "com10",
                "end.%u0020",
                "~1",
                "ä b.txt"
            ]
        );
        assert_eq!(
            harmless(&format!("{}.docx", "ä".repeat(250))),
            format!("{}~1.docx", "ä".repeat(84))
        );
    }

    proptest! {
        #[test]
        fn any_name_gives_one_plain_step(name in r"(\.|/|\\|:| |CON|a|é|\x00){0,300}", number in 1_u64..) {
            for safe in [harmless(&name), numbered(&harmless(&name), number)] {
                prop_assert!((1..=240).contains(&safe.len()) && !safe.ends_with(['.', ' ']), "{safe}");
                prop_assert!(!safe.contains(['/', '\\', ':', '\0']) && !is_device(&safe), "{safe}");
            }
        }
    }
}
