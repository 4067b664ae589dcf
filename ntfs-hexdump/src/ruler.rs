//! Recognises a line of column numbers.

use crate::cells::hex_bytes;
use crate::shape::{has_digit, is_bytes, is_hex, pieces};
use crate::text_column;

/// More than any ruler has, and few enough that a long line of data is not read through.
const MAX_WORDS: usize = 300;

#[derive(Clone, Copy)]
pub(crate) struct Ruler {
    /// The base of the offsets, where the ruler shows it.
    pub(crate) base: Option<u32>,
    /// Bare `00 01 02 ..` needs an underline or lines with offsets below it to be a ruler.
    pub(crate) could_be_data: bool,
}

pub(crate) fn ruler(line: &str) -> Option<Ruler> {
    let label = pieces(line).next()?.to_ascii_lowercase();
    let is_labelled =
        label.starts_with("offset") || label.starts_with("addr") || line.starts_with("Hex View");
    let is_label = |word: &&str| !has_digit(word) && (is_labelled || !is_hex(word));
    let mut words = pieces(line).take(MAX_WORDS).skip_while(is_label).peekable();
    let width = words.peek().map(|word| word.len().max(2)).filter(|&len| len == 2 || len == 4)?;
    let is_bare = words.peek()?.len() > 1 || line.contains("0x");
    let mut columns = Vec::new();
    while let Some(word) = words.next_if(|word| word.len().max(2) == width && is_hex(word)) {
        columns.extend(hex_bytes(word));
    }
    let could_be_data = is_bare && !is_labelled;
    let is_whole =
        is_labelled && columns.len() >= 2 || columns.len() >= 8 && columns.len() % 2 == 0;
    let value = |column: u8, base: u32| u32::from(column >> 4) * base + u32::from(column & 15);
    let counts_up = |base, step| {
        let first = value(columns[0], base);
        let is_next = |(i, &column)| value(column, base) == first + i * step;
        // A dump that starts at an odd address turns its ruler round.
        let is_turned = |(i, &column)| u32::from(column) == (first + i) % 16;
        let mut numbered = (0..).zip(&columns);
        (first <= 1 || !could_be_data && columns.len() >= 8) && numbered.clone().all(is_next)
            || numbered.all(is_turned)
    };

    let fits = |&base: &u32| is_whole && [1, 2, 4, 8].into_iter().any(|step| counts_up(base, step));
    let base = [16, 10, 8].into_iter().find(fits)?;
    let has_more_bytes = words.any(|word| is_bytes(word) && !word.starts_with("0123"));
    if (could_be_data || columns.len() < 8) && (has_more_bytes || text_column::confirms(line)) {
        return None;
    }
    let names = [("(h)", 16), ("(d)", 10), ("(o)", 8)];
    let named_base = names.into_iter().find(|(name, _)| is_labelled && line.contains(name));
    Some(Ruler {
        base: named_base.map(|(_, base)| base).or((base == 8).then_some(8)),
        could_be_data,
    })
}

/// Whether the bytes of the second line go on counting from the first, as no ruler's data does.
pub(crate) fn counts_on(first: &str, second: &str) -> bool {
    let bytes: Vec<u8> = pieces(first).chain(pieces(second)).flat_map(hex_bytes).collect();
    bytes.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == bytes[1].wrapping_sub(bytes[0]))
}
