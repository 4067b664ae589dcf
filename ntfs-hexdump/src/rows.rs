//! Reads the lines of a dump as rows, and decides whether they have a text column.

use crate::bases::refuse_other_bases;
use crate::cells::Cells;
use crate::error::{Error, REDUMP};
use crate::lines::Line;
use crate::offset::Offset;
use crate::text_column::{Text, shown, with_text, without_text};
use crate::token::{has_byte_run, trim_closers};

pub(crate) const LOOSE_STAR: &str = "`*` needs bytes above and an offset below; use `od -v`";
pub(crate) const NO_OFFSET: &str = "the line has no offset, unlike others; start a remark with `#`";
const WHICH_END: &str = "ambiguous: the end of the line may be bytes or a text column";

pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) offset: Offset<'a>,
    pub(crate) cells: Cells<'a>,
    text: Text,
    /// The `*` or `...` line below it.
    pub(crate) star: Option<&'a Line>,
}

pub(crate) fn read(lines: &[Line], has_offsets: bool) -> Result<Vec<Row<'_>>, Error> {
    refuse_other_bases(lines, has_offsets)?;
    // Among wide offsets, two bare digits are the first byte of a line that lost its own.
    let is_wide = |offset: &Offset| offset.is_marked || offset.digits.len() > 3;
    let are_wide = lines.iter().take(2).any(|l| Offset::new(&l.text).is_some_and(|o| is_wide(&o)));
    let mut rows: Vec<Row> = Vec::new();
    for line @ Line { number, text } in lines {
        if matches!(trim_closers(text), "*" | "...") {
            let above = rows.last_mut().filter(|row| has_offsets && !row.cells.bytes.is_empty());
            above.ok_or_else(|| Error::at(*number, LOOSE_STAR))?.star = Some(line);
            continue;
        }
        let offset = match Offset::new(text) {
            _ if !has_offsets => Offset { rest: text, ..Offset::default() },
            Some(offset) if !are_wide || is_wide(&offset) => offset,
            _ => return Err(Error::at(*number, NO_OFFSET)),
        };
        let (cells, text) = with_text(offset.rest).map_err(|cause| Error::at(*number, cause))?;
        rows.push(Row { line: *number, offset, cells, text, star: None });
    }
    settle_text(&mut rows, has_offsets).map(|()| rows)
}

/// Decides from all the rows whether a doubtful end of one is text or data.
fn settle_text(rows: &mut [Row], has_offsets: bool) -> Result<(), Error> {
    let has = |text| rows.iter().any(|row| row.text == text);
    // Some editors show unprintable bytes as blanks, so only a printable byte proves absence.
    let bare = rows.iter().filter(|row| row.text == Text::Absent).flat_map(|row| &row.cells.bytes);
    let lacks_text = !has(Text::Certain) && bare.copied().any(|byte| byte.is_ascii_graphic());
    let has_text = has(Text::Certain) || has(Text::Likely) && has_offsets && !lacks_text;
    let may_lack_text = !has_text && !has(Text::Likely) && (!has_offsets || has(Text::Absent));
    for row in rows.iter_mut().filter(|row| !matches!(row.text, Text::Absent | Text::Certain)) {
        match (row.text, without_text(row.offset.rest)) {
            (Text::Possible | Text::Likely, _) if has_text => {}
            (Text::Likely, Err(_)) => {}
            // Without offsets nothing checks the length of a row, so its text has to match.
            (Text::Stale, Err(_)) if has_offsets => {}
            (_, Err(cause)) => return Err(Error::at(row.line, cause)),
            (_, Ok(cells)) if lacks_text || may_lack_text => row.cells = cells,
            _ => return Err(Error::at(row.line, format!("{WHICH_END}; {REDUMP}"))),
        }
    }
    Ok(())
}

/// The bytes of a first line that was selected from its middle, if its text ends with them.
pub(crate) fn cut_off_row(lines: &[Line]) -> Option<Vec<u8>> {
    let (first, next) = (&lines[0].text, Offset::new(&lines.get(1)?.text)?);
    let is_like_next = |first: Offset| first.digits.len() == next.digits.len() && !next.is_marked;
    let is_whole = Offset::new(first).is_some_and(|first| first.is_marked || is_like_next(first));
    let Cells { bytes, rest, .. } = Cells::new(first);
    let is_text = rest.starts_with("  ") && rest.trim().len() >= 8 && !has_byte_run(rest);
    let is_confirmed = [rest, trim_closers(rest)].iter().any(|t| t.ends_with(&shown(&bytes)));
    (is_text && is_confirmed && !is_whole && !next.rest.is_empty()).then_some(bytes)
}
