//! Reads a dump as a list, as plain hex or as rows with offsets, whichever the evidence leaves.

use crate::error::{Error, NO_BYTES, TOO_LARGE};
use crate::first_column::{PROOF, signs};
use crate::lines::Line;
use crate::ruler::Ruler;
use crate::{MAX_BYTES, list, numbers, rows, sequence, token};

/// Bytes, and their address if it is known.
pub(crate) type Placed = (Vec<u8>, Option<u64>);

pub(crate) fn read(lines: &[Line], ruler: Option<Ruler>) -> Result<Placed, Error> {
    let signs = signs(lines, ruler.is_some());
    let (bytes, start) = if signs == 0 && list::is_source(&lines[0].text) {
        (list::read(lines)?, None)
    } else if signs >= PROOF {
        let lead = rows::cut_off_row(lines).unwrap_or_default();
        let rows = rows::read(&lines[usize::from(!lead.is_empty())..], true)?;
        numbers::refuse_words(&rows, ruler.is_some())?;
        sequence::join(lead, &rows, ruler.and_then(|ruler| ruler.base))?
    } else {
        let rows = rows::read(lines, false)?;
        numbers::refuse_words(&rows, true)?;
        (rows.into_iter().flat_map(|row| row.cells.bytes).collect(), None)
    };
    if (1..PROOF).contains(&signs) {
        let word = token::words(&lines[0].text).next().unwrap_or_default();
        let cause = format!("ambiguous: `{word:.24}` may be an offset or data");
        return Err(Error::at(lines[0].number, cause + "; add `:` or space the data evenly"));
    }
    match bytes.len() {
        0 => Err(Error::at(lines[0].number, NO_BYTES)),
        1..=MAX_BYTES => Ok((bytes, start)),
        _ => Err(Error::at(lines[lines.len() - 1].number, TOO_LARGE)),
    }
}
