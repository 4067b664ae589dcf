//! Turns text into numbered lines without markup, and tells comments from the rest.

use crate::error::{Cause, Error};
use crate::shape;

const LINE_TAGS: &[&str] = &["br", "p", "div", "tr", "li"];
const CELL_TAGS: &[&str] = &["td", "th"];
const OTHER_TAGS: &str = "b i u em strong mark span font color size tt pre code samp quote \
                          blockquote table thead tbody ul html body";
const ENTITIES: [(&str, char); 6] =
    [("lt", '<'), ("gt", '>'), ("amp", '&'), ("quot", '"'), ("apos", '\''), ("nbsp", ' ')];
/// Bounds on a tag and on a row of a dump, which keep the time linear.
const MAX_MARKUP_LEN: usize = 256;
const MAX_ROW_DIGITS: usize = 1024;

/// A trimmed line and its number, counted from 1.
#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) number: usize,
    pub(crate) text: String,
}

#[derive(Default)]
pub(crate) struct Lines {
    pub(crate) code: Vec<Line>,
    /// Comments that start a line. Later on a line, `#` may be a text column.
    pub(crate) comments: Vec<Line>,
}

pub(crate) fn split(text: &str) -> Result<Lines, Error> {
    let mut lines = Lines::default();
    let mut open_comment = None;
    for (number, line) in (1..).zip(text.lines()) {
        for mut text in without_markup(line).lines().map(str::trim) {
            let mut comment = "";
            if open_comment.is_some() || text.starts_with("/*") {
                let end = text.find("*/").map(|at| at + 2);
                (comment, text) = text.split_at(end.unwrap_or(text.len()));
                open_comment = open_comment.or(Some(number)).filter(|_| end.is_none());
            }
            if is_comment(text.trim_start()) {
                (comment, text) = (text, "");
            }
            for (list, text) in [(&mut lines.comments, comment), (&mut lines.code, text.trim())] {
                list.extend((!text.is_empty()).then(|| Line { number, text: text.into() }));
            }
        }
    }
    open_comment.map_or(Ok(lines), |number| Err(Cause::Unpaired('/').at(number)))
}

pub(crate) fn is_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

/// Drops HTML, BBCode and Markdown's `**`, unless the bytes of the line spell them.
fn without_markup(line: &str) -> String {
    let (mut plain, mut rest, mut digits) = (String::new(), line, None);
    while let Some(at) = rest.find(['<', '[', '&', '*']) {
        plain.push_str(&rest[..at]);
        rest = &rest[at..];
        let found = markup(rest, &plain).filter(|&(len, _)| {
            let digits = digits.get_or_insert_with(|| {
                let digits = line.chars().filter(char::is_ascii_hexdigit).take(MAX_ROW_DIGITS);
                // In a string literal every character is data.
                let quote = ["\\x", "b'", "b\""].iter().filter_map(|sign| line.find(sign)).min();
                let is_literal =
                    quote.is_some_and(|at| !shape::words(&line[..at]).any(shape::is_bytes));
                (!is_literal).then(|| digits.collect::<String>().to_ascii_lowercase())
            });
            // From a dot on, the text may stand for any bytes.
            let spelled =
                rest[..len].split(|c: char| c == '.' || !c.is_ascii()).next().unwrap_or("");
            digits.as_ref().is_some_and(|row| !row.contains(&shape::hex(spelled.as_bytes())))
        });
        let (len, replacement) = found.unwrap_or((1, rest.chars().next()));
        plain.extend(replacement);
        rest = &rest[len..];
    }
    plain + rest
}

/// The length of the markup that `text` starts with, and what it stands for.
fn markup(text: &str, before: &str) -> Option<(usize, Option<char>)> {
    let close = match text.as_bytes() {
        [b'<', ..] => b'>',
        [b'[', ..] => b']',
        [b'&', ..] => b';',
        // Alone, `**` may stand for a byte that could not be read.
        _ => {
            let after = text.strip_prefix("**")?;
            let is_joined = before.ends_with(|c| c != ' ') || after.starts_with(|c| c != ' ');
            return is_joined.then_some((2, None));
        }
    };
    let end = text.bytes().take(MAX_MARKUP_LEN).position(|byte| byte == close)?;
    let inner = text[1..end].to_ascii_lowercase();
    let name = inner.trim_matches('/').split([' ', '=']).next()?;
    let replacement = match (close, name.strip_prefix('#')) {
        (b';', Some(code)) => {
            let hex = code.strip_prefix('x').map(|digits| u32::from_str_radix(digits, 16));
            let c = char::from_u32(hex.unwrap_or(code.parse()).ok()?)?;
            Some(if c.is_whitespace() { ' ' } else { c })
        }
        (b';', None) => Some(ENTITIES.iter().find(|(entity, _)| *entity == name)?.1),
        _ if LINE_TAGS.contains(&name) => Some('\n'),
        _ if CELL_TAGS.contains(&name) => Some(' '),
        _ => OTHER_TAGS.split(' ').find(|tag| *tag == name).map(|_| None)?,
    };
    Some((end + 1, replacement))
}
