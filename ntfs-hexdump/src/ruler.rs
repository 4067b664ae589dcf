//! Recognises a line of column numbers.

use crate::shape::{has_digit, hex_bytes, is_bytes, is_hex, pieces};
use crate::text_column::confirms;

#[derive(Clone, Copy)]
pub(crate) struct Ruler {
    /// The base of the offsets, where the ruler names it.
    pub(crate) base: Option<u32>,
    /// Bare `00 01 02 ..` needs an underline or offsets below it to be a ruler.
    pub(crate) could_be_data: bool,
}

pub(crate) fn read(line: &str) -> Option<Ruler> {
    let label = line.trim_start_matches(|c: char| !c.is_alphanumeric()).to_ascii_lowercase();
    let is_labelled = ["offset", "addr", "hex view"].iter().any(|name| label.starts_with(name));
    let is_label = |word: &&str| !has_digit(word) && (is_labelled || !is_hex(word));
    let mut words = pieces(line).skip_while(is_label).peekable();
    let width = words.peek().map(|word| word.len()).filter(|len| matches!(len, 1 | 2 | 4))?;
    let could_be_data = !is_labelled && width > 1 || line.contains("0x");
    let is_column = |word: &&str| word.len().max(2) == width.max(2) && is_hex(word);
    let columns: Vec<_> =
        std::iter::from_fn(|| words.next_if(is_column)).flat_map(hex_bytes).collect();
    let is_whole = columns.len() >= if is_labelled { 4 } else { 8 } && columns.len() % 2 == 0;
    let counts = |base: usize| {
        let value =
            |at: usize| usize::from(columns[at] >> 4) * base + usize::from(columns[at] & 15);
        let step = value(1).wrapping_sub(value(0));
        // A dump that starts at an odd address turns its ruler round.
        (0..columns.len()).all(|at| value(at) == (value(0) + at) % 16)
            || (value(0) <= 1 || is_labelled)
                && matches!(step, 1 | 2 | 4 | 8)
                && (0..columns.len()).all(|at| value(at) == value(0) + at * step)
    };
    [16, 10, 8].into_iter().find(|&base| is_whole && counts(base))?;
    let is_row = words.any(|word| is_bytes(word) && !word.starts_with("0123")) || confirms(line);
    let names = [("(h)", 16), ("(d)", 10), ("(o)", 8)];
    let base = names.into_iter().find(|(name, _)| line.contains(name)).map(|(_, base)| base);
    (!(could_be_data && is_row)).then_some(Ruler { base, could_be_data })
}

/// Whether the bytes of the second line go on counting from the first, as no ruler's data does.
pub(crate) fn counts_on(first: &str, second: &str) -> bool {
    let bytes: Vec<u8> = pieces(first).chain(pieces(second)).flat_map(hex_bytes).collect();
    bytes.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == 1)
}
