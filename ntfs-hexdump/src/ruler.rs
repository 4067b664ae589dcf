//! Recognises a line of column numbers.

use crate::lines::Line;
use crate::text_column::confirms;
use crate::token::{has_digit, hex_bytes, is_bytes, is_hex, pieces};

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
    let could_be_data = !is_labelled && (width > 1 || line.contains("0x"));
    let is_column = |word: &&str| word.len().max(2) == width.max(2) && is_hex(word);
    let bytes = std::iter::from_fn(|| words.next_if(is_column)).flat_map(hex_bytes);
    let columns: Vec<usize> = bytes.map(usize::from).collect();
    let fewest = if is_labelled { 4 } else { 8 };
    let is_whole = columns.len() >= fewest && columns.len().is_multiple_of(2);
    let counts = |base: usize, step: usize| {
        let values = columns.iter().map(|column| column / 16 * base + column % 16);
        let numbers = (columns[0]..).step_by(step).take(columns.len());
        // A dump that starts at an odd address turns its ruler round.
        let is_turned = step == 1 && values.clone().eq(numbers.clone().map(|n| n % 16));
        is_turned || values.eq(numbers) && (columns[0] <= 1 || is_labelled)
    };
    [16, 10, 8].into_iter().find(|&base| is_whole && (1..=8).any(|step| counts(base, step)))?;
    let is_row = words.any(|word| is_bytes(word) && !word.starts_with("0123")) || confirms(line);
    let names = [("(h)", 16), ("(d)", 10), ("(o)", 8)];
    let base = names.into_iter().find(|(name, _)| line.contains(name)).map(|(_, base)| base);
    (!(could_be_data && is_row)).then_some(Ruler { base, could_be_data })
}

/// Whether the bytes of the second line go on counting from the first, as no ruler's data does.
pub(crate) fn counts_on(lines: &[Line]) -> bool {
    let bytes: Vec<u8> = lines.iter().flat_map(|l| pieces(&l.text)).flat_map(hex_bytes).collect();
    bytes.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == 1)
}
