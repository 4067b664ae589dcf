//! Turns text into numbered lines, and sets comments aside.

use crate::error::{Error, unpaired};
use crate::markup;
use crate::shape::{is_data, is_fence};
use crate::token::{has_byte_run, is_comment};

/// A trimmed line and its number, counted from 1.
pub(crate) struct Line {
    pub(crate) number: usize,
    pub(crate) text: String,
}

/// The lines to read, and the numbers of those that are skipped although they hold bytes.
pub(crate) fn split(text: &str) -> Result<(Vec<Line>, Vec<usize>), Error> {
    let (mut lines, mut comments, mut open_comment) = (Vec::new(), Vec::new(), None);
    // DOS ends a file with Ctrl-Z, and the clipboard ends a string with NUL.
    for (number, line) in (1..).zip(text.strip_suffix(['\x1a', '\0']).unwrap_or(text).lines()) {
        for mut text in markup::remove(line).lines().map(str::trim) {
            // Chat programs let the first row begin right behind the fence.
            if !is_fence(text) {
                text = text.strip_prefix("```").unwrap_or(text);
            }
            let mut comment = "";
            if open_comment.is_some() || text.starts_with("/*") {
                // The text column of a row may hold `*/` too.
                let is_row = text.split("*/").take(1).any(has_byte_run) && !text.contains(", 0x");
                let end = if is_row { text.rfind("*/") } else { text.find("*/") }.map(|at| at + 2);
                (comment, text) = text.split_at(end.unwrap_or(text.len()));
                open_comment = open_comment.or(Some(number)).filter(|_| end.is_none());
            }
            if is_comment(text.trim_start()) {
                (comment, text) = (text, "");
            }
            comments.extend((!comment.is_empty()).then(|| Line { number, text: comment.into() }));
            lines.extend((!text.is_empty()).then(|| Line { number, text: text.trim().into() }));
        }
    }
    open_comment.map_or(Ok(()), |number| Err(Error::at(number, unpaired('/'))))?;
    // A dump is read from comments only if nothing else could be one.
    let has_bytes = |line: &Line| has_byte_run(&line.text);
    let is_row = |line: &Line| is_data(&line.text) && line.text != "*";
    if !lines.iter().any(is_row) && comments.iter().any(has_bytes) {
        lines.append(&mut comments);
        lines.sort_by_key(|line| line.number);
    }
    Ok((lines, comments.into_iter().filter(has_bytes).map(|line| line.number).collect()))
}
