//! What a line looks like on its own: data, a list, a title, a prompt or decoration.

use crate::text_column::with_text;
use crate::token::{
    has_byte_run, has_digit, has_run, is_bytes, is_hex, pieces, split_hex, strip_0x, trim_closers,
    words,
};

pub(crate) fn starts_with_bytes(line: &str) -> bool {
    let mut words = words(line).map(|word| word.trim_end_matches([':', 'h']));
    let (first, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    is_hex(first) && has_digit(first) && (first.len() >= 6 || first.len() >= 2 && is_bytes(second))
}

/// Whether the line is data, however damaged, and so must not be skipped as a title.
pub(crate) fn is_data(line: &str) -> bool {
    let others = line.matches(|c: char| c.is_alphanumeric() && !c.is_ascii_hexdigit()).count();
    let digits = line.bytes().filter(u8::is_ascii_hexdigit).count();
    let value = line.split_once([':', '=']).map_or("", |(_, value)| value.trim());
    let has_hex = line == "*"
        || digits > 0 && (others == 0 || has_digit(line) && digits >= 3 * others)
        || value.len() >= 4 && words(value).all(is_bytes)
        || starts_with_bytes(line)
        || has_run(words(line), 3)
        || has_byte_run(line)
        || is_list(line)
        || with_text(line).is_ok_and(|(cells, _)| !cells.bytes.is_empty());
    // Format-Hex names a file or an object, and the name may well look like hex.
    has_hex && !is_boundary(line) && !line.starts_with("Path:") && !line.starts_with("Label:")
}

/// Whether the line starts with a word and holds no row of bytes, whatever numbers it gives.
pub(crate) fn is_title(line: &str) -> bool {
    let is_word = |first: &str| !is_hex(first) && first.matches(char::is_numeric).count() < 2;
    let pairs = pieces(line).map(|piece| if piece.len() == 2 { piece } else { "" });
    let has_row = has_run(words(line), 3) || has_run(pairs, 6) || line == "*";
    pieces(line).next().is_none_or(is_word) && !has_row
}

/// Whether the line is part of a `0x..` list, a `\x..` string or a bytes literal.
pub(crate) fn is_list(line: &str) -> bool {
    let is_item = |text: &str| strip_0x(text).is_some_and(|item| item.get(2..3) != Some("-"));
    line.split(|c| "{[),\"'".contains(c)).any(|text| is_item(text.trim_matches([' ', '\t', '('])))
        || line.matches(" 0x").count() + usize::from(line.ends_with(',')) > 1
        || line.split([' ', '=', '(']).any(|word| word.starts_with("b'") || word.starts_with("b\""))
        || line.split("\\x").skip(1).any(|escape| split_hex(escape).0.len() >= 2)
        || line.ends_with(['{', '[', '(']) && (line.len() == 1 || line.contains('='))
        || line.starts_with(['}', ']', ')'])
        || ["] =", "_len ="].iter().any(|declaration| line.contains(declaration))
}

/// A fence or a prompt, which stands before or after a dump, never inside one.
pub(crate) fn is_boundary(line: &str) -> bool {
    let mut words = words(line).skip_while(|word| word.len() == 2 && word.ends_with(':'));
    let (first, command) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    let is_login = first.contains('@') && !first.contains(['=', '(', '\'', '"']);
    let is_shell = matches!(first, "$" | "%" | "❯" | "-d" | "PS" | "PS>") && !is_bytes(command)
        || first.get(1..3) == Some(":\\") && line.contains('>')
        || is_login && line.contains(['$', '#', '%']);
    let is_debugger = first.strip_suffix('>').is_some_and(|name| name.len() > 1 && !is_hex(name))
        && !command.starts_with(char::is_numeric)
        && !has_run(words, 2);
    let is_radare = first.starts_with("[0x") && first.ends_with("]>") && !is_bytes(command);
    is_fence(line) || is_shell || is_radare || is_debugger && !is_list(line)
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
