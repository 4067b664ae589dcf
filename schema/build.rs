//! Lists the schema files, so that programs can carry their text.

use std::io;
use std::path::{Path, PathBuf};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let mut names = Vec::new();
    find(Path::new("."), "", &mut names)?;
    names.sort();
    let entries = names.iter().map(|name| {
        format!(
            "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n"
        )
    });
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join("files.rs"), format!("&[\n{}]", entries.collect::<String>()))
}

fn find(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        match path.file_name().unwrap_or_default().to_string_lossy() {
            name if name.starts_with('.') || name == "Cargo.toml" => {}
            name if path.is_dir() => find(&path, &format!("{prefix}{name}/"), names)?,
            name if name.to_lowercase().ends_with(".toml") => names.push(format!("{prefix}{name}")),
            _ => {}
        }
    }
    Ok(())
}
