//! What a line looks like on its own: data, a list, a title, a prompt or decoration.

pub(crate) fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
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
    long.or(line.strip_suffix(|c| "\"'`|│\\,;+)]}".contains(c))).map(str::trim_end)
}

pub(crate) fn trim_closers(line: &str) -> &str {
    std::iter::successors(Some(line), |line| strip_closer(line)).last().unwrap_or(line)
}

pub(crate) fn is_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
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

fn has_groups_in_a_row<'a>(mut words: impl Iterator<Item = &'a str>, wanted: usize) -> bool {
    let mut run = 0;
    words.any(|word| {
        run = if is_bytes(word) { run + 1 } else { 0 };
        run == wanted
    })
}

/// Whether the line holds more hex than a name or binary data does by chance.
pub(crate) fn has_byte_run(line: &str) -> bool {
    // Dates and times make runs of up to six numbers.
    has_groups_in_a_row(words(line), 4)
        || has_groups_in_a_row(pieces(line), 8)
        || pieces(line).any(|piece| piece.len() >= 16 && is_hex(piece))
}

pub(crate) fn starts_with_bytes(line: &str) -> bool {
    let mut words = words(line).map(|word| word.trim_end_matches([':', 'h']));
    let (first, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    is_hex(first) && has_digit(first) && (first.len() >= 6 || first.len() >= 2 && is_bytes(second))
}

/// Whether the line is data, however damaged, and so must not be skipped as a title.
pub(crate) fn is_data(line: &str) -> bool {
    let letters = line.chars().filter(|c| c.is_alphanumeric()).count();
    let hex_digits = line.bytes().filter(u8::is_ascii_hexdigit).count();
    let is_labelled_bytes = line.split_once([':', '=']).is_some_and(|(_, value)| {
        words(value).all(is_bytes) && words(value).map(str::len).sum::<usize>() >= 4
    });
    let code = line.split(['#', ';']).flat_map(|code| code.split("//")).next().unwrap_or_default();
    let has_hex = line == "*"
        || letters > 0 && pieces(code).all(is_hex) && pieces(code).next().is_some()
        || has_digit(line) && hex_digits * 4 >= letters * 3
        || is_labelled_bytes
        || starts_with_bytes(line)
        || has_groups_in_a_row(words(line), 3)
        || has_byte_run(line)
        || is_list(line);
    // Format-Hex names a file or an object, and the name may well look like hex.
    has_hex && !is_boundary(line) && !line.starts_with("Path:") && !line.starts_with("Label:")
}

/// Whether the line starts with a word and holds no row of bytes, whatever numbers it gives.
pub(crate) fn is_title(line: &str) -> bool {
    let is_word = |first: &str| !is_hex(first) && first.matches(char::is_numeric).count() < 2;
    let pairs = pieces(line).map(|piece| if piece.len() == 2 { piece } else { "" });
    pieces(line).next().is_some_and(is_word)
        && !has_groups_in_a_row(words(line), 3)
        && !has_groups_in_a_row(pairs, 6)
}

/// Whether the line opens a `0x..` list, a `\x..` string or a bytes literal.
pub(crate) fn is_list(line: &str) -> bool {
    let starts_item = |text: &str| {
        let item = strip_0x(text.trim_start_matches([' ', '\t', '{', '[', '(', '"', '\'']));
        item.is_some_and(|item| item.get(2..3) != Some("-"))
    };
    let opens_literal = |text: &str| text.starts_with("b'") || text.starts_with("b\"");
    line.split(['{', '[', ',']).any(starts_item)
        || line.split([' ', '=', '(']).any(opens_literal)
        || words(line).filter(|word| strip_0x(word).is_some_and(|item| item.len() <= 2)).count() > 1
        || line.split("\\x").skip(1).any(|escape| split_hex(escape).0.len() >= 2)
        || line.contains('=') && line.ends_with(['{', '[', '('])
        || line.contains("] =")
        || line.contains("0x") && line.ends_with(',')
        || matches!(line, "{" | "[" | "(")
}

/// A fence or a prompt, which stands before or after a dump, never inside one.
pub(crate) fn is_boundary(line: &str) -> bool {
    let mut words = words(line).skip_while(|word| word.len() == 2 && word.ends_with(':'));
    let (first, command) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    let is_windows = first == "PS" || first == "PS>" || first.get(1..3) == Some(":\\");
    let is_unix = first.contains('@') && !first.contains(['=', '(']) && !first.starts_with('0');
    let is_debugger = first.strip_suffix('>').is_some_and(|name| name.len() > 1 && !is_hex(name))
        && !command.starts_with(char::is_numeric)
        || first == "-d";
    is_fence(line)
        || matches!(first, "$" | "%" | "❯") && !is_bytes(command)
        || is_windows && line.contains('>')
        || is_unix && line.contains(['$', '#', '%']) && !is_list(first)
        || is_debugger
            && !has_groups_in_a_row(words.clone(), 2)
            && !words.any(is_list)
            && !is_list(command)
}

pub(crate) fn is_fence(line: &str) -> bool {
    let language = line.strip_prefix("```").or(line.strip_prefix("~~~"));
    language.is_some_and(|name| !has_byte_run(name) && !starts_with_bytes(name) && !is_bytes(name))
}

/// An underline or a border of a table.
pub(crate) fn is_rule(line: &str) -> bool {
    let is_stroke = |c| "-=+_|: ".contains(c) || ('─'..='╿').contains(&c);
    line.len() >= 3 && line.starts_with(is_stroke) && trim_closers(line).chars().all(is_stroke)
}
