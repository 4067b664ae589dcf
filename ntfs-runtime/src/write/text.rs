//! The form of text.

use super::error::{EncodeError, Result};
use super::form::{Fit, Form, Slot};
use super::output::Output;
use crate::values::text::Encoding;

impl Form for Encoding {
    type Value = String;

    #[inline]
    fn write(&self, text: &String, out: &mut Output, slot: Slot) -> Result<Fit> {
        let start = out.bytes.len();
        self.append(text, &mut out.bytes)?;
        if self.ends_at_nul {
            // Without a size, whatever followed the first NUL would be read as the next field.
            let spelling =
                if slot.is_window || slot.size.is_some() { slot.spelling() } else { None };
            self.terminate(&mut out.bytes, start, slot.size, spelling)?;
        }
        Ok(if self.ends_at_nul || text.is_empty() { Fit::Padded } else { Fit::Exact })
    }

    fn blank(&self) -> Result<String> {
        Ok(String::new())
    }
}

impl Encoding {
    #[inline]
    pub(crate) fn append(self, text: &str, bytes: &mut Vec<u8>) -> Result<()> {
        let appended = self.charset.append_unescaped(text, bytes);
        appended.ok_or_else(|| EncodeError::new("its encoding cannot hold this text"))
    }

    /// Ends the text that begins at `start`: as it ended when it was read, or else with NULs.
    fn terminate(
        self,
        bytes: &mut Vec<u8>,
        start: usize,
        size: Option<usize>,
        spelling: Option<&[u8]>,
    ) -> Result<()> {
        let unit = self.charset.unit();
        let is_nul = |unit: &[u8]| unit.iter().all(|byte| *byte == 0);
        let text = &bytes[start..];
        if text.chunks_exact(unit).any(is_nul) {
            return Err(EncodeError::new("a NUL would end this text early"));
        }
        match spelling.and_then(|spelling| spelling.strip_prefix(text)) {
            Some(rest) if is_nul(&rest[..unit.min(rest.len())]) => bytes.extend_from_slice(rest),
            // Text that fills its field needs no NUL.
            _ => {
                let free = size.and_then(|size| size.checked_sub(text.len()));
                let nuls = free.map_or(unit, |free| free.min(MAX_NULS));
                bytes.resize(bytes.len() + nuls, 0);
            }
        }
        Ok(())
    }
}

/// The writer pads a larger field itself, within its limit on invented bytes.
const MAX_NULS: usize = 1 << 16;
