//! Drops HTML, BBCode and Markdown's `**` from a line.

use crate::token::{hex, is_bytes, words};

const INLINE_TAGS: &str = "b i u em strong mark span font color size tt pre code samp quote \
                           blockquote table thead tbody ul html body";
const ENTITIES: [(&str, char); 4] = [("lt", '<'), ("gt", '>'), ("amp", '&'), ("quot", '"')];
/// Bounds on a tag and on a row of a dump, which keep the time linear.
const MAX_TAG_LEN: usize = 256;
const MAX_ROW_DIGITS: usize = 1024;

pub(crate) fn remove(line: &str) -> String {
    // In a string literal every character is data.
    let literal = ["\\x", "b'", "b\""].iter().filter_map(|sign| line.find(sign)).min();
    if literal.is_some_and(|at| !words(&line[..at]).any(is_bytes)) {
        return line.into();
    }
    let digits = line.matches(|c: char| c.is_ascii_hexdigit()).take(MAX_ROW_DIGITS);
    let digits = digits.collect::<String>().to_ascii_lowercase();
    let (mut plain, mut rest) = (String::new(), line);
    while let Some(at) = rest.find(['<', '[', '&', '*']) {
        plain.push_str(&rest[..at]);
        rest = &rest[at..];
        // What the bytes spell is their text column. From a dot on, it may stand for any bytes.
        let is_text = |text: &str| {
            let spelled = text.split(|c: char| c == '.' || !c.is_ascii()).next().unwrap_or("");
            digits.contains(&hex(spelled.as_bytes()))
        };
        let found = markup(rest, &plain).filter(|&(len, _)| !is_text(&rest[..len]));
        let (len, replacement) = found.unwrap_or((1, rest.chars().next()));
        plain.extend(replacement);
        rest = &rest[len..];
    }
    plain + rest
}

/// The length of the markup that `text` starts with, and what it stands for.
fn markup(text: &str, before: &str) -> Option<(usize, Option<char>)> {
    if let Some(after) = text.strip_prefix("**") {
        // Alone, `**` may stand for a byte that could not be read.
        let is_joined = before.ends_with(|c| c != ' ') || after.starts_with(|c| c != ' ');
        return is_joined.then_some((2, None));
    }
    let close = b">];"["<[&".find(text.chars().next()?)?];
    let end = text.bytes().take(MAX_TAG_LEN).position(|byte| byte == close)?;
    let inner = text[1..end].to_ascii_lowercase();
    let name = inner.trim_matches('/').split([' ', '=']).next()?;
    let replacement = match (close, name) {
        (b';', "nbsp" | "#160" | "#xa0") => Some(' '),
        (b';', "apos" | "#x27") => Some('\''),
        (b';', _) if name.starts_with('#') => Some(char::from_u32(name[1..].parse().ok()?)?),
        (b';', _) => Some(ENTITIES.iter().find(|(entity, _)| *entity == name)?.1),
        (_, "br" | "p" | "div" | "tr" | "li") => Some('\n'),
        (_, "td" | "th") => Some(' '),
        _ => INLINE_TAGS.split(' ').any(|tag| tag == name).then_some(None)?,
    };
    Some((end + 1, replacement))
}
