//! Values in JSON.

use crate::escape::push_json_string;
use ntfs_volume::structs::{DosTime, FileTime, Value};
use std::io::Write;

/// The names come from schemas, so they need no escapes.
#[inline]
pub(super) fn push_json_list(names: impl Iterator<Item = impl AsRef<str>>, out: &mut Vec<u8>) {
    out.push(b'[');
    for (index, name) in names.enumerate() {
        out.extend_from_slice(if index > 0 { b",\"" } else { b"\"" });
        out.extend_from_slice(name.as_ref().as_bytes());
        out.push(b'"');
    }
    out.push(b']');
}

pub(crate) fn push_json_value(value: &Value, out: &mut Vec<u8>) {
    match value {
        Value::None | Value::Time(FileTime(0)) | Value::DosTime(DosTime(0)) => {
            out.extend_from_slice(b"null")
        }
        Value::Bool(_) | Value::Unsigned(_) | Value::Signed(_) => _ = write!(out, "{value}"),
        Value::Float(number) if number.get().is_finite() => _ = write!(out, "{number}"),
        Value::Flags(flags) => push_json_list(flags.names(), out),
        Value::Parts(parts) => {
            for (index, (name, part)) in parts.iter().enumerate() {
                _ = write!(out, "{}\"{name}\":", if index == 0 { '{' } else { ',' });
                push_json_value(part, out);
            }
            out.push(b'}');
        }
        _ => push_json_string(&value.to_string(), out),
    }
}
