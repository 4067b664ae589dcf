//! Finds and reads the files of a schema.

use crate::diagnostic::Error;
use std::io::Read;
use std::path::Path;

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
    pub is_imported: bool,
}

impl File {
    pub(crate) fn imported((name, text): &(&str, &str)) -> Self {
        Self {
            path: format!("(built-in) {name}"),
            relative: (*name).to_owned(),
            content: text.as_bytes().to_vec(),
            is_imported: true,
        }
    }
}

/// The files below each of `roots`. One that several of them lead to is given once.
pub(crate) fn find_files<P: AsRef<Path>>(roots: &[P]) -> Result<Vec<File>, Error> {
    let mut files = Vec::new();
    for root in roots.iter().map(P::as_ref) {
        let before = files.len();
        visit(root, &[], &mut files)?;
        if files.len() == before {
            return Err(Error::plain(format_args!("{} {}", root.display(), why_empty(root))));
        }
    }
    let mut seen = std::collections::HashSet::new();
    files
        .retain(|file| Path::new(&file.path).canonicalize().map_or(true, |real| seen.insert(real)));
    Ok(files)
}

fn why_empty(folder: &Path) -> String {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let names: Vec<String> = entries.map(|entry| entry.file_name().display().to_string()).collect();
    match names.iter().find(|name| name.to_lowercase().contains(".toml.")) {
        Some(near) => format!("holds no .toml file; the name of {near} must end in .toml"),
        None if names.is_empty() => "is an empty folder: it holds no .toml file".to_owned(),
        None => "holds no .toml file".to_owned(),
    }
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
        let relative = if below_root.is_empty() { name(path) } else { below_root.join("/") };
        // A device or a pipe states no size.
        let mut content = Vec::new();
        let file = std::fs::File::open(path).map_err(failed)?;
        file.take(MAX_FILE_SIZE + 1).read_to_end(&mut content).map_err(failed)?;
        if content.len() as u64 > MAX_FILE_SIZE {
            return refused(format!("a schema file may have at most {MAX_FILE_SIZE} bytes"));
        }
        files.push(File {
            path: path.display().to_string(),
            relative,
            content,
            is_imported: false,
        });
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

/// The text without its byte-order mark, and whether it was valid.
pub(super) fn decode_text(content: &[u8]) -> (String, bool) {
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
