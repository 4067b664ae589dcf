//! A field's value as people read it.

use crate::printable;
use ntfs_volume::structs::{DosTime, Node, Role, Value};

/// Longer byte strings are shortened.
const SHOWN_BYTES: usize = 8;

pub(crate) fn hex_bytes(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// With `bytes_are_shown`, a byte string is not repeated.
pub(crate) fn meaning(node: &Node, bytes_are_shown: bool) -> String {
    let text = match (&node.meaning, &node.value) {
        (Some(meaning), _) => meaning.clone(),
        (_, Value::None) if node.is_list => {
            match node.children.iter().filter(|child| child.name.starts_with('[')).count() {
                1 => "1 element".to_owned(),
                count => format!("{count} elements"),
            }
        }
        (_, Value::None) => node.type_name.unwrap_or_default().to_owned(),
        (_, Value::Unsigned(number)) if node.prefers_hex => format!("{number:#x}"),
        (_, Value::Text(text)) => format!("\"{text}\""),
        (_, Value::Time(time)) if !time.is_set() => "not set".to_owned(),
        (_, Value::DosTime(DosTime(0))) => "not set".to_owned(),
        (_, Value::Flags(flags)) if flags.bits() == 0 => "none".to_owned(),
        (_, Value::Flags(flags)) => flags.names().collect::<Vec<_>>().join(", "),
        (_, Value::Enum(value)) if value.doc().is_some() => {
            format!("{value} ({:#x})", value.number())
        }
        (_, Value::Parts(parts)) => {
            let set: Vec<_> = parts
                .iter()
                .filter(|(_, part)| *part != Value::Unsigned(0))
                .map(|(name, part)| format!("{name}={part}"))
                .collect();
            if set.is_empty() { "none".to_owned() } else { set.join(", ") }
        }
        (_, Value::Bytes(bytes)) => return byte_string(node.role, bytes, bytes_are_shown),
        (_, value) => value.to_string(),
    };
    printable(&text).into_owned()
}

fn byte_string(role: Role, bytes: &[u8], bytes_are_shown: bool) -> String {
    let used = bytes.iter().filter(|byte| **byte != 0).count();
    match bytes.len() {
        length if used == 0 && length > SHOWN_BYTES => "all zeros".to_owned(),
        length if role == Role::Slack && length > SHOWN_BYTES => {
            format!("{used} bytes are not zero")
        }
        _ if bytes_are_shown => String::new(),
        ..=SHOWN_BYTES => hex_bytes(bytes),
        _ => format!("{} …", hex_bytes(&bytes[..SHOWN_BYTES])),
    }
}
