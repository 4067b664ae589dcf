//! Reads the body as a list, as plain hex or as rows with offsets, whichever the evidence leaves.

use crate::error::{Error, NO_BYTES, TOO_LARGE};
use crate::first_column::PROOF;
use crate::frame::Body;
use crate::shape::{is_list, strip_0x, words};
use crate::{Dump, MAX_BYTES, list, numbers, rows, sequence, text_column};

pub(crate) fn read(Body { lines, signs_of_offsets, ruler, .. }: &Body) -> Result<Dump, Error> {
    let (first, has_offsets) = (&lines[0].text, *signs_of_offsets >= PROOF);
    // A text column may look like a list too.
    let is_source =
        is_list(first) && (strip_0x(first).is_some() || text_column::with_text(first).is_err());
    let dump = if is_source && *signs_of_offsets == 0 {
        Dump { bytes: list::read(lines)?, ..Dump::default() }
    } else {
        numbers::refuse_other_bases(lines, has_offsets)?;
        let lead = rows::cut_off_row(lines).filter(|_| has_offsets);
        let rows = rows::read(&lines[usize::from(lead.is_some())..], has_offsets)?;
        numbers::refuse_words(&rows, !has_offsets || ruler.is_some())?;
        if has_offsets {
            sequence::join(lead.unwrap_or_default(), &rows, ruler.and_then(|ruler| ruler.base))?
        } else if *signs_of_offsets > 0 {
            let word = words(first).next().unwrap_or_default();
            let fix = "add `:` to an offset, or space data evenly";
            return Err(Error::at(
                lines[0].number,
                format!("ambiguous: `{word:.24}` may be an offset or data; {fix}"),
            ));
        } else {
            Dump {
                bytes: rows.into_iter().flat_map(|row| row.cells.bytes).collect(),
                ..Dump::default()
            }
        }
    };
    match dump.bytes.len() {
        0 => Err(Error { line: None, cause: NO_BYTES.into() }),
        1..=MAX_BYTES => Ok(dump),
        _ => Err(Error::at(lines[lines.len() - 1].number, TOO_LARGE)),
    }
}
