//! Turns a name from the evidence into one that is a single, harmless step of a path on Linux, macOS
//! and Windows alike. It escapes as everywhere else, with `%u` and four hex digits.

use foldhash::HashSet;
use ntfs_structs::Text;
use std::io;

/// Most file systems take 255 bytes, and endings may be added.
const MAX_NAME: usize = 200;
/// A longer ending is not worth keeping when a name is cut.
const MAX_EXTENSION: usize = 16;
/// The name of a stream comes on top of its file's, and leaves room for [`INCOMPLETE`].
const MAX_STREAM_NAME: usize = 255 - INCOMPLETE.len();
/// A name that the host has refused is cut to this, which even eCryptfs takes.
const MAX_FALLBACK: usize = 96;
/// How many other names are tried for one that the file system says is taken.
const MAX_TRIES: usize = 1024;
/// The ending of a file that is not whole. No name from the evidence is left to end in it.
pub(super) const INCOMPLETE: &str = ".incomplete";
/// It stands between the names of a file and its stream.
pub(super) const COLON: &str = "%u003A";

/// Where the name ends in [`INCOMPLETE`], if it does.
fn incomplete_at(name: &str) -> Option<usize> {
    let at = name.len().checked_sub(INCOMPLETE.len())?;
    name.as_bytes()[at..].eq_ignore_ascii_case(INCOMPLETE.as_bytes()).then_some(at)
}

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
        && incomplete_at(name).is_none()
}

pub(super) fn harmless(name: &str) -> String {
    if is_plain(name) {
        return name.to_owned();
    }
    let safe = escaped(name);
    if safe.is_empty() || safe.len() > MAX_NAME { numbered(&safe, 1) } else { safe }
}

fn escaped(name: &str) -> String {
    let mut safe = String::with_capacity(name.len());
    for (at, character) in name.char_indices() {
        // Windows drops these at the end of a name, and with them go `.` and `..`.
        let is_dropped = at + 1 == name.len() && matches!(character, '.' | ' ');
        let reorders = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if character.is_control()
            || matches!(character, '<' | '>' | ':' | '"' | '/' | '\\' | '|' | '?' | '*')
            || is_dropped
            || reorders
            || Some(at) == incomplete_at(name)
            || at == 0 && is_device(name)
        {
            Text::escape(character as u16, &mut safe);
        } else {
            safe.push(character);
        }
    }
    safe
}

fn cut(name: &str, most: usize) -> &str {
    let end = (0..=name.len().min(most)).rfind(|end| name.is_char_boundary(*end));
    &name[..end.unwrap_or(0)]
}

/// Names the streams of one file. Each name begins with the whole name of that file, which no
/// other has, so the threads need not agree on it.
#[derive(Default)]
pub(super) struct StreamNames(HashSet<String>);

impl StreamNames {
    pub(super) fn next(&mut self, file: &str, stream: &str) -> String {
        if stream.is_empty() {
            return file.to_owned();
        }
        let wanted = format!("{file}{}", escaped(&format!(":{stream}")));
        let mut name = wanted.clone();
        let mut number = self.0.len();
        while name.len() > MAX_STREAM_NAME || !self.0.insert(name.to_uppercase()) {
            number += 1;
            let ending = format!("~{number}");
            name = format!("{}{ending}", cut(&wanted, MAX_STREAM_NAME - ending.len()));
        }
        name
    }
}

/// The name with `~` and a number before its ending, and cut to fit.
pub(super) fn numbered(name: &str, number: u64) -> String {
    let dot = name.rfind('.').filter(|dot| *dot > 0 && name.len() - dot <= MAX_EXTENSION);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    format!("{}~{number}{extension}", cut(stem, MAX_NAME - 2 * MAX_EXTENSION))
}

/// A short name of ASCII letters, digits and a few signs, for a host that has refused the first.
fn fallback(name: &str, number: u64) -> String {
    let mut ascii = String::new();
    for unit in name.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte) if byte.is_ascii_alphanumeric() || b"._-~%".contains(&byte) => {
                ascii.push(byte.into())
            }
            _ => Text::escape(unit, &mut ascii),
        }
    }
    let dot = ascii.rfind('.').filter(|dot| *dot > 0 && ascii.len() - dot <= MAX_EXTENSION);
    let (stem, extension) = ascii.split_at(dot.unwrap_or(ascii.len()));
    format!("{}~{number}{extension}", cut(stem, MAX_FALLBACK))
}

/// Creates something under `name`. Only the file system knows all the names that it refuses or
/// takes for the same; those get `number`, which is the same in every run.
pub(super) fn create<T>(
    name: &str,
    number: u64,
    mut make: impl FnMut(&str) -> io::Result<T>,
) -> io::Result<(String, T)> {
    let is_taken = |error: &io::Error| error.kind() == io::ErrorKind::AlreadyExists;
    let first = match make(name) {
        Ok(made) => return Ok((name.to_owned(), made)),
        Err(error) => error,
    };
    for number in (number..).take(MAX_TRIES) {
        let other = if is_taken(&first) { numbered(name, number) } else { fallback(name, number) };
        match make(&other) {
            Ok(made) => return Ok((other, made)),
            Err(error) if is_taken(&error) => {}
            Err(_) => break,
        }
    }
    Err(first)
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

    #[test]
    fn streams_of_one_file_never_share_a_name_and_show_their_file() {
        let file = harmless(&"é".repeat(255));
        let mut names = StreamNames::default();
        let long = "x".repeat(200);
        let given = ["a", "A", &long, &format!("{long}y")].map(|stream| names.next(&file, stream));
        assert_eq!(HashSet::from_iter(given.iter().map(|name| name.to_uppercase())).len(), 4);
        assert!(given.iter().all(|name| name.starts_with(&file) && name.len() <= MAX_STREAM_NAME));
        assert_eq!(harmless("a.Incomplete"), "a%u002EIncomplete");
    }

    #[test]
    fn a_name_that_the_host_refuses_is_escaped() {
        let only_ascii = |name: &str| {
            if name.is_ascii() { Ok(()) } else { Err(io::ErrorKind::InvalidInput.into()) }
        };
        assert_eq!(create("Büro.txt", 70, only_ascii).unwrap().0, "B%u00FCro~70.txt");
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
