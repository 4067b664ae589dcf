//! From files on disk to raw declarations.

pub(crate) mod raw;
mod shape;

use crate::diagnostic::{Diagnostics, Error};
use serde::Deserialize;
use std::path::Path;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

/// Far above any hand-written schema; keeps a stray file from stalling a build.
const MAX_FILE_SIZE: u64 = 1 << 20;
/// Ends a loop of linked folders.
const MAX_FOLDER_DEPTH: usize = 16;

pub(crate) struct File {
    /// As messages show it.
    pub path: String,
    /// From the schema's folder, with `/`.
    pub relative: String,
    pub content: Vec<u8>,
}

/// The declarations of all files.
#[derive(Default)]
pub(crate) struct Declarations {
    pub files: Vec<(String, raw::File)>,
    /// A file could not be parsed, so a name that seems unknown may be declared in it.
    pub incomplete: bool,
}

pub(crate) fn find_files(root: &Path) -> Result<Vec<File>, Error> {
    let mut files = Vec::new();
    visit(root, &[], &mut files)?;
    if files.is_empty() {
        return Err(Error::plain(format_args!("{} holds no .toml file", root.display())));
    }
    Ok(files)
}

/// The pages that are written by hand for the manual, by name.
pub(crate) fn guides(root: &Path) -> Result<Vec<(String, String)>, Error> {
    let mut guides = Vec::new();
    for entry in std::fs::read_dir(root.join("guides")).into_iter().flatten().flatten() {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        if name.ends_with(".md") {
            let content = std::fs::read(&path).map_err(|error| Error::io(&path, &error))?;
            guides.push((name, decode_text(&content).0.replace("\r\n", "\n")));
        }
    }
    guides.sort();
    Ok(guides)
}

fn visit(path: &Path, below_root: &[String], files: &mut Vec<File>) -> Result<(), Error> {
    let failed = |error| Error::io(path, &error);
    let refused = |why: String| Err(Error::plain(format_args!("{}: {why}", path.display())));
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let metadata = std::fs::metadata(path).map_err(failed)?;
    if !metadata.is_dir() {
        if metadata.len() > MAX_FILE_SIZE {
            return refused(format!("a schema file may have at most {MAX_FILE_SIZE} bytes"));
        }
        let relative = if below_root.is_empty() { name(path) } else { below_root.join("/") };
        let content = std::fs::read(path).map_err(failed)?;
        files.push(File { path: path.display().to_string(), relative, content });
        return Ok(());
    }
    if below_root.len() > MAX_FOLDER_DEPTH {
        return refused(format!("schema folders may be nested at most {MAX_FOLDER_DEPTH} deep"));
    }
    let entries = std::fs::read_dir(path).map_err(failed)?.map(|entry| Ok(entry?.path()));
    let mut children = entries.collect::<std::io::Result<Vec<_>>>().map_err(failed)?;
    children.sort();
    for child in children {
        let name = name(&child);
        // A folder of schemas may be a crate too, and editors keep their settings in dot files.
        let wanted =
            child.is_dir() || name.to_lowercase().ends_with(".toml") && name != "Cargo.toml";
        if wanted && !name.starts_with('.') {
            visit(&child, &[below_root, &[name]].concat(), files)?;
        }
    }
    Ok(())
}

pub(crate) fn parse(files: Vec<File>, diagnostics: &mut Diagnostics) -> Declarations {
    let shape = raw::json_schema();
    let mut all = Declarations::default();
    for file in files {
        match parse_file(&file, &shape, diagnostics) {
            Some(parsed) => all.files.push((file.relative, parsed)),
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
    let base = diagnostics.add_source(&file.path, &text);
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

/// The text without its byte-order mark, and whether it was valid.
fn decode_text(content: &[u8]) -> (String, bool) {
    let utf16 = |body: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = body.as_chunks().0.iter().copied().map(unit).collect();
        (String::from_utf16_lossy(&units), String::from_utf16(&units).is_ok())
    };
    match content {
        [0xFF, 0xFE, body @ ..] => utf16(body, u16::from_le_bytes),
        [0xFE, 0xFF, body @ ..] => utf16(body, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, body @ ..] | body => {
            (String::from_utf8_lossy(body).into_owned(), str::from_utf8(body).is_ok())
        }
    }
}
