//! Reads the first word of a line as an offset.

use crate::cells::Cells;
use crate::text_column::confirms;
use crate::token::{split_hex, strip_0x, trim_closers};

const JOINTS: [char; 4] = ['`', '_', ':', ' '];

#[derive(Clone, Copy, Default)]
pub(crate) struct Offset<'a> {
    /// With the character that joins the halves of a long address.
    pub(crate) digits: &'a str,
    /// Punctuation, as in `0010:`, `0010h` or `0x0010`, shows that this is no data.
    pub(crate) is_marked: bool,
    pub(crate) is_marked_hex: bool,
    /// The line after the offset, with its leading space.
    pub(crate) rest: &'a str,
}

impl<'a> Offset<'a> {
    pub(crate) fn new(line: &'a str) -> Option<Self> {
        let text = strip_0x(line).unwrap_or(line);
        let (digits, after) = text.split_at(joined_len(text).unwrap_or(split_hex(text).0.len()));
        // `0x46 0x49`, `46h 49h`, `46 | 49` and `46:49` are bytes.
        let is_wide = digits.len() > 2;
        let after_h = after.strip_prefix(['h', 'H']).filter(|r| is_wide || r.starts_with(':'));
        let rest = after_h.unwrap_or(after);
        let after_symbol = rest.strip_prefix(" <").and_then(|rest| Some(rest.split_once(">:")?.1));
        // The bar of `4130 | A0` and of `4130 |A0|` opens a text column.
        let after_bar = rest.trim_start().strip_prefix(['|', '│']).filter(|_| is_wide);
        let after_sign = rest.strip_prefix([':', ']', ')', '>']).or(rest.strip_prefix(" :"));
        let after_mark = after_symbol.or(after_sign).or(after_bar.filter(|_| !confirms(line)));
        let rest = after_mark.unwrap_or(rest);
        let after_comma = rest.strip_prefix(',').filter(|_| is_wide && text == line);
        let ends_word = rest.starts_with([' ', '\t', '|', '│']) || trim_closers(rest).is_empty();
        let is_tight = after_mark.is_some() && digits.len() >= 4 && rest.get(2..3) != Some(":");
        let is_marked_hex = text != line || after_h.is_some();
        let is_marked = after_mark.is_some() || is_wide && is_marked_hex;
        ((1..=20).contains(&digits.len()) && (ends_word || is_tight || after_comma.is_some()))
            .then_some(Self { digits, is_marked, is_marked_hex, rest: after_comma.unwrap_or(rest) })
    }

    pub(crate) fn value(&self, base: u32) -> Option<u128> {
        u128::from_str_radix(&self.digits.replace(JOINTS, ""), base).ok()
    }
}

/// The length of an address in two halves: `` fffff803`7c300010 ``, `0B3C:0100` or `0000 0100:`.
fn joined_len(text: &str) -> Option<usize> {
    let (high, after) = split_hex(text);
    let (low, rest) = split_hex(after.strip_prefix(JOINTS).filter(|_| high.len() >= 4)?);
    // `0000:4649 4c45` and `0000:4142  AB` are an offset and data.
    let has_single_bytes = || Cells::new(rest).groups.get(1).is_some_and(|group| group.len == 1);
    let is_segment = after.starts_with(':')
        && (rest.starts_with("  ") || has_single_bytes())
        && (confirms(rest) || !confirms(trim_closers(&after[1..])));
    let is_joined = after.starts_with(['`', '_']) || rest.starts_with(':') || is_segment;
    (low.len() >= 4 && is_joined).then_some(text.len() - rest.len())
}
