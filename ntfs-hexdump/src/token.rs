//! The small parts of a line: hex digits, words, runs of them, spaces and punctuation.

pub(crate) fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The bytes of a run of hex digits. A lone last digit is a byte of its own.
pub(crate) fn hex_bytes(digits: &str) -> impl Iterator<Item = u8> {
    let pairs = digits.as_bytes().chunks(2);
    pairs.filter_map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok())
}

/// The width of the leading space, in which a tab counts as two.
pub(crate) fn indent(text: &str) -> usize {
    text.bytes().map_while(|byte| b" \t".iter().position(|&b| b == byte)).map(|at| at + 1).sum()
}

/// Takes off one piece of what closes a wrapped row: a quote, a comma, the end of a comment.
pub(crate) fn strip_closer(line: &str) -> Option<&str> {
    let long = ["\\n", "\\r", "*/", "-->"].iter().find_map(|closer| line.strip_suffix(closer));
    long.or(line.strip_suffix(|c| "\"'`|│\\,;+)]}>".contains(c))).map(str::trim_end)
}

pub(crate) fn trim_closers(line: &str) -> &str {
    std::iter::successors(Some(line), |line| strip_closer(line)).last().unwrap_or(line)
}

/// Splits `text` after its leading hex digits.
pub(crate) fn split_hex(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_hexdigit).count())
}

pub(crate) fn strip_0x(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

pub(crate) fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

pub(crate) fn is_bytes(word: &str) -> bool {
    is_hex(word) && word.len().is_multiple_of(2)
}

pub(crate) fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split([' ', '\t', ',']).filter(|word| !word.is_empty())
}

/// The runs of letters and digits, without a `0x` or the `x` of an escape.
pub(crate) fn pieces(line: &str) -> impl Iterator<Item = &str> + Clone {
    let pieces = line.split(|c: char| !c.is_ascii_alphanumeric()).filter(|piece| !piece.is_empty());
    pieces.map(|piece| strip_0x(piece).or(piece.strip_prefix('x')).unwrap_or(piece))
}

pub(crate) fn has_run<'a>(mut words: impl Iterator<Item = &'a str>, groups: usize) -> bool {
    let mut run = 0;
    words.any(|word| {
        run = if is_bytes(strip_0x(word).unwrap_or(word)) { run + 1 } else { 0 };
        run == groups
    })
}

/// Whether the line holds more hex than a name, a date and time or binary data does by chance.
pub(crate) fn has_byte_run(line: &str) -> bool {
    let is_blob = |piece: &str| piece.len() >= 16 && is_hex(piece);
    has_run(words(line), 4) || has_run(pieces(line), 8) || pieces(line).any(is_blob)
}

pub(crate) fn is_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}
