//! What a line looks like on its own: data, a list, a ruler or a prompt.

pub(crate) fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Splits `text` after its leading hex digits.
pub(crate) fn split_hex(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_hexdigit).count())
}

pub(crate) fn strip_0x(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

fn is_bytes(word: &str) -> bool {
    is_hex(word) && word.len().is_multiple_of(2)
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',']).filter(|word| !word.is_empty())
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
    let pieces = line.split(|c: char| !c.is_ascii_alphanumeric()).filter(|piece| !piece.is_empty());
    let pieces = pieces.map(|piece| strip_0x(piece).or(piece.strip_prefix('x')).unwrap_or(piece));
    // Dates and times make runs of up to six numbers.
    has_groups_in_a_row(pieces.clone(), 8)
        || has_groups_in_a_row(words(line), 4)
        || pieces.into_iter().any(|piece| piece.len() >= 16 && is_hex(piece))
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
    let is_mostly_hex = has_digit(line) && hex_digits * 4 >= letters * 3;
    let is_labelled_bytes = line.split_once([':', '=']).is_some_and(|(_, value)| {
        words(value).all(is_bytes) && words(value).map(str::len).sum::<usize>() >= 4
    });
    let code = line.split('#').next().unwrap_or_default();
    line == "*"
        || words(code).all(|word| word.split(['-', ':']).all(is_hex))
        || is_mostly_hex
        || is_labelled_bytes
        || starts_with_bytes(line)
        || has_groups_in_a_row(words(line), 3)
        || has_byte_run(line)
        || is_list(line)
}

/// Whether the line opens a `0x..` list, a `\x..` string or a bytes literal.
pub(crate) fn is_list(line: &str) -> bool {
    let starts_item = |text: &str| {
        let text = text.trim_start_matches([' ', '\t', '{', '[', '(', '"', '\'']);
        strip_0x(text).is_some()
    };
    let opens_literal = |text: &str| text.starts_with("b'") || text.starts_with("b\"");
    starts_item(line)
        || line.split([' ', '=', '(']).any(opens_literal)
        || line.split(['{', '[', ',']).skip(1).any(starts_item)
        || words(line).filter(|word| strip_0x(word).is_some_and(|item| item.len() <= 2)).count() > 1
        || line.split("\\x").skip(1).any(|escape| split_hex(escape).0.len() >= 2)
        || line.contains('=') && line.ends_with(['{', '[', '('])
        || line.contains("] =")
        || line.contains("0x") && line.ends_with(',')
        || matches!(line, "{" | "[" | "(")
}

pub(crate) fn is_prompt(line: &str) -> bool {
    let first = words(line).next().unwrap_or_default();
    let is_windows = first == "PS" || first == "PS>" || first.get(1..3) == Some(":\\");
    let is_unix = first.contains('@') && !first.contains(['=', '(']) && !first.starts_with("0");
    let has_bytes_after_sign = || words(line).nth(1).is_some_and(is_bytes);
    matches!(first, "$" | "%" | "❯") && !has_bytes_after_sign()
        || is_windows && line.contains('>')
        || is_unix && line.contains(['$', '#', '%']) && !is_list(first)
}

/// A line of column numbers.
#[derive(Clone, Copy)]
pub(crate) struct Ruler {
    /// The base of the offsets, where the ruler shows it.
    pub(crate) base: Option<u32>,
    /// Bare `00 01 02 ..` is a ruler only above lines with offsets.
    pub(crate) could_be_data: bool,
}

pub(crate) fn ruler(line: &str) -> Option<Ruler> {
    let is_labelled = ["offset", "addr", "hex view", "- offset"].iter().any(|label| {
        line.get(..label.len()).is_some_and(|start| start.eq_ignore_ascii_case(label))
    });
    let numbers = words(line).filter(|word| *word != "|");
    let mut numbers = numbers.skip_while(|word| is_labelled && !is_hex(word)).peekable();
    let mut columns = Vec::new();
    while let Some(column) = numbers.next_if(|word| word.len() <= 2 && is_hex(word)) {
        columns.push(column);
    }
    let counts_up = |base, step| {
        (0..).zip(&columns).all(|(i, column)| u64::from_str_radix(column, base) == Ok(i * step))
    };
    let steps: &[u64] = if is_labelled { &[1, 2, 4, 8] } else { &[1] };
    let fits = |base: &u32| steps.iter().any(|&step| counts_up(*base, step));
    let bases: Vec<u32> = [16, 10, 8].into_iter().filter(fits).collect();
    if bases.is_empty() || columns.len() < if is_labelled { 2 } else { 8 } {
        return None;
    }
    let names = [("(h)", 16), ("(d)", 10), ("(o)", 8)];
    let named_base = names.into_iter().find(|(name, _)| is_labelled && line.contains(name));
    Some(Ruler {
        base: named_base.map(|(_, base)| base).or((bases == [8]).then_some(8)),
        could_be_data: !is_labelled && columns[0].len() == 2,
    })
}
