//! From files on disk to raw declarations.

mod files;
pub(crate) mod raw;
mod shape;

pub(crate) use files::{File, find_files, guides};

use crate::diagnostic::Diagnostics;
use files::decode_text;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

/// The declarations of all files.
#[derive(Default)]
pub(crate) struct Declarations {
    pub files: Vec<Parsed>,
    /// A file could not be parsed, so a name that seems unknown may be declared in it.
    pub incomplete: bool,
}

pub(crate) struct Parsed {
    pub relative: String,
    pub is_imported: bool,
    pub raw: raw::File,
}

pub(crate) fn parse(files: Vec<File>, diagnostics: &mut Diagnostics) -> Declarations {
    let shape = raw::json_schema();
    let mut all = Declarations::default();
    for file in files {
        match parse_file(&file, &shape, diagnostics) {
            Some(raw) => all.files.push(Parsed {
                relative: file.relative,
                is_imported: file.is_imported,
                raw,
            }),
            None => all.incomplete = true,
        }
    }
    all
}

fn parse_file(
    file: &File,
    shape: &serde_json::Value,
    diagnostics: &mut Diagnostics,
) -> Option<raw::File> {
    let (text, valid) = decode_text(&file.content);
    let base = diagnostics.add_source(&file.path, &text, file.is_imported);
    if !valid {
        let at = base + text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        return diagnostics.fail(at..at + 3, "this is not UTF-8", "save the file as UTF-8");
    }
    let table = match DeTable::parse(&text) {
        Ok(table) => table,
        Err(error) => {
            let span = error.span().unwrap_or(0..0);
            let hint = "this is not valid TOML, so the rest of the file was not checked";
            return diagnostics.fail(base + span.start..base + span.end, error.message(), hint);
        }
    };
    let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
    let root = shape::Checker { base, diagnostics }.value(root, shape, "a schema file")?;
    raw::File::deserialize(ValueDeserializer::from(root))
        .inspect_err(|error| {
            let span = error.span().unwrap_or(base..base);
            diagnostics.error(span, error.message(), "see the reference of the schema language");
        })
        .ok()
}
