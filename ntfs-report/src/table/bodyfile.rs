//! The Sleuth Kit's bodyfile: `MD5|name|inode|mode|UID|GID|size|atime|mtime|ctime|crtime`.

use super::number::push_number;
use crate::escape::{has_byte, is_suspect};
use ntfs_volume::structs::FileTime;
use ntfs_volume::{Diagnostic, DiagnosticKind, Warnings};
use std::io::Write;

/// Takes the lines of a row.
pub struct Bodyfile<'b> {
    pub(super) out: &'b mut Vec<u8>,
    pub(super) warnings: &'b Warnings,
}

pub(crate) struct Line<'l> {
    pub path: &'l str,
    /// The name of the stream, which is empty for the unnamed stream.
    pub stream: &'l str,
    /// These follow the name, as in ` ($FILE_NAME)` and ` (deleted)`.
    pub remarks: [&'l str; 2],
    pub record: u64,
    pub is_directory: bool,
    pub in_use: bool,
    pub size: u64,
    /// Created, modified, changed and accessed.
    pub times: [FileTime; 4],
}

impl Bodyfile<'_> {
    #[inline]
    pub(crate) fn push(&mut self, line: &Line) {
        let out = &mut *self.out;
        out.extend_from_slice(b"0|");
        push_name(line.path, out, self.warnings);
        if !line.stream.is_empty() {
            out.push(b':');
            push_name(line.stream, out, self.warnings);
        }
        line.remarks
            .iter()
            .filter(|remark| !remark.is_empty())
            .for_each(|remark| out.extend_from_slice(remark.as_bytes()));
        out.push(b'|');
        push_number(line.record, out);
        // mactime drops a line whose UID is empty.
        let mut mode = *b"|r/rrwxrwxrwx|0|0|";
        if line.is_directory {
            mode[1] = b'd';
            mode[3] = b'd';
        }
        if !line.in_use {
            mode[1] = b'-';
        }
        out.extend_from_slice(&mode);
        push_number(line.size, out);
        let [created, modified, changed, accessed] = line.times;
        for time in [accessed, modified, changed, created] {
            out.push(b'|');
            let seconds = if time.is_set() { time.unix_seconds() } else { 0 };
            out.extend((seconds < 0).then_some(b'-'));
            push_number(seconds.unsigned_abs(), out);
        }
        out.push(b'\n');
    }
}

/// mactime turns `%XX` back into the byte. Other readers do not, so any other `%` stays.
#[inline]
fn push_name(name: &str, out: &mut Vec<u8>, warnings: &Warnings) {
    if !has_byte(name, |byte| is_suspect(byte) | (byte == b'|') | (byte == b'%')) {
        return out.extend_from_slice(name.as_bytes());
    }
    if name.contains('\n') {
        let message = format!("mactime leaves out names with a line break, such as {name}");
        warnings.report(Diagnostic::warning(DiagnosticKind::Output, message).in_file(name));
    }
    for (at, character) in name.char_indices() {
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer).as_bytes();
        let looks_escaped = matches!(name.as_bytes()[at..], [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit());
        if looks_escaped
            || character.is_control()
            || matches!(character, '|' | '\u{2028}' | '\u{2029}')
        {
            bytes.iter().for_each(|byte| _ = write!(out, "%{byte:02X}"))
        } else {
            out.extend_from_slice(bytes)
        }
    }
}
