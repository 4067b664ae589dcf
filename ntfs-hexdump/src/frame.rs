//! Finds the lines of data among titles, comments, prompts, fences and rulers.

use crate::error::{Cause, Error};
use crate::shape::{self, Ruler};

/// A trimmed line and its number, counted from 1.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub(crate) number: usize,
    pub(crate) text: &'a str,
}

pub(crate) struct Body<'a> {
    /// Never empty.
    pub(crate) lines: Vec<Line<'a>>,
    pub(crate) ruler: Option<Ruler>,
}

pub(crate) fn body(text: &str) -> Result<Body<'_>, Error> {
    let mut body = Body { lines: Vec::new(), ruler: None };
    let mut has_ended = false;
    let mut lines = uncommented_lines(text)?.into_iter().peekable();
    while let Some(line) = lines.next() {
        let has_started = !body.lines.is_empty();
        let ruler = shape::ruler(line.text);
        if is_boundary(line.text) {
            has_ended = has_started;
        } else if ruler.is_some_and(|ruler| !ruler.could_be_data) {
            body.ruler = ruler;
        } else if has_ended {
            if shape::is_data(line.text) {
                return Err(Cause::SecondDump.at(line.number));
            }
        } else if has_started {
            if !is_underline(line.text) {
                body.lines.push(line);
            }
        } else if line.text.split_whitespace().eq(["0000", "..."]) {
            // `certutil -dump` gives the first and last offset before the dump itself.
            lines.next_if(|next| shape::is_hex(next.text));
        } else if !is_format_hex_heading(line.text) && shape::is_data(line.text) {
            body.lines.push(line);
        }
    }
    if body.lines.is_empty() {
        let first_line = text.lines().position(|line| !line.trim().is_empty());
        return Err(first_line.map_or(Cause::NoBytes.into(), |index| Cause::NoBytes.at(index + 1)));
    }
    Ok(body)
}

/// Drops blank lines and comments that start a line. Later on a line, `#` may be a text column.
fn uncommented_lines(text: &str) -> Result<Vec<Line<'_>>, Error> {
    let mut lines = Vec::new();
    let mut open_comment = None;
    for (number, line) in (1..).zip(text.lines()) {
        let mut text = line.trim();
        if open_comment.is_none() && text.starts_with("/*") {
            open_comment = Some(number);
        }
        if open_comment.is_some() {
            let Some((_, rest)) = text.split_once("*/") else { continue };
            (text, open_comment) = (rest.trim_start(), None);
        }
        if !(text.is_empty() || text.starts_with('#') || text.starts_with("//")) {
            lines.push(Line { number, text });
        }
    }
    open_comment.map_or(Ok(lines), |number| Err(Cause::Unpaired('/').at(number)))
}

/// A line that stands before or after a dump, never inside one.
fn is_boundary(line: &str) -> bool {
    let is_fence = (line.starts_with("```") || line.starts_with("~~~"))
        && !shape::is_data(line.trim_matches(['`', '~']))
        || matches!(line, "```" | "~~~");
    is_fence || line.starts_with("CertUtil:") || shape::is_prompt(line)
}

fn is_underline(line: &str) -> bool {
    line.len() >= 3 && line.chars().all(|c| matches!(c, '-' | '=' | '+' | ' '))
}

/// These name a file or an object, and the name may well look like hex.
fn is_format_hex_heading(line: &str) -> bool {
    line.starts_with("Path:") || line.starts_with("Label:")
}
