//! The snapshot of a hex dump, in the place and the form that insta has: `snapshots/NAME.snap`
//! beside the dump, with a header between lines of `---`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(super) struct Snapshot {
    pub path: PathBuf,
    header: String,
    /// `None` if there is no file.
    pub text: Option<String>,
}

/// Editors and git change line ends, and the blanks at the end of a file.
pub(super) fn normal(text: &str) -> String {
    text.replace("\r\n", "\n").trim_start_matches('\u{FEFF}').trim_end().to_owned() + "\n"
}

impl Snapshot {
    pub(super) fn of(dump: &Path) -> io::Result<Self> {
        let name = dump.file_name().unwrap_or_default();
        let path = dump.with_file_name("snapshots").join(name).with_extension("snap");
        let stored = match std::fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            stored => Some(normal(&String::from_utf8_lossy(&stored?))),
        };
        let parts = stored.as_deref().map(|all| match all.strip_prefix("---\n") {
            Some(rest) => rest.split_once("\n---\n").unwrap_or((rest, "")),
            None => ("", all),
        });
        let header = parts.map(|parts| parts.0).filter(|header| !header.is_empty());
        let header = header
            .map_or_else(|| format!("source: {:?}", name.display().to_string()), str::to_owned);
        Ok(Self { path, header, text: parts.map(|parts| parts.1.to_owned()) })
    }

    /// Replaces the file itself, so that a link in its place is not followed.
    pub(super) fn write(&self, text: &str) -> io::Result<()> {
        let folder = self.path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file =
            tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        write!(file, "---\n{}\n---\n{text}", self.header)?;
        file.persist(&self.path).map(drop).map_err(|failed| failed.error)
    }
}
