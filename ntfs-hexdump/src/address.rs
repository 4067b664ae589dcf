//! Finds the offset at the start of a line, and those inside lines that were joined.

use crate::cells::Cells;
use crate::lines::Line;
use crate::shape::{is_bytes, is_hex, split_hex, strip_0x, words};
use crate::text_column;

/// The first word of a line, taken as an offset.
#[derive(Clone, Copy, Default)]
pub(crate) struct Offset<'a> {
    /// With the `` ` `` or `_` that parts a long address.
    pub(crate) digits: &'a str,
    /// Punctuation, as in `0010:`, `0010h` or `0x0010`, shows that this is no data.
    pub(crate) is_marked: bool,
    pub(crate) is_marked_hex: bool,
    /// The line after the offset, with its leading space.
    pub(crate) rest: &'a str,
}

impl Offset<'_> {
    pub(crate) fn value(&self, base: u32) -> Option<u128> {
        let mut digits = self.digits.chars().filter(char::is_ascii_hexdigit);
        digits
            .try_fold(0, |value, c| Some(value * u128::from(base) + u128::from(c.to_digit(base)?)))
    }

    /// The width of the space before the bytes.
    pub(crate) fn gap(&self) -> usize {
        self.rest.len() - self.rest.trim_start().len()
    }
}

pub(crate) fn offset(line: &str) -> Option<Offset<'_>> {
    let unprefixed = strip_0x(line);
    let text = unprefixed.unwrap_or(line);
    let (high, after) = split_hex(text);
    let low = after.strip_prefix(['`', '_']).map(split_hex).filter(|(low, _)| low.len() >= 4);
    let (digits, after) = text.split_at(high.len() + low.map_or(0, |(low, _)| low.len() + 1));
    let rest = after.strip_prefix(['h', 'H']).unwrap_or(after);
    let is_marked_hex = unprefixed.is_some() || rest.len() < after.len();
    let next_word =
        rest.strip_prefix(' ').and_then(|rest| rest.split([' ', '\t']).next()).unwrap_or("");
    let is_label = next_word == "-" && digits.len() >= 4
        || next_word.starts_with('<') && next_word.ends_with(">:");
    // A bar that stands apart and touches what follows opens a text column.
    let opens_text = rest.starts_with(' ')
        && words(rest).next().is_some_and(|w| w.len() > 1 && w.starts_with('|'));
    let after_mark = rest.trim_start().strip_prefix([':', '|', '│']).filter(|_| !opens_text);
    let after_label = is_label.then(|| &rest[1 + next_word.len()..]);
    let rest = after_label.or(after_mark).or(rest.strip_prefix([']', ')', '>'])).unwrap_or(rest);
    let has_suffix = rest.len() < after.len();
    let after_comma = rest.strip_prefix(',').filter(|_| digits.len() > 2 && unprefixed.is_none());
    let ends_word = rest.is_empty() || rest.starts_with([' ', '\t']) || after_comma.is_some();
    let rest = after_comma.unwrap_or(rest);
    let first_word = rest.split_whitespace().next().unwrap_or_default();
    let is_offset = !high.is_empty() && digits.len() <= 20
        // `46:49:4c` is data, and so are `0x46 0x49`, `46h 49h` and `46 | 49`.
        && (ends_word || has_suffix && digits.len() >= 4 && !first_word.contains(':'))
        && (digits.len() > 2 || !after.starts_with(['h', 'H']) || after.get(1..2) == Some(":"))
        && (unprefixed.is_none() || has_suffix || is_hex(first_word));
    let is_in_table = after.trim_start().starts_with('|') && Cells::new(rest).is_table;
    let is_marked = has_suffix && !is_in_table || digits.len() > 2 && (has_suffix || is_marked_hex);
    is_offset.then_some(Offset { digits, is_marked, is_marked_hex, rest })
}

/// Breaks a line before each word that is written like its offset and is near it in value.
pub(crate) fn unjoin(line: Line) -> Vec<Line> {
    let text = line.text.as_str();
    let Some(first) = offset(text).filter(|first| first.digits.len() >= 4) else {
        return vec![line];
    };
    let width = words(text).next().map_or(0, str::len);
    let (mut starts, mut previous, mut len) = (vec![0], first, 0);
    let stands_out = words(first.rest).take(3).all(|group| group.len() < width);
    for word in words(first.rest).take_while(|_| stands_out) {
        let at = word.as_ptr().addr() - text.as_ptr().addr();
        let next = (word.len() == width).then(|| offset(&text[at..])).flatten();
        let step = next.and_then(|next| Some(next.value(16)?.abs_diff(previous.value(16)?)));
        let is_last = at + width == text.len();
        match (next, step) {
            (Some(next), Some(step @ 0..0x1000))
                if next.digits.len() == first.digits.len()
                    && (len >= 8 || is_last && (step == len || starts.len() > 1)) =>
            {
                starts.push(at);
                (previous, len) = (next, 0);
            }
            _ => {
                len +=
                    word.split('-').filter(|g| is_bytes(g)).map(str::len).sum::<usize>() as u128 / 2
            }
        }
    }
    if starts.len() == 1 || text_column::confirms(first.rest) {
        return vec![line];
    }
    starts.push(text.len());
    let row = |ends: &[usize]| Line { text: text[ends[0]..ends[1]].trim().into(), ..line };
    starts.windows(2).map(row).collect()
}
