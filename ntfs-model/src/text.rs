//! The model in words, for rustdoc and the reference. Docs are plain text in which only `code`
//! is markup.

use crate::{Expression, Field, Offset, RecordForm, Repeat, Stored, Type};

/// The pieces of a doc, each with whether it is code.
pub fn pieces(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let balanced = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    let pieces = text.splitn(if balanced { usize::MAX } else { 1 }, '`').enumerate();
    pieces.map(|(index, piece)| (piece, index % 2 == 1))
}

/// One line of a doc as Markdown.
pub fn markdown(text: &str) -> String {
    let mut out = String::new();
    for (piece, is_code) in pieces(text) {
        if is_code {
            out += &format!("`{piece}`");
            continue;
        }
        for (position, character) in piece.char_indices() {
            let starts_block = out.is_empty() && "#-+=".contains(character);
            // rustdoc warns of an address that is not a link.
            let is_in_address = piece[position..].starts_with("://");
            if starts_block || is_in_address || "\\`*[]<>~".contains(character) {
                out.push('\\');
            }
            out.push(character);
        }
    }
    out
}

fn code(expression: &Expression) -> String {
    format!("`{}`", expression.source)
}

/// Where a field lies: "8-9", "`name_offset`", "after `name`".
pub fn place(field: &Field) -> String {
    let Some(stored) = &field.stored else { return "derived".to_owned() };
    match (&stored.offset, field.fixed_range()) {
        (_, Some(range)) if range.len() > 1 => format!("{}-{}", range.start, range.end - 1),
        (_, Some(range)) => range.start.to_string(),
        (Offset::Fixed(offset), None) => format!("from {offset}"),
        (Offset::Computed(offset), _) => format!("from {}", code(offset)),
        (Offset::After(names), _) => format!("after `{}`", names.last().map_or("", String::as_str)),
    }
}

/// The same in hex, where it is a number: "0x08-0x09".
pub fn hex_place(field: &Field) -> Option<String> {
    let offset = field.fixed_offset()?;
    Some(match field.fixed_range() {
        Some(range) if range.len() > 1 => format!("{offset:#04x}-{:#04x}", range.end - 1),
        _ => format!("{offset:#04x}"),
    })
}

/// How many bytes a field has: "2", "`name_length * 2`", "the rest".
pub fn size(stored: &Stored) -> String {
    match (stored.fixed_size, &stored.size) {
        (Some(size), _) => size.to_string(),
        (None, Some(size)) if size.source == "remaining" => "the rest".to_owned(),
        (None, Some(size)) => code(size),
        (None, None) => "varies".to_owned(),
    }
}

/// Sentences on when a field is there, how it is computed or ended, and what it must hold.
pub fn rules(field: &Field) -> Vec<String> {
    let mut rules = Vec::new();
    rules.extend(field.condition.iter().map(|test| format!("Present if {}.", code(test))));
    rules.extend(field.value.iter().map(|value| format!("Computed as {}.", code(value))));
    if let Some(stored) = &field.stored {
        rules.extend(stored.optional.then(|| "Only in the longer form.".to_owned()));
        rules.extend(stored.repeat.iter().map(|repeat| match repeat {
            Repeat::Count(count) => format!("A list of {} elements.", code(count)),
            Repeat::ToEnd => "A list that fills its bytes.".to_owned(),
            Repeat::ToLast => "A list that ends with the element marked as the last.".to_owned(),
            Repeat::Terminator(marker) => {
                format!("A list that ends at the bytes `{}`.", hex(marker))
            }
        }));
        rules.extend(
            stored.element_size.iter().map(|size| format!("Each has {} bytes.", code(size))),
        );
        let hides_order = stored.big_endian && matches!(field.ty, Type::Scalar(_));
        rules.extend(hides_order.then(|| "Big-endian.".to_owned()));
        rules.extend(stored.trailing_nul.then(|| "It is written with a NUL behind it.".to_owned()));
        let is_logged = stored.record == Some(RecordForm::Logged);
        rules.extend(
            is_logged.then(|| "Without fixups, and perhaps only its used part.".to_owned()),
        );
    }
    let verb = if field.essential { "Must" } else { "Should" };
    rules.extend(field.valid.iter().map(|test| format!("{verb} satisfy {}.", code(test))));
    rules.extend(field.checksum.iter().map(|sum| format!("{verb} equal {}.", code(sum))));
    rules
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}
