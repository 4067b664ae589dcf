//! Reads a dump as a list, as plain hex or as rows with offsets, whichever the evidence leaves.

use crate::error::{Error, NO_BYTES, TOO_LARGE};
use crate::first_column::{PROOF, signs};
use crate::lines::Line;
use crate::ruler::Ruler;
use crate::{MAX_BYTES, list, numbers, rows, sequence, shape, text_column, token};

/// The bytes, and their address if it is known.
pub(crate) fn read(lines: &[Line], ruler: Option<Ruler>) -> Result<(Vec<u8>, Option<u64>), Error> {
    let (Line { number, text: first }, signs) = (&lines[0], signs(lines, ruler.is_some()));
    // The text column of a row may look like a list too.
    let is_row = token::strip_0x(first).is_none() && text_column::with_text(first).is_ok();
    let (bytes, start) = if signs == 0 && shape::is_list(first) && !is_row {
        (list::read(lines)?, None)
    } else if signs >= PROOF {
        let mut bytes = rows::cut_off_row(lines).unwrap_or_default();
        let rows = rows::read(&lines[usize::from(!bytes.is_empty())..], true)?;
        numbers::refuse_words(&rows, ruler.is_some())?;
        let start = sequence::join(&mut bytes, &rows, ruler.and_then(|ruler| ruler.base))?;
        (bytes, start)
    } else {
        let rows = rows::read(lines, false)?;
        numbers::refuse_words(&rows, true)?;
        (rows.into_iter().flat_map(|row| row.cells.bytes).collect(), None)
    };
    if (1..PROOF).contains(&signs) {
        let word = token::words(first).next().unwrap_or_default();
        let cause = format!("ambiguous: `{word:.24}` may be an offset or data");
        return Err(Error::at(*number, cause + "; add `:` or space the data evenly"));
    }
    match bytes.len() {
        0 => Err(Error::at(*number, NO_BYTES)),
        1..=MAX_BYTES => Ok((bytes, start)),
        _ => Err(Error::at(lines[lines.len() - 1].number, TOO_LARGE)),
    }
}
